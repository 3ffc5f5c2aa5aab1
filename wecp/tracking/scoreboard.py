"""Keep the state of a search: each piece's best solution and bound, and the totals of those.

Reductions take three kinds of cliques off the graph:

- *forced* cliques, which short lattice vectors show to be in every solution;
- *sure* cliques, which the covering rule shows to be in some smallest solution;
- *trivial* cliques, each of which is a whole piece.

What is left falls into *pieces*, which are solved independently. Equal pieces are *copies*, and are
solved once. An `Incumbent` holds a piece's best solution and bound.

A solution maps each clique to its number of uses. Its *size* is the sum of the uses or, if cliques
have real weights (`distinct`), the number of different cliques. An `Instance` has exact weights,
and a `Ranged` problem has an interval for each.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from wecp.bounds.bound import Bound, Draft, Step
from wecp.errors import SolverError, WecpError
from wecp.instance import Instance, Solution
from wecp.ranged import Problem, Ranged
from wecp.reductions.covering import Sure, chosen_cliques, sure_choices, without_replaced
from wecp.reductions.pieces import Split
from wecp.reductions.pieces import split as split_exact
from wecp.reductions.ranges import split_ranges, subproblem_after
from wecp.reductions.short_vectors import Axis, without_forced
from wecp.runtime import switches
from wecp.runtime.deadline import Deadline
from wecp.structures.labels import numbered
from wecp.structures.solutions import combined, difference, restricted
from wecp.structures.subproblem import Subproblem
from wecp.tracking.incumbent import Incumbent
from wecp.tracking.progress import Progress

#: The fewest edges at which forced cliques are sought. That needs SciPy, and importing it takes
#: longer than solving a smaller graph.
FORCING_FROM = 200


class Scoreboard:
    """The pieces of a problem, the best that is known of each, and the bounds that they add up to.

    It starts with the whole graph as one piece. `k` is the most cliques that are allowed, `report`
    is told of all progress, and `start` is a solution to begin with. A solution of the problem has
    the `forced`, `sure` and `trivial` cliques, and a solution of each of the `incumbents`.
    """

    def __init__(
        self,
        problem: Problem,
        k: int | None,
        report: Callable[[Progress], None] | None,
        start: Solution | None = None,
    ) -> None:
        #: The problem as it was posed.
        self.posed = problem
        #: The problem that is searched: an `Instance`, if the ranges amount to exact weights.
        self.problem = _exact_if_possible(problem)
        self.k = k
        self._report = report
        self._start = start
        #: A solution of at most this size ends the search. With None, only an optimal one does.
        self.enough = k
        #: Whether the reductions may drop solutions, so long as a smallest one stays.
        self.wants_just_one = False
        #: The cliques of the covering rule, which some smallest solution has.
        self.sure: Solution = {}
        #: The name of the present activity, for progress reports.
        self.phase = "starting"
        #: What went wrong without ending the run, for the user to read.
        self.notes: list[str] = []
        self.reset_to_forced(forced=[], rest=self.problem)  # this sets all other attributes

    def reduce(self, deadline: Deadline) -> None:
        """Apply the reductions, and reset the board to their cliques and the remaining pieces."""
        if isinstance(self.problem, Instance) and self.problem.m >= FORCING_FROM:
            self.reset_to_forced(*without_forced(self.problem, deadline))
        rest = self.rest
        # Split the rest into pieces. With ranges, the covering rule comes first if it is allowed.
        if isinstance(rest, Instance):
            self.reset_to_pieces(split_exact(rest, deadline))
        elif self.wants_just_one and (choices := sure_choices(rest, deadline)):
            self._reset_to_sure(rest, choices, deadline)
        else:
            self.reset_to_pieces(split_ranges(rest, deadline))
        self._credit_reductions()

    def _credit_reductions(self) -> None:
        """Credit each reduction, in the run's statistics, with the cliques that it took off."""
        for name, size in (
            ("short-vectors", len(self.forced)),
            ("covering", self.problem.size(self.sure)),
            ("pieces", self.problem.size(self.trivial)),
        ):
            if size:
                switches.present().counters[name].lower += size

    def _reset_to_sure(self, graph: Ranged, choices: list[Sure], deadline: Deadline) -> None:
        """Take the sure cliques of `choices` off `graph`, and reset the board to what is left."""
        # `left.ranged` is the graph that still needs cliques. It has fewer vertices, numbered anew.
        # `left.fixed` holds the cliques that were taken off.
        left = subproblem_after(graph, chosen_cliques(choices))
        self.sure = left.fixed
        if self._start is not None:
            self._start = _rest_of_start(self._start, choices, left)
        pieces = split_ranges(left.ranged, deadline).pieces  # with ranges, none is trivial
        # A piece's `ceiling` bounds its optimum from above, so a piece with 0 needs no clique.
        unfinished = [piece for piece in pieces if piece.problem.ceiling() > 0]
        # A piece names its copies by the vertex numbers of `left`. Change to those of `graph`.
        renumbered = [piece.within(left) for piece in unfinished]
        self.reset_to_pieces(Split(trivial={}, pieces=renumbered))

    def reset_to_forced(self, forced: Sequence[Axis], rest: Problem) -> None:
        """Reset the board to the `forced` cliques, with what they leave, `rest`, as one piece."""
        #: The graph without the forced cliques, with its vertex numbers as labels.
        self.rest = numbered(rest)
        #: Each forced clique, with the lattice vector that shows it.
        self.forced = forced
        self.sure = {}
        self.reset_to_pieces(Split.none(self.rest))

    def reset_to_pieces(self, split: Split) -> None:
        """Reset the pieces and totals to this split of `self.rest`.

        If there is a solution to start from, each piece begins with its share of that solution.
        """
        incumbents = [Incumbent(piece) for piece in split.pieces]
        size = len(self.forced) + self.problem.size(self.sure) + self.problem.size(split.trivial)
        #: The pieces that are one clique, as those cliques.
        self.trivial = split.trivial
        self.incumbents = incumbents
        #: The lower bound for the whole graph.
        self.lower = size
        #: The size of the cliques so far, to which a piece without a solution adds nothing.
        self._size_so_far = size
        #: The number of pieces without a solution.
        self._unsolved_pieces = len(incumbents)
        #: The number of pieces whose bounds have met.
        self._closed_pieces = 0
        #: The number of different cliques so far.
        self._different_cliques = len(self.forced) + len(self.sure) + len(split.trivial)
        #: About how many pairs of vertices the cliques of the pieces hold. Verifying visits each.
        self._pairs = 0
        #: The bound that shows one piece to have no solution of any size.
        self.impossible: Bound | None = None
        if self._start is not None:
            self._share_out(self._start, split)

    def _share_out(self, start: Solution, split: Split) -> None:
        """Give each piece of `split` the cliques of `start` that lie in it, as a first solution."""
        unforced = difference(start, {axis.clique: 1 for axis in self.forced})
        shares_by_piece = split.shares(unforced, self.rest.n)
        for incumbent, shares in zip(self.incumbents, shares_by_piece, strict=True):
            # The start has a share in each copy of the piece. The smallest serves them all.
            self._update(incumbent, min(shares, key=self.problem.size))

    @property
    def upper(self) -> int | None:
        """The size of the whole graph's solution, or None while some piece has none."""
        return None if self._unsolved_pieces else self._size_so_far

    @property
    def witnessed(self) -> float:
        """The lower bound that can be checked from witnesses alone, trusting no solver.

        A *witness* is the data that proves a piece's bound. The result is infinite if some piece is
        shown to have no solution: its witnessed bound is above its `ceiling`, the most cliques that
        a smallest solution could have.
        """
        unsolved = (incumbent for incumbent in self.incumbents if not incumbent.solution)
        if any(incumbent.witnessed.value > incumbent.ceiling for incumbent in unsolved):
            return math.inf
        unproven = sum(
            (incumbent.bound.value - incumbent.witnessed.value) * len(incumbent.piece.copies)
            for incumbent in self.incumbents
        )
        return self.lower - unproven

    @property
    def infeasible(self) -> bool:
        """Whether there is proven to be no solution, or none of at most k cliques."""
        return self.impossible is not None or (self.k is not None and self.lower > self.k)

    @property
    def settled(self) -> bool:
        """Whether the search can stop: there is no solution, or one that is small enough."""
        goal = self.lower if self.enough is None else self.enough
        return self.infeasible or (self.upper is not None and self.upper <= goal)

    def search_deadline(self, deadline: Deadline) -> Deadline:
        """Return when the search must end, to verify and write the solution by `deadline`."""
        return deadline.in_time_for(self._different_cliques, max(self._pairs, self.problem.m))

    def take(self, incumbent: Incumbent, step: Step | Draft, by: str = "") -> None:
        """Offer `step` to a piece, and credit what it gains to the technique named `by`.

        A `Step` is a solution or a bound. A `Draft` is a set of cliques that adds up to the edge
        weights, but may miss the vertex weights.
        """
        raised, lowered = self._update(incumbent, step)
        if by and (raised or lowered):
            counters = switches.present().counters[by]
            counters.lower += raised
            counters.upper += lowered
        self.show()

    def _update(self, incumbent: Incumbent, step: Step | Draft) -> tuple[int, int]:
        """Offer `step` to a piece, and bring the totals up to date.

        Returns how far the lower bound has risen, and how far the upper one has fallen. A piece's
        first solution is measured against its `ceiling`, the upper bound that needs no solution.
        """
        copies = len(incumbent.piece.copies)
        was_closed = incumbent.closed
        old_lower = incumbent.bound.value
        old_upper = incumbent.upper
        old_solution = incumbent.solution
        incumbent.take(step)

        # The totals that depend on the piece's bound.
        raised = copies * (incumbent.bound.value - old_lower)
        self.lower += raised
        if incumbent.closed and not was_closed:
            self._closed_pieces += 1
        elif was_closed and not incumbent.closed:
            self._closed_pieces -= 1
        if incumbent.impossible:
            self.impossible = incumbent.bound
        if incumbent.solution is None or incumbent.upper is None:
            return raised, 0

        # The totals that depend on its solution.
        self._different_cliques += copies * (len(incumbent.solution) - len(old_solution or ()))
        if old_upper is None:  # the piece's first solution
            self._size_so_far += copies * incumbent.upper
            self._unsolved_pieces -= 1
            # The pairs are counted once, since later solutions have about as many.
            self._pairs += copies * _pairs_to_verify(incumbent.solution, self.problem.n)
            saved = incumbent.ceiling - incumbent.upper
        else:
            saved = old_upper - incumbent.upper
            self._size_so_far -= copies * saved
        return raised, copies * max(saved, 0)

    def note_failure(self, method: str, error: WecpError, strict: bool) -> None:
        """Add a note that `method` failed with `error`, so that the run can go on.

        If `strict` and the error is a `SolverError`, raise it instead, with the method's name.
        """
        if strict and isinstance(error, SolverError):
            raise SolverError(f"{method}: {error}")
        self.notes.append(f"{method}: {error}")

    def show(self, phase: str | None = None) -> None:
        """Report the progress, in a new `phase` if one is given."""
        if phase:
            self.phase = phase
        if self._report:
            self._report(
                Progress(
                    self.phase, self.lower, self.upper, self._closed_pieces, len(self.incumbents)
                )
            )

    def solution(self) -> Solution | None:
        """Return the whole graph's solution, or None while some piece has none."""
        whole = dict(self.trivial)
        for incumbent in self.incumbents:
            if incumbent.solution is None:
                return None
            # Lifting puts the piece's cliques into each copy, in the graph's vertex numbers.
            whole |= incumbent.piece.lift(incumbent.solution)
        for axis in self.forced:
            whole[axis.clique] = whole.get(axis.clique, 0) + 1
        return combined(self.sure, whole) if self.sure else whole

    def sources(self) -> dict[str, int]:
        """Return how much each argument, by name, adds to the lower bound, the largest first."""
        shares = Counter({"edge bound": self.problem.size(self.trivial)})
        shares["short lattice vectors"] = len(self.forced)
        shares["covering rule"] = self.problem.size(self.sure)
        for incumbent in self.incumbents:
            shares[incumbent.bound.source] += incumbent.bound.value * len(incumbent.piece.copies)
        return {source: share for source, share in shares.most_common() if share > 0}


def _exact_if_possible(problem: Problem) -> Problem:
    """Return the problem as an `Instance` if its ranges amount to exact weights, else unchanged."""
    if isinstance(problem, Ranged):
        return problem.exact() or problem
    return problem


def _rest_of_start(start: Solution, choices: list[Sure], left: Subproblem) -> Solution:
    """Return what `start` must still cover once the sure cliques of `choices` are taken.

    That is its cliques which no sure clique replaces, cut down to the vertices of `left`. Both
    `start` and the result are in the whole graph's vertex numbers.
    """
    (remaining_vertices,) = left.copies  # vertex i of `left` is `remaining_vertices[i]`
    kept = without_replaced(choices, start)
    in_numbers_of_left = restricted(kept, np.array(remaining_vertices, int))
    # `lift` restores the whole graph's numbers. It would add the `fixed` cliques, so drop those.
    return replace(left, fixed={}).lift(in_numbers_of_left)


def _pairs_to_verify(solution: Solution, n: int) -> int:
    """Count the pairs of vertices in the cliques. The checker skips a clique of all n vertices."""
    lengths = (length for length in map(len, solution) if length < n)
    return sum(length * (length - 1) for length in lengths) // 2
