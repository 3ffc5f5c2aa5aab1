"""An `Instance` and a `Ranged` problem seen alike, for the code that is sound on both.

Its entries are the edges of its `pattern`, and then the vertices that are no wildcards.
"""

from dataclasses import replace

import numpy as np

from wecp.instance import WILDCARD, Array, Instance, Solution, exact_array
from wecp.ranged import ANY, Problem, Ranged
from wecp.structures.solutions import incidence, targets


def places_of(pattern: Instance) -> Array:
    """Where each entry stands among the edges and then all the vertices, wildcards too."""
    return np.flatnonzero(np.append(np.ones(pattern.m, bool), pattern.diagonal != WILDCARD))


def count_entries(pattern: Instance) -> int:
    """Return the number of edges and weighted vertices."""
    return pattern.m + int(np.count_nonzero(pattern.diagonal))


def ends_of(problem: Problem) -> tuple[Array, Array]:
    """The least and the most of each entry."""
    if isinstance(problem, Instance):
        wanted, slack = targets(problem), problem.tolerance
        if not slack:
            return wanted, wanted
        wanted = wanted.astype(object) if slack >= 2**62 else wanted
        return wanted - slack, wanted + slack
    graph = problem.spelled_out()
    kept = places_of(graph.pattern)
    return graph.low[kept], graph.high[kept]


def needs_of(problem: Problem) -> Array:
    """The cliques that each edge and then each vertex, wildcards too, must lie in."""
    if isinstance(problem, Ranged):
        least = problem.spelled_out().low
    else:
        least = np.append(problem.weights, problem.diagonal)
    return np.asarray(least > problem.tolerance if problem.distinct else least, np.int64)


def as_matrix(pattern: Instance, values: Array) -> Array:
    """A value for each entry as a symmetric matrix, with 0 elsewhere."""
    diagonal = np.zeros(pattern.n, values.dtype)
    diagonal[pattern.diagonal != WILDCARD] = values[pattern.m :]
    return replace(pattern, weights=values[: pattern.m], diagonal=diagonal).dense()


def finite_ends(problem: Problem, k: int) -> tuple[Array, Array]:
    """The ends as integers, where k cliques are all that there is to add up."""
    least, most = ends_of(problem)
    if isinstance(problem, Instance):
        return least, most
    enough = max(k, 1) * (problem.heaviest if problem.distinct else 1)
    ends = [enough if end == ANY else int(end) for end in most.tolist()]
    return least, np.maximum(exact_array(ends), least)


def dense_ends(problem: Problem, k: int) -> tuple[Array, Array]:
    """The `finite_ends` as matrices, with 0 for a wildcard. Exact weights give one, twice."""
    if isinstance(problem, Instance) and not problem.tolerance:
        return (matrix := problem.dense()), matrix
    least, most = (as_matrix(problem.pattern, side) for side in finite_ends(problem, k))
    return least, most


def solves(problem: Problem, solution: Solution) -> bool:
    """Whether cliques of whole weights are a solution."""
    (least, most), (smallest, largest) = ends_of(problem), problem.sizes
    sums = _sums(problem.pattern, solution, least.dtype)
    fits = not sums[-1] and (least <= sums[:-1]).all() and (sums[:-1] <= most).all()
    return bool(fits) and all(smallest <= len(clique) <= largest for clique in solution)


def bare_solution(graph: Ranged) -> Solution | None:
    """Each pair as a clique, as often as it must be, and lone vertices; if that is a solution."""
    lows, (tails, heads) = graph.low.tolist(), (graph.tails.tolist(), graph.heads.tolist())
    solution: Solution = {(u, v): low for u, v, low in zip(tails, heads, lows, strict=False) if low}
    loads = np.zeros(graph.n, graph.low.dtype)
    for ends in graph.tails, graph.heads:
        np.add.at(loads, ends, graph.low[: graph.m])
    lack = graph.low[graph.m :] - loads
    solution |= {(v,): int(lack[v]) for v in np.flatnonzero(lack > 0).tolist()}
    fits = all(graph.min_size <= size <= graph.max_size for size in set(map(len, solution)))
    return solution if fits and (loads <= graph.high[graph.m :]).all() else None


def left_by(graph: Ranged, solution: Solution) -> Ranged:
    """The ranges for the rest of a solution that holds `solution`, which must fit under them."""
    graph = graph.spelled_out()
    sums = np.zeros(len(graph.low), graph.low.dtype)
    sums[places_of(graph.pattern)] = _sums(graph.pattern, solution, sums.dtype)[:-1]
    return replace(graph, low=np.maximum(graph.low - sums, 0), high=graph.high - sums).tidied()


def _sums(pattern: Instance, solution: Solution, dtype: np.dtype[np.generic]) -> Array:
    """What the cliques give each entry, and last all the pairs that are none."""
    entry, clique = incidence(pattern, list(solution))
    sums = np.zeros(count_entries(pattern) + 1, dtype)
    np.add.at(sums, entry, np.array(list(solution.values()), dtype)[clique])
    return sums
