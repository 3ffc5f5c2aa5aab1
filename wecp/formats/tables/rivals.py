"""Check whether other columns have a better claim to be the ends than the two that were chosen.

There are two kinds of rival. In `id1 id2 type1 type2`, the chosen columns may only be categories of
the true ends. In `time u v`, the first column may have been mistaken for an end. A `Field` is a
column: its `values` are its distinct cells, and its `words` are the non-numeric values.

`choose` takes the reading with the most support, warns if another is not excluded, and refuses a
tie.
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
#: So many first digits of a numeral are enough to show that it is no vertex number.
_DIGITS_READ = 19


def check_ends(
    table: Table, ends: Ends, fields: Sequence[Field], rows: list[Row], options: ReadOptions
) -> None:
    """Raise `InputError` if a rival pair of columns could be the ends, so that the user must say.

    If the chosen `ends` are named `source` and `target`, or `from` and `to`, a rival only causes a
    warning. `fields` are all the columns, and `rows` are the first rows of the table.
    """
    rivals = [pair for pair in combinations(fields[:EVIDENCE_COLUMNS], 2) if _is_finer(pair, ends)]
    if {naming.fold(end.name) for end in ends} in naming.PLAIN_ENDS:
        others = [ends_reading(*pair, UNLIKELY) for pair in rivals]
        choose("the ends", [ends_reading(*ends, LIKELY), *others], options)
        return
    sample = [_sampled(field, rows) for field in fields]
    one, other = (sample[end.number] for end in ends)
    # Refuse cells that hold both ends, as `ann - bob` does.
    check_pairs(one, other, sample, table.place(rows[0].line))
    if shifted := _ends_after_a_time(ends, fields, sample):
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
    # The sample gives a quick hint, before `_is_time` reads more rows.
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
    # Unnamed columns go by their position, and others by names such as `id_1` and `id_2`.
    are_adjacent_before_ends = other.number == one.number + 1 and other.number <= ends[0].number
    are_paired_by_position = not one.name and are_adjacent_before_ends
    if not (are_paired_by_position or naming.are_twins(one.name, other.name)):
        return False
    # Whole numbers count as labels only if the columns share some, or if `id` is in the name.
    may_be_ids = _shared(one, other) > 0 or "id" in re.split(r"[\W\d_]", one.name.casefold())
    if not all(field.words or (may_be_ids and field.holds_labels) for field in pair):
        return False
    labels, categories = [*one.cells, *other.cells], [*ends[0].cells, *ends[1].cells]
    label_count = len(set(labels))
    each_has_one_category = len(set(zip(labels, categories, strict=True))) == label_count
    # There must also be over 10% more labels than categories.
    return each_has_one_category and label_count > 1.1 * len(set(categories))


def _is_time(first: Field, second: Field, third: Field) -> bool:
    """Whether three columns are more like `time u v` than like `u v weight`."""
    if not all(map(_TIME.fullmatch, first.values)) or naming.go_together(first.name, second.name):
        return False
    # Columns 2 and 3 must share at least half of their values, and columns 1 and 2 under a quarter.
    if 2 * _shared(second, third) < max(len(second.values), len(third.values)):
        return False
    if 4 * _shared(first, second) >= min(len(first.values), len(second.values)):
        return False
    labels = first.values | second.values
    # Numerals below twice the number of labels look like vertex numbers, not like times.
    limit = 2 * len(labels)
    are_vertex_numbers = all(
        label.isdecimal() and int(label[:_DIGITS_READ]) < limit for label in labels
    )
    would_have_loops = any(map(str.__eq__, second.cells, third.cells))
    return not would_have_loops and not are_vertex_numbers and len(first.values) > 1
