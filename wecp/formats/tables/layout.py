"""What each column of an edge list is for: an end, the weight, or nothing."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wecp.errors import InputError
from wecp.formats.reading import names as words
from wecp.formats.reading.fields import choose_weight, find_field
from wecp.formats.reading.grid import SETS_HINT
from wecp.formats.reading.numbers import is_truth, is_weight, sheet_fault
from wecp.formats.reading.options import Options
from wecp.formats.tables.ends import Field, find_ends

#: Seconds since 1970, from 1998 to 2033.
_UNIX_TIME = re.compile(r"9\d{8}|1\d{9}")


class Layout(NamedTuple):
    source: Field
    target: Field
    weight: Field | None

    @property
    def ends(self) -> tuple[int, int]:
        return self.source.number, self.target.number


def headed_layout(fields: Sequence[Field], options: Options) -> Layout:
    """The layout of columns that have names."""
    source, target = find_ends(fields, options)
    if not options.wants_edges and are_memberships(source, target):
        remedy = "--format edgelist" if options.name else "naming them source and target"
        raise InputError(
            f"columns {source} and {target} list the members of sets, not edges; {SETS_HINT},"
            f" and {remedy} reads them as a bipartite graph"
        )
    others = [field for field in fields if field not in (source, target)]
    if options.weight is None or options.unweighted:
        others = [field for field in others if not _numbers_rows(field, source)]
    after = [field.number for field in others if field.number > source.number]

    def numeric(i: int) -> bool:
        return any(is_weight(value) or sheet_fault(value) for value in fields[i].values)

    names, among = [field.name for field in fields], [field.number for field in others]
    chosen = choose_weight(names, among, numeric, options, after[0] if len(after) == 1 else None)
    if chosen is None and options.weight is None:
        for field in others:
            truths = len(field.values) == 2 and all(map(is_truth, field.values))
            if truths or (len(others) == 1 and numeric(field.number)):
                options.warn(f"column {field} is not taken as the weight; --weight takes it")
    return Layout(source, target, None if chosen is None else fields[chosen])


def bare_layout(fields: Sequence[Field], usual: bool, options: Options) -> Layout:
    """The layout of columns without names. `usual` says that they look like `u v weight`."""
    source, target = fields[:2] if usual and not options.names_ends else find_ends(fields, options)
    others = [field for field in fields if field not in (source, target)]
    if options.unweighted:  # a third column may still say that a pair is no edge
        is_third = [field.number for field in others] == [2]
        return Layout(source, target, others[0] if is_third else None)
    if options.weight is not None:
        among = [field.number for field in others]
        chosen = find_field("--weight", options.weight, [""] * len(fields), among)
        return Layout(source, target, fields[chosen])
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
    return Layout(source, target, others[0] if others else None)


def are_memberships(one: Field, other: Field) -> bool:
    """Whether the names of two columns say that one holds sets and the other their members."""
    if words.is_group_name(one.name) == words.is_group_name(other.name):
        return False
    members = words.is_member_name(one.name) or words.is_member_name(other.name)
    return one.values.isdisjoint(other.values) or (members and not one.words & other.words)


def _numbers_rows(field: Field, source: Field) -> bool:
    """Whether a column before the ends only tells the rows apart."""
    if field.number > source.number or words.is_weight_name(field.name):
        return False
    if not field.name:
        return field.counts_rows
    return words.is_index_name(field.name) or field.counts_rows or field.is_named_id
