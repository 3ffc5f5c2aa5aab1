"""Subtract the cliques that a solution below a target must use, and bound what is left.

What is left falls into pieces, where the other bounds are strong. In the largest, more are forced.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from wecp.auto import settings
from wecp.auto.first_pass import first_pass
from wecp.auto.method import Memory, Method, MethodKind, Turn, in_64_bits, in_bitsets
from wecp.auto.methods.basis_guessing import BASIS_GUESSING
from wecp.auto.methods.case_split import CASE_SPLIT
from wecp.auto.methods.clique_ilp import CLIQUE_ILP
from wecp.auto.methods.eigenvalues import EIGENVALUES, rows_for, seconds_for_rank
from wecp.auto.methods.lp_bound import LP_BOUND, can_afford
from wecp.bounds.bound import Bound
from wecp.bounds.eigenvalues import Inertia, inertia
from wecp.bounds.forcing import Forcing, forced_cliques
from wecp.errors import GaveUp
from wecp.instance import Instance, Solution
from wecp.reductions.folding import Folded, fold
from wecp.runtime import switches
from wecp.runtime.deadline import NEVER
from wecp.structures.solutions import remainder
from wecp.tracking.certificate import division_of
from wecp.tracking.incumbent import Incumbent
from wecp.tracking.scoreboard import Scoreboard

SOURCE = "search after forced cliques"


def by_forced_cliques(turn: Turn) -> Iterator[Bound]:
    """A higher target forces fewer cliques, so the best one is sought by bisection from the top.

    Where forced cliques gain nothing, the lowest target shows whether any can.
    """
    found, remainders = _inertia(turn), _Remainders(turn)
    lower, target, hopeless = turn.lower, turn.upper, turn.upper + 1
    if found.positive > lower:
        lower = found.positive
        yield Bound(lower, "eigenvalue bound", found.witness)
    failed: list[Solution] = []
    while lower < target:
        forced, before = forced_cliques(turn.instance, found, target), lower
        out_of_reach = lower <= found.positive or lower > settings.OUT_OF_REACH * found.positive
        if not forced.cliques and target == lower + 1 and out_of_reach:
            raise GaveUp
        if forced.cliques and forced.cliques not in failed:
            for bound in remainders.bounds(turn.instance, found, forced, target):
                yield bound
                lower = max(lower, bound.value)
        if lower < target:
            hopeless = target
            failed.append(forced.cliques)
        in_vain = bool(forced.cliques) and lower == before
        target = min(lower + 1, hopeless - 1) if in_vain else (lower + hopeless) // 2


def _inertia(turn: Turn) -> Inertia:
    rows = rows_for(turn, settings.ROWS_A_CLIQUE[min(turn.level, 2)])
    flips = min(turn.budget(settings.FLIPS), 10 * settings.FLIPS)
    return inertia(turn.instance, rows, turn.solution, flips)


@dataclass(frozen=True)
class _Remainders:
    """Bounds what is left of the `outer` turn's piece, after so many rounds of forcing."""

    outer: Turn
    depth: int = 1

    @property
    def witnesses(self) -> bool:
        return self.outer.claimed is not None

    def bounds(self, graph: Instance, found: Inertia, forced: Forcing, target: int) -> list[Bound]:
        """A bound of at most `target` and, if wanted, its share with a witness."""
        size = graph.size(forced.cliques)
        rest = Scoreboard(remainder(graph, forced.cliques), target - size - 1, None)
        first_pass(rest, NEVER)
        ordered = sorted(rest.incumbents, key=lambda incumbent: incumbent.piece.instance.m)
        for incumbent in ordered:
            if incumbent.closed or rest.infeasible:
                continue
            deeper = incumbent is ordered[-1] and self.depth < settings.MOST_DEPTH
            if not (deeper and self._force_again(rest, incumbent, target - size)):
                self._bound_directly(rest, incumbent)
        bounds = [Bound(target if rest.impossible else min(target, size + rest.lower), SOURCE)]
        if self.witnesses:
            witness = {"kind": "forcing", "target": target, "eigenvalues": found.witness}
            witness |= {"blocks": forced.blocks, "rest": division_of(rest)}
            bounds.append(Bound(int(min(target, size + rest.witnessed)), SOURCE, witness))
        return bounds

    def _force_again(self, board: Scoreboard, incumbent: Incumbent, target: int) -> bool:
        """Force cliques in one piece, below what the others leave of `target`, if any are."""
        if len(incumbent.piece.copies) > 1:
            return False
        piece, target = incumbent.piece.instance, target - board.lower + incumbent.bound.value
        with suppress(GaveUp):
            found = _inertia(self._turn(FORCING, incumbent, Folded.plain(piece)))
            board.take(incumbent, Bound(found.positive, "eigenvalue bound", found.witness))
            if (forced := forced_cliques(piece, found, target)).cliques:
                for bound in replace(self, depth=self.depth + 1).bounds(
                    piece, found, forced, target
                ):
                    board.take(incumbent, bound)
                return True
        return False

    def _bound_directly(self, board: Scoreboard, incumbent: Incumbent) -> None:
        """One turn of each other bound, for as long as it could matter."""
        piece = incumbent.piece.instance
        folded, last = fold(piece), BASIS_GUESSING if piece.distinct else LP_BOUND

        def matters(method: Method) -> bool:
            if self.witnesses and incumbent.on_trust:
                return method.kind is not MethodKind.EXACT or not (
                    incumbent.closed or board.infeasible
                )
            return not (incumbent.closed or board.infeasible or method.kind is MethodKind.PROOF)

        for method in CLIQUE_ILP, EIGENVALUES, last, CASE_SPLIT:
            if not (
                matters(method) and switches.is_on(method.name) and method.applies(piece, folded)
            ):
                continue
            turn = self._turn(method, incumbent, folded)
            with suppress(GaveUp):
                for report in (
                    method.run(turn) if method is not LP_BOUND or self._pays(turn) else ()
                ):
                    if not isinstance(report, Memory):
                        board.take(incumbent, report)
                    if not matters(method):
                        break

    def _pays(self, turn: Turn) -> bool:
        """Whether the LP can settle in one turn, and is not much the same as the whole piece's."""
        smaller = turn.instance.m <= settings.LP_SHARE * self.outer.instance.m
        return smaller and can_afford(turn, settings.SETTLING_WORK_AN_EDGE)

    def _turn(self, method: Method, incumbent: Incumbent, folded: Folded) -> Turn:
        level = min(self.outer.level + 1, 2) if method is EIGENVALUES else self.outer.level
        options = replace(self.outer.options, deadline=NEVER)
        return Turn.of(
            incumbent, method.kind, self.witnesses, piece=folded, level=level, options=options
        )


def _applies(piece: Instance, folded: Folded) -> bool:
    return not piece.tolerance and in_64_bits(piece) and in_bitsets(piece, folded)


def _seconds(incumbent: Incumbent, level: int) -> float:
    return settings.RANKS_A_FORCING * seconds_for_rank(incumbent, min(level, 2))


FORCING = Method("forcing", MethodKind.BOUND, by_forced_cliques, _applies, least_seconds=_seconds)
