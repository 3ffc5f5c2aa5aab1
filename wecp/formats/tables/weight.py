"""Which column of an edge list holds the weight."""

import re
from collections.abc import Sequence

from wecp.errors import InputError
from wecp.formats.reading import names as words
from wecp.formats.reading.choice import LIKELY, POSSIBLE, UNLIKELY, Reading, choose
from wecp.formats.reading.fields import choose_weight, find_field
from wecp.formats.reading.grid import is_tick
from wecp.formats.reading.numbers import is_weight, sheet_fault
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.ends import Field

#: Seconds since 1970, from 1998 to 2033.
_UNIX_TIME = re.compile(r"9\d{8}|1\d{9}")

Ends = tuple[Field, Field]


def named_weight(fields: Sequence[Field], ends: Ends, options: ReadOptions) -> Field | None:
    """Return the weight among columns that have names, if there is one."""
    source = ends[0]
    others = [field for field in fields if field not in ends]
    if options.weight is None or options.unweighted:
        others = [field for field in others if not _numbers_rows(field, source)]
    after = [field.number for field in others if field.number > source.number]

    def is_numeric(column: int) -> bool:
        return any(is_weight(value) or sheet_fault(value) for value in fields[column].values)

    names, among = [field.name for field in fields], [field.number for field in others]
    chosen = choose_weight(names, among, is_numeric, options, after[0] if len(after) == 1 else None)
    if chosen is not None or options.weight is not None:
        return None if chosen is None else fields[chosen]

    # Each row is now an edge, unless a column says which ones are.
    readings: list[Reading[Field | None]] = []
    for field in others:
        if len(field.values) == 2 and all(map(is_tick, field.values)):
            support = UNLIKELY if words.is_attribute_name(field.name) else LIKELY
            readings.append(Reading(field, support, f"column {field}", f"--weight {field}"))
        elif len(others) == 1 and is_numeric(field.number):
            readings.append(Reading(field, UNLIKELY, f"column {field}", f"--weight {field}"))
        elif len(others) == 1 and _may_sort_pairs(field):
            options.warn(
                f"took every row for an edge, whatever column {field} says; --weight none confirms"
                " that, and a column of 0 and 1 would say which are"
            )
    readings.append(Reading(None, POSSIBLE, "1 in each row", "--weight none"))
    return choose("the weight", readings, options)


def bare_weight(fields: Sequence[Field], ends: Ends, options: ReadOptions) -> Field | None:
    """Return the weight among columns without names, if there is one."""
    source, target = ends
    others = [field for field in fields if field not in ends]
    if options.unweighted:  # a third column may still say that a pair is no edge
        return others[0] if [field.number for field in others] == [2] else None
    if options.weight is not None:
        among = [field.number for field in others]
        return fields[find_field("--weight", options.weight, [""] * len(fields), among)]
    if others and _numbers_rows(others[0], source):
        options.warn(f"took column {others.pop(0)} for row numbers; --weight takes it as weights")
    others = [field for field in others if field.number > target.number or not field.words]
    if len(others) > 1 or (others and others[0].number < source.number):
        raise InputError(
            f"there are {len(fields)} columns and no header; for an edge list say which is the"
            f" weight (--weight {others[0]}, or --weight none) and the ends (--source, --target),"
            " and for a matrix use --format matrix; for one set a line,"
            " `wecp generate sets` makes the graph"
        )
    if others and all(map(_UNIX_TIME.fullmatch, others[0].values or [""])):
        options.warn(
            f"took column {others[0]} for weights, though it looks like times;"
            " --weight none --duplicates sum counts each pair's rows instead"
        )
    return others[0] if others else None


def _may_sort_pairs(field: Field) -> bool:
    """Whether a column has two words, such as `same` and `different`, under an unknown name."""
    return len(field.words) == 2 < len(field.cells) and not words.is_attribute_name(field.name)


def _numbers_rows(field: Field, source: Field) -> bool:
    """Whether a column before the ends only tells the rows apart."""
    if field.number > source.number or words.is_weight_name(field.name):
        return False
    if not field.name:
        return field.counts_rows
    return words.is_index_name(field.name) or field.counts_rows or field.is_named_id
