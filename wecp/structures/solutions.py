"""Building and combining solutions, and working out what their cliques add to the graph.

A *solution* maps each clique, a tuple of ascending vertices, to its weight. An *entry* of the
weight matrix A is an edge or a weighted vertex; entries are numbered in that order. A *wildcard* is
a vertex without a weight, and has no entry.

An instance's edges are sorted by (tail, head), with tail < head. Its `diagonal` has the vertex
weights, with 0 (`WILDCARD`) for a wildcard.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import chain

import numpy as np

from wecp.errors import InputError
from wecp.instance import WILDCARD, Array, Instance, Solution, Vertices, Weight, exact_array
from wecp.limits import MAX_EDGES

#: `edge_numbers` builds a lookup table of all n² vertex pairs if n² is at most this many times the
#: number of pairs to look up.
_CELLS_PER_KEY = 4


def gather(instance: Instance, cliques: Iterable[tuple[Iterable[int], Weight]]) -> Solution:
    """Return these (vertices, weight) pairs as a solution, with equal cliques merged.

    Cliques that add nothing are dropped: those of weight 0, empty ones, and lone wildcards.
    """
    solution: Solution = {}
    for vertices, weight in cliques:
        key = tuple(sorted(vertices))
        if weight and key and (len(key) > 1 or instance.diagonal[key[0]] != WILDCARD):
            solution[key] = solution.get(key, 0) + weight
    return solution


def bare_edges(instance: Instance) -> Solution:
    """Return each edge as a clique of its own."""
    return {(u, v): weight for u, v, weight in instance.edges()}


def columns_as_solution(instance: Instance, matrix: Array) -> Solution:
    """Return the solution whose cliques are the columns of a 0/1 matrix B."""
    return gather(instance, ((column.nonzero()[0].tolist(), 1) for column in matrix.T))


def restricted(solution: Solution, rows: Array) -> Solution:
    """Return `solution` cut down to the vertices `rows`, each renumbered by its place there."""
    number = {v: i for i, v in enumerate(rows.tolist())}
    found: Solution = {}
    for clique, weight in solution.items():
        kept = tuple(sorted([number[v] for v in clique if v in number]))
        if kept:
            found[kept] = found.get(kept, 0) + weight
    return found


def targets(instance: Instance) -> Array:
    """Return the weight of each entry: the edges' weights, and then the weighted vertices'."""
    return np.append(instance.weights, instance.diagonal[instance.diagonal != WILDCARD])


def memberships(cliques: Collection[Sequence[int]]) -> tuple[Array, Array]:
    """Return each vertex of each clique, as parallel arrays (vertex, clique)."""
    lengths = np.fromiter(map(len, cliques), np.int64, len(cliques))
    vertices = np.fromiter(chain.from_iterable(cliques), np.int64, lengths.sum())
    return vertices, np.repeat(np.arange(len(cliques)), lengths)


def unpacked(found: Array) -> list[Vertices]:
    """Return the cliques of a flat array, which has each one's length and then its vertices.

    So [2, 0, 1, 1, 5] gives (0, 1) and (5,). A last clique that is cut off is left out.
    """
    flat = found.tolist()
    cliques = []
    at = 0
    while at < len(flat):
        end = at + 1 + flat[at]
        if end > len(flat):
            break
        cliques.append(tuple(sorted(flat[at + 1 : end])))
        at = end
    return cliques


def pairs(cliques: Sequence[Vertices], n: int) -> tuple[Array, Array]:
    """Return each pair u < v of each clique, as parallel arrays (u·n + v, clique)."""
    by_length = defaultdict(list)
    for c, clique in enumerate(cliques):
        by_length[len(clique)].append(c)
    keys = [np.empty(0, np.int64)]
    owners = [np.empty(0, np.int64)]
    for length, group in by_length.items():
        table = np.array([cliques[c] for c in group], np.int64)
        first, second = np.triu_indices(length, 1)
        keys.append((table[:, first] * n + table[:, second]).ravel())
        owners.append(np.repeat(group, len(first)))
    return np.concatenate(keys), np.concatenate(owners)


def edge_numbers(instance: Instance, keys: Array) -> Array:
    """Return the number of the edge for each key u·n + v with u < v, or -1 where there is none."""
    edge_keys = instance.tails * instance.n + instance.heads
    past_all_keys = instance.n**2
    if past_all_keys <= _CELLS_PER_KEY * len(keys):  # a table is many times faster than searching
        table = np.full(past_all_keys + 1, -1, np.int32)
        table[edge_keys] = np.arange(instance.m)
        return table[keys].astype(np.int64)
    edge_keys = np.append(edge_keys, past_all_keys)  # so that no search runs off the end
    places = edge_keys.searchsorted(keys)
    places[edge_keys[places] != keys] = -1
    return places


def incidence(instance: Instance, cliques: Sequence[Vertices]) -> tuple[Array, Array]:
    """Return which clique adds to which of the `targets`, as parallel arrays (entry, clique).

    A pair that is no edge has the entry -1.
    """
    keys, pair_owners = pairs(cliques, instance.n)
    vertices, owners = memberships(cliques)
    weighted = instance.diagonal != WILDCARD
    entry_of_vertex = instance.m + np.cumsum(weighted) - 1  # meaningful only if it is weighted
    counted = weighted[vertices]  # the memberships that add to an entry
    entries = np.append(edge_numbers(instance, keys), entry_of_vertex[vertices[counted]])
    return entries, np.append(pair_owners, owners[counted])


def shortfalls(instance: Instance, weights: Iterable[Weight], entry: Array, clique: Array) -> Array:
    """Return what each entry still lacks after cliques of these `weights` are taken off.

    `entry` and `clique` are the arrays from `incidence`. The result has one extra place at the end,
    index -1, with minus the total that the cliques put on non-edges.
    """
    left = np.append(targets(instance), 0)
    np.subtract.at(left, entry, np.array(list(weights), left.dtype)[clique])
    return left


def without_excess(instance: Instance, solution: Solution) -> Solution:
    """Return `solution` without the cliques that hold a non-edge, or an entry covered too often."""
    entry, clique = incidence(instance, list(solution))
    exceeded = shortfalls(instance, solution.values(), entry, clique) < 0
    faulty = set(np.unique(clique[exceeded[entry]]).tolist())
    return {vertices: solution[vertices] for c, vertices in enumerate(solution) if c not in faulty}


def as_far_as_they_fit(instance: Instance, solution: Solution) -> Solution:
    """Take the cliques in order, each with its weight cut to what its entries still lack.

    Return those that keep a positive weight.
    """
    entries_by_clique = _entries_by_clique(instance, list(solution))
    left = np.append(targets(instance), 0)  # the entry -1, of a non-edge, has no room
    kept: Solution = {}
    for (clique, wanted), entries in zip(solution.items(), entries_by_clique, strict=True):
        if not len(entries):
            continue
        weight = min(wanted, int(left[entries].min()))
        if weight > 0:
            left[entries] -= weight
            kept[clique] = weight
    return kept


def _entries_by_clique(instance: Instance, cliques: Sequence[Vertices]) -> list[Array]:
    """Return for each clique the entries that it adds to, with -1 for a pair that is no edge."""
    entry, owner = incidence(instance, cliques)
    in_clique_order = entry[owner.argsort(kind="stable")]
    entry_counts = np.bincount(owner, minlength=len(cliques))
    # Splitting after each clique's entries leaves an empty last part.
    return np.split(in_clique_order, np.cumsum(entry_counts))[:-1]


def remainder(instance: Instance, solution: Solution) -> Instance:
    """Return the instance that is left when the cliques of `solution` are taken off.

    They must cover no pair more often than its weight. A vertex whose weight is used up becomes a
    wildcard.
    """
    left = shortfalls(instance, solution.values(), *incidence(instance, list(solution)))
    on_edges, on_vertices = left[: instance.m], left[instance.m : -1]  # the last is for non-edges
    diagonal = instance.diagonal.copy()
    diagonal[diagonal != WILDCARD] = np.where(on_vertices > 0, on_vertices, WILDCARD)
    kept = np.flatnonzero(on_edges)
    return instance.like(instance.tails[kept], instance.heads[kept], on_edges[kept], diagonal)


def exact_remainder(instance: Instance, solution: Solution) -> Instance | None:
    """Return what is left to solve once these cliques are taken off, or None if they do not fit.

    They do not fit if they exceed a weight, or use up a vertex that still has edges to cover.
    """
    if len(without_excess(instance, solution)) < len(solution):
        return None
    rest = remainder(instance, solution)
    # A vertex whose weight is used up can lie in no more cliques, so it must have no edge left.
    spent = (instance.diagonal != WILDCARD) & (rest.diagonal == WILDCARD)
    return None if rest.degrees[spent].any() else rest


def combined(*solutions: Solution) -> Solution:
    """Return the union of the solutions, with the weights of equal cliques added up."""
    total = dict(solutions[0]) if solutions else {}
    for solution in solutions[1:]:
        for clique, weight in solution.items():
            total[clique] = total.get(clique, 0) + weight
    return total


def difference(solution: Solution, other: Solution) -> Solution:
    """Return the cliques that weigh more in `solution` than in `other`, each with the surplus."""
    left = {clique: weight - other.get(clique, 0) for clique, weight in solution.items()}
    return {clique: weight for clique, weight in left.items() if weight > 0}


def graph_of_sets(
    labels: Sequence[Hashable],
    sets: Sequence[Sequence[int]],
    weights: Sequence[int] | None = None,
    diagonal: bool = False,
) -> Instance:
    """Return the graph B·W·Bᵀ, where the columns of B are these sets of vertex numbers.

    W has the sets' `weights`, which are 1 by default. Without `diagonal`, vertices are wildcards.
    """
    from scipy.sparse import csr_array, triu

    n = len(labels)
    lengths = [len(members) for members in sets]
    all_pairs = n * (n - 1) // 2
    pairs_in_sets = sum(length * (length - 1) for length in lengths) // 2
    check_edges(min(all_pairs, pairs_in_sets))

    # B and B·W have a value at (vertex, set) for each member of each set.
    vertices = np.array([v for members in sets for v in members], np.int64)
    places = vertices, np.repeat(np.arange(len(sets)), lengths)
    shape = n, len(sets)
    amounts = np.repeat(np.array(weights or [1] * len(sets), np.int64), lengths)
    b_times_w = csr_array((amounts, places), shape)
    b = csr_array((np.ones_like(amounts), places), shape)
    product = b_times_w @ b.T

    # The edges are the values above the diagonal, row by row.
    upper = csr_array(triu(product, 1))
    upper.sort_indices()
    tails = np.repeat(np.arange(n), np.diff(upper.indptr))
    heads = upper.indices.astype(np.int64)
    vertex_weights = exact_array(product.diagonal()) if diagonal else np.zeros(n, np.int64)
    return Instance(labels, tails, heads, exact_array(upper.data), vertex_weights)


def check_edges(count: int) -> None:
    """Raise `InputError` if a graph of `count` edges would be too large."""
    if count > MAX_EDGES:
        raise InputError(f"the graph would be past the limit of {MAX_EDGES:,} edges")
