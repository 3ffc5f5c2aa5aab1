"""The `fpt` backend: the paper's basis guessing (Algorithm 1), and the choice among its searches.

Each search guesses rows of the 0/1 matrix B, which has a row for each vertex and a column for each
clique. The *layout* says which cells of B are fixed beforehand. There are three searches:

- The *plain* search, `walks.Walk`, is the usual one.
- The *orderly* search, `walks.families`, rejects isomorphic partial matrices. It takes turns with
  the plain one on a graph with many *twins*, which are vertices that can trade places.
- `weighted_search` serves `distinct` instances, whose cliques have weights and count once each.

Work is counted in *steps*, and `Spent` is raised when the steps run out.
"""

from collections.abc import Iterator
from contextlib import suppress

from wecp.backends.base import Backend, Search
from wecp.backends.fpt import walks
from wecp.backends.fpt.paper import PaperSearch
from wecp.backends.fpt.weighted_search import weighted_search
from wecp.bounds.sizes import with_forced_sizes
from wecp.encodings.pinning import Layout, lay_out
from wecp.errors import InputError, Spent
from wecp.instance import Array, Solution
from wecp.ranged import Problem
from wecp.reductions.interchange import has_many_twins, twin_classes
from wecp.runtime import questions
from wecp.runtime.options import PAPER, Options
from wecp.structures.entries import count_entries, needs_of

#: The steps that run on one thread first. A search this short ends before a second would help.
STEPS_ALONE = 1_000_000

#: The steps in one unit of effort, which take about half a second.
STEPS_PER_EFFORT = 200_000_000

#: The number of steps that stands for no limit. Twice as many still fit in 64 bits.
MOST_STEPS = 2**61

#: The factor by which the steps of a turn grow, where two searches take turns.
TURN_GROWTH = 4


class BasisGuessing(Search):
    """The search of `fpt`. If it is asked about the same k again, it resumes where it stopped."""

    #: The search that last ran out of steps, if any.
    _unfinished: "_ResumableSearch | None" = None

    def ask(self, k: int, effort: int | None = None) -> Solution | None:
        if effort is None:
            return self.within(k, MOST_STEPS)
        return self.within(k, max(effort * STEPS_PER_EFFORT, STEPS_ALONE))

    def within(self, k: int, most_steps: int) -> Solution | None:
        """Return at most k cliques, or None if there are none. Raise `Spent` after `most_steps`."""
        instance, options = self.instance, self.options
        most_steps = min(most_steps, MOST_STEPS)
        with questions.encoding():
            layout = lay_out(instance, k, options.symmetry)
        if layout is None:  # edges of which no two fit in one clique already need more than k
            return None
        # For the statistics: the cells to decide, and the weights to meet.
        questions.note_size(layout.undecided.sum(), count_entries(instance.pattern))
        if instance.distinct:
            return next(weighted_search(instance, layout, most_steps), None)
        # An edge or a vertex may need more cliques than B has columns.
        if needs_of(instance).max(initial=0) > layout.k:
            return None
        if self._unfinished is None or self._unfinished.k != k:
            self._unfinished = _ResumableSearch(instance, k, layout, options)
        solution = self._unfinished.resume(most_steps)
        self._unfinished = None  # not reached after `Spent`, so that the search can be resumed
        return solution

    def solutions(self, k: int, most_steps: int = MOST_STEPS) -> Iterator[Solution]:
        instance = self.instance
        layout = lay_out(instance, k, self.options.symmetry, every=True)
        if layout is None:
            return
        if instance.distinct:
            yield from weighted_search(instance, layout, most_steps, every=True)
        elif needs_of(instance).max(initial=0) <= layout.k:
            yield from walks.every_solution(instance, layout, most_steps)

    def families(self, k: int, leader: Array) -> Iterator[tuple[Solution, int]]:
        """Yield one solution of each family, and the size of that family.

        A family is the solutions that permuting twins makes of one solution. `leader[v]` is the
        first vertex in v's class of twins.
        """
        # If k forces all cliques to have one size, the search is told that size.
        instance = with_forced_sizes(self.instance, k) or self.instance
        return walks.families(instance, k, leader, MOST_STEPS, listing=True)


class _ResumableSearch:
    """The resumable search for a solution of at most k cliques."""

    def __init__(self, instance: Problem, k: int, layout: Layout, options: Options) -> None:
        self.instance = instance
        self.k = k
        self.options = options
        #: The plain search, which resumes where its steps ran out.
        self.walk = walks.Walk(walks.RowData(instance, layout), threads=1)
        #: The budget of the last turn in steps, or 0 before the first turn.
        self.turn_steps = 0

    def resume(self, most_steps: int) -> Solution | None:
        """Return a solution, or None if there is none. Raise `Spent` after about `most_steps`."""
        instance, k, options = self.instance, self.k, self.options
        if most_steps <= STEPS_ALONE:
            return self.walk.resume(most_steps)
        if not self.turn_steps:  # the first turn is short, and on one thread
            self.turn_steps = STEPS_ALONE
            with suppress(Spent):
                return self.walk.resume(self.turn_steps)
        if self.walk.threads < options.threads:  # start again, on all threads
            self.walk = walks.Walk(self.walk.rows, options.threads)
        if not options.symmetry or not has_many_twins(instance, k):  # few twins to exploit
            return self.walk.resume(most_steps)
        return self._take_turns(most_steps)

    def _take_turns(self, most_steps: int) -> Solution | None:
        """Run the orderly search and the plain search in ever longer turns.

        The orderly search refutes k far sooner, but finds a solution far later. It starts anew in
        each turn, while the plain one resumes. The last turn gives each half of `most_steps`.
        """
        instance, k = self.instance, self.k
        leader = twin_classes(instance)
        while True:
            self.turn_steps = min(self.turn_steps * TURN_GROWTH, most_steps // 2)
            with suppress(Spent):
                families = walks.families(instance, k, leader, self.turn_steps, listing=False)
                first = next(families, None)
                if first is None:
                    return None
                solution, _family_size = first
                return solution
            with suppress(Spent):
                return self.walk.resume(self.turn_steps)
            if self.turn_steps == most_steps // 2:
                raise walks.spent(most_steps)


class Fpt(Backend):
    """Basis guessing, compiled with Numba."""

    supports_distinct = True
    takes_pieces = True
    heeds_effort = True
    reads = ("model",)

    def check(self, options: Options) -> None:
        if options.model not in (None, PAPER):
            raise InputError(f"--model {options.model} does not apply to --backend fpt; paper does")

    def describe(self) -> str:
        import numba

        return f"basis guessing, compiled with Numba {numba.__version__}"

    def open_search(self, instance: Problem, options: Options) -> Search:
        # `PaperSearch` is Algorithm 1 as published, with none of our pruning.
        return (PaperSearch if options.model == PAPER else BasisGuessing)(instance, options)
