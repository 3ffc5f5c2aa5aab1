"""Narrowing: given one solution, take off the cliques that all small solutions share.

A solution is *small* if it has at most `room` cliques more than the given one. What is left falls
into pieces, where the other solutions can be sought one piece at a time.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wecp.auto.turn import MOST_ROWS
from wecp.bounds.eigenvalues import Inertia, inertia
from wecp.bounds.forcing import forced_cliques
from wecp.bounds.representatives import representatives
from wecp.errors import SolverError
from wecp.instance import Cover, Instance
from wecp.reductions.crowding import crowded
from wecp.reductions.pieces import Piece, split
from wecp.reductions.rigidity import is_only_solution
from wecp.reductions.short_vectors import without_forced
from wecp.structures.bitsets import MAX_BITSET_VERTICES, members
from wecp.structures.covers import combined, difference, remainder
from wecp.structures.residual import Residual
from wecp.tracking.scoreboard import Scoreboard

#: The rows that each clique gives to the eigenvalues, and the steps of each search for a star.
ROWS_A_CLIQUE, FLIPS = 4, 60

#: The blocks of twins that are probed before narrowing gives up.
PROBES = 3


class Part(NamedTuple):
    """A piece, with its share of the given solution."""

    piece: Piece
    cover: Cover

    @property
    def size(self) -> int:
        return self.piece.instance.size(self.cover)


class Narrowed(NamedTuple):
    """Each small solution is `sure`, in the graph's own numbers, and a solution of each part."""

    sure: Cover
    parts: list[Part]


def parts_of(board: Scoreboard, room: int) -> Narrowed:
    """What the board's own reductions show."""
    sure, parts = _trivial(board.rest, board.trivial, room)
    parts += [Part(standing.piece, standing.cover or {}) for standing in board.standings]
    return Narrowed(combined(sure, {axis.clique: 1 for axis in board.forced}), parts)


def narrowed(part: Part, room: int, probing: bool = True) -> Iterator[Narrowed]:
    """What this part falls into, a little at a time."""
    waiting = [part]
    while waiting:
        piece, cover = part = waiting.pop()
        if not (forced := _forced(piece.instance, cover, room, probing)):
            yield Narrowed({}, [part])
            continue
        if difference(forced, cover):
            raise SolverError("a clique is said to be in every solution, and one does without it")
        sure, inner = _divided(remainder(piece.instance, forced), difference(cover, forced), room)
        yield Narrowed(piece.lift(combined(forced, sure)), [])
        waiting += [Part(p.within(piece), own) for p, own in inner]


def _forced(instance: Instance, cover: Cover, room: int, probing: bool) -> Cover:
    """By the cheapest argument that shows any."""
    k = instance.size(cover) + room
    if axes := without_forced(instance)[0]:
        return {axis.clique: 1 for axis in axes}
    if (found := crowded(instance, k)) is None:
        raise SolverError(f"crowding refutes {k} cliques, yet they do")
    if found.cliques or instance.n > MAX_BITSET_VERTICES:
        return found.cliques
    if not room and is_only_solution(instance, cover):
        return cover
    if len(cover) > MOST_ROWS:
        return {}
    rows = representatives(instance, cover, ROWS_A_CLIQUE, MOST_ROWS)
    matrix = inertia(instance, rows, cover, FLIPS)
    forced = forced_cliques(instance, matrix, k + 1).cliques
    return _probed(instance, cover, room, matrix) if probing and not forced else forced


def _probed(instance: Instance, cover: Cover, room: int, matrix: Inertia) -> Cover:
    """A neighbourhood whose absence would force other cliques, and those in turn itself."""
    k, blocks = instance.size(cover) + room, Residual(instance).private_blocks()
    for (around, weight), block in sorted(blocks.items(), key=lambda b: -len(b[1]))[:PROBES]:
        clique, twins = (
            tuple(members(around)),
            [v for v in block if matrix.diagonal.get(v, 0) <= weight],
        )
        others = forced_cliques(instance, matrix, k + 1, raised=twins).cliques
        if not others or difference(others | {clique: weight}, cover):
            continue
        sure, parts = _divided(remainder(instance, others), difference(cover, others), room)
        found = (step.sure for part in parts for step in narrowed(part, room, probing=False))
        if combined(others, sure, *found).get(clique) == weight:
            return {clique: weight}
    return {}


def _divided(instance: Instance, cover: Cover, room: int) -> Narrowed:
    """The pieces, each copy by itself, since `cover` may solve them differently."""
    found = split(instance)
    if difference(found.trivial, cover):  # `cover` spends more on one than it need
        found = split(instance, keep_trivial=True)
    sure, parts = _trivial(instance, found.trivial, room)
    for piece, shares in zip(found.pieces, found.shares(cover, instance.n), strict=True):
        parts += map(Part, piece.apart(), shares)
    return Narrowed(sure, parts)


def _trivial(instance: Instance, cliques: Cover, room: int) -> Narrowed:
    """A piece that is one clique has no other solution as small, but may have larger ones."""
    sure, pieces = Cover(), dict[object, Part]()
    for clique, weight in cliques.items():
        if not room or len(clique) < 3:
            sure[clique] = weight
            continue
        diagonal = instance.diagonal[list(clique)]
        if (key := (weight, *diagonal.tolist())) not in pieces:
            tails, heads = np.triu_indices(len(clique), 1)
            weights = np.full(len(tails), weight, instance.weights.dtype)
            piece = Piece(instance.like(tails, heads, weights, diagonal), [])
            pieces[key] = Part(piece, {tuple(range(len(clique))): weight})
        pieces[key].piece.copies.append(list(clique))
    return Narrowed(sure, list(pieces.values()))
