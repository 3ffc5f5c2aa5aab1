"""Graphs with a known story: sums of random cliques, the paper's G_N, and designs."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from random import Random
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.instance import Instance
from wecp.limits import MAX_WEIGHT
from wecp.structures.covers import check_edges, summed

__all__ = ["design_graph", "plane_graph", "planted"]


def co_occurrence(
    sets: Sequence[Sequence[Any]], diagonal: bool = False, weights: Sequence[int] | None = None
) -> Instance:
    """The graph whose weights count the sets that hold both ends."""
    members = {member for own in sets for member in own}
    try:
        labels = sorted(members)
    except TypeError:
        labels = sorted(members, key=repr)
    number = {label: v for v, label in enumerate(labels)}
    return summed(labels, [[number[member] for member in own] for own in sets], weights, diagonal)


def planted(
    n: int,
    k: int,
    seed: int | Random = 0,
    density: float = 0.3,
    max_weight: int = 1,
    diagonal: bool = False,
) -> Instance:
    """The sum of random cliques.

    Args:
        n, k: The vertices and the cliques.
        seed: The same seed gives the same graph.
        density: The chance that a clique holds a vertex.
        max_weight: Each clique is used up to so many times.
        diagonal: Give each vertex the number of its cliques, as a vertex weight.

    Returns:
        An `Instance`, labelled by number.

    Raises:
        InputError: A number is out of range.

    Example:
        >>> wecp.solve(wecp.generate.planted(100, 5)).size
        5
    """
    random = seed if isinstance(seed, Random) else Random(seed)
    if n < 2 or k < 0 or not 0 < density <= 1 or not 1 <= max_weight <= 2**31:
        raise InputError("planted needs n ≥ 2, a density in (0, 1] and weights from 1 to 2^31")
    check_edges(n * max(k, 1))
    drawn = ([v for v in range(n) if random.random() < density] for _ in range(k))
    sets = [members if len(members) > 1 else random.sample(range(n), 2) for members in drawn]
    return summed(range(n), sets, [random.randint(1, max_weight) for _ in sets], diagonal)


def plane_graph(order: int) -> Instance:
    """The paper's graph G_N: N² + N + 1 vertices, all adjacent but N + 1 among themselves.

    It has N² + N cliques exactly if there is a projective plane of order N (Lemmas 21 and 23).

    Args:
        order: N.

    Returns:
        An `Instance`, labelled by number.

    Raises:
        InputError: The order is below 2, or too large.

    Example:
        >>> wecp.solve(wecp.generate.plane_graph(3)).size
        12
    """
    if order < 2:
        raise InputError("the order of a plane is at least 2")
    n = order**2 + order + 1
    check_edges(n**2 // 2)
    whole = summed(range(n), [range(n)])
    return whole.part(np.arange(n), np.flatnonzero(whole.heads > order))


def design_graph(points: int, size: int, times: int) -> Instance:
    """The graph of a block design: each two points lie in so many blocks of this size.

    If there is such a design, the optimal solutions are just those designs.

    Args:
        points, size, times: The design's V, K and LAMBDA.

    Returns:
        An `Instance` with vertex weights, labelled by number.

    Raises:
        InputError: The numbers do not divide as those of a design must.

    Example:
        >>> wecp.solve(wecp.generate.design_graph(7, 3, 1)).size
        7
    """
    if not 2 <= size <= points or not 1 <= times <= MAX_WEIGHT // points:
        raise InputError(f"a design needs 2 ≤ K ≤ V, and LAMBDA from 1 to {MAX_WEIGHT:,} / V")
    pairs = times * (points - 1)
    for count, what in (
        (Fraction(pairs, size - 1), "each point would lie in LAMBDA·(V − 1)/(K − 1)"),
        (Fraction(pairs * points, size * (size - 1)), "it would have LAMBDA·V(V − 1)/K(K − 1)"),
    ):
        if count.denominator > 1:
            raise InputError(f"there is no design {points} {size} {times}: {what} = {count} blocks")
    check_edges(points**2 // 2)
    whole = summed(range(points), [range(points)], [times])
    return replace(whole, diagonal=np.full(points, pairs // (size - 1)))
