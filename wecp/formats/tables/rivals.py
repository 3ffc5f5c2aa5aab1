"""Columns that have a better claim to the ends of the edges than the two that were chosen."""

import re
from collections.abc import Sequence
from itertools import combinations

from wecp.formats.reading import names as words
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
    """Ask which columns are the ends, if others may be. `rows` are the first of the table."""
    rivals = [pair for pair in combinations(fields[:EVIDENCE_COLUMNS], 2) if _is_finer(pair, ends)]
    if {words.fold(end.name) for end in ends} in words.PLAIN_ENDS:
        others = [ends_reading(*pair, UNLIKELY) for pair in rivals]
        choose("the ends", [ends_reading(*ends, LIKELY), *others], options)
        return
    sample = [Field(f.number, f.name, [row.cell(f.number) for row in rows].copy) for f in fields]
    one, other = (sample[end.number] for end in ends)
    check_pairs(one, other, sample, table.place(rows[0].line))
    later = other.number + 1
    suspect = later < len(sample) and _shared(other, sample[later]) > _shared(one, other)
    if suspect and _is_time(*ends, fields[later]):  # only now are more rows read
        rivals.append((ends[1], fields[later]))
    readings = [ends_reading(*pair, POSSIBLE) for pair in (ends, *rivals)]
    choose(f"{table.place(rows[0].line)}: the ends", readings, options)


def _shared(one: Field, other: Field) -> int:
    return len(one.values & other.values)


def _is_finer(pair: Ends, ends: Ends) -> bool:
    """Whether the ends only sort the labels of this pair of columns into groups."""
    one, other = pair
    unnamed = not one.name and other.number == one.number + 1 < ends[0].number + 1
    if one in ends or other in ends or not (unnamed or words.are_twins(one.name, other.name)):
        return False
    ids = _shared(one, other) or "id" in re.split(r"[\W\d_]", one.name.casefold())
    if not all(field.words or (ids and field.holds_labels) for field in pair):
        return False
    fine, coarse = [*one.cells, *other.cells], [*ends[0].cells, *ends[1].cells]
    groups = set(zip(fine, coarse, strict=True))
    return len(groups) == len(set(fine)) > 1.1 * len(set(coarse))


def _is_time(first: Field, second: Field, third: Field) -> bool:
    """Whether three columns are more like `time u v` than like `u v weight`."""
    if not all(map(_TIME.fullmatch, first.values)) or words.go_together(first.name, second.name):
        return False
    if 2 * _shared(second, third) < max(len(second.values), len(third.values)):
        return False
    if 4 * _shared(first, second) >= min(len(first.values), len(second.values)):
        return False
    labels = first.values | second.values
    numbered = all(label.isdecimal() and int(label[:19]) < 2 * len(labels) for label in labels)
    loops = any(map(str.__eq__, second.cells, third.cells))
    return not loops and not numbered and len(first.values) > 1
