"""From cliques to covers, and from covers to the entries of A that they add to."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import chain

import numpy as np

from wecp.errors import InputError
from wecp.instance import WILDCARD, Array, Instance, Solution, Vertices, Weight, exact_array
from wecp.limits import MAX_EDGES


def gather(instance: Instance, cliques: Iterable[tuple[Iterable[int], Weight]]) -> Solution:
    """A cover of these cliques: equal ones merged, and those that add to nothing left out."""
    solution: Solution = {}
    for vertices, weight in cliques:
        key = tuple(sorted(vertices))
        if weight and key and (len(key) > 1 or instance.diagonal[key[0]] != WILDCARD):
            solution[key] = solution.get(key, 0) + weight
    return solution


def bare_edges(instance: Instance) -> Solution:
    """Each edge as a clique of its own."""
    return {(u, v): weight for u, v, weight in instance.edges()}


def columns_as_solution(instance: Instance, matrix: Array) -> Solution:
    """The cover whose cliques are the columns of a 0/1 matrix B."""
    return gather(instance, ((column.nonzero()[0].tolist(), 1) for column in matrix.T))


def restricted(solution: Solution, rows: Array) -> Solution:
    """What `solution` leaves among these vertices, which are numbered from 0."""
    number, found = {v: i for i, v in enumerate(rows.tolist())}, Solution()
    for clique, weight in solution.items():
        if kept := tuple(sorted([number[v] for v in clique if v in number])):
            found[kept] = found.get(kept, 0) + weight
    return found


def targets(instance: Instance) -> Array:
    """The entries of A that are equations: the edges' weights, then the vertices'."""
    return np.append(instance.weights, instance.diagonal[instance.diagonal != WILDCARD])


def memberships(cliques: Collection[Sequence[int]]) -> tuple[Array, Array]:
    """Each vertex of each clique, as parallel arrays (vertex, clique)."""
    lengths = np.fromiter(map(len, cliques), np.int64, len(cliques))
    vertices = np.fromiter(chain.from_iterable(cliques), np.int64, lengths.sum())
    return vertices, np.repeat(np.arange(len(cliques)), lengths)


def unpacked(found: Array) -> list[Vertices]:
    """Cliques that are each written as its length and its vertices. The last may be cut off."""
    flat, cliques, at = found.tolist(), [], 0
    while at < len(flat) and (end := at + 1 + flat[at]) <= len(flat):
        cliques.append(tuple(sorted(flat[at + 1 : end])))
        at = end
    return cliques


def pairs(cliques: Sequence[Vertices], n: int) -> tuple[Array, Array]:
    """Each pair u < v of each clique, as parallel arrays (u·n + v, clique)."""
    by_length = defaultdict(list)
    for c, clique in enumerate(cliques):
        by_length[len(clique)].append(c)
    keys, owners = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for length, group in by_length.items():
        table = np.array([cliques[c] for c in group], np.int64)
        first, second = np.triu_indices(length, 1)
        keys.append((table[:, first] * n + table[:, second]).ravel())
        owners.append(np.repeat(group, len(first)))
    return np.concatenate(keys), np.concatenate(owners)


def edge_numbers(instance: Instance, keys: Array) -> Array:
    """The edge of each key u·n + v with u < v, or -1 where there is none."""
    own = np.append(instance.tails * instance.n + instance.heads, instance.n**2)
    if instance.n**2 <= 4 * len(keys):  # a table is many times faster than searching
        table = np.full(instance.n**2 + 1, -1, np.int32)
        table[own[:-1]] = np.arange(instance.m)
        return table[keys].astype(np.int64)
    places = own.searchsorted(keys)
    places[own[places] != keys] = -1
    return places


def incidence(instance: Instance, cliques: Sequence[Vertices]) -> tuple[Array, Array]:
    """Which clique adds to which of the `targets`, as parallel arrays (entry, clique).

    A pair that is no edge has the entry -1.
    """
    keys, pair_owners = pairs(cliques, instance.n)
    vertices, owners = memberships(cliques)
    weighted = instance.diagonal != WILDCARD
    entry_of_vertex = instance.m + np.cumsum(weighted) - 1
    counted = weighted[vertices]
    entries = np.append(edge_numbers(instance, keys), entry_of_vertex[vertices[counted]])
    return entries, np.append(pair_owners, owners[counted])


def shortfalls(instance: Instance, weights: Iterable[Weight], entry: Array, clique: Array) -> Array:
    """The `targets` less cliques of these weights and this `incidence`, and last the gaps' sum."""
    left = np.append(targets(instance), 0)
    np.subtract.at(left, entry, np.array(list(weights), left.dtype)[clique])
    return left


def fitting(instance: Instance, solution: Solution) -> Solution:
    """`solution` without the cliques that span a gap, or have a part in exceeding an entry."""
    entry, clique = incidence(instance, list(solution))
    exceeded = shortfalls(instance, solution.values(), entry, clique) < 0
    faulty = set(np.unique(clique[exceeded[entry]]).tolist())
    return {vertices: solution[vertices] for c, vertices in enumerate(solution) if c not in faulty}


def as_far_as_they_fit(instance: Instance, solution: Solution) -> Solution:
    """The cliques in their order, each with no more weight than those before it have left."""
    entry, owner = incidence(instance, list(solution))
    ends = np.cumsum(np.bincount(owner, minlength=len(solution)))
    entries = np.split(entry[owner.argsort(kind="stable")], ends)
    left, kept = np.append(targets(instance), 0), Solution()
    for (clique, wanted), own in zip(solution.items(), entries, strict=False):
        if len(own) and (weight := min(wanted, int(left[own].min()))) > 0:
            left[own] -= weight
            kept[clique] = weight
    return kept


def remainder(instance: Instance, solution: Solution) -> Instance:
    """What `solution`, which fits under the edges, leaves. A spent vertex becomes a wildcard."""
    left = shortfalls(instance, solution.values(), *incidence(instance, list(solution)))
    diagonal = instance.diagonal.copy()
    diagonal[diagonal != WILDCARD] = np.maximum(left[instance.m : -1], WILDCARD)
    kept = np.flatnonzero(left[: instance.m])
    return instance.like(instance.tails[kept], instance.heads[kept], left[kept], diagonal)


def exact_remainder(instance: Instance, solution: Solution) -> Instance | None:
    """Return what is left to solve beside these cliques, or None if they are in no solution."""
    if len(fitting(instance, solution)) < len(solution):
        return None
    rest = remainder(instance, solution)
    spent = (instance.diagonal != WILDCARD) & (rest.diagonal == WILDCARD)
    return None if rest.degrees[spent].any() else rest


def combined(*solutions: Solution) -> Solution:
    """The cliques of all these, with the weights of equal ones added up."""
    total = dict(solutions[0]) if solutions else {}
    for solution in solutions[1:]:
        for clique, weight in solution.items():
            total[clique] = total.get(clique, 0) + weight
    return total


def difference(solution: Solution, other: Solution) -> Solution:
    """What `solution` has more of than `other`."""
    left = {clique: weight - other.get(clique, 0) for clique, weight in solution.items()}
    return {clique: weight for clique, weight in left.items() if weight > 0}


def summed(
    labels: Sequence[Hashable],
    sets: Sequence[Sequence[int]],
    weights: Sequence[int] | None = None,
    diagonal: bool = False,
) -> Instance:
    """B·W·Bᵀ for these sets of vertex numbers. Without `diagonal`, all vertices are wildcards."""
    from scipy.sparse import csr_array, triu

    n, lengths = len(labels), [len(members) for members in sets]
    check_edges(min(n * (n - 1), sum(length * (length - 1) for length in lengths)) // 2)
    vertices = np.array([v for members in sets for v in members], np.int64)
    places, shape = (vertices, np.repeat(np.arange(len(sets)), lengths)), (n, len(sets))
    amounts = np.repeat(np.array(weights or [1] * len(sets), np.int64), lengths)
    both = csr_array((amounts, places), shape) @ csr_array((amounts * 0 + 1, places), shape).T
    upper = csr_array(triu(both, 1))
    upper.sort_indices()
    tails, heads = np.repeat(np.arange(n), np.diff(upper.indptr)), upper.indices.astype(np.int64)
    return Instance(
        labels, tails, heads, exact_array(upper.data), exact_array(both.diagonal() * diagonal)
    )


def check_edges(count: int) -> None:
    if count > MAX_EDGES:
        raise InputError(f"the graph would be past the limit of {MAX_EDGES:,} edges")
