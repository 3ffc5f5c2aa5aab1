"""The backbone: given one solution, the *sure* cliques that all small solutions share.

A solution is *small* if it has at most `room` cliques more than the given one. What the sure
cliques leave falls into independent pieces, where the other solutions can be sought one piece at a
time. To *lift* cliques is to put them in the vertex numbers of the graph that a piece came from.

A piece may occur several times in that graph. Each occurrence is a *copy*, and lifting puts the
cliques in all of them. *Twins* are adjacent vertices with the same weights to all others.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wecp.analysis.settings import (
    FEW_COLUMNS,
    FLIPS,
    MARGIN_WORK,
    MARGINS,
    MOST_PRICED,
    PROBES,
    ROWS_PER_CLIQUE,
)
from wecp.bounds.eigenvalues import Inertia, inertia
from wecp.bounds.forcing import forced_cliques
from wecp.bounds.representatives import representatives
from wecp.bounds.settings import MOST_ROWS
from wecp.errors import SolverError
from wecp.instance import Instance, Solution, Vertices, Weight
from wecp.reductions.crowding import forced_by_crowding
from wecp.reductions.pieces import split
from wecp.reductions.rigidity import is_only_solution
from wecp.reductions.short_vectors import without_forced
from wecp.structures.bitsets import MAX_BITSET_VERTICES, members
from wecp.structures.residual import Residual
from wecp.structures.solutions import combined, difference, remainder
from wecp.structures.subproblem import Subproblem
from wecp.tracking.scoreboard import Scoreboard


class PieceShare(NamedTuple):
    """A piece, with its share of the given solution."""

    piece: Subproblem
    solution: Solution

    @property
    def size(self) -> int:
        return self.piece.problem.size(self.solution)


class Backbone(NamedTuple):
    """A decomposition: each small solution is `sure` plus a solution of each of the `parts`.

    `sure` is in the vertex numbers of the whole graph.
    """

    sure: Solution
    parts: list[PieceShare]


def parts_of(board: Scoreboard, room: int) -> Backbone:
    """Return the sure cliques and the parts that a solve's own reductions show.

    The `board` records that solve. It has the cliques that were `forced` at the start, and the
    `rest` of the graph that they leave. The rest is split into `trivial` pieces, each a single
    clique, and the `incumbents`: the other pieces, each with its best solution so far. If weights
    are given as ranges, the rest is not an `Instance` and has no trivial pieces.
    """
    if isinstance(board.rest, Instance):
        sure, parts = _of_single_cliques(board.rest, board.trivial, room)
    else:
        sure, parts = Backbone({}, [])
    parts += [
        PieceShare(incumbent.piece, incumbent.solution or {}) for incumbent in board.incumbents
    ]
    forced: Solution = {axis.clique: 1 for axis in board.forced}
    return Backbone(combined(sure, forced), parts)


def backbones(part: PieceShare, room: int, probing: bool = True) -> Iterator[Backbone]:
    """Yield the backbone of `part` in portions, which together have all its sure cliques and parts.

    It subtracts sure cliques, splits the rest into pieces, and repeats on each piece. Without
    `probing` it leaves out the two costliest arguments, `_probed` and `_forced_by_lp`.
    """
    waiting = [part]
    while waiting:
        part = waiting.pop()
        piece, solution = part
        exact = isinstance(piece.problem, Instance)  # with ranges, no argument applies
        forced = _forced(piece.instance, solution, room, probing) if exact else {}
        if not forced:
            yield Backbone({}, [part])
            continue
        if not _contains(solution, forced):
            raise SolverError("a clique is said to be in every solution, and one does without it")
        sure, inner_parts = _divided_after(forced, piece.instance, solution, room)
        yield Backbone(piece.lift(combined(forced, sure)), [])
        waiting += [PieceShare(inner.piece.within(piece), inner.solution) for inner in inner_parts]


def _contains(solution: Solution, cliques: Solution) -> bool:
    """Whether `solution` has each of the `cliques`, with at least its weight."""
    return not difference(cliques, solution)


def _forced(instance: Instance, solution: Solution, room: int, probing: bool) -> Solution:
    """Return cliques that every small solution has, by the cheapest argument that shows any.

    The arguments are short lattice vectors, crowding, a test that `solution` is the only one, the
    eigenvalue bound and, with `probing`, probing and the LP. If all fail, the result is empty.
    """
    k = instance.size(solution) + room
    # An integer vector x with xᵀAx = 1, for the weight matrix A, forces one clique.
    short_vectors, _ = without_forced(instance)
    if short_vectors:
        return {vector.clique: 1 for vector in short_vectors}

    # Crowding: twins that have too few cliques available to differ must all lie in the same ones.
    found = forced_by_crowding(instance, k)
    if found is None:  # "no solution has at most k cliques", although `solution` does
        raise SolverError(f"crowding refutes {k} cliques, yet they suffice")
    if found.cliques:
        return found.cliques

    if instance.n > MAX_BITSET_VERTICES:  # too large for the remaining arguments
        return {}
    if not room and is_only_solution(instance, solution):
        return solution

    if len(solution) > MOST_ROWS:  # too large for the eigenvalue bound
        return {}
    # A solution has at least as many cliques as A has positive eigenvalues. They are counted on a
    # sample of each clique's vertices. A clique is forced if doing without it would raise that
    # bound to k + 1.
    rows = representatives(instance.n, solution, each=ROWS_PER_CLIQUE, most=MOST_ROWS)
    eigenvalues = inertia(instance, rows, solution, flips=FLIPS)
    forced = forced_cliques(instance, eigenvalues, target=k + 1).cliques
    if forced or not probing:
        return forced
    return _probed(instance, solution, room, eigenvalues) or _forced_by_lp(instance, solution, room)


def _forced_by_lp(instance: Instance, solution: Solution, room: int) -> Solution:
    """Return the cliques that the LP's dual prices force, at the first margin that shows any.

    A *margin* is an extra cost that the LP puts on the solution's cliques. A wide one needs less
    precise prices, and a narrow one keeps more cliques. The LP is tried only if `room` is 0. It
    bounds nothing with `distinct`, where a clique counts once, however heavy.
    """
    has_few_cliques = len(solution) <= FEW_COLUMNS
    has_too_many_edges = instance.m > MOST_PRICED
    if room or instance.distinct or has_few_cliques or has_too_many_edges:
        return {}

    from wecp.bounds.margins import forced_by_prices

    for margin in MARGINS:
        forced = forced_by_prices(instance, solution, margin, MARGIN_WORK)
        if forced:
            return forced
    return {}


def _probed(instance: Instance, solution: Solution, room: int, eigenvalues: Inertia) -> Solution:
    """Return a clique that probing shows to be in every small solution, or no cliques.

    Probing is a proof by contradiction. Take a *block*: a set of twins whose edges all have one
    weight w. The candidate is the clique of the twins and all their neighbours, used w times. A
    twin that lies in only w cliques needs all of them for each of its edges, so they all equal the
    candidate. Now suppose that a small solution lacks the candidate:

    1. Each twin then lies in more than w cliques, which raises the bound from the `eigenvalues`.
    2. The higher bound forces other cliques (see `bounds.forcing`).
    3. If subtracting those forces the candidate after all, no small solution can lack it.
    """
    k = instance.size(solution) + room
    # The key of each block is (its closed neighbourhood as a bitset, w).
    blocks = Residual(instance).uniform_twins()
    largest_first = sorted(blocks.items(), key=lambda item: -len(item[1]))
    for (neighbourhood, weight), block in largest_first[:PROBES]:  # only a few are tried
        candidate = tuple(members(neighbourhood))
        # Steps 1 and 2. The bound already assumes that v lies in at least `diagonal[v]` cliques, so
        # only the twins with diagonal[v] ≤ w can raise it.
        twins = [v for v in block if eigenvalues.diagonal.get(v, 0) <= weight]
        others = forced_cliques(instance, eigenvalues, k + 1, raised=twins).cliques
        # Step 3. It subtracts `others` from `solution`, and can find the candidate only in what is
        # left of that. So `solution` must contain both.
        if others and _contains(solution, others | {candidate: weight}):
            implied = _with_consequences(others, instance, solution, room)
            if implied.get(candidate) == weight:
                return {candidate: weight}
    return {}


def _with_consequences(
    taken: Solution, instance: Instance, solution: Solution, room: int
) -> Solution:
    """Return the cliques `taken`, and those that are sure without probing in what they leave."""
    sure, parts = _divided_after(taken, instance, solution, room)
    further = (portion.sure for part in parts for portion in backbones(part, room, probing=False))
    return combined(taken, sure, *further)


def _divided_after(taken: Solution, instance: Instance, solution: Solution, room: int) -> Backbone:
    """Subtract the cliques `taken` from `instance` and its `solution`, and divide what is left."""
    return _divided(remainder(instance, taken), difference(solution, taken), room)


def _divided(instance: Instance, solution: Solution, room: int) -> Backbone:
    """Split `instance` into pieces, and return them as sure cliques and parts.

    Each copy of a piece is a part of its own, since `solution` may solve the copies differently.
    """
    found = split(instance)
    # A *trivial* piece is a single clique. If `solution` breaks one up, all become plain pieces.
    if not _contains(solution, found.trivial):
        found = split(instance, keep_trivial=True)
    sure, parts = _of_single_cliques(instance, found.trivial, room)
    # `apart` gives a piece's copies one by one, and `shares` has the cliques that solve each copy.
    for piece, shares in zip(found.pieces, found.shares(solution, instance.n), strict=True):
        parts += map(PieceShare, piece.apart(), shares)
    return Backbone(sure, parts)


def _of_single_cliques(instance: Instance, cliques: Solution, room: int) -> Backbone:
    """Return the backbone of `cliques`, each of which is a whole piece.

    A clique is sure if `room` is 0, or if it has fewer than three vertices. Otherwise smaller
    cliques could replace it, so it becomes a part. Cliques that agree in their weight and in their
    vertices' weights become copies of one part.
    """
    sure: Solution = {}
    alike: dict[tuple[Weight, tuple[Weight, ...]], list[Vertices]] = {}
    for clique, weight in cliques.items():
        if not room or len(clique) < 3:
            sure[clique] = weight
        else:
            vertex_weights = tuple(instance.diagonal[list(clique)].tolist())
            alike.setdefault((weight, vertex_weights), []).append(clique)
    parts = []
    for (weight, vertex_weights), copies in alike.items():
        graph = _complete_graph(instance, weight, vertex_weights)
        whole_clique = tuple(range(graph.n))
        parts.append(PieceShare(Subproblem(graph, copies), {whole_clique: weight}))
    return Backbone(sure, parts)


def _complete_graph(
    instance: Instance, edge_weight: Weight, vertex_weights: tuple[Weight, ...]
) -> Instance:
    """Return the complete graph with these weights, and otherwise like `instance`."""
    tails, heads = np.triu_indices(len(vertex_weights), 1)
    weights = np.full(len(tails), edge_weight, instance.weights.dtype)
    return instance.like(tails, heads, weights, np.array(vertex_weights, instance.diagonal.dtype))
