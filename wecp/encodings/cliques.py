"""The clique model: an integer program with a variable for how often each clique is used.

There is a constraint for each *entry* of the weight matrix A, that is, for each edge and each
vertex with a weight. A *wildcard* is a vertex without a weight. The model has no symmetry and does
not grow with k, so it suits sparse graphs with many small cliques. See `encodings/cliques.md`.

An `Instance` has exact weights. A `Ranged` problem has a lower and an upper limit for each entry,
and may limit the sizes of cliques. A problem's `pattern` is the graph of the pairs that may share a
clique.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from wecp.encodings.program import Program, refuse_past_limit
from wecp.instance import WILDCARD, Array, Instance, Solution, Vertices
from wecp.ranged import Problem, Ranged
from wecp.structures.entries import ends_of
from wecp.structures.solutions import gather, incidence
from wecp.structures.sparse import neighbour_sets

#: The most cliques that `most_cliques` lists, to see whether the graph has fewer than k in all.
MOST_COUNTED = 100_000

#: Two maximal cliques may share subsets, so `_largest_cliques` may yield a clique many times.
#: `useful_cliques` gives up after `REPEATS` · `limit` cliques, repeats included.
REPEATS = 20

#: An entry is heavy if it takes at least this share of the k cliques. On tiny weighted graphs,
#: the rows of such entries make clasp a hundred times as fast.
HEAVY_SHARE = 0.2

#: The most coefficients that the rows for heavy entries may have in all.
MOST_IMPLIED = 1_000_000

#: A program stores its limits as floats, which hold every integer up to this one exactly.
LARGEST_EXACT_FLOAT = 2**53


@dataclass(frozen=True)
class CliqueModel:
    """A program whose first variables say how often each of `cliques` is used."""

    program: Program
    cliques: Sequence[Vertices]

    def limit(self, k: int) -> None:
        """Allow no more than k cliques."""
        # The variables that have a cost are those that count cliques.
        self.program.add_total(self.program.cost.nonzero()[0], min(k, LARGEST_EXACT_FLOAT))

    def limit_beside_heavy_entries(self, k: int) -> None:
        """Add a redundant row for each heavy entry, which limits the cliques that do not hold it.

        With k = 10, an edge of weight 7 leaves at most 3 cliques without that edge. This follows by
        subtracting the edge's row from the row for k, but a solver that cannot subtract rows takes
        exponential time to learn it.
        """
        program = self.program
        all_cliques = np.arange(len(self.cliques))
        least_heavy_weight = max(HEAVY_SHARE * min(k, LARGEST_EXACT_FLOAT), 1)
        # The row of an entry has the entry's weight as its lower limit.
        heavy = np.flatnonzero(program.lower >= least_heavy_weight)
        most_rows = MOST_IMPLIED // max(len(all_cliques), 1)
        for row in heavy[:most_rows].tolist():
            holding = program.variables[program.starts[row] : program.starts[row + 1]]
            program.add_total(np.setdiff1d(all_cliques, holding), k - program.lower[row])

    def decode(self, instance: Instance, values: Array) -> Solution:
        """Return the solution that a solver's values stand for."""
        counts = np.rint(values[: len(self.cliques)]).astype(np.int64)
        return gather(
            instance, ((self.cliques[c], int(counts[c])) for c in counts.nonzero()[0].tolist())
        )


def list_cliques(
    instance: Instance, limit: int, smallest: int = 1, largest: float = math.inf
) -> list[Vertices] | None:
    """Return all cliques of `smallest` to `largest` vertices, except single wildcards.

    Returns None if there are more than `limit` cliques, counting those below `smallest` too.
    """
    if instance.m > limit:
        return None
    around = neighbour_sets(instance.n, instance.tails, instance.heads)
    found: list[Vertices] = [(v,) for v in np.flatnonzero(instance.diagonal != WILDCARD).tolist()]
    # A clique, with the later vertices that can join it.
    stack: list[tuple[Vertices, list[int]]] = [
        ((v,), sorted(u for u in around[v] if u > v)) for v in reversed(range(instance.n))
    ]
    # One large clique shows early that there are too many: with s vertices, it has 2^s subsets. All
    # of those count against the limit, except the empty set and up to n single vertices.
    most_subsets = limit + 1 + instance.n
    while stack:
        clique, candidates = stack.pop()
        if len(clique) > 1:
            found.append(clique)
        if len(found) > limit or 2 ** len(clique) > most_subsets:
            return None
        if len(clique) < largest:
            for at in reversed(range(len(candidates))):
                v = candidates[at]
                stack.append(((*clique, v), [u for u in candidates[at + 1 :] if u in around[v]]))
    return [clique for clique in found if len(clique) >= smallest]


def useful_cliques(problem: Problem, limit: int) -> list[Vertices] | None:
    """Return cliques that suffice for a smallest solution, or None if there are over `limit`.

    In a *cover*, where no entry has an upper limit, a clique loses nothing by growing. So only the
    largest allowed cliques are needed.
    """
    if isinstance(problem, Instance):
        return list_cliques(problem, limit)
    if not problem.is_cover:
        return list_cliques(problem.pattern, limit, *problem.sizes)
    found: dict[Vertices, None] = {}  # a set that keeps its order
    for tried, clique in enumerate(_largest_cliques(problem)):
        found[clique] = None
        if len(found) > limit or tried > REPEATS * limit:
            return None
    return [clique for clique in found if len(clique) >= problem.min_size]


def _largest_cliques(graph: Ranged) -> Iterator[Vertices]:
    """Yield the maximal cliques, by the algorithm of Bron and Kerbosch with a pivot.

    For a clique above `max_size`, yield its subsets of that size instead. Subsets may repeat.
    """
    around = neighbour_sets(graph.n, graph.tails, graph.heads)
    least_vertex_weight = graph.low[graph.m :]  # `low` has the edges first
    # A clique, the vertices that may extend it, and those that could but have been tried already.
    stack: list[tuple[Vertices, set[int], set[int]]] = [
        ((v,), {u for u in neighbours if u > v}, {u for u in neighbours if u < v})
        for v, neighbours in enumerate(around)
        if neighbours or least_vertex_weight[v]
    ]
    while stack:
        clique, candidates, done = stack.pop()
        if not candidates and not done:
            yield from combinations(sorted(clique), int(min(len(clique), graph.max_size)))
        elif candidates:
            pivot = max(sorted(candidates | done), key=lambda v: len(around[v] & candidates))
            for v in sorted(candidates - around[pivot]):
                stack.append(((*clique, v), candidates & around[v], done & around[v]))
                candidates.remove(v)
                done.add(v)


def most_cliques(instance: Problem, k: int) -> int:
    """Return an upper bound on the size of every solution that has at most k cliques.

    `instance.ceiling()` is an upper bound on a smallest solution. Ordinarily it bounds all other
    solutions too. But those may be larger with ranges, or with `distinct`, where cliques have real
    weights and each counts once.
    """
    if isinstance(instance, Ranged):
        return k
    if instance.distinct and k > instance.ceiling():
        # A solution has each of the graph's cliques at most once.
        listed = list_cliques(instance, min(k, MOST_COUNTED))
        return k if listed is None else len(listed)
    return min(k, instance.ceiling())


def encode(problem: Problem, cliques: Sequence[Vertices]) -> CliqueModel:
    """Return a program that minimises the number of uses of `cliques` that add up to A."""
    refuse_past_limit(sum(len(clique) ** 2 for clique in cliques) // 2)
    program = Program()
    least, most = ends_of(problem)  # each entry's lower and upper limit
    entry, clique = incidence(problem.pattern, cliques)  # `clique[i]` holds `entry[i]`
    # A clique's uses are capped twice: by the smallest upper limit among its entries, and by the
    # largest lower limit, at which the clique alone gives each of them enough. If its entries have
    # the ranges 1..5 and 2..4, four uses are allowed, but only two can be needed.
    allowed = np.full(len(cliques), np.inf)
    np.minimum.at(allowed, clique, most[entry].astype(float))
    needed = np.zeros(len(cliques), np.int64)
    np.maximum.at(needed, clique, least[entry])
    uses = program.add_variables(len(cliques), upper_bounds=np.minimum(allowed, needed), cost=1)
    # Each entry with a limit gets the row least ≤ Σ uses of its cliques ≤ most.
    binding = ((least > 0) | (most < np.inf))[entry]
    program.add_sums(entry[binding], uses[clique[binding]], 1, least, most)
    return CliqueModel(program, cliques)
