"""The paper's basis guessing (Algorithm 1). It runs `basis_search` and `orderly_search`."""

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
from wecp.reductions.interchange import is_symmetric, twin_classes
from wecp.runtime import questions
from wecp.runtime.options import PAPER, Options
from wecp.structures.entries import count_entries, needs_of

#: A search this short is over before a second thread would help.
STEPS_ALONE = 1_000_000

#: The steps of about half a second.
STEPS_AN_EFFORT = 200_000_000

#: As good as no limit. Twice as many still fit in 64 bits.
MOST_STEPS = 2**61

#: On a symmetric graph, each turn of a search has so many times the steps of the last.
LONGER_TURN = 4


class BasisGuessing(Search):
    """The search of `fpt`. Asked about the same k again, it goes on from where it was."""

    _question: "_Question | None" = None

    def ask(self, k: int, effort: int | None = None) -> Solution | None:
        if effort is None:
            return self.within(k, MOST_STEPS)
        return self.within(k, max(effort * STEPS_AN_EFFORT, STEPS_ALONE))

    def within(self, k: int, most_steps: int) -> Solution | None:
        """Return what `ask` does, or raise `Spent` after so many steps."""
        instance, options = self.instance, self.options
        most_steps = min(most_steps, MOST_STEPS)
        with questions.encoding():
            layout = lay_out(instance, k, options.symmetry)
        if layout is None:
            return None
        questions.note_size(layout.undecided.sum(), count_entries(instance.pattern))
        if instance.distinct:
            return next(weighted_search(instance, layout, most_steps), None)
        if needs_of(instance).max(initial=0) > layout.k:
            return None
        if self._question is None or self._question.k != k:
            self._question = _Question(instance, k, layout, options)
        solution = self._question.go_on(most_steps)
        self._question = None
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
        """Yield a solution of each family under permutations within these classes, and its size."""
        instance = with_forced_sizes(self.instance, k) or self.instance
        return walks.families(instance, k, leader, MOST_STEPS, listing=True)


class _Question:
    """The search for k cliques, with all that it has done so far."""

    def __init__(self, instance: Problem, k: int, layout: Layout, options: Options) -> None:
        self.instance = instance
        self.k = k
        self.options = options
        self.walk = walks.Walk(walks.Rows(instance, layout), 1)
        #: The steps of its last turn.
        self.turn = 0

    def go_on(self, most_steps: int) -> Solution | None:
        """Return its answer, or raise `Spent` after so many more steps."""
        instance, k, options = self.instance, self.k, self.options
        if most_steps <= STEPS_ALONE:
            return self.walk.go_on(most_steps)
        if not self.turn:
            self.turn = STEPS_ALONE
            with suppress(Spent):
                return self.walk.go_on(self.turn)
        if self.walk.threads < options.threads:
            self.walk = walks.Walk(self.walk.rows, options.threads)
        if not options.symmetry or not is_symmetric(instance, k):
            return self.walk.go_on(most_steps)
        # Rejecting isomorphs refutes far sooner, and finds far later. So the two take turns.
        leader = twin_classes(instance)
        while True:
            self.turn = min(self.turn * LONGER_TURN, most_steps // 2)
            with suppress(Spent):
                first = next(walks.families(instance, k, leader, self.turn, listing=False), None)
                return None if first is None else first[0]
            with suppress(Spent):
                return self.walk.go_on(self.turn)
            if self.turn == most_steps // 2:
                raise walks.spent(most_steps)


class Fpt(Backend):
    """Basis guessing, compiled with Numba."""

    supports_distinct = takes_pieces = heeds_effort = True
    reads = ("model",)

    def check(self, options: Options) -> None:
        if options.model not in (None, PAPER):
            raise InputError(f"--model {options.model} does not apply to --backend fpt; paper does")

    def describe(self) -> str:
        import numba

        return f"basis guessing, compiled with Numba {numba.__version__}"

    def open_search(self, instance: Problem, options: Options) -> Search:
        return (PaperSearch if options.model == PAPER else BasisGuessing)(instance, options)
