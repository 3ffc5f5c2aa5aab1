"""Apply `--weight none`, which gives every edge the weight 1.

The written weights still say which pairs are edges. A 0 in a matrix stays a non-edge, and a range
that allows 0 leaves the edge optional. `ABSENT` stands for no stated weight, which means 1. A
wildcard is a missing value, such as `NA`.

A `Listing` holds a file's entries, each a pair of vertices with its weight as written. The weights
are a `Column`, in which entry i has `values[codes[i]]`.
"""

from dataclasses import replace

import numpy as np

from wecp.formats.reading.listing import ABSENT, Column, Listing
from wecp.formats.reading.numbers import approximate, is_wildcard, is_zero, range_parts
from wecp.formats.reading.options import ReadOptions


def without_weights(listing: Listing, options: ReadOptions) -> Listing:
    """Return the listing without its entries of weight 0, and with weight 1 for the other edges.

    An entry that may or may not be an edge keeps a range or its missing value. Self-loops lose
    their weights.
    """
    if listing.weights is None:
        return listing
    listing = listing.select(np.flatnonzero(~listing.weights.where(is_zero)))
    assert listing.weights is not None
    values = [_at_most_one(value, options) for value in listing.weights.values] + [ABSENT]
    loops = listing.tails == listing.heads
    # Self-loops get the code of the last value, `ABSENT`.
    codes = np.where(loops, len(values) - 1, listing.weights.codes)
    # Selecting every entry drops the values that no entry uses.
    weights = Column(values, codes).select(np.arange(len(codes)))
    has_optional_edges = any(value is not ABSENT for value in weights.values)
    return replace(listing, weights=weights if has_optional_edges else None)


def as_listed(weights: Column | None, options: ReadOptions) -> Column | None:
    """Return the weights of an edge list, where under `--weight none` even a 0 is an edge.

    With that flag, zeros become `ABSENT`, so that `without_weights` keeps their edges. Missing
    values become `ABSENT` too, unless `--missing` says how to read them.
    """
    if weights is None or not options.unweighted:
        return weights

    def states_nothing(value: object) -> bool:
        return is_zero(value) or (is_wildcard(value) and not options.missing)

    values = [ABSENT if states_nothing(value) else value for value in weights.values]
    return Column(values, weights.codes)


def _at_most_one(value: object, options: ReadOptions) -> object:
    """Return what a weight becomes under `--weight none`.

    3, 2..5, >0    `ABSENT`: a definite edge
    0..0, <1       "0..0": a definite non-edge
    0..5, <5       "0..1": an optional edge
    >=0, ?         "?": an optional edge with no upper limit
    NA             unchanged
    """
    if is_wildcard(value):
        return value
    ends = range_parts(value)
    if ends is None:  # a plain weight; zeros have been removed
        return ABSENT
    low, high = ends
    text = str(value).replace(" ", "")
    # Strict ranges are such as `<5` and `>0`. `low` or `high` is None where there is no bound.
    is_strict = text[0] in "<>" and text[1] != "="
    excludes_zero = low is not None and (not is_zero(low) or is_strict)
    if excludes_zero:
        return ABSENT
    if high is None:
        return "?"
    # `<1` leaves only 0, except with `distinct`, where weights are real numbers.
    is_below_one = is_strict and approximate(high) == 1  # `approximate` reads the text as a float
    allows_only_zero = is_zero(high) or (is_below_one and not options.distinct)
    return "0..0" if allows_only_zero else "0..1"
