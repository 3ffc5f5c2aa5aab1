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

_TIME = re.compile(r"\d[\d:./TZ +-]*")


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
    # The same columns, but with only the cells of `rows`. A `Field` takes a function for its cells.
    sample = [Field(f.number, f.name, [row.cell(f.number) for row in rows].copy) for f in fields]
    one, other = (sample[end.number] for end in ends)
    # Refuse cells that hold both ends, as `ann - bob` does.
    check_pairs(one, other, sample, table.place(rows[0].line))
    next_column = other.number + 1
    if next_column < len(sample):
        # The sample gives a quick hint, before `_is_time` reads more rows.
        shares_more_with_next = _shared(other, sample[next_column]) > _shared(one, other)
        if shares_more_with_next and _is_time(*ends, fields[next_column]):
            rivals.append((ends[1], fields[next_column]))
    # All readings have equal support, so `choose` raises if there is any rival.
    readings = [ends_reading(*pair, POSSIBLE) for pair in (ends, *rivals)]
    choose(f"{table.place(rows[0].line)}: the ends", readings, options)


def _shared(one: Field, other: Field) -> int:
    """Return how many distinct values the two columns have in common."""
    return len(one.values & other.values)


def _is_finer(pair: Ends, ends: Ends) -> bool:
    """Whether the columns `pair` hold individual vertices, and `ends` only their categories."""
    one, other = pair
    if one in ends or other in ends:
        return False
    are_adjacent_before_ends = other.number == one.number + 1 <= ends[0].number
    # Unnamed columns go by their position, and others by names such as `id_1` and `id_2`.
    belong_together = (not one.name and are_adjacent_before_ends) or naming.are_twins(
        one.name, other.name
    )
    if not belong_together:
        return False
    # Whole numbers count as labels only if the columns share some, or if `id` is in the name.
    may_be_ids = _shared(one, other) > 0 or "id" in re.split(r"[\W\d_]", one.name.casefold())
    if not all(field.words or (may_be_ids and field.holds_labels) for field in pair):
        return False
    fine, coarse = [*one.cells, *other.cells], [*ends[0].cells, *ends[1].cells]
    # Each fine label must have one category, and there must be over 10% more labels than
    # categories.
    groups = set(zip(fine, coarse, strict=True))
    return len(groups) == len(set(fine)) > 1.1 * len(set(coarse))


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
    numbered = all(label.isdecimal() and int(label[:19]) < 2 * len(labels) for label in labels)
    loops = any(map(str.__eq__, second.cells, third.cells))
    return not loops and not numbered and len(first.values) > 1
