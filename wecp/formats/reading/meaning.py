"""Turn a listing of edges into a graph, according to what the options say its weights mean.

By default the weights are counts. With `--alpha` they are p-values, and a pair is an edge if it
does not differ significantly. With `--complement` the listed pairs are the non-edges. With
`--weight none` every edge has weight 1. The first two flags serve compact letter displays, in which
treatments that do not differ share a letter, and each letter is a clique.

A wildcard is a missing value, such as `NA`, and `ABSENT` is the weight of an entry that states
none.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from math import comb

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.assemble import assemble
from wecp.formats.reading.listing import ABSENT, Column, Listing, check_size
from wecp.formats.reading.numbers import approximate, is_number, is_truth, is_wildcard, is_zero
from wecp.formats.reading.options import ReadOptions, counted
from wecp.formats.reading.unweighted import without_weights
from wecp.instance import Instance
from wecp.ranged import Problem

_P_VALUE = re.compile(r"(?P<sign>[<>]?)=?\s*(?P<number>\S+)")

#: The most distinct weights in a table of test results. A graph with more gets no warning that its
#: weights may be such results.
_MOST_TESTS = 100_000


def graph_of(listing: Listing, options: ReadOptions) -> Problem:
    """Return the graph that the listing stands for under the options."""
    if options.alpha is not None:
        return _not_different(listing, options)
    if options.unweighted:
        listing = without_weights(listing, options)
    if options.complement:
        return _complement(listing, options)
    if options.note_for_letters and (doubt := _doubt_for_letters(listing)):
        options.note_for_letters(doubt)
    return assemble(listing, options)


def _not_different(listing: Listing, options: ReadOptions) -> Problem:
    """Return the graph of the pairs whose p-values are at least `alpha`."""
    alpha = _probability(options.alpha)
    if not alpha:
        raise InputError(f"--alpha takes a number above 0 and at most 1, not {options.alpha!r}")
    if listing.weights is None:
        raise InputError("--alpha needs p-values, and there are none; name them with --weight")

    def verdict(value: object) -> str:
        """Return the weight of a pair with this p-value: "1", "0", or "?" for any."""
        if options.missing and is_wildcard(value):
            return "?"
        return "1" if _is_at_least(value, alpha) else "0"

    listing = _judged(listing, verdict)
    n = len(listing.labels)
    ends = listing.tails.astype(np.int64), listing.heads.astype(np.int64)
    pair_keys = np.minimum(*ends) * n + np.maximum(*ends)
    untested = comb(n, 2) - len(np.unique(pair_keys))
    # If the input `omits_zeros`, the pairs that are not listed had the p-value 0.
    if untested and not listing.omits_zeros:
        options.warn(f"took {counted(untested, 'pair')} without a p-value to differ")
    return assemble(listing, options)


def _is_at_least(value: object, alpha: Decimal) -> bool:
    """Whether a p-value such as `0.2` or `<0.001` is at least alpha.

    Raise `ValueError` if the value is no p-value, or is a bound that leaves the answer open.
    """
    if value is ABSENT or is_wildcard(value):
        raise ValueError("is no p-value; --missing unknown lets a pair without one share a letter")
    found = _P_VALUE.fullmatch(str(value).strip())
    p = _probability(found["number"]) if found else None
    if found is None or p is None:
        raise ValueError("is no p-value from 0 to 1")
    if (found["sign"] == "<" and p > alpha) or (found["sign"] == ">" and p < alpha):
        raise ValueError(f"may lie on either side of --alpha {alpha}")
    if found["sign"] == "<":  # the bound is at most alpha, so the value counts as below it
        return False
    return p >= alpha


def _probability(value: object) -> Decimal | None:
    """Return the value as an exact decimal if it is a number from 0 to 1, and otherwise None."""
    with suppress(InvalidOperation):
        if is_number(value):
            number = Decimal(str(value).replace(",", "."))
            return number if 0 <= number <= 1 else None
    return None


def _complement(listing: Listing, options: ReadOptions) -> Instance:
    """Return the graph of all pairs but those that are listed with a weight other than 0."""

    def verdict(value: object) -> str:
        if value is not ABSENT and not is_number(value) and not is_truth(str(value)):
            raise ValueError("is no number, which --complement needs")
        return "0" if is_zero(value) else "1"

    n = len(listing.labels)
    check_size(n, comb(n, 2))
    non_edges = assemble(_judged(listing, verdict), options)
    is_edge = np.triu(np.ones((n, n), bool), 1)
    is_edge[non_edges.tails, non_edges.heads] = False
    tails, heads = is_edge.nonzero()
    weights, diagonal = np.ones(len(tails), np.int64), np.zeros(n, np.int64)
    return Instance(listing.labels, tails, heads, weights, diagonal, distinct=options.distinct)


def _judged(listing: Listing, verdict: Callable[[object], str]) -> Listing:
    """Return the listing without self-loops, and with each weight replaced by `verdict(weight)`.

    A `ValueError` from `verdict` becomes an `InputError` that says where the weight stands.
    """
    listing = listing.select(np.flatnonzero(listing.tails != listing.heads))
    if listing.weights is None:
        return listing
    verdicts = []
    for code, value in enumerate(listing.weights.values):
        try:
            verdicts.append(verdict(value))
        except ValueError as fault:
            place = listing.place(int((listing.weights.codes == code).argmax()))
            text = "" if value is ABSENT else str(value)[:80]
            raise InputError(f"{place}: {text!r} {fault}") from None
    return replace(listing, weights=Column(verdicts, listing.weights.codes))


def _doubt_for_letters(listing: Listing) -> str | None:
    """Return a warning for a letter display if the weights look like test results, or else None.

    Truth values and fractions below 1 suggest that the user forgot `--complement` or `--alpha`.
    """
    if listing.weights is None or len(listing.weights.values) > _MOST_TESTS:
        return None
    values = listing.weights.values
    if _are_true_or_false(values, listing):
        return (
            "took the pairs that are true for alike, so that they share a letter; if true means"
            " that they differ, give --complement, or the p-values with --alpha"
        )
    if any(0 < approximate(value) < 1 for value in values):
        return (
            "took fractions for weights, so that each pair above 0 shares a letter; if they are"
            " p-values, give --alpha, and if they mark the pairs that differ, --complement"
        )
    return None


def _are_true_or_false(values: Sequence[object], listing: Listing) -> bool:
    """Whether the listing's weights are yes and no, Booleans, or 0 and 1 in a table of edges."""
    if listing.has_ticks:
        return True
    is_table_of_edges = bool(listing.ends)  # no other input has columns for the ends
    if is_table_of_edges and {str(value) for value in values} == {"0", "1"}:
        return True
    return all(isinstance(value, bool | np.bool_) for value in values)
