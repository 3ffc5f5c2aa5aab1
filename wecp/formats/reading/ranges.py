"""Weights that are ranges: `2..5`, `<5`, `<=4`, `>2`, `>=3`, or `?` for any."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.listing import Column, Listing
from wecp.formats.reading.numbers import (
    check_commas,
    exact_weights,
    is_range,
    is_wildcard,
    is_zero,
    range_parts,
)
from wecp.formats.reading.options import Options
from wecp.instance import Array, exact_array
from wecp.ranged import ANY, Ranged, upper_ends

_STRICT = re.compile(r"\s*[<>](?!=)")


@dataclass(frozen=True)
class Ranges:
    """The different ranges of a listing, by number. The first stands for a plain 0."""

    low: Array
    high: Array
    scale: int
    open_ends: bool

    def graph(
        self, labels: Sequence[Hashable], tails: Array, heads: Array, numbers: Array, distinct: bool
    ) -> Ranged:
        """`numbers` gives the range of each pair, and then of each vertex."""
        low, high = self.low[numbers], self.high[numbers]
        high[len(tails) :][numbers[len(tails) :] == 0] = ANY
        graph = Ranged(labels, tails, heads, low, high, scale=self.scale, distinct=distinct)
        return replace(graph, open_ends=self.open_ends)


def has_ranges(listing: Listing, options: Options) -> bool:
    if listing.weights is None:
        return False
    values = listing.weights.values
    if any(is_range(value) for value in values if isinstance(value, str | tuple)):
        return True
    pairs = listing.tails != listing.heads
    return bool(options.missing and (listing.weights.where(is_wildcard) & pairs).any())


def numbered_ranges(listing: Listing, options: Options) -> tuple[Array, Ranges]:
    """The number of each entry's range, equal for equal ranges, and those ranges."""
    assert listing.weights is not None
    values, codes = listing.weights
    sides = [_sides(value, options) for value in values]
    # Both ends are read as any weight is. Entry i has them at 2i and 2i + 1.
    ends = Column(
        ["0" if end is None else end for pair in sides for end in pair],
        (2 * codes.astype(np.int64)[:, None] + [0, 1]).ravel(),
    )
    loops = np.repeat(listing.tails == listing.heads, 2)
    check_commas(ends, lambda end: listing.place(end // 2), listing.decimal_comma)
    numbers, scale = exact_weights(ends, loops, lambda end: listing.place(end // 2), options)
    by_code = np.zeros(len(ends.values), numbers.dtype)
    by_code[ends.codes] = numbers

    known: dict[tuple[int, float] | None, int] = {None: 0}
    number, open_ends = np.zeros(len(values), np.int64), False
    for code in np.unique(codes).tolist():
        value, (low, high) = values[code], by_code[2 * code : 2 * code + 2].tolist()
        if is_zero(value) or (is_wildcard(value) and not options.missing):
            continue
        high = ANY if sides[code][1] is None else high
        if strict := isinstance(value, str) and bool(_STRICT.match(value)):
            open_ends, step = options.distinct, int(not options.distinct)
            low, high = (low + step, high) if high == ANY else (low, high - step)
        if low > high or (strict and options.distinct and not high):
            where = listing.place(int((codes == code).argmax()))
            raise InputError(f"{where}: no weight lies in the range {str(value)[:80]!r}")
        number[code] = known.setdefault((low, high), len(known))
    lows, highs = zip(*(pair or (0, 0) for pair in known), strict=True)
    return number[codes], Ranges(exact_array(lows), upper_ends(highs), scale, open_ends)


def _sides(value: object, options: Options) -> tuple[object, object]:
    """The two ends as they are written, with None for one that is not."""
    if options.missing and is_wildcard(value):
        return None, None
    return range_parts(value) or (value, value)
