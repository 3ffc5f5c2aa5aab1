"""Bounding a simpler graph within one turn, for the methods that pass to one."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from wecp.auto.first_pass import first_pass
from wecp.auto.method import Kind, Memory, Report, Turn
from wecp.auto.methods.basis_guessing import BASIS_GUESSING
from wecp.auto.methods.case_split import CASE_SPLIT
from wecp.auto.methods.clique_ilp import CLIQUE_ILP
from wecp.auto.methods.eigenvalues import EIGENVALUES, rows_for
from wecp.auto.methods.lp_bound import LP_BOUND, can_afford
from wecp.auto.settings import FLIPS, ROWS_A_CLIQUE, SETTLING_WORK_AN_EDGE
from wecp.bounds.bound import Bound
from wecp.bounds.eigenvalues import Inertia, inertia
from wecp.bounds.forcing import Forcing, forced_cliques
from wecp.errors import GaveUp
from wecp.instance import Instance
from wecp.reductions.folding import Folded, fold
from wecp.runtime import switches
from wecp.runtime.deadline import NEVER
from wecp.structures.bitsets import MAX_BITSET_VERTICES
from wecp.structures.covers import remainder
from wecp.tracking.certificate import division_of
from wecp.tracking.incumbent import Incumbent
from wecp.tracking.scoreboard import Scoreboard

FORCED = "search after forced cliques"


def inertia_of(turn: Turn) -> Inertia:
    rows = rows_for(turn, ROWS_A_CLIQUE[min(turn.level, 2)])
    return inertia(turn.instance, rows, turn.cover, min(turn.budget(FLIPS), 10 * FLIPS))


def after_forcing(
    turn: Turn, found: Inertia, forced: Forcing, target: int, depth: int
) -> list[Bound]:
    """A bound of at most `target` and, if wanted, its share with a witness."""
    size = turn.instance.size(forced.cliques)
    rest = bounded(remainder(turn.instance, forced.cliques), target - size, turn, depth - 1)
    bounds = [Bound(target if rest.impossible else min(target, size + rest.lower), FORCED)]
    if turn.claimed is not None:
        witness = {"kind": "forcing", "target": target, "eigenvalues": found.witness}
        witness |= {"blocks": forced.blocks, "rest": division_of(rest)}
        bounds.append(Bound(int(min(target, size + rest.witnessed)), FORCED, witness))
    return bounds


def bounded(instance: Instance, target: int, outer: Turn, depth: int) -> Scoreboard:
    """What the first pass and one turn of the other bounds prove, until they reach `target`.

    A graph that is too large for bitsets gets only the first pass.
    """
    board = Scoreboard(instance, target - 1, None)
    outer = replace(outer, options=replace(outer.options, deadline=NEVER))
    first_pass(board, NEVER)
    if instance.n > MAX_BITSET_VERTICES:
        return board
    ordered = sorted(board.incumbents, key=lambda incumbent: incumbent.piece.instance.m)
    for incumbent in ordered:
        if incumbent.closed or board.infeasible:
            continue
        deeper = depth and incumbent is ordered[-1] and switches.is_on("forcing")
        if not (deeper and _force_within(board, incumbent, outer, target, depth)):
            _bound_directly(board, incumbent, outer)
    return board


def _force_within(
    board: Scoreboard, incumbent: Incumbent, outer: Turn, target: int, depth: int
) -> bool:
    """Force cliques in the largest piece, below what the others leave of `target`, if any are."""
    if len(incumbent.piece.copies) > 1:
        return False
    lower, folded = incumbent.bound.value, Folded.plain(incumbent.piece.instance)
    others, claimed = board.lower - lower, None if outer.claimed is None else lower
    turn = Turn(folded, incumbent.cover, lower, outer.level, outer.options, claimed)
    with suppress(GaveUp):
        found = inertia_of(turn)
        board.take(incumbent, Bound(found.positive, "eigenvalue bound", found.witness))
        if (forced := forced_cliques(turn.instance, found, target - others)).cliques:
            for bound in after_forcing(turn, found, forced, target - others, depth):
                board.take(incumbent, bound)
            return True
    return False


def _bound_directly(board: Scoreboard, incumbent: Incumbent, outer: Turn) -> None:
    piece, witnesses = incumbent.piece.instance, outer.claimed is not None
    folded, last = fold(piece), BASIS_GUESSING if piece.distinct else LP_BOUND
    for method in CLIQUE_ILP, EIGENVALUES, last, CASE_SPLIT:
        proves = witnesses and incumbent.on_trust and method.kind is not Kind.EXACT
        raises = not (incumbent.closed or board.infeasible or method.kind is Kind.PROOF)
        if (proves or raises) and switches.is_on(method.name) and method.applies(piece, folded):
            level = min(outer.level + 1, 2) if method is EIGENVALUES else outer.level
            turn = method.turn(incumbent, folded, level, outer.options, witnesses)
            if method is not LP_BOUND or can_afford(turn, SETTLING_WORK_AN_EDGE):
                _take_reports(board, incumbent, method.run(turn), witnesses)


def _take_reports(
    board: Scoreboard, incumbent: Incumbent, reports: Iterator[Report], witnesses: bool
) -> None:
    with suppress(GaveUp):
        for report in reports:
            if not isinstance(report, Memory):
                board.take(incumbent, report)
            if board.infeasible and not (witnesses and incumbent.on_trust):
                return
