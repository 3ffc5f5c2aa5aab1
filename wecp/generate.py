"""Generators of test graphs: random ones, the paper's G_N, block designs, and a benchmark set.

Each is built by `graph_of_sets(labels, sets, weights)`, which adds up the sets as weighted cliques.
`check_edges` first refuses a size that is past the limit on edges.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from random import Random
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.instance import Instance
from wecp.limits import MAX_WEIGHT
from wecp.structures.solutions import check_edges, graph_of_sets

__all__ = ["design_graph", "plane_graph", "planted", "random_graph", "standard_set"]


def co_occurrence(
    sets: Sequence[Sequence[Any]], diagonal: bool = False, weights: Sequence[int] | None = None
) -> Instance:
    """Return the graph in which the weight of a pair is the number of `sets` that hold both.

    A set counts as often as its entry in `weights`. With `diagonal`, vertices get such weights too.
    """
    members = {member for one_set in sets for member in one_set}
    try:
        labels = sorted(members)
    except TypeError:
        labels = sorted(members, key=repr)
    number = {label: v for v, label in enumerate(labels)}
    numbered = [[number[member] for member in one_set] for one_set in sets]
    return graph_of_sets(labels, numbered, weights, diagonal)


def random_sets(n: int, k: int, random: Random, density: float) -> list[list[int]]:
    """Return k random subsets of n vertices. Each holds each vertex with chance `density`.

    A set that comes out with fewer than two vertices is replaced by a random pair.
    """
    drawn = ([v for v in range(n) if random.random() < density] for _ in range(k))
    return [members if len(members) > 1 else random.sample(range(n), 2) for members in drawn]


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
        max_weight: Each clique is used up to this many times.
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
    sets = random_sets(n, k, random, density)
    return graph_of_sets(range(n), sets, [random.randint(1, max_weight) for _ in sets], diagonal)


def random_graph(n: int, density: float = 0.5, seed: int = 0, max_weight: int = 1) -> Instance:
    """A graph without structure: each pair is an edge with the same chance.

    Args:
        n: The vertices.
        density: The chance that a pair is an edge.
        seed: The same seed gives the same graph.
        max_weight: Each edge has a random weight from 1 to this.

    Returns:
        An `Instance`, labelled by number.

    Raises:
        InputError: A number is out of range.

    Example:
        >>> wecp.generate.random_graph(5, 1)
        <Instance: 5 vertices, 10 edges>
    """
    if n < 2 or not 0 < density <= 1 or not 1 <= max_weight <= 2**31:
        raise InputError("random needs n ≥ 2, a density in (0, 1] and weights from 1 to 2^31")
    check_edges(n**2 // 2)
    random = Random(seed)
    edges = [pair for pair in combinations(range(n), 2) if random.random() < density]
    return graph_of_sets(range(n), edges, [random.randint(1, max_weight) for _ in edges])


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
    whole = graph_of_sets(range(n), [range(n)])
    # Drop the edges among the vertices 0..order: the head is an edge's larger end.
    return whole.part(np.arange(n), np.flatnonzero(whole.heads > order))


def design_graph(points: int, size: int, times: int) -> Instance:
    """The graph of a block design: each two points lie in `times` blocks of `size` points.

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
    pairs = times * (points - 1)  # the pairs at one point, with their repeats
    for count, what in (
        (Fraction(pairs, size - 1), "each point would lie in LAMBDA·(V − 1)/(K − 1)"),
        (Fraction(pairs * points, size * (size - 1)), "it would have LAMBDA·V(V − 1)/K(K − 1)"),
    ):
        if count.denominator > 1:
            raise InputError(f"there is no design {points} {size} {times}: {what} = {count} blocks")
    check_edges(points**2 // 2)
    whole = graph_of_sets(range(points), [range(points)], [times])
    # A vertex weight is the number of blocks through the point.
    return replace(whole, diagonal=np.full(points, pairs // (size - 1)))


def standard_set() -> dict[str, Instance]:
    """The graphs of `wecp bench standard`, so that two people can compare their figures.

    It has five families, each from easy to hard, and stays the same in later releases.

    Returns:
        Each graph by its name, which spells out its recipe.

    Example:
        >>> wecp.generate.standard_set()["plane-3"]
        <Instance: 13 vertices, 72 edges>
    """
    graphs = {}
    for k in 20, 50, 100, 300:
        graphs[f"sparse-{k}"] = planted(20 * k, k, seed=k, density=2 / k)
    for k in 8, 12, 16, 24:
        graphs[f"dense-{k}"] = planted(4 * k, k, seed=k, density=0.4)
    for n, percent, heaviest in (12, 80, 1), (16, 60, 1), (20, 50, 1), (40, 25, 1), (12, 50, 3):
        name = f"random-{n}-{percent}-{heaviest}"
        graphs[name] = random_graph(n, density=percent / 100, seed=1, max_weight=heaviest)
    for order in 3, 4, 5:
        graphs[f"plane-{order}"] = plane_graph(order)
    for points, size, times in (13, 4, 1), (11, 5, 4), (13, 6, 5), (16, 6, 4):
        graphs[f"design-{points}-{size}-{times}"] = design_graph(points, size, times)
    return graphs
