"""The method that subtracts forced cliques, and bounds what is left.

A *target* is a lower bound to be proven. If the eigenvalue bound is close to it, some cliques are
*forced*: every solution with fewer cliques than the target has them (see `bounds.forcing`). The
*remainder* after subtracting them falls into independent pieces, on which the other bounds are
strong. The largest piece is treated by forcing again.

A *turn* is one run of the method, within a budget, on one piece of the graph. `turn.level` counts
the earlier turns, and raising `GaveUp` ends the turns on that piece. A *witness* is data from which
a bound can be checked without a search.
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
from wecp.auto.methods.lp_bound import LP_BOUND, lp_fits_budget
from wecp.bounds.bound import Bound
from wecp.bounds.eigenvalues import Inertia, inertia
from wecp.bounds.forcing import ForcedCliques, forced_cliques
from wecp.errors import GaveUp
from wecp.instance import Instance, Solution
from wecp.reductions.folding import Folded, fold
from wecp.runtime import switches
from wecp.runtime.deadline import NEVER
from wecp.structures.solutions import remainder
from wecp.tracking.certificate import division_of
from wecp.tracking.incumbent import Incumbent
from wecp.tracking.scoreboard import Scoreboard

#: The source of its bounds, as a result's reason names it.
SOURCE = "search after forced cliques"


def by_forced_cliques(turn: Turn) -> Iterator[Bound]:
    """Yield the eigenvalue bound if it is a gain, and then the bounds for a series of targets.

    A higher target forces fewer cliques, so the highest provable one is sought by bisection between
    the piece's bounds, `turn.lower` and `turn.upper`. The first target is `turn.upper`.
    """
    spectrum = _inertia(turn)
    remainders = _Remainders(turn)
    lower = turn.lower
    if spectrum.positive > lower:  # the number of positive eigenvalues is the eigenvalue bound
        lower = spectrum.positive
        yield Bound(lower, "eigenvalue bound", spectrum.witness)
    target = turn.upper
    lowest_missed = turn.upper + 1  # the lowest target that could not be proven
    # The forced cliques of the missed targets. The same ones would leave the same remainder, whose
    # bound is already in `lower`.
    failed: list[Solution] = []
    while lower < target:
        forced = forced_cliques(turn.instance, spectrum, target)
        lower_before = lower
        if not forced.cliques:
            is_lowest_target = target == lower + 1
            if is_lowest_target and not _more_turns_may_help(spectrum, lower):
                raise GaveUp
        elif forced.cliques not in failed:
            for bound in remainders.bounds(turn.instance, spectrum, forced, target):
                yield bound
                lower = max(lower, bound.value)
        if lower < target:
            lowest_missed = target
            failed.append(forced.cliques)
        forced_in_vain = bool(forced.cliques) and lower == lower_before
        target = _next_target(lower, lowest_missed, forced_in_vain)


def _next_target(lower: int, lowest_missed: int, forced_in_vain: bool) -> int:
    """Return a target strictly between `lower` and `lowest_missed`, or at most `lower` if none is.

    It is the middle one, or the lowest if the last target's forced cliques did not raise the bound.
    Say that `lower` is 10 and the target 20 was missed. If 20 forced nothing, then 15 is next. If
    it forced cliques in vain, then 11 is next, to see whether any target can be proven.
    """
    if forced_in_vain:
        return min(lower + 1, lowest_missed - 1)
    return (lower + lowest_missed) // 2


def _more_turns_may_help(spectrum: Inertia, lower: int) -> bool:
    """Whether later turns, which sample more rows, may force cliques where this one forced none.

    Forcing needs an eigenvalue bound close to the target. More rows may give that if the eigenvalue
    bound is a little below `lower`. If it has reached `lower`, forcing failed for another reason.
    """
    return spectrum.positive < lower <= settings.MOST_EIGENVALUE_GROWTH * spectrum.positive


def _inertia(turn: Turn) -> Inertia:
    """Return the number of positive eigenvalues on sampled rows, and the diagonal that was used."""
    rows_per_clique = settings.ROWS_PER_CLIQUE[min(turn.level, settings.FORCING_ROWS_LEVEL)]
    rows = rows_for(turn, rows_per_clique)  # vertices from each clique of the best solution
    # The steps of the local search that finds lower bounds for the weight matrix's diagonal.
    flips = min(turn.budget(settings.FLIPS), settings.MOST_FORCING_FLIPS)
    return inertia(turn.instance, rows, turn.solution, flips)


@dataclass(frozen=True)
class _Remainders:
    """Computes lower bounds on remainders, within the turn `outer`.

    `depth` is the number of rounds of forcing that have led to the remainder. Each remainder gets a
    `Scoreboard`, whose *incumbent* for each piece holds that piece's best solution and bound. An
    incumbent is `closed` when the two meet, and `on_trust` while its bound has no witness.
    """

    outer: Turn
    depth: int = 1

    @property
    def witnesses(self) -> bool:
        """Whether the run wants witnesses. Only then does a turn have a `claimed` bound."""
        return self.outer.claimed is not None

    def bounds(
        self, graph: Instance, spectrum: Inertia, forced: ForcedCliques, target: int
    ) -> list[Bound]:
        """Return a bound on `graph` and, if witnesses are wanted, a second bound that has one.

        Each is the number of `forced` cliques plus a bound on the remainder. It is capped at
        `target`, since only smaller solutions must have those cliques.
        """
        forced_count = graph.size(forced.cliques)
        rest = self._bounded(remainder(graph, forced.cliques), target - forced_count)
        # An `impossible` remainder has no solution of any size, which proves the target.
        value = target if rest.impossible else min(target, forced_count + rest.lower)
        bounds = [Bound(value, SOURCE)]
        if self.witnesses:
            witness = {
                "kind": "forcing",
                "target": target,
                "eigenvalues": spectrum.witness,
                "blocks": forced.blocks,
                "rest": division_of(rest),  # the pieces, each with its own witness
            }
            # `rest.witnessed` is the bound on the remainder that witnesses alone prove.
            witnessed_value = int(min(target, forced_count + rest.witnessed))
            bounds.append(Bound(witnessed_value, SOURCE, witness))
        return bounds

    def _bounded(self, rest: Instance, target: int) -> Scoreboard:
        """Return the board of the remainder `rest`, after trying to raise its bound to `target`.

        The board allows `target` - 1 cliques, so it is `infeasible` once the target is proven.
        """
        board = Scoreboard(rest, k=target - 1, report=None)
        first_pass(board, NEVER)  # split it, and give each piece a greedy solution and quick bounds
        smallest_first = sorted(board.incumbents, key=lambda incumbent: incumbent.piece.instance.m)
        for incumbent in smallest_first:
            if incumbent.closed or board.infeasible:
                continue
            may_go_deeper = incumbent is smallest_first[-1] and self.depth < settings.MOST_DEPTH
            went_deeper = may_go_deeper and self._force_again(board, incumbent, target)
            if not went_deeper:
                self._bound_directly(board, incumbent)
        return board

    def _force_again(self, board: Scoreboard, incumbent: Incumbent, target: int) -> bool:
        """Bound one piece of `board` by forcing, and return whether any cliques were forced.

        The piece's own target is what the bounds of the other pieces leave of `target`.
        """
        # The target below is worked out for a piece that occurs only once in the remainder.
        if len(incumbent.piece.copies) > 1:
            return False
        piece = incumbent.piece.instance
        bound_of_others = board.lower - incumbent.bound.value
        piece_target = target - bound_of_others
        with suppress(GaveUp):
            spectrum = _inertia(self._turn(FORCING, incumbent, Folded.plain(piece)))
            board.take(incumbent, Bound(spectrum.positive, "eigenvalue bound", spectrum.witness))
            forced = forced_cliques(piece, spectrum, piece_target)
            if forced.cliques:
                deeper = replace(self, depth=self.depth + 1)
                for bound in deeper.bounds(piece, spectrum, forced, piece_target):
                    board.take(incumbent, bound)
                return True
        return False

    def _bound_directly(self, board: Scoreboard, incumbent: Incumbent) -> None:
        """Bound one piece of `board` by a turn of each of the other methods that could help."""
        piece = incumbent.piece.instance
        folded = fold(piece)  # with one vertex for each block of twins
        # With `distinct`, each clique counts once, however heavy, so the LP bound does not apply.
        last_resort = BASIS_GUESSING if piece.distinct else LP_BOUND
        for method in CLIQUE_ILP, EIGENVALUES, last_resort, CASE_SPLIT:
            if not self._matters(method, board, incumbent):
                continue
            if not switches.is_on(method.name) or not method.applies(piece, folded):
                continue
            turn = self._turn(method, incumbent, folded)
            if method is LP_BOUND and not self._lp_pays(turn):
                continue
            with suppress(GaveUp):
                for report in method.run(turn):
                    if not isinstance(report, Memory):  # that is state for a next turn; none comes
                        board.take(incumbent, report)
                    if not self._matters(method, board, incumbent):
                        break

    def _matters(self, method: Method, board: Scoreboard, incumbent: Incumbent) -> bool:
        """Whether `method` could still raise a bound that counts, or give a missing witness.

        The ILP and basis guessing (kind `EXACT`) raise bounds, but give no witness. The case split
        (`PROOF`) gives a witness for a known bound, but raises none. The others (`BOUND`) do both.
        """
        needs_higher_bound = not incumbent.closed and not board.infeasible
        needs_witness = self.witnesses and incumbent.on_trust
        if method.kind is MethodKind.EXACT:
            return needs_higher_bound
        if method.kind is MethodKind.PROOF:
            return needs_witness
        return needs_higher_bound or needs_witness

    def _lp_pays(self, turn: Turn) -> bool:
        """Whether the LP can converge in one turn, on a graph much smaller than the outer piece."""
        smaller = turn.instance.m <= settings.LP_SHARE * self.outer.instance.m
        return smaller and lp_fits_budget(turn, settings.SETTLING_WORK_PER_EDGE)

    def _turn(self, method: Method, incumbent: Incumbent, folded: Folded) -> Turn:
        """Return a turn of `method` on a piece of the remainder, at about the outer level."""
        level = self.outer.level
        if method is EIGENVALUES:  # a higher level samples more rows
            level = min(level + 1, settings.FORCING_ROWS_LEVEL)
        options = replace(self.outer.options, deadline=NEVER)
        return Turn.of(
            incumbent, method.kind, self.witnesses, piece=folded, level=level, options=options
        )


def _applies(piece: Instance, folded: Folded) -> bool:
    """Whether the weights have no tolerance and fit in 64 bits, and the piece suits bitsets."""
    return not piece.tolerance and in_64_bits(piece) and in_bitsets(piece, folded)


def _seconds(incumbent: Incumbent, level: int) -> float:
    """Estimate a turn's seconds from the piece's eigenvalues alone: remainders are far smaller."""
    return seconds_for_rank(incumbent, min(level, settings.FORCING_ROWS_LEVEL))


FORCING = Method("forcing", MethodKind.BOUND, by_forced_cliques, _applies, least_seconds=_seconds)
