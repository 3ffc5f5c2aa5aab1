"""Read weights that are ranges: `2..5`, `<5`, `<=4`, `>2`, `>=3`, or `?` for any.

Each different weight or range gets an integer *id*. The caller merges repeated edges by those ids
as if they were weights, and `Ranges.graph` then turns the ids back into bounds. Bounds are integers
in units of 1/scale, and `ANY` means no upper bound.

A listing holds each different spelling of a weight once, as a *value*. An entry's *code* is the
index of its value. So `<5` and `0..4` have two codes, but one id.

With `distinct`, cliques have real weights and each counts once, however heavy. Otherwise all
weights are whole. A wildcard is a missing value, such as `NA`, and `signed` allows negative
weights.
"""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.listing import Column, Listing
from wecp.formats.reading.numbers import (
    are_alike,
    check_commas,
    exact_weights,
    is_range,
    is_wildcard,
    range_parts,
)
from wecp.formats.reading.options import ReadOptions
from wecp.instance import Array, exact_array
from wecp.ranged import ANY, Ranged, upper_ends

#: The two ends of a range as they are written, with None for one that is not.
Sides = tuple[object, object]

#: The start of a range that excludes its end: `<` or `>` without `=`.
_STRICT = re.compile(r"\s*[<>](?!=)")


@dataclass(frozen=True)
class Ranges:
    """The bounds of each different weight or range, by its id. Id 0 is a plain 0."""

    low: Array
    high: Array
    #: For each id, whether the weight was written as a range.
    as_range: Array
    scale: int
    #: Whether any range was written with a strict `<` or `>`.
    open_ends: bool

    def graph(
        self, labels: Sequence[Hashable], tails: Array, heads: Array, ids: Array, distinct: bool
    ) -> Ranged:
        """Return the graph in which `ids` gives the range of each pair, and then of each vertex."""
        low, high = self.low[ids], self.high[ids]
        # A vertex with id 0 has no vertex weight, so it has no upper bound.
        vertex_highs, vertex_ids = high[len(tails) :], ids[len(tails) :]
        vertex_highs[vertex_ids == 0] = ANY  # this view writes into `high`
        graph = Ranged(labels, tails, heads, low, high, scale=self.scale, distinct=distinct)
        return replace(graph, open_ends=self.open_ends, as_ranges=self.as_range[ids])


def has_ranges(listing: Listing, options: ReadOptions) -> bool:
    """Whether any weight is a range, or is missing and taken as unknown."""
    if listing.weights is None:
        return False
    values = listing.weights.values
    if any(map(is_range, filter(_may_be_range, values))):
        return True
    pairs = listing.tails != listing.heads
    return bool(options.missing and (listing.weights.where(is_wildcard) & pairs).any())


def ids_of_ranges(listing: Listing, options: ReadOptions) -> tuple[Array, Ranges]:
    """Return the id of each entry's range, and the ranges. Equal ranges get equal ids.

    Id 0 is a plain 0. The single weights come next, in ascending order, and then the ranges.
    """
    assert listing.weights is not None
    values, codes = listing.weights
    sides_by_code: dict[int, Sides] = {}  # only for the values that are ranges
    for code, value in enumerate(values):
        sides = _sides(value, options) if _may_be_range(value) else None
        if sides:
            sides_by_code[code] = sides
    lower, upper, scale = _exact_ends(listing, sides_by_code, options)

    id_of_code = np.zeros(len(values), np.int64)
    single_codes = np.setdiff1d(codes, list(sides_by_code))
    singles, single_ids = _singles_and_ids(lower[single_codes], options)
    id_of_code[single_codes] = single_ids

    id_of_range: dict[tuple[int, float], int] = {}
    open_ends = False
    for code in np.intersect1d(codes, list(sides_by_code)).astype(int).tolist():
        _, written_high = sides_by_code[code]
        high = ANY if written_high is None else int(upper[code])
        is_strict = bool(_STRICT.match(str(values[code])))
        bounds = _inclusive_bounds(int(lower[code]), high, is_strict, options.distinct)
        if bounds is None:
            first_entry = int((codes == code).argmax())
            where = listing.place(first_entry)
            raise InputError(f"{where}: no weight lies in the range {str(values[code])[:80]!r}")
        next_id = 1 + len(singles) + len(id_of_range)
        id_of_code[code] = id_of_range.setdefault(bounds, next_id)
        open_ends |= is_strict

    # The bounds in the order of their ids.
    lows = [0, *singles.tolist(), *(low for low, _ in id_of_range)]
    highs = [0, *singles.tolist(), *(high for _, high in id_of_range)]
    as_range = np.arange(len(lows)) > len(singles)
    ranges = Ranges(
        exact_array(np.array(lows, object)), upper_ends(highs), as_range, scale, open_ends
    )
    return id_of_code[codes], ranges


def _inclusive_bounds(
    low: int, high: float, is_strict: bool, distinct: bool
) -> tuple[int, float] | None:
    """Return the least and the most weight of a range with these ends, or None if it is empty.

    Among whole weights, `<5` becomes 0..4. With `distinct`, weights are real, and it becomes 0..5.
    """
    if is_strict and distinct:
        return (low, high) if low < high else None  # `<0` excludes the one value of 0..0
    if is_strict and high == ANY:  # such as `>2`
        low += 1
    elif is_strict:  # such as `<5`
        high -= 1
    return (low, high) if low <= high else None


def _singles_and_ids(weights: Array, options: ReadOptions) -> tuple[Array, Array]:
    """Return the different weights in ascending order, and the id of each of `weights`.

    The id is the position in that order, counted from 1. A weight of 0 has the id 0.
    """
    singles = np.unique(weights)
    if options.signed:
        # Of weights that differ only by rounding errors, keep the largest.
        is_like_the_next = are_alike(singles[:-1], singles[1:])
        singles = np.append(singles[:-1][~is_like_the_next], singles[-1:])
    return singles, np.where(weights == 0, 0, singles.searchsorted(weights) + 1)


def _exact_ends(
    listing: Listing, sides_by_code: dict[int, Sides], options: ReadOptions
) -> tuple[Array, Array, int]:
    """Return the lower and the upper end of each value in units of 1/scale, and that scale.

    `sides_by_code` has the written ends of the values that are ranges. Both ends are read as any
    weight is, and an end that is not written becomes 0.
    """
    assert listing.weights is not None
    values, codes = listing.weights
    # `ends` has the lower end of each value at that value's code, and then the ranges' upper ends.
    # `upper_code` says where each value's upper end is. A single weight is both of its ends.
    ends = list(values)
    upper_code = np.arange(len(values))
    for code, (low, high) in sides_by_code.items():
        ends[code] = "0" if low is None else low
        upper_code[code] = len(ends)
        ends.append("0" if high is None else high)
    # The column has each entry twice: first come all lower ends, and then all upper ends.
    column = Column(ends, np.append(codes, upper_code[codes]))

    def place(position: int) -> str:
        entry = position % len(codes)
        return listing.place(entry)

    check_commas(column, place, listing.decimal_comma)
    loops = np.tile(listing.tails == listing.heads, 2)
    scaled, scale = exact_weights(column, loops, place, options)
    scaled_by_code = np.zeros(len(ends), scaled.dtype)
    scaled_by_code[column.codes] = scaled
    return scaled_by_code[: len(values)], scaled_by_code[upper_code], scale


def _may_be_range(value: object) -> bool:
    """Whether the value may be a range or missing. This quick filter rejects most plain numbers."""
    if isinstance(value, str):
        if not value[-1:].isdecimal():  # such as `?`, `NA` or an empty cell
            return True
        return ".." in value or value.lstrip()[0] in "<>≤≥"
    is_numeric = isinstance(value, int | float | np.number)
    return value != value if is_numeric else True  # of numbers, only NaN differs from itself


def _sides(value: object, options: ReadOptions) -> Sides | None:
    """Return the sides of a range or of an unknown weight, and None for any other value."""
    return (None, None) if options.missing and is_wildcard(value) else range_parts(value)
