"""Overlapping community detection in a sparse graph, with a test of significance.

A *group* is a set of vertices of which only some pairs need be edges. Its *surprise* is −ln of the
chance that it has so many edges at random. *Rewiring* shuffles a graph's edges, and keeps its
degrees.

The search has three steps. Each edge is reweighted by the cosine similarity of its ends' rows in
the weight matrix. The constant Potts model partitions the vertices (Traag, Van Dooren and Nesterov,
2011). Then each vertex joins every group to which it has dense edges. A group is significant only
if the same search finds few equally surprising groups in the rewired graph.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array, triu

from wecp.auto.heuristics.compiled.tally import empty_tally
from wecp.fitting import settings
from wecp.fitting.communities import Joining, Sparse, join, move_vertices, rewire, shared_weight
from wecp.instance import Array

#: A symmetric sparse matrix of positive weights, without a diagonal.
Graph = Any

Groups = list[Array]


def significant(graph: Graph, random: Generator, resolution: float) -> tuple[Groups, Groups]:
    """Find groups, and return two lists: the significant ones, and the doubtful ones.

    Their surprises are compared with those of groups in rewired graphs, by the rule of Benjamini
    and Hochberg. The false discovery rate is `FALSE_SHARE` for the first list, and `DOUBTFUL_SHARE`
    for both together. If the first is empty the graph may be pure chance, and the second is empty
    too.
    """
    groups = found_in(graph, random, resolution)
    if not groups:
        return [], []
    by_chance, rewirings = _chance_surprises(graph, random, resolution)
    surprises = _surprises(graph, groups)
    order = np.argsort(-surprises, kind="stable")
    rates = _false_discovery_rates(surprises[order], by_chance, rewirings)
    significant_count = _longest_prefix(rates, settings.FALSE_SHARE)
    kept_count = _longest_prefix(rates, settings.DOUBTFUL_SHARE) if significant_count else 0
    in_order = [groups[at] for at in order]
    return in_order[:significant_count], in_order[significant_count:kept_count]


def _chance_surprises(
    graph: Graph, random: Generator, resolution: float
) -> tuple[list[float], int]:
    """Return the surprises of the groups in rewired graphs, and the number of those graphs."""
    by_chance: list[float] = []
    rewirings = 0
    while rewirings < settings.MOST_REWIRINGS and len(by_chance) <= settings.ENOUGH_BY_CHANCE:
        rewired = _rewired(graph, random)
        by_chance += _surprises(rewired, found_in(rewired, random, resolution)).tolist()
        rewirings += 1
    return by_chance, rewirings


def _false_discovery_rates(surprises: Array, by_chance: list[float], rewirings: int) -> Array:
    """Return, for each i, the expected share of false groups among those up to group i.

    `surprises` are the real groups', in descending order. `by_chance` are those of the groups in
    `rewirings` rewired graphs. As many groups are expected to be false as one rewired graph has
    groups that are at least as surprising as group i.
    """
    as_surprising = len(by_chance) - np.sort(by_chance).searchsorted(surprises)
    # A rewired graph is taken to have, on average, no more groups than the real one.
    graphs_sampled = max(rewirings, len(by_chance) / len(surprises))
    expected_false = (1 + as_surprising) / graphs_sampled  # never 0, as the sample is finite
    return np.asarray(expected_false / np.arange(1, len(surprises) + 1))


def _longest_prefix(rates: Array, highest_rate: float) -> int:
    """Return the largest count with rates[count − 1] ≤ `highest_rate`, or 0 if there is none."""
    return int(np.flatnonzero(rates <= highest_rate).max(initial=-1)) + 1


def beyond_chance(graph: Graph, groups: Groups) -> Groups:
    """Return the groups that have more edges than any vertex set of their size would by chance.

    Chance here gives each pair the density of the edges that leave the group, and the surprise must
    pass ln C(n, size) by `LEAST_SURPRISE`. This is for a graph whose degrees come only from its
    groups and from noise. Unlike rewiring, it lets a lone group count.
    """
    n = graph.shape[0]
    members = membership(groups, n)
    edges = graph.sign()
    sizes = members.sum(1)
    inside = _inside(edges, members).clip(1)  # `_surprise` takes its logarithm
    leaving_edges = members @ edges.sum(1) - 2 * inside
    leaving_pairs = sizes * (n - sizes)
    # One more edge and pair keep the density defined for a group of all vertices.
    density = np.maximum((leaving_edges + 1) / (leaving_pairs + 1), settings.LEAST_DENSITY)
    expected_inside = density * sizes * (sizes - 1) / 2
    log_choices = np.array([math.log(math.comb(n, len(group))) for group in groups])
    surprise = _surprise(inside, expected_inside)
    return [groups[at] for at in np.flatnonzero(surprise > log_choices + settings.LEAST_SURPRISE)]


def found_in(
    graph: Graph, random: Generator, resolution: float, pair_cost: float = settings.PAIR_COST
) -> Groups:
    """Return groups of three or more vertices, with no test of significance.

    A higher `resolution` gives smaller and denser groups. The Potts model charges `pair_cost` for
    each pair inside a group.
    """
    if not graph.nnz:
        return []
    by_cosines = _by_cosines(graph)
    parts = _partition(by_cosines, pair_cost * resolution, random)
    # The parts become overlapping groups. `BY_COSINES` and `BY_WEIGHTS` are thresholds for joining.
    groups = _joined(by_cosines, parts, settings.BY_COSINES, resolution)
    # A vertex of many groups has low cosines, so the later rounds use the plain weights.
    for _ in range(settings.ROUNDS_BY_WEIGHTS):
        groups = _joined(graph, groups, settings.BY_WEIGHTS, resolution)
    return list({group.tobytes(): group for group in groups}.values())  # without repeats


def share_inside(graph: Graph, groups: Groups) -> float:
    """Return the share of the edges that have both ends in one group."""
    groups_of = csr_array(membership(groups, graph.shape[0]).T)  # a 0/1 row for each vertex
    edges = triu(graph).tocoo()
    groups_in_common = groups_of[edges.row].multiply(groups_of[edges.col]).sum(1)
    return float(np.mean(groups_in_common > 0))


def membership(groups: Sequence[Array], n: int) -> Any:
    """Return the sparse 0/1 matrix with a row for each group and a column for each vertex."""
    starts = np.cumsum([0, *map(len, groups)])
    members = np.concatenate([np.empty(0, int), *groups])
    return csr_array((np.ones(len(members)), members, starts), (len(groups), n))


def symmetric(tails: Array, heads: Array, weights: Array, n: int) -> Graph:
    """Return the graph with these edges."""
    upper = csr_array((weights, (tails, heads)), (n, n))
    return upper + upper.T


def _sparse(matrix: Any) -> Sparse:
    """Return a SciPy matrix's arrays, for compiled code."""
    return Sparse(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data)


def _by_cosines(graph: Graph) -> Graph:
    """Return the graph with new weights: weight / mean weight · cosine of the two ends' rows.

    The rows are those of the weight matrix, with each vertex's heaviest weight on the diagonal.
    """
    n = graph.shape[0]
    graph = (graph / graph.data.mean()).sorted_indices()
    tails, heads = np.repeat(np.arange(n), np.diff(graph.indptr)), graph.indices
    diagonal = graph.max(1).toarray().ravel()
    lengths = np.sqrt(np.bincount(tails, graph.data**2, n) + diagonal**2)
    # With W for the weights, rows u and v have the inner product
    #     (Σ W[u, x]·W[v, x] over common neighbours x) + W[u, v]·(diagonal[u] + diagonal[v]).
    # It is split between half[u, v] and half[v, u]. `shared_weight` writes the sum to one of the
    # two and 0 to the other, and then each gets the term of its own column's diagonal entry.
    half = graph.copy()
    shared_weight(_sparse(graph), np.zeros(n), half.data)
    half.data += graph.data * diagonal[heads]
    inner_products = (half + half.T).data
    graph.data *= inner_products / (lengths[tails] * lengths[heads])
    return graph


def _partition(graph: Graph, pair_cost: float, random: Generator) -> Groups:
    """Return disjoint groups with a high weight inside, less `pair_cost` for each pair inside.

    As in the Louvain method, single vertices and whole groups move in turn.
    """

    def moved(matrix: Graph, sizes: Array, label: Array) -> Array:
        """Return the labels, numbered from 0, after each vertex has moved to its best group.

        Vertex v of `matrix` stands for `sizes[v]` vertices of the graph, and starts in `label[v]`.
        """
        order = random.permutation(len(sizes))
        most_labels = 2 * len(sizes)  # each vertex has a spare label, to be alone under
        scratch = np.zeros((2, most_labels))  # `move_vertices` keeps two sums for each label
        move_vertices(_sparse(matrix), sizes, pair_cost, order, label, scratch)
        return np.unique(label, return_inverse=True)[1]

    every = np.arange(graph.shape[0])
    ones = np.ones(len(every))
    label = moved(graph, ones, every.copy())
    for _ in range(settings.MERGINGS):
        # Contract each group to one vertex and move those, and then single vertices again.
        parts = csr_array((ones, (label, every)))  # a 0/1 row for each group
        merged = moved(csr_array(parts @ graph @ parts.T), parts.sum(1), np.arange(parts.shape[0]))
        label = moved(graph, ones, merged[label])
    return _groups(every, label)


def _groups(vertices: Array, labels: Array) -> Groups:
    """Group the `vertices` by `labels`, and return the groups of `SMALLEST` or more members."""
    in_order = vertices[labels.argsort(kind="stable")]
    counts = np.bincount(labels)
    is_large = counts >= settings.SMALLEST
    spans = zip(counts.cumsum()[is_large].tolist(), counts[is_large].tolist(), strict=True)
    return [in_order[end - count : end] for end, count in spans]


def _joined(graph: Graph, groups: Groups, bars: settings.Thresholds, resolution: float) -> Groups:
    """Return the groups after each vertex has chosen anew which ones it is in.

    A group's *density* is the mean weight of its pairs. A vertex's mean weight to the members must
    exceed the share `bars.join` of that to join the group, and `bars.stay` to stay. To join, its
    edges to the group also need the surprise `bars.surprise`. A higher `resolution` raises the two
    shares: at 2, 0.25 becomes 0.5.
    """
    join_share = bars.join ** (1 / resolution)
    stay_share = bars.stay ** (1 / resolution)
    n = graph.shape[0]
    k = len(groups)
    members = membership(groups, n)
    sizes = members.sum(1)
    volume = members @ np.diff(graph.indptr) / graph.nnz  # each group's share of all degrees
    pairs = sizes * (sizes - 1) / 2
    density = (_inside(graph, members) / pairs).clip(1e-300)  # never 0, as `join` divides by it
    joining = Joining(
        graph=_sparse(graph),
        groups_of=_sparse(csr_array(members.T)),
        members=_sparse(members),
        density=density,
        volume=volume,
        bars=np.array([join_share, stay_share, bars.surprise], float),
        # The rest is working space for `join`, which writes (vertex, group) rows to `found`.
        met=np.zeros((4, k)),
        touched=np.zeros(k, np.int64),
        row=np.zeros(n),
        explained_for=np.full(n, -1),
        found=np.empty((graph.nnz, 2), np.int64),
    )
    memberships = join(joining)
    vertices, labels = joining.found[:memberships].T
    return _groups(vertices, labels)


def _inside(graph: Graph, members: Any) -> Array:
    """Return the weight inside each group, which is a row of the 0/1 matrix `members`."""
    return np.asarray((members @ graph).multiply(members).sum(1) / 2)


def _surprises(graph: Graph, groups: Groups) -> Array:
    """Return each group's surprise, if u - v is an edge with chance deg(u) · deg(v) / 2m."""
    members = membership(groups, graph.shape[0])
    degrees = np.diff(graph.indptr).astype(float)
    # The sum of deg(u) · deg(v) over a group's pairs is ((Σ deg)² − Σ deg²) / 2.
    degree_products = ((members @ degrees) ** 2 - members @ degrees**2) / 2
    expected = degree_products / graph.nnz  # the matrix has 2m entries
    edges_inside = _inside(graph.sign(), members).clip(1)  # `_surprise` takes its logarithm
    return _surprise(edges_inside, expected)


def _surprise(edges: Array, expected: Array) -> Array:
    """Return about −ln P(X ≥ edges) for a Poisson X of mean `expected`, by Stirling's formula."""
    mean = np.minimum(expected, edges)
    return np.asarray(edges * np.log(edges / mean) - edges + mean + np.log(edges) / 2)


def _rewired(graph: Graph, random: Generator) -> Graph:
    """Return a random graph with the same degrees and weights."""
    upper = triu(graph).tocoo()
    n = graph.shape[0]
    ends = np.stack([upper.row, upper.col], 1).astype(np.int64)
    present = empty_tally(2 * upper.nnz)  # a hash table, for `rewire` to keep the edges in
    swaps = settings.SWAPS_PER_EDGE * upper.nnz
    seed = int(random.integers(2**31))
    rewire(ends, n, present, swaps, seed)
    return symmetric(ends[:, 0], ends[:, 1], upper.data, n)
