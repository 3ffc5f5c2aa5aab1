"""Weights that are ranges: `2..5`, `<5`, `<=4`, `>2`, `>=3`, or `?` for any."""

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

_STRICT = re.compile(r"\s*[<>](?!=)")


@dataclass(frozen=True)
class Ranges:
    """The different weights of a listing, by number. The first stands for a plain 0."""

    low: Array
    high: Array
    #: Whether it was written as a range.
    as_range: Array
    scale: int
    open_ends: bool

    def graph(
        self, labels: Sequence[Hashable], tails: Array, heads: Array, numbers: Array, distinct: bool
    ) -> Ranged:
        """`numbers` gives the range of each pair, and then of each vertex."""
        low, high = self.low[numbers], self.high[numbers]
        high[len(tails) :][numbers[len(tails) :] == 0] = ANY
        graph = Ranged(labels, tails, heads, low, high, scale=self.scale, distinct=distinct)
        return replace(graph, open_ends=self.open_ends, as_ranges=self.as_range[numbers])


def has_ranges(listing: Listing, options: ReadOptions) -> bool:
    if listing.weights is None:
        return False
    values = listing.weights.values
    if any(map(is_range, filter(_is_no_numeral, values))):
        return True
    pairs = listing.tails != listing.heads
    return bool(options.missing and (listing.weights.where(is_wildcard) & pairs).any())


def numbered_ranges(listing: Listing, options: ReadOptions) -> tuple[Array, Ranges]:
    """The number of each entry's range, equal for equal ranges, and those ranges."""
    assert listing.weights is not None
    values, codes = list(listing.weights.values), listing.weights.codes
    found = ((c, _sides(value, options)) for c, value in enumerate(values) if _is_no_numeral(value))
    ranges = {code: sides for code, sides in found if sides}
    # Both ends are read as any weight is. The upper ones follow all the entries.
    upper_code, ends = np.arange(len(values)), values.copy()
    for code, (low, high) in ranges.items():
        ends[code], upper_code[code] = "0" if low is None else low, len(ends)
        ends.append("0" if high is None else high)
    column = Column(ends, np.append(codes, upper_code[codes]))

    def place(end: int) -> str:
        return listing.place(end % len(codes))

    check_commas(column, place, listing.decimal_comma)
    loops = np.tile(listing.tails == listing.heads, 2)
    numbers, scale = exact_weights(column, loops, place, options)
    by_code = np.zeros(len(ends), numbers.dtype)
    by_code[column.codes] = numbers

    plain = np.setdiff1d(codes, list(ranges))
    singles, number = np.unique(by_code[plain]), np.zeros(len(values), np.int64)
    if options.signed:
        singles = np.append(singles[:-1][~are_alike(singles[:-1], singles[1:])], singles[-1:])
    number[plain] = (singles.searchsorted(by_code[plain]) + 1) * (by_code[plain] != 0)
    known: dict[tuple[int, float], int] = {}
    open_ends, step = False, int(not options.distinct)
    for code in np.intersect1d(codes, list(ranges)).astype(int).tolist():
        least: int = int(by_code[code])
        most = ANY if ranges[code][1] is None else int(by_code[upper_code[code]])
        if strict := bool(_STRICT.match(str(values[code]))):
            least, most = (least + step, most) if most == ANY else (least, most - step)
        if least > most or (strict and least == most and options.distinct):
            where, text = place(int((codes == code).argmax())), str(values[code])[:80]
            raise InputError(f"{where}: no weight lies in the range {text!r}")
        number[code] = known.setdefault((least, most), 1 + len(singles) + len(known))
        open_ends |= strict
    lows, highs = ([0, *singles.tolist(), *(pair[side] for pair in known)] for side in (0, 1))
    as_range = np.arange(len(lows)) > len(singles)
    sides = exact_array(np.array(lows, object)), upper_ends(highs)
    return number[codes], Ranges(*sides, as_range, scale, open_ends)


def _is_no_numeral(value: object) -> bool:
    """A quick test that all ranges and missing values pass, and few numbers."""
    if isinstance(value, str):
        return not value[-1:].isdecimal() or ".." in value or value.lstrip()[0] in "<>≤≥"
    return not isinstance(value, int | float | np.number) or value != value


def _sides(value: object, options: ReadOptions) -> tuple[object, object] | None:
    """The two ends of a range as they are written, with None for one that is not."""
    return (None, None) if options.missing and is_wildcard(value) else range_parts(value)
