"""Guess which column of an edge list holds the weights, once the two end columns are known.

A `Field` is a column: its `number` is its position from 0, its `values` are its distinct cells, and
its `words` are the values that are neither numbers nor truth values. `options.weight` is the column
that the user has named, if any, and `options.unweighted` is set by `--weight none`.
"""

import re
from collections.abc import Sequence

from wecp.errors import InputError
from wecp.formats.reading import names as naming
from wecp.formats.reading.choice import LIKELY, POSSIBLE, UNLIKELY, Reading, choose
from wecp.formats.reading.fields import choose_weight, find_field
from wecp.formats.reading.grid import is_tick
from wecp.formats.reading.numbers import is_weight, sheet_fault
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.ends import Field

#: Seconds since 1970, from 1998 to 2033.
_UNIX_TIME = re.compile(r"9\d{8}|1\d{9}")

#: The source column and the target column.
Ends = tuple[Field, Field]


def named_weight(fields: Sequence[Field], ends: Ends, options: ReadOptions) -> Field | None:
    """Return the weight column of a table with a header, or None if there is none."""
    source = ends[0]
    others = [field for field in fields if field not in ends]
    # Row numbers are no candidates, unless the user has named a column.
    if not options.names_weight:
        others = [field for field in others if not _is_row_index(field, source)]
    right_of_source = [field.number for field in others if field.number > source.number]

    def is_numeric(column: int) -> bool:
        return _has_numbers(fields[column])

    names = [field.name for field in fields]
    candidates = [field.number for field in others]
    # A weight is expected in the only spare column to the right of the source, if there is one.
    expected = right_of_source[0] if len(right_of_source) == 1 else None
    chosen = choose_weight(names, candidates, is_numeric, options, expected)
    if chosen is not None:
        return fields[chosen]
    return _yes_no_column(others, options) if options.weight is None else None


def _yes_no_column(others: list[Field], options: ReadOptions) -> Field | None:
    """Return a column of yes and no that says which rows are edges, or None if all rows are.

    `others` are the columns besides the ends, none of which passed for a weight. If there is only
    one, and it holds numbers or two words, a warning says that it was passed over.
    """
    # A `Reading` is a candidate answer, with support UNLIKELY < POSSIBLE < LIKELY. `choose` takes
    # the best, refuses a tie, and warns of the runner-up. "No column" is always POSSIBLE, so an
    # UNLIKELY column never wins, and is listed only to be named in that warning.
    readings: list[Reading[Field | None]] = []
    for field in others:
        values = field.values - {field.name}  # files that were joined repeat the header
        is_yes_and_no = len(values) == 2 and all(map(is_tick, values))
        if is_yes_and_no:
            support = UNLIKELY if naming.is_attribute_name(field.name) else LIKELY
            readings.append(Reading(field, support, f"column {field}", f"--weight {field}"))
        elif len(others) == 1 and _has_numbers(field):
            readings.append(Reading(field, UNLIKELY, f"column {field}", f"--weight {field}"))
        elif len(others) == 1 and _may_mark_edges(field):
            options.warn(
                f"took every row for an edge, whatever column {field} says; --weight none confirms"
                " that, and a column of 0 and 1 would say which are"
            )
    readings.append(Reading(None, POSSIBLE, "1 in each row", "--weight none"))
    return choose("the weight", readings, options)


def bare_weight(fields: Sequence[Field], ends: Ends, options: ReadOptions) -> Field | None:
    """Return the weight column of a table without a header, or None if there is none."""
    source, target = ends
    others = [field for field in fields if field not in ends]
    if options.unweighted:
        # The third of three columns is still read, since `a b 0` says that a pair is no edge.
        only_third_is_spare = len(others) == 1 and others[0].number == 2  # counted from 0
        return others[0] if only_third_is_spare else None
    if options.weight is not None:
        candidates = [field.number for field in others]
        return fields[find_field("--weight", options.weight, [""] * len(fields), candidates)]
    if others and _is_row_index(others[0], source):
        options.warn(f"took column {others[0]} for row numbers; --weight takes it as weights")
        others = others[1:]
    # A column of words to the left of the target is no candidate.
    others = [field for field in others if field.number > target.number or not field.words]
    # Only a sole candidate to the right of the source is taken without asking.
    if len(others) > 1 or (others and others[0].number < source.number):
        raise InputError(
            f"there are {len(fields)} columns and no header; for an edge list say which is the"
            f" weight (--weight {others[0]}, or --weight none) and the ends (--source, --target),"
            " and for a matrix use --format matrix; for one set a line,"
            " `wecp generate sets` makes the graph"
        )
    if not others:
        return None
    weight = others[0]
    if weight.values and all(map(_UNIX_TIME.fullmatch, weight.values)):
        options.warn(
            f"took column {weight} for weights, though it looks like times;"
            " --weight none --duplicates sum counts each pair's rows instead"
        )
    return weight


def _has_numbers(field: Field) -> bool:
    """Whether some cell is a number, a range, or a formula that a spreadsheet failed to compute."""
    return any(is_weight(value) or sheet_fault(value) for value in field.values)


def _may_mark_edges(field: Field) -> bool:
    """Whether the column may say which rows are edges.

    Such a column has an unknown name and exactly two words, such as `same` and `different`. It must
    have more than two rows, as any two rows may have two words.
    """
    has_just_two_words = len(field.words) == 2 and len(field.cells) > 2
    return has_just_two_words and not naming.is_attribute_name(field.name)


def _is_row_index(field: Field, source: Field) -> bool:
    """Whether the column stands left of the source column and only holds row numbers or ids."""
    if field.number > source.number or naming.is_weight_name(field.name):
        return False
    if not field.name:
        return field.counts_rows
    return naming.is_index_name(field.name) or field.counts_rows or field.is_named_id
