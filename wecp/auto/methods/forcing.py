"""The method that subtracts forced cliques, and bounds what is left.

A *target* is a lower bound to be proven. If the eigenvalue bound is close to it, some cliques are
*forced*: every solution with fewer cliques than the target has them (see `bounds.forcing`). The
*remainder* after subtracting them falls into independent pieces, on which the other bounds are
strong. The largest piece is treated by forcing again.

A *turn* is one run of the method, within a budget, on one piece of the graph. A *witness* is data
from which a bound can be checked without a search.

`turn.lower` is the piece's lower bound, and `turn.upper` the number of cliques to beat.
`turn.level` is the number of earlier turns. Raising `GaveUp` ends the method's turns on the piece.
A *spectrum* holds the eigenvalue bound, as `positive`.

A remainder's *board* holds an *incumbent* for each piece: its best solution and bound. That is
*closed* when the two meet, and *on trust* while the bound has no witness. A board is *infeasible*
if it has no solution within its limit on cliques, and *impossible* if it has none at all.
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

#: The source of its bounds, as a result's reason names it.
SOURCE = "search after forced cliques"


def by_forced_cliques(turn: Turn) -> Iterator[Bound]:
    """Yield the eigenvalue bound if it is a gain, and then the bounds for a series of targets.

    A higher target forces fewer cliques, so the highest provable one is sought by bisection,
    starting at the upper bound. With bounds of 10 and 20, if the target 20 forces nothing, then 15
    is next. But if it forces cliques and the bound stays at 10, then 11 is next, to see whether any
    target can be proven.
    """
    spectrum = _inertia(turn)
    remainders = _Remainders(turn)
    lower = turn.lower
    if spectrum.positive > lower:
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
    """
    if forced_in_vain:
        return min(lower + 1, lowest_missed - 1)
    return (lower + lowest_missed) // 2


def _more_turns_may_help(spectrum: Inertia, lower: int) -> bool:
    """Whether later turns, which sample more rows, may force cliques where this one forced none.

    Forcing needs an eigenvalue bound close to the target. That may come if the bound is a little
    below `lower`. If it has reached `lower` already, it was not what was lacking.
    """
    return spectrum.positive < lower <= settings.MOST_EIGENVALUE_GROWTH * spectrum.positive


def _inertia(turn: Turn) -> Inertia:
    """Return the number of positive eigenvalues on sampled rows, and the diagonal that was used."""
    rows = rows_for(turn, settings.ROWS_A_CLIQUE[min(turn.level, settings.FORCING_ROWS_LEVEL)])
    # The steps of the local search that finds lower bounds for the diagonal.
    flips = min(turn.budget(settings.FLIPS), settings.MOST_FORCING_FLIPS)
    return inertia(turn.instance, rows, turn.solution, flips)


@dataclass(frozen=True)
class _Remainders:
    """Computes lower bounds on remainders, within the turn `outer`.

    `depth` is the number of rounds of forcing that have led to the remainder.
    """

    outer: Turn
    depth: int = 1

    @property
    def witnesses(self) -> bool:
        """Whether the run wants witnesses. Only then does a turn have a `claimed` bound."""
        return self.outer.claimed is not None

    def bounds(
        self, graph: Instance, spectrum: Inertia, forced: Forcing, target: int
    ) -> list[Bound]:
        """Return a bound on `graph` and, if witnesses are wanted, a second bound that has one.

        Each is the number of `forced` cliques plus a bound on the remainder. It is capped at
        `target`, since only smaller solutions must have those cliques.
        """
        forced_count = graph.size(forced.cliques)
        rest = self._bounded(remainder(graph, forced.cliques), target - forced_count)
        value = target if rest.impossible else min(target, forced_count + rest.lower)
        bounds = [Bound(value, SOURCE)]
        if self.witnesses:
            witness = {
                "kind": "forcing",
                "target": target,
                "eigenvalues": spectrum.witness,
                "blocks": forced.blocks,
                "rest": division_of(rest),
            }
            witnessed_value = int(min(target, forced_count + rest.witnessed))
            bounds.append(Bound(witnessed_value, SOURCE, witness))
        return bounds

    def _bounded(self, rest: Instance, target: int) -> Scoreboard:
        """Return the board of the remainder `rest`, after trying to raise its bound to `target`."""
        board = Scoreboard(rest, k=target - 1, report=None)  # infeasible once the target is proven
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
        piece_target = target - board.lower + incumbent.bound.value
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
        folded = fold(piece)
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
                    if not isinstance(report, Memory):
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
        """Whether the LP can converge in one turn, on a graph well smaller than the outer piece."""
        smaller = turn.instance.m <= settings.LP_SHARE * self.outer.instance.m
        return smaller and can_afford(turn, settings.SETTLING_WORK_AN_EDGE)

    def _turn(self, method: Method, incumbent: Incumbent, folded: Folded) -> Turn:
        """Return a turn of `method` on a piece of the remainder, at about the outer level."""
        level = self.outer.level
        if method is EIGENVALUES:  # take the rows of the next level, up to the most for forcing
            level = min(level + 1, settings.FORCING_ROWS_LEVEL)
        options = replace(self.outer.options, deadline=NEVER)
        return Turn.of(
            incumbent, method.kind, self.witnesses, piece=folded, level=level, options=options
        )


def _applies(piece: Instance, folded: Folded) -> bool:
    """Whether the weights have no tolerance and fit in 64 bits, and the piece suits bitsets."""
    return not piece.tolerance and in_64_bits(piece) and in_bitsets(piece, folded)


def _seconds(incumbent: Incumbent, level: int) -> float:
    """Return about how long a turn's first eigenvalues take. Its remainders are far smaller."""
    return seconds_for_rank(incumbent, min(level, settings.FORCING_ROWS_LEVEL))


FORCING = Method("forcing", MethodKind.BOUND, by_forced_cliques, _applies, least_seconds=_seconds)
