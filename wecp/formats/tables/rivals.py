"""Check whether other columns have a better claim to be the ends than the two that were chosen.

The *ends* are the two columns that hold each edge's vertices. There are two kinds of rival. In
`id1 id2 type1 type2`, the chosen columns may only be categories of the true ends. In `time u v`,
the first column may have been mistaken for an end. A `Field` is a column: its `values` are its
distinct cells, and its `words` are the non-numeric values.

A *reading* is one interpretation of the table, with a level of support such as `LIKELY`. `choose`
takes the reading with the most support, warns if another is not excluded, and refuses a tie.
"""

import re
from collections.abc import Sequence
from itertools import combinations

from wecp.formats.reading import names as naming
from wecp.formats.reading.choice import LIKELY, POSSIBLE, UNLIKELY, choose
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.ends import EVIDENCE_COLUMNS, Field, ends_reading
from wecp.formats.tables.pairs import check_pairs
from wecp.formats.tables.table import Row, Table

Ends = tuple[Field, Field]

#: A time or a date, such as `1700000000` or `2024-01-31 12:00`.
_TIME = re.compile(r"\d[\d:./TZ +-]*")
#: The leading digits of a numeral that are read, which suffice to show that it is no vertex number.
_DIGITS_READ = 19

#: Columns of vertices must have more than this many distinct values for each of their categories.
_LABELS_PER_CATEGORY = 1.1
#: In `time u v`, the columns u and v have at least this share of their values in common.
_LEAST_OVERLAP_OF_ENDS = 0.5
#: In `time u v`, the columns time and u have less than this share of their values in common.
_MOST_OVERLAP_WITH_TIME = 0.25
#: Numerals look like vertex numbers, not like times, if all are below this multiple of their count.
_VERTEX_NUMBER_SPREAD = 2


def check_ends(
    table: Table, ends: Ends, fields: Sequence[Field], rows: list[Row], options: ReadOptions
) -> None:
    """Raise `InputError` if a rival pair of columns could be the ends, so that the user must say.

    If the chosen `ends` are named `source` and `target`, or `from` and `to`, a rival only causes a
    warning. `fields` are all the columns, and `rows` are the first rows of the table.
    """
    pairs = combinations(fields[:EVIDENCE_COLUMNS], 2)
    rivals = [pair for pair in pairs if _is_finer(pair, ends)]
    if {naming.normalised(end.name) for end in ends} in naming.PLAIN_ENDS:
        others = [ends_reading(*pair, UNLIKELY) for pair in rivals]
        choose("the ends", [ends_reading(*ends, LIKELY), *others], options)
        return
    sample = [_sampled(field, rows) for field in fields]
    one, other = (sample[end.number] for end in ends)
    # Refuse cells that hold both ends, as `ann - bob` does.
    check_pairs(one, other, sample, table.place(rows[0].line))
    shifted = _ends_after_a_time(ends, fields, sample)
    if shifted:
        rivals.append(shifted)
    # All readings have equal support, so `choose` raises if there is any rival.
    readings = [ends_reading(*pair, POSSIBLE) for pair in (ends, *rivals)]
    choose(f"{table.place(rows[0].line)}: the ends", readings, options)


def _sampled(field: Field, rows: list[Row]) -> Field:
    """Return the same column, but with only the cells of `rows`."""
    cells = [row.cell(field.number) for row in rows]
    return Field(field.number, field.name, lambda: cells)


def _ends_after_a_time(ends: Ends, fields: Sequence[Field], sample: Sequence[Field]) -> Ends | None:
    """Return the columns u and v if the chosen `ends` seem to be `time u` of `time u v`, or None.

    `sample` has the same columns as `fields`, with fewer cells.
    """
    first, second = (end.number for end in ends)
    third = second + 1
    if third >= len(sample):
        return None
    # A cheap test on the sample first: u must share more values with v than with the time.
    if _shared(sample[second], sample[third]) <= _shared(sample[first], sample[second]):
        return None
    return (ends[1], fields[third]) if _is_time(*ends, fields[third]) else None


def _shared(one: Field, other: Field) -> int:
    """Return how many distinct values the two columns have in common."""
    return len(one.values & other.values)


def _is_finer(pair: Ends, ends: Ends) -> bool:
    """Whether the columns `pair` hold individual vertices, and `ends` only their categories."""
    one, other = pair
    if one in ends or other in ends:
        return False
    return _are_paired(pair, ends) and _hold_labels(pair) and _are_categorised_by(pair, ends)


def _are_paired(pair: Ends, ends: Ends) -> bool:
    """Whether two columns belong together.

    They do if they are named like `id_1` and `id_2`, or are unnamed, adjacent and left of `ends`.
    """
    one, other = pair
    are_adjacent_before_ends = other.number == one.number + 1 and other.number <= ends[0].number
    are_paired_by_position = not one.name and are_adjacent_before_ends
    return are_paired_by_position or naming.are_paired_names(one.name, other.name)


def _hold_labels(pair: Ends) -> bool:
    """Whether both columns could hold vertex labels.

    Words always can. Whole numbers can if the columns share some, or if the first has `id` in its
    name.
    """
    one, other = pair
    may_be_ids = _shared(one, other) > 0 or "id" in re.split(r"[\W\d_]", one.name.casefold())
    return all(field.words or (may_be_ids and field.holds_labels) for field in pair)


def _are_categorised_by(pair: Ends, ends: Ends) -> bool:
    """Whether each label in `pair` has one category in `ends`, and the categories are fewer."""
    labels = [*pair[0].cells, *pair[1].cells]
    categories = [*ends[0].cells, *ends[1].cells]
    label_count = len(set(labels))
    each_has_one_category = len(set(zip(labels, categories, strict=True))) == label_count
    return each_has_one_category and label_count > _LABELS_PER_CATEGORY * len(set(categories))


def _is_time(first: Field, second: Field, third: Field) -> bool:
    """Whether three columns are more like `time u v` than like `u v weight`."""
    if not all(map(_TIME.fullmatch, first.values)) or naming.go_together(first.name, second.name):
        return False
    if _shared(second, third) < _LEAST_OVERLAP_OF_ENDS * max(len(second.values), len(third.values)):
        return False
    fewer_values = min(len(first.values), len(second.values))
    if _shared(first, second) >= _MOST_OVERLAP_WITH_TIME * fewer_values:
        return False
    labels = first.values | second.values
    limit = _VERTEX_NUMBER_SPREAD * len(labels)
    are_vertex_numbers = all(
        label.isdecimal() and int(label[:_DIGITS_READ]) < limit for label in labels
    )
    would_have_loops = any(map(str.__eq__, second.cells, third.cells))
    return not would_have_loops and not are_vertex_numbers and len(first.values) > 1
