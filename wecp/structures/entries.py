"""One view of exact weights (an `Instance`) and of ranges (a `Ranged`), for code that takes both.

A problem's `pattern` is the graph of the pairs that a clique may hold. Its *entries* are the edges
of that graph, and then its vertices except the *wildcards*. A wildcard may lie in any number of
cliques. The *ends* of an entry are the least and the most weight that the cliques may give it.

An `Instance` has `weights` for its edges and a `diagonal` for its vertices, which a solution may
miss by the `tolerance`. A `Ranged` has the ends in `low` and `high`, for its m pairs and then all
its n vertices, with `ANY` for no upper end. Its `spelled_out` form lists every pair that a clique
may hold. With `distinct`, cliques have real weights and each counts once, however heavy.
"""

from dataclasses import replace

import numpy as np

from wecp.instance import WILDCARD, Array, Instance, Solution, exact_array
from wecp.ranged import ANY, Problem, Ranged
from wecp.structures.solutions import incidence, targets

#: From this tolerance on, a weight plus the tolerance might not fit in a 64-bit integer.
_HUGE_TOLERANCE = 2**62


def entry_indices(pattern: Instance) -> Array:
    """Return each entry's index in an array over the edges and then all vertices, wildcards too.

    With 2 edges and 3 vertices, of which the middle one is a wildcard, that is [0, 1, 2, 4].
    """
    return np.flatnonzero(np.append(np.ones(pattern.m, bool), pattern.diagonal != WILDCARD))


def count_entries(pattern: Instance) -> int:
    """Return the number of edges and weighted vertices."""
    return pattern.m + int(np.count_nonzero(pattern.diagonal != WILDCARD))


def ends_of(problem: Problem) -> tuple[Array, Array]:
    """Return the lower and the upper end of each entry. Exact weights give the same array twice."""
    if isinstance(problem, Instance):
        wanted = targets(problem)  # each entry's weight
        slack = problem.tolerance
        if not slack:
            return wanted, wanted
        if slack >= _HUGE_TOLERANCE:
            wanted = wanted.astype(object)
        return wanted - slack, wanted + slack
    graph = problem.spelled_out()
    kept = entry_indices(graph.pattern)
    return graph.low[kept], graph.high[kept]


def needs_of(problem: Problem) -> Array:
    """Return the fewest cliques that each edge and then each vertex, wildcards too, must lie in.

    With `distinct`, one clique can have any weight. So the need is 1, or 0 if a total weight of 0
    is close enough.
    """
    if isinstance(problem, Ranged):
        least = problem.spelled_out().low
    else:
        least = np.append(problem.weights, problem.diagonal)
    if problem.distinct:
        needs_a_clique = least > problem.tolerance
        return np.asarray(needs_a_clique, np.int64)
    return np.asarray(least, np.int64)


def as_matrix(pattern: Instance, values: Array) -> Array:
    """Return the symmetric n by n matrix of `values`, one for each entry, with 0 elsewhere."""
    diagonal = np.zeros(pattern.n, values.dtype)
    diagonal[pattern.diagonal != WILDCARD] = values[pattern.m :]
    return replace(pattern, weights=values[: pattern.m], diagonal=diagonal).dense()


def finite_ends(problem: Problem, k: int) -> tuple[Array, Array]:
    """Return the `ends_of` as integers, with `ANY` replaced by an end that suffices for k cliques.

    For k = 5 and without `distinct`, "2 or more" becomes 2..5, and "7 or more" becomes 7..7.
    """
    least, most = ends_of(problem)
    if isinstance(problem, Instance):
        return least, most
    # With `distinct`, no clique needs to weigh more than the largest finite end.
    heaviest_clique = problem.heaviest if problem.distinct else 1
    enough = max(k, 1) * heaviest_clique
    ends = [enough if end == ANY else int(end) for end in most.tolist()]
    return least, np.maximum(exact_array(ends), least)  # no range may become empty


def dense_ends(problem: Problem, k: int) -> tuple[Array, Array]:
    """Return the `finite_ends` as matrices, with 0 for a wildcard.

    Exact weights give the same matrix twice, which callers can tell by `is`.
    """
    if isinstance(problem, Instance) and not problem.tolerance:
        matrix = problem.dense()
        return matrix, matrix
    least, most = finite_ends(problem, k)
    return as_matrix(problem.pattern, least), as_matrix(problem.pattern, most)


def solves(problem: Problem, solution: Solution) -> bool:
    """Return whether these cliques, whose weights must be integers, solve the problem."""
    least, most = ends_of(problem)
    smallest, largest = problem.sizes
    sums = _sums(problem.pattern, solution, least.dtype)
    on_entries, on_other_pairs = sums[:-1], sums[-1]
    fits = not on_other_pairs and (least <= on_entries).all() and (on_entries <= most).all()
    return bool(fits) and all(smallest <= len(clique) <= largest for clique in solution)


def bare_solution(graph: Ranged) -> Solution | None:
    """Return a solution of pairs and lone vertices, or None if those do not make one.

    Each pair is used as a clique as often as its lower end says. A vertex that is then still below
    its own lower end gets the difference as a clique of one vertex.
    """
    lows = graph.low[: graph.m].tolist()
    tails, heads = graph.tails.tolist(), graph.heads.tolist()
    solution: Solution = {(u, v): low for u, v, low in zip(tails, heads, lows, strict=True) if low}
    loads = np.zeros(graph.n, graph.low.dtype)  # the weight that the pairs give each vertex
    for vertices in graph.tails, graph.heads:
        np.add.at(loads, vertices, graph.low[: graph.m])
    lack = graph.low[graph.m :] - loads
    solution |= {(v,): int(lack[v]) for v in np.flatnonzero(lack > 0).tolist()}
    sizes_fit = all(graph.min_size <= size <= graph.max_size for size in set(map(len, solution)))
    return solution if sizes_fit and (loads <= graph.high[graph.m :]).all() else None


def remaining_ranges(graph: Ranged, solution: Solution) -> Ranged:
    """Return the ranges left after subtracting these cliques, which must exceed no upper end."""
    graph = graph.spelled_out()
    sums = np.zeros(len(graph.low), graph.low.dtype)
    sums[entry_indices(graph.pattern)] = _sums(graph.pattern, solution, sums.dtype)[:-1]
    return replace(graph, low=np.maximum(graph.low - sums, 0), high=graph.high - sums).tidied()


def _sums(pattern: Instance, solution: Solution, dtype: np.dtype[np.generic]) -> Array:
    """Return what the cliques give each entry, and last their total on pairs that are no edges."""
    # Clique number `clique[i]` adds to `entry[i]`. A pair that is no edge has the entry -1, which
    # indexes the extra last sum.
    entry, clique = incidence(pattern, list(solution))
    sums = np.zeros(count_entries(pattern) + 1, dtype)
    np.add.at(sums, entry, np.array(list(solution.values()), dtype)[clique])
    return sums
