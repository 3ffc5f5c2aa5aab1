"""Refuse a table with both ends of an edge in one cell, as in `ann - bob`.

Such a cell would otherwise pass for one vertex. Its *joint* is the text between the two labels,
here ` - `. A `Field` is a column: its `values` are its distinct cells, and its `words` are those
values that are not numbers.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wecp.errors import InputError
from wecp.formats.reading.names import is_pair_name
from wecp.formats.reading.numbers import is_number
from wecp.formats.tables.ends import Field

#: A joint that is hardly part of a label, as in `a - b`, `a vs. b`, `a (pp) b`, `a->b` or `a--b`.
_CLEAR_JOINT = r" (?:[-–—&+/|~x]|vs\.?|and|\(.+\)) | ?(?:<?[-=]*>|--|[→↔]) ?"
#: Spaces alone, as in `ann bob`.
_SPACE_JOINT = "[ ]+ ?"
#: Patterns for what may join two labels, from the clearest to the one that is most often part of a
#: label. Those in the middle are for punctuation, as in `a,b` or `a_b`.
_JOINTS = (_CLEAR_JOINT, *(f"[{mark}]+ ?" for mark in ",;|_:~/+&-."), _SPACE_JOINT)
#: The brackets around a pair, and any quotes.
_BRACKETS = re.compile(r"^\w*[(\[{]+|[)\]}]+$|['\"]")
#: A cell that opens a bracket and does not close it, such as `(a`.
_OPENED = re.compile(r"\w*[(\[{][^)\]}]*")
#: A label with a weight attached, such as `b: 3`.
_WEIGHTED = re.compile(r"(.+?) ?[:=;] ?[\d.]+")


class _Halves(NamedTuple):
    """A column of pairs, cut at its joint: `a-b` and `b-c` give left {a, b} and right {b, c}."""

    joint: str
    left: set[str]
    right: set[str]

    @property
    def share_a_label(self) -> bool:
        """Whether some label occurs on both sides, as is usual for the ends of edges."""
        return bool(self.left & self.right)

    @property
    def right_is_numeric(self) -> bool:
        """Whether all right halves are numbers, as in the plain labels `gene-1` and `gene-2`."""
        return all(map(is_number, self.right))


def check_pairs(one: Field, other: Field, fields: Sequence[Field], place: str) -> None:
    """Raise `InputError` if the columns `one` and `other`, chosen as ends, hide a written pair.

    `fields` are all the columns, and `place` begins the message.
    """
    if one.words & other.words:  # they share labels, as true ends do
        return
    if _is_cut_inside_a_pair(one, other):
        raise InputError(
            f"{place}: {one.cells[0]!r} and {other.cells[0]!r} are no plain pair; write each end"
            " and the weight in a column of its own, with one separator and without brackets,"
            " or use --format edgelist if they are labels"
        )
    for field in fields:
        if _holds_pairs(field, one, other):
            raise InputError(
                f"{place}: column {field} holds a pair in one cell, {field.cells[-1]!r};"
                " split it into two columns, or use --format edgelist if it is one label"
            )


def _is_cut_inside_a_pair(one: Field, other: Field) -> bool:
    """Whether the cells were cut inside a pair, as `(a,b) 3` and `a,b: 3` are at the comma."""
    # `a,b: 3`: every value of `other` is a label with a weight, and some such label is in `one`.
    matches = map(_WEIGHTED.fullmatch, other.words)
    labels = [match[1] for match in matches if match]
    if len(labels) == len(other.values) and one.values.intersection(labels):
        return True
    # `(a,b) 3`: every cell of `one` opens a bracket. The first may be a heading, so it is tested
    # only if there is no other.
    return all(map(_OPENED.fullmatch, one.cells[1:] or one.cells))


def _holds_pairs(field: Field, one: Field, other: Field) -> bool:
    """Whether the cells of `field` are pairs, so that `one` and `other` are not the true ends."""
    if field in (one, other):
        return _end_holds_pairs(field, partner=other if field is one else one)
    if one.words and other.words:
        return False
    # A chosen end has no words, so the true ends may be in `field`, as in `1,5,ann-bob`.
    halves = _halves(field)
    if halves is None:
        return False
    # In `1,2,1-b` the third cell is derived from a chosen end, so it is no rival to that end.
    left_repeats_an_end = not one.values.isdisjoint(halves.left)
    return halves.share_a_label and not halves.right_is_numeric and not left_repeats_an_end


def _end_holds_pairs(end: Field, partner: Field) -> bool:
    """Whether the chosen `end` holds pairs, whereas the other chosen end, `partner`, does not."""
    halves = _halves(end)
    if halves is None or _halves(partner) is not None:
        return False
    if is_pair_name(end.name):  # the heading says that the cells are pairs
        return True
    if halves.joint == _SPACE_JOINT:
        # Most full names hold a space too. So `partner` must also look like weights, not labels.
        return halves.share_a_label and len(partner.words) <= 1
    if halves.share_a_label:
        return True
    # In a table of pairs and their counts, no pair repeats and the partner has no words: `a-b,3`.
    no_pair_repeats = len(end.cells) > 1 and len(end.values) == len(end.cells)
    return no_pair_repeats and not partner.words and not halves.right_is_numeric


def _halves(field: Field) -> _Halves | None:
    """Return the halves of a column of pairs, or None for any other column.

    The joint is the first pattern that cuts at least three quarters of the values in two.
    """
    cells = [_BRACKETS.sub("", cell) for cell in field.words]
    if not cells:
        return None
    for joint in _JOINTS:
        splits = (re.split(joint, cell) for cell in cells)
        pairs = [parts for parts in splits if len(parts) == 2 and all(parts)]
        if 4 * len(pairs) >= 3 * len(field.values):
            return _Halves(joint, {left for left, _ in pairs}, {right for _, right in pairs})
    return None
