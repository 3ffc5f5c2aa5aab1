"""Deciding which cliques of a solution are *certain*: in every solution of at most k cliques.

By default, k is the solution's size. Reductions first find the *backbone*: some certain cliques,
and the independent *parts* of the graph that are left without them. Workers then search the parts
in *turns* of doubling budget, until every remaining clique is decided: it is proven certain, or it
is missing from a *rival*, which is another solution of at most k cliques.

A part has a `piece`, which is a subgraph with its own vertex numbers, and its share of the
`solution`. A piece may occur several times in the graph, and each occurrence is a *copy*.
`piece.lift` turns cliques of the piece into those of the graph, one in each copy. `piece.apart`
gives each copy as a piece of its own.

The `board` holds the solution, its size `upper`, the proven bound `lower`, and the user's `k`.
"""

import heapq
from collections.abc import Iterator, KeysView, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from wecp.analysis.backbone import Backbone, PieceShare, backbones, parts_of
from wecp.analysis.ranged_rivals import RangedRivalSearch
from wecp.analysis.rivals import ExactRivalSearch, Finding
from wecp.analysis.settings import MOST_TURNS_WITHOUT_OPTIMUM
from wecp.instance import Instance, Solution, Vertices
from wecp.ranged import Ranged
from wecp.runtime.options import Options
from wecp.runtime.switches import as_a_turn
from wecp.runtime.tasks import run_tasks
from wecp.runtime.workers import Finished, Job
from wecp.structures.crossover import independent_groups
from wecp.structures.solutions import combined, difference
from wecp.tracking.scoreboard import Scoreboard

#: The `level` of a part whose backbone has yet to be found.
BEFORE_BACKBONE = -1


@dataclass
class Verdicts:
    """What is known so far, in the graph's own numbers."""

    certain: set[Vertices] = field(default_factory=set)
    #: The ways to turn the solution into a rival: pairs of the cliques to remove and to add.
    exchanges: list[tuple[Solution, Solution]] = field(default_factory=list)


@dataclass(eq=False)
class _OpenPart:
    """A part that still has undecided cliques.

    Its `level` is `BEFORE_BACKBONE`, or else the number of turns of search that it has had.
    """

    part: PieceShare
    undecided: list[Vertices]
    level: int


def decide(board: Scoreboard, options: Options, verdicts: Verdicts) -> None:
    """Add to `verdicts` what can be decided about the cliques of the board's solution.

    Raises `OutOfTime` if the deadline comes first.
    """
    with as_a_turn("certainty"):
        run_tasks(_Rounds(board, options, verdicts), options.threads, options.deadline)


def _copies(part: PieceShare, cliques: list[Vertices]) -> KeysView[Vertices]:
    """Return every copy of these cliques of the part, in the graph's vertex numbers."""
    with_dummy_weights: Solution = dict.fromkeys(cliques, 1)
    return part.piece.lift(with_dummy_weights).keys()


class _Rounds:
    """The schedule for `run_tasks`: each open part has one turn before any has its next.

    `run_tasks` gets a part from `next`, runs its `job`, and hands each of the job's messages to
    `take`. It asks `wants` whether a job is still needed, and calls `tick` to show progress.
    """

    def __init__(self, board: Scoreboard, options: Options, verdicts: Verdicts) -> None:
        self.board = board
        self.options = options
        self.verdicts = verdicts
        size = board.upper or 0
        k = size if board.k is None else board.k
        #: How many cliques a rival may have beyond the solution's size.
        self.rival_extra = k - size
        #: How many extra cliques a proof must allow for in each part. This exceeds `rival_extra` if
        #: the solution may not be optimal, since a rival could then save cliques in other parts.
        self.proof_extra = k - board.lower
        self.is_proven_optimal = board.lower >= size
        #: A heap of the open parts, by level, then number of edges, then order of arrival.
        self.queue: list[tuple[int, int, int, _OpenPart]] = []
        self.arrivals = count()
        self._add(parts_of(board, self.proof_extra), level=BEFORE_BACKBONE)

    def next(self) -> _OpenPart | None:
        return heapq.heappop(self.queue)[-1] if self.queue else None

    def wants(self, task: _OpenPart) -> bool:
        return True

    def tick(self) -> None:
        self.board.show("certainty")

    def _add(self, found: Backbone, level: int) -> None:
        """Mark the cliques that a backbone has shown as certain, and queue its parts at `level`."""
        certain = self.verdicts.certain
        certain.update(found.sure)
        for part in found.parts:
            # A clique of the part is undecided unless it is already certain in every copy.
            undecided = [c for c in part.solution if not _copies(part, [c]) <= certain]
            self._schedule(_OpenPart(part, undecided, level))

    def _schedule(self, task: _OpenPart) -> None:
        """Queue a part that has undecided cliques, unless it has used up its turns."""
        # If the solution is not proven optimal, a clique may have neither a rival nor a proof. So
        # without a time limit, the turns are limited.
        has_no_time_limit = self.options.deadline.left() is None
        turns_are_limited = not self.is_proven_optimal and has_no_time_limit
        is_out_of_turns = turns_are_limited and task.level >= MOST_TURNS_WITHOUT_OPTIMUM
        if task.undecided and not is_out_of_turns:
            edges = task.part.piece.problem.m
            heapq.heappush(self.queue, (task.level, edges, next(self.arrivals), task))

    def job(self, task: _OpenPart) -> Job[Backbone | Finding]:
        """Return the part's next job: to find its backbone, or a turn of the search for rivals."""
        if task.level == BEFORE_BACKBONE:
            return partial(backbones, task.part, self.proof_extra)
        piece, solution = task.part
        limits = self.rival_extra, self.proof_extra, task.level, self.options
        if isinstance(piece.problem, Ranged):
            return RangedRivalSearch(piece.problem, solution, task.undecided, *limits).findings
        return ExactRivalSearch(piece.instance, solution, task.undecided, *limits).findings

    def take(self, task: _OpenPart, message: Backbone | Finding | Finished) -> None:
        """Take what a turn reports: its end, a backbone, certain cliques, or a rival solution.

        After a turn of search the part is queued again, unless the turn failed. After its backbone
        it is not: the backbone's own parts have taken its place.
        """
        if isinstance(message, Finished):
            if message.error is not None:
                # This notes the error, or with `strict` may raise it.
                self.board.note_failure("certainty", message.error, self.options.strict)
            elif task.level != BEFORE_BACKBONE:
                task.level += 1
                self._schedule(task)
        elif isinstance(message, Backbone):
            self._add(message, level=0)
        elif isinstance(message, list):  # certain cliques
            self.verdicts.certain.update(_copies(task.part, message))
            task.undecided = [clique for clique in task.undecided if clique not in message]
        else:  # a rival, which gives the same exchanges in each copy
            for remove, add in self._exchanges(task, message):
                for copy in task.part.piece.apart():
                    self.verdicts.exchanges.append((copy.lift(remove), copy.lift(add)))

    def _exchanges(self, task: _OpenPart, rival: Solution) -> Iterator[tuple[Solution, Solution]]:
        """Yield exchanges (remove, add) that lead from the part's solution towards `rival`.

        A clique that an exchange removes entirely is not certain, and is dropped from
        `task.undecided`.

        With ranges, the whole difference to `rival` is one exchange. With exact weights, each of
        `_groups` that decides a clique is an exchange of its own, so that exchanges are small.
        """
        instance, solution = task.part.piece.problem, task.part.solution
        if isinstance(instance, Ranged):
            task.undecided = [clique for clique in task.undecided if clique in rival]
            yield difference(solution, rival), difference(rival, solution)
            return
        for old, new in self._groups(instance, solution, rival):
            still_undecided = [
                clique for clique in task.undecided if clique in new or clique not in old
            ]
            if len(still_undecided) < len(task.undecided):
                task.undecided = still_undecided
                if instance.distinct:
                    # Each clique counts once and has one real weight. So one whose weight changes
                    # is removed whole, and added with its new weight.
                    yield old, new
                else:  # a weight is a number of uses, and only the uses that differ are exchanged
                    yield difference(old, new), difference(new, old)

    def _groups(
        self, instance: Instance, solution: Solution, rival: Solution
    ) -> Sequence[tuple[Solution, Solution]]:
        """Cut the difference of two solutions into groups that can each be exchanged alone.

        A group is a pair (old, new) of its cliques in `solution` and in `rival`. Groups share no
        edge and no weighted vertex. If one alone would make the solution too large, all are merged.
        """
        groups = independent_groups(instance, solution, rival)
        if all(instance.size(new) - instance.size(old) <= self.rival_extra for old, new in groups):
            return groups
        all_old = combined(*(old for old, _ in groups))
        all_new = combined(*(new for _, new in groups))
        return [(all_old, all_new)]
