"""Refuse a table with both ends of an edge in one cell, as in `ann - bob`.

Such a cell would otherwise pass for one vertex. A `Field` is a column: its `values` are its
distinct cells, and its `words` are those values that are not numbers.
"""

import re
from collections.abc import Sequence

from wecp.errors import InputError
from wecp.formats.reading.names import is_pair_name
from wecp.formats.reading.numbers import is_number
from wecp.formats.tables.ends import Field

#: Patterns for what may join two labels, from the clearest to the one that is most often part of a
#: label, which is a space.
_JOINTS = (
    r" (?:[-–—&+/|~x]|vs\.?|and|\(.+\)) | ?(?:<?[-=]*>|--|[→↔]) ?",
    *(f"[{mark}]+ ?" for mark in ",;|_:~/+&-. "),
)
#: The brackets around a pair, and any quotes.
_BRACKETS = re.compile(r"^\w*[(\[{]+|[)\]}]+$|['\"]")
#: A cell that opens a bracket and does not close it, such as `(a`.
_OPENED = re.compile(r"\w*[(\[{][^)\]}]*")
#: A label with a weight attached, such as `b: 3`.
_WEIGHTED = re.compile(r"(.+?) ?[:=;] ?[\d.]+")


def check_pairs(one: Field, other: Field, fields: Sequence[Field], place: str) -> None:
    """Raise `InputError` if the columns `one` and `other`, chosen as ends, hide a written pair.

    `fields` are all the columns, and `place` begins the message.
    """
    if one.words & other.words:
        return
    if _is_torn(one, other):
        raise InputError(
            f"{place}: {one.cells[0]!r} and {other.cells[0]!r} are no plain pair; write each end"
            " and the weight in a column of its own, with one separator and without brackets,"
            " or use --format edgelist if they are labels"
        )
    if field := next((field for field in fields if _holds_pairs(field, one, other)), None):
        raise InputError(
            f"{place}: column {field} holds a pair in one cell, {field.cells[-1]!r};"
            " split it into two columns, or use --format edgelist if it is one label"
        )


def _is_torn(one: Field, other: Field) -> bool:
    """Whether the cells were cut inside a pair, as `(a,b) 3` and `a,b: 3` are at the comma."""
    weighted = [found[1] for cell in other.words if (found := _WEIGHTED.fullmatch(cell))]
    if len(weighted) == len(other.values) and one.values.intersection(weighted):
        return True
    return all(map(_OPENED.fullmatch, one.cells[1:] or one.cells))


def _holds_pairs(field: Field, one: Field, other: Field) -> bool:
    """Whether the cells of `field` are pairs, so that `one` and `other` are not the true ends."""
    is_end = field in (one, other)
    if not is_end and one.words and other.words:
        return False
    split = _halves(field)
    if split is None:
        return False
    joint, left, right = split
    right_has_words = not all(map(is_number, right))
    if not is_end:
        return right_has_words and bool(left & right) and one.values.isdisjoint(left)
    partner = other if field is one else one
    partner_is_count = not partner.words and len(field.values) == len(field.cells) > 1
    spaced = joint == _JOINTS[-1]  # as most full names are
    halves_overlap = bool(left & right) and not (spaced and len(partner.words) > 1)
    is_pair_and_count = partner_is_count and right_has_words and not spaced
    return (is_pair_and_count or halves_overlap or is_pair_name(field.name)) and not _halves(
        partner
    )


def _halves(field: Field) -> tuple[str, set[str], set[str]] | None:
    """Return (joint, left halves, right halves) of a column of pairs, or None for another column.

    The joint is the first pattern that cuts at least three quarters of the values in two.
    """
    cells = [_BRACKETS.sub("", cell) for cell in field.words]
    for joint in _JOINTS if cells else ():
        splits = (re.split(joint, cell) for cell in cells)
        pairs = [parts for parts in splits if len(parts) == 2 and all(parts)]
        if 4 * len(pairs) >= 3 * len(field.values):
            return joint, {left for left, _ in pairs}, {right for _, right in pairs}
    return None
