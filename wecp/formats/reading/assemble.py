"""Check the edges that a reader has listed, and build the problem instance from them.

A `Listing` has one entry (tail, head, weight) for each edge as the file gives it. Here the weights
become exact integers in units of 1/scale, self-loops become vertex weights, and entries for the
same pair are merged or refused. A listing is `mirrored` if it comes from a full matrix, where each
entry must have an equal entry across the diagonal.

With `distinct`, cliques have real weights and each counts once, however heavy. The weights may then
be fractional or above `MAX_WEIGHT` and, if also `signed`, negative.
"""

from dataclasses import replace
from typing import NamedTuple, NoReturn

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.listing import ABSENT, Listing, check_size
from wecp.formats.reading.numbers import are_alike, check_commas, exact_weights
from wecp.formats.reading.options import ReadOptions, counted
from wecp.formats.reading.ranges import has_ranges, ids_of_ranges
from wecp.instance import Array, Instance, exact_array
from wecp.limits import MAX_WEIGHT
from wecp.ranged import Problem, Ranged
from wecp.structures.arrays import sort_in_place


def assemble(listing: Listing, options: ReadOptions) -> Problem:
    """Return the problem for a listing, or raise an `InputError` that names the entry at fault."""
    check_size(len(listing.labels), len(listing.tails))
    listing = _drop_loops(listing, options)
    if not has_ranges(listing, options):
        weights, scale = _weights(listing, options)
        instance = _instance(listing, weights, scale, options)
        # A graph with negative weights is handed on as a `Ranged`, with each weight w as w..w.
        return Ranged.of(instance) if options.signed and (weights < 0).any() else instance
    if options.duplicates:
        raise InputError("--duplicates does not go with ranges; give each pair one range")
    # Give each different range an integer id, merge the entries with those ids as their weights,
    # and then turn the ids back into ranges. Ids are plain integers, and must not be added up.
    range_ids, ranges = ids_of_ranges(listing, options)
    merged = _instance(
        replace(listing, parallel=False),
        range_ids,
        scale=1,
        options=replace(options, distinct=False, signed=False),
    )
    # The ids of the pairs, and then those of the vertices.
    range_ids = np.append(merged.weights, merged.diagonal)
    return ranges.graph(listing.labels, merged.tails, merged.heads, range_ids, options.distinct)


def _instance(listing: Listing, weights: Array, scale: int, options: ReadOptions) -> Instance:
    """Return the instance with these weights, in units of 1/scale, once repeats are merged."""
    n = len(listing.labels)
    if listing.mirrored and _is_triangle(listing, weights):
        options.warn("the matrix is 0 on one side of its diagonal, so the other side was mirrored")
        listing = replace(listing, mirrored=False)
    _warn_of_directions(listing, weights, options)
    # In a multigraph, repeats of an edge add up.
    if listing.parallel:
        listing, weights = _add_parallel(listing, weights)
    tails, heads, weights = _merge(listing, weights, options)
    if not options.distinct and weights.max(initial=0) > MAX_WEIGHT:
        raise InputError(f"weights add up to {weights.max()}, above the limit of {MAX_WEIGHT:,}")
    if options.duplicates:  # 0.5 + 0.5 no longer needs its decimal place
        weights, scale = _without_spare_decimals(weights, scale)

    # Self-loops become vertex weights, and pairs of weight 0 are no edges.
    loops = tails == heads
    diagonal = np.zeros(n, weights.dtype)
    diagonal[tails[loops]] = weights[loops]
    edges = ~loops & (weights != 0)
    if not edges.all():
        tails, heads, weights = tails[edges], heads[edges], weights[edges]
    # `exact_array` stores an array as int64 if its values are small, and else as Python integers.
    # Small machine integers, with a diagonal of zeros, can stay as they are.
    are_small_integers = weights.dtype != object and weights.max(initial=0) <= MAX_WEIGHT
    if loops.any() or not are_small_integers:
        weights, diagonal = exact_array(weights), exact_array(diagonal)
    return Instance(listing.labels, tails, heads, weights, diagonal, scale, options.distinct)


def _without_spare_decimals(weights: Array, scale: int) -> tuple[Array, int]:
    """Return the weights and their scale, both divided by 10 as often as that is exact."""
    while scale % 10 == 0 and not (weights % 10).any():
        weights, scale = weights // 10, scale // 10
    return weights, scale


def _drop_loops(listing: Listing, options: ReadOptions) -> Listing:
    """Return the listing without the self-loops that give no vertex weight.

    Those are the ones that state no weight or, with `ignore_diagonal`, all of them.
    """
    loops = listing.tails == listing.heads
    if listing.weights and not options.ignore_diagonal and loops.any():
        # `ABSENT` is the weight of an entry that states none.
        dropped = loops & listing.weights.where(lambda value: value is ABSENT)
    else:
        dropped = loops
    if not dropped.any():
        return listing
    if not options.ignore_diagonal:
        count = np.count_nonzero(dropped)
        first = listing.place(int(dropped.argmax()))
        what = f"{count:,} self-loops, the first" if count > 1 else "a self-loop"
        options.warn(f"dropped {what} at {first}: without a weight it is no vertex weight")
    return listing.select(np.flatnonzero(~dropped))


def _weights(listing: Listing, options: ReadOptions) -> tuple[Array, int]:
    """Return each entry's weight in units of 1/scale, and that scale."""
    if listing.weights is None:
        return np.ones(len(listing.tails), np.int64), 1
    check_commas(listing.weights, listing.place, listing.decimal_comma)
    return exact_weights(listing.weights, listing.tails == listing.heads, listing.place, options)


def _is_triangle(listing: Listing, weights: Array) -> bool:
    """Whether two or more edges are all on one side of the diagonal. Just one may be a typo."""
    above = np.count_nonzero(weights[listing.tails < listing.heads])
    below = np.count_nonzero(weights[listing.tails > listing.heads])
    return bool(min(above, below) == 0 and max(above, below) > 1)


def _warn_of_directions(listing: Listing, weights: Array, options: ReadOptions) -> None:
    """Warn of directed edges whose reverse is not listed."""
    if listing.arcs is None:  # `arcs` masks the directed entries, and there are none
        return
    one_way = np.flatnonzero(listing.arcs & ~listing.has_reverse() & (weights != 0))
    if len(one_way):
        options.warn(
            f"dropped the direction of {counted(len(one_way), 'one-way edge')},"
            f" the first at {listing.place(int(one_way[0]))}"
        )


def _add_parallel(listing: Listing, weights: Array) -> tuple[Listing, Array]:
    """Merge the entries with the same tail and head, and return them with their summed weights."""
    keys, order = _sort(listing.tails, listing.heads, len(listing.labels))
    starts = _run_starts(keys)
    return listing.select(order[starts]), np.add.reduceat(weights[order], starts)


def _sort(tails: Array, heads: Array, n: int) -> tuple[Array, Array]:
    """Return the sorted keys `tail << n.bit_length() | head`, and their stable sort order."""
    keys = tails.astype(np.int64)
    keys <<= n.bit_length()
    keys |= heads
    return keys, sort_in_place(keys)


def _run_starts(keys: Array) -> Array:
    """Return where each run of equal keys begins: 0, 2, 3 for the keys 4, 4, 5, 7."""
    return np.flatnonzero(np.diff(keys, prepend=-1))  # no key is -1, so the first begins a run


def _merge(listing: Listing, weights: Array, options: ReadOptions) -> tuple[Array, Array, Array]:
    """Return (tails, heads, weights) with each pair of vertices once, in ascending order.

    The argument `weights` is reordered in place.
    """
    n = len(listing.labels)
    ends = listing.tails, listing.heads
    keys, order = _sort(np.minimum(*ends), np.maximum(*ends), n)
    weights[:] = weights.take(order)
    if listing.mirrored or (keys[1:] == keys[:-1]).any():
        starts = _run_starts(keys)
        keys, weights = keys[starts], _resolve(listing, order, starts, weights, options)
    # Unpack the keys without allocating: the tails overwrite `order`, and the heads stay in `keys`.
    tails = np.right_shift(keys, n.bit_length(), out=order[: len(keys)])
    keys &= (1 << n.bit_length()) - 1
    return tails, keys, weights


class _Runs(NamedTuple):
    """Facts about the runs of entries that join the same pair, with one item for each run."""

    #: The run's largest weight.
    heaviest: Array
    #: Whether its entries are self-loops.
    is_loop: Array
    #: Whether it is two equal entries in opposite directions, such as `a b 2` and `b a 2`.
    is_both_ways: Array
    #: Whether it gives the pair one weight without `--duplicates`.
    is_unambiguous: Array


def _resolve(
    listing: Listing, order: Array, starts: Array, weights: Array, options: ReadOptions
) -> Array:
    """Return one weight for each run of entries that join the same pair, or raise `InputError`.

    `order` lists the entries sorted by pair, `weights` is in that order, and the runs begin at
    `starts`.
    """
    runs = _examine_runs(listing, order, starts, weights, options.signed)
    # The two halves of a symmetric matrix are no duplicates, so they are not added up.
    is_symmetric_matrix = listing.mirrored and runs.is_unambiguous.all()
    if options.duplicates == "sum" and not is_symmetric_matrix:
        if (runs.is_both_ways | runs.is_loop).all() and runs.is_both_ways.any():
            options.warn("every edge is listed in both directions, so --duplicates sum doubles it")
        return np.add.reduceat(weights, starts)
    if not options.duplicates and not runs.is_unambiguous.all():
        _refuse(listing, _earliest_run(order, starts, among=~runs.is_unambiguous), options)
    return runs.heaviest  # what --duplicates max asks for, and the weight of an unambiguous run


def _examine_runs(
    listing: Listing, order: Array, starts: Array, weights: Array, signed: bool
) -> _Runs:
    """Return the facts about each run. `order`, `starts` and `weights` are as in `_resolve`.

    A run is unambiguous if it is one entry that needs no mirror image, two equal entries in
    opposite directions, or zeros.
    """
    lengths = np.diff(starts, append=len(order))
    lasts = starts + lengths - 1
    # 1 where tail < head, -1 where tail > head, and 0 for a self-loop.
    direction = np.sign(np.subtract(listing.heads, listing.tails, dtype=np.int32)[order])
    is_loop = direction[starts] == 0
    first_equals_last = weights[starts] == weights[lasts]

    is_two_opposite = (lengths == 2) & (direction[starts] != direction[lasts])
    is_both_ways = is_two_opposite & first_equals_last
    if signed and not is_both_ways.all():
        # Signed weights count as equal also if they differ only by rounding errors.
        is_both_ways |= is_two_opposite & are_alike(weights[starts], weights[lasts])

    needs_no_mirror_image = is_loop | (not listing.mirrored)
    is_single = (lengths == 1) & needs_no_mirror_image

    heaviest = np.maximum.reduceat(weights, starts)
    is_zeros = ~np.logical_or.reduceat(weights != 0, starts)
    return _Runs(heaviest, is_loop, is_both_ways, is_single | is_both_ways | is_zeros)


def _earliest_run(order: Array, starts: Array, among: Array) -> list[int]:
    """Return the entries of that run, `among` those of a mask, which ends earliest in the input."""
    stops = np.append(starts[1:], len(order))
    candidates = np.flatnonzero(among)
    last_entries = order[stops[candidates] - 1]
    run = candidates[last_entries.argmin()]
    entries: list[int] = order[starts[run] : stops[run]].tolist()
    return entries


def _refuse(listing: Listing, entries: list[int], options: ReadOptions) -> NoReturn:
    """Raise the error for `entries`, which all join one pair and do not give it a single weight."""

    def stated(entry: int) -> str:
        weight = listing.weights.values[listing.weights.codes[entry]] if listing.weights else ABSENT
        return listing.place(entry) + ("" if weight is ABSENT else f" (weight {weight})")

    u, v = listing.labels[listing.tails[entries[0]]], listing.labels[listing.heads[entries[0]]]
    places = " and ".join(map(stated, entries[:3]))
    opposite = len(entries) == 2 and listing.tails[entries[0]] != listing.tails[entries[1]]
    if listing.mirrored and len(entries) == 1:
        cause = f"the matrix is not symmetric: {places} has nothing at row {v!r}, column {u!r}"
    elif listing.mirrored and opposite:
        cause = f"the matrix is not symmetric: {places} differ"
    elif listing.arcs is not None and opposite:
        cause = f"the directed edges are not symmetric: {places} differ"
    else:
        what = f"the weight of vertex {u!r}" if u == v else f"the edge between {u!r} and {v!r}"
        cause = f"{what} is given more than once: {places}"
    if not has_ranges(listing, options):
        cause += "; --duplicates sum adds them up and --duplicates max keeps the largest"
    raise InputError(cause)
