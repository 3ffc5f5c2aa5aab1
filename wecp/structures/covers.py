"""From cliques to covers, and from covers to the entries of A that they add to."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from wecp.errors import InputError
from wecp.instance import WILDCARD, Array, Cover, Instance, Vertices, Weight, exact_array
from wecp.limits import MAX_EDGES


def gather(instance: Instance, cliques: Iterable[tuple[Iterable[int], Weight]]) -> Cover:
    """A cover of these cliques: equal ones merged, and those that add to nothing left out."""
    cover: Cover = {}
    for vertices, weight in cliques:
        key = tuple(sorted(vertices))
        if weight and key and (len(key) > 1 or instance.diagonal[key[0]] != WILDCARD):
            cover[key] = cover.get(key, 0) + weight
    return cover


def columns_as_cover(instance: Instance, matrix: Array) -> Cover:
    """The cover whose cliques are the columns of a 0/1 matrix B."""
    return gather(instance, ((column.nonzero()[0].tolist(), 1) for column in matrix.T))


def targets(instance: Instance) -> Array:
    """The entries of A that are equations: the edges' weights, then the vertices'."""
    return np.append(instance.weights, instance.diagonal[instance.diagonal != WILDCARD])


def incidence(instance: Instance, cliques: Sequence[Vertices]) -> tuple[Array, Array]:
    """Which clique adds to which of the `targets`, as parallel arrays (entry, clique)."""
    by_length = defaultdict(list)
    for c, clique in enumerate(cliques):
        by_length[len(clique)].append(c)
    keys = instance.tails * instance.n + instance.heads
    weighted = instance.diagonal != WILDCARD
    entry_of_vertex = instance.m + np.cumsum(weighted) - 1
    entries, owners = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for length, group in by_length.items():
        table = np.array([cliques[c] for c in group], np.int64)
        first, second = np.triu_indices(length, 1)
        entries.append(keys.searchsorted(table[:, first] * instance.n + table[:, second]).ravel())
        owners.append(np.repeat(group, len(first)))
        entries.append(entry_of_vertex[table[weighted[table]]])
        owners.append(np.repeat(group, weighted[table].sum(1)))
    return np.concatenate(entries), np.concatenate(owners)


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
