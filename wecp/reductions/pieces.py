"""Splitting a graph into *pieces*: parts such that no clique spans two, so their optima add up.

Edges that a chain of triangles joins belong to one piece, and so do the edges at a weighted vertex.
A piece is *trivial* if it is one clique of one weight. Equal pieces are kept once, with a list of
their *copies*. Real networks fall into many trivial pieces, many copies of a few small ones, and a
few hard ones.

A copy is a list with the original number of each of the piece's vertices. A graph's edges are
sorted by their smaller ends, the `tails`. Its `diagonal` has the vertex weights, with `WILDCARD`
for none. A weight within the `tolerance` of 0 needs no clique.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from wecp.instance import WILDCARD, Array, Instance, Solution
from wecp.ranged import Problem
from wecp.reductions.triangles import triangle_roots
from wecp.runtime.deadline import NEVER, Deadline
from wecp.runtime.switches import technique
from wecp.structures.arrays import pair_keys, sort_in_place
from wecp.structures.components import component_roots
from wecp.structures.subproblem import Subproblem

#: A lookup table over all possible keys finds the distinct ones faster than sorting. It is used
#: if it has at most this many cells for each key.
MOST_CELLS_PER_KEY = 4


@dataclass(frozen=True)
class Split:
    """The pieces of a graph. The `trivial` ones are given as their optimal solution."""

    trivial: Solution
    pieces: list[Subproblem]

    @classmethod
    def none(cls, instance: Problem) -> "Split":
        """Return the whole problem as one piece."""
        return cls({}, [Subproblem.whole(instance)])

    def shares(self, solution: Solution, n: int) -> list[list[Solution]]:
        """Divide a solution of the whole graph, of n vertices, among the pieces.

        Item [p][c] of the result has the cliques in copy c of piece p, in that piece's vertex
        numbers.
        """
        if self.pieces and self.pieces[0].copies == [range(n)] and not self.trivial:  # not split
            return [[solution]]
        # The copies of all pieces are numbered in one sequence.
        numberings = [
            {original: v for v, original in enumerate(copy)}
            for piece in self.pieces
            for copy in piece.copies
        ]
        copy_numbers = self._copy_of_each_clique(solution, n)
        found = [Solution() for _ in numberings]
        for (clique, weight), copy in zip(solution.items(), copy_numbers.tolist(), strict=True):
            if copy >= 0:  # otherwise the clique lies in no copy, as that of a trivial piece does
                found[copy][tuple(sorted([numberings[copy][v] for v in clique]))] = weight
        rest = iter(found)
        return [list(islice(rest, len(piece.copies))) for piece in self.pieces]

    def _copy_of_each_clique(self, solution: Solution, n: int) -> Array:
        """Return the number of the copy that holds each clique, or -1 if it lies in none.

        No clique spans two pieces, so one entry decides: the edge between the clique's first and
        last vertex or, for a clique of one vertex, that vertex's weight.
        """
        keys_by_copy: list[Array] = []
        for piece in self.pieces:
            keys_by_copy += list(_entry_keys(piece, n))
        # Add a dummy copy -1, with one key above all others, so that no search runs off the end.
        copy_numbers = [*range(len(keys_by_copy)), -1]
        keys_by_copy.append(np.array([n * n]))
        copy_of_key = np.repeat(copy_numbers, list(map(len, keys_by_copy)))
        keys = np.concatenate(keys_by_copy)
        copy_of_key = copy_of_key[sort_in_place(keys)]

        wanted = np.array([clique[0] * n + clique[-1] for clique in solution], np.int64)
        places = keys.searchsorted(wanted)
        return np.where(keys[places] == wanted, copy_of_key[places], -1)


def _entry_keys(piece: Subproblem, n: int) -> Array:
    """Return a row for each copy of `piece`, with the keys of its edges and weighted vertices.

    In the whole graph's numbers, an edge u < v has the key u·n + v, and a vertex v has v·n + v.
    """
    pattern = piece.problem.pattern
    weighted = np.flatnonzero(pattern.diagonal != WILDCARD)
    copies = np.array(piece.copies, np.int64)
    u = copies[:, np.append(pattern.tails, weighted)]
    v = copies[:, np.append(pattern.heads, weighted)]
    return pair_keys(u, v, n)


@technique("pieces", otherwise=Split.none)
def split(instance: Instance, deadline: Deadline = NEVER, keep_trivial: bool = False) -> Split:
    """Return the pieces of `instance`. The vertices of each are in ascending order of degree.

    With `keep_trivial`, a trivial piece that has edges is returned as a piece like any other.
    """
    # A weighted vertex without edges is a trivial piece by itself.
    alone = np.flatnonzero((instance.degrees == 0) & (instance.diagonal > instance.tolerance))
    trivial: Solution = {(v,): int(instance.diagonal[v]) for v in alone.tolist()}
    if not instance.m:
        return Split(trivial, [])
    union, original, sizes = _disjoint_union(instance, _piece_of_edge(instance, deadline))
    deadline.check()

    # In `union`, each piece is one stretch of the vertices and one of the edges.
    vertex_starts = np.append(0, np.cumsum(sizes))
    edge_starts = union.tails.searchsorted(vertex_starts)
    is_trivial = _are_trivial(union, vertex_starts, edge_starts)

    originals = original.tolist()
    first_weights = union.weights[edge_starts[:-1]].tolist()  # a trivial piece has no other weight
    # For each different piece, keyed by the contents of its arrays: its graph and its copies.
    found: dict[object, tuple[Instance, list[list[int]]]] = {}
    spans = zip(pairwise(vertex_starts.tolist()), pairwise(edge_starts.tolist()), strict=True)
    for index, ((start, end), edge_span) in enumerate(spans):
        if is_trivial[index] and not keep_trivial:
            trivial[tuple(sorted(originals[start:end]))] = first_weights[index]
            continue
        deadline.check()
        edges = slice(*edge_span)
        tails, heads = union.tails[edges] - start, union.heads[edges] - start
        arrays = tails, heads, union.weights[edges], union.diagonal[start:end]
        # A piece with over half of all edges has no second copy, so its index will do as a key.
        may_have_copy = 2 * len(tails) <= union.m
        key = _contents(arrays) if may_have_copy else index
        if key not in found:
            found[key] = union.like(*arrays), []
        found[key][1].append(originals[start:end])
    return Split(trivial, [Subproblem(*piece) for piece in found.values()])


def _are_trivial(union: Instance, vertex_starts: Array, edge_starts: Array) -> Array:
    """Return which pieces are one clique of one weight, which their vertex weights agree with.

    Piece p has the vertices of `union` from `vertex_starts[p]` up to the next start, and its edges
    likewise.
    """
    sizes = np.diff(vertex_starts)
    is_clique = np.diff(edge_starts) == sizes * (sizes - 1) // 2
    lightest = np.minimum.reduceat(union.weights, edge_starts[:-1])
    heaviest = np.maximum.reduceat(union.weights, edge_starts[:-1])
    agrees = (union.diagonal == WILDCARD) | (union.diagonal == np.repeat(lightest, sizes))
    all_agree = np.logical_and.reduceat(agrees, vertex_starts[:-1])
    needs_a_clique = lightest > union.tolerance
    return np.asarray(is_clique & (lightest == heaviest) & all_agree & needs_a_clique)


def _contents(arrays: Iterable[Array]) -> object:
    """Return a key that is equal for equal arrays."""
    return tuple(a.tobytes() if a.dtype != object else tuple(a) for a in arrays)


def _piece_of_edge(instance: Instance, deadline: Deadline) -> Array:
    """Return the number of each edge's piece, counted from 0."""
    roots = triangle_roots(instance, deadline)  # the first edge that triangles join each edge to
    weighted = instance.diagonal != WILDCARD
    if weighted.any():  # join all edges at such a vertex to one of them, its anchor
        ends = np.append(instance.tails, instance.heads)  # edge e has the places e and m + e
        at_weighted = np.flatnonzero(weighted[ends])
        edges, vertices = at_weighted % instance.m, ends[at_weighted]
        anchor = np.zeros(instance.n, np.int64)
        anchor[vertices] = edges
        roots = component_roots(instance.m, edges, anchor[vertices], roots)
    # Each piece has one edge that is its own root. Number the pieces in the order of those edges.
    is_root = roots == np.arange(instance.m)
    piece_of_root = np.cumsum(is_root) - 1
    return np.asarray(piece_of_root[roots])


def _disjoint_union(instance: Instance, piece_of_edge: Array) -> tuple[Instance, Array, Array]:
    """Return the pieces' disjoint union, its vertices' original numbers, and the pieces' sizes.

    A vertex appears once for each piece that it lies in. The vertices of a piece are consecutive,
    and are sorted by invariants such as the degree, so that copies tend to have equal arrays.
    """
    piece_of_vertex, original, ends = _vertices_by_piece(instance, piece_of_edge)
    order = _order_by_invariants(instance.weights, piece_of_vertex, ends)

    # Renumber the ends in that order, and sort the edges by their keys tail·n + head.
    n = len(piece_of_vertex)
    new_number = order.argsort()
    for side in ends:
        side[:] = new_number[side]
    keys = ends.min(0) * n + ends.max(0)
    del ends, side  # free the memory, which the view `side` would keep alive
    edge_order = sort_in_place(keys)
    tails, heads = np.divmod(keys, n)
    diagonal = instance.diagonal[original[order]]
    union = instance.like(tails, heads, instance.weights[edge_order], diagonal)
    return union, original[order], np.bincount(piece_of_vertex)


def _vertices_by_piece(instance: Instance, piece_of_edge: Array) -> tuple[Array, Array, Array]:
    """Make a new vertex for each pair of a piece and one of its vertices.

    Returns each new vertex's piece, its original, and the edges' new ends in two rows: the tails
    and the heads.
    """
    n = instance.n
    keys = np.append(piece_of_edge * n + instance.tails, piece_of_edge * n + instance.heads)
    possible_keys = (int(piece_of_edge.max()) + 1) * n
    if possible_keys <= MOST_CELLS_PER_KEY * len(keys):  # the result is that of `np.unique`
        used = np.bincount(keys, minlength=possible_keys) > 0
        different_keys, ends = np.flatnonzero(used), (np.cumsum(used) - 1)[keys]
    else:
        different_keys, ends = np.unique(keys, return_inverse=True)
    del keys  # free the memory
    piece_of_vertex, original = np.divmod(different_keys, n)
    return piece_of_vertex, original, ends.reshape(2, -1)


def _order_by_invariants(weights: Array, piece_of_vertex: Array, ends: Array) -> Array:
    """Return the vertices sorted by piece, degree, strength, and their neighbours' total strength.

    A vertex's strength is the total weight of its edges. `ends` has the edges' tails and heads as
    two rows.
    """
    n = len(piece_of_vertex)
    strength, neighbours_strength = np.zeros((2, n))
    for side in ends:
        strength += np.bincount(side, weights.astype(float), n)
    for side, other in ends, ends[::-1]:
        neighbours_strength += np.bincount(side, strength[other], n)
    degree = np.bincount(ends.ravel())
    return np.asarray(np.lexsort((neighbours_strength, strength, degree, piece_of_vertex)))
