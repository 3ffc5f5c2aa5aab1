"""The paper's basis guessing (Algorithm 1). It runs `basis_search` and `orderly_search`."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from wecp.backends.base import Backend, Search
from wecp.backends.fpt.paper import PaperSearch
from wecp.backends.fpt.weighted_search import weighted_search
from wecp.bounds.sizes import with_forced_sizes
from wecp.encodings.cliques import most_cliques
from wecp.encodings.pinning import Layout, lay_out, pinned_layout
from wecp.errors import InputError, Spent
from wecp.instance import WILDCARD, Array, Cover, Instance
from wecp.ranged import Problem
from wecp.reductions.interchange import is_symmetric, twin_classes
from wecp.runtime import questions
from wecp.runtime.options import PAPER, Options
from wecp.structures.covers import columns_as_cover
from wecp.structures.entries import count_entries, dense_ends, needs_of

if TYPE_CHECKING:
    from wecp.backends.fpt.partial_matrix import State

#: A search this short is over before a second thread would help.
STEPS_ALONE = 1_000_000

#: The steps of about half a second.
STEPS_AN_EFFORT = 200_000_000

#: As good as no limit, and within 64 bits.
MOST_STEPS = 2**62

#: On a symmetric graph, each turn of a search has so many times the steps of the last.
LONGER_TURN = 4


class BasisGuessing(Search):
    """The search of `fpt`. Callers inside wecp may also limit it by steps."""

    def ask(self, k: int, effort: int | None = None) -> Cover | None:
        if effort is None:
            return self.within(k, MOST_STEPS)
        return self.within(k, max(effort * STEPS_AN_EFFORT, STEPS_ALONE))

    def within(self, k: int, most_steps: int) -> Cover | None:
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
        problem = _Problem(instance, layout)
        try:
            return _search(problem, 1, min(STEPS_ALONE, most_steps))
        except Spent:
            if most_steps <= STEPS_ALONE:
                raise
        if not options.symmetry or not is_symmetric(instance, k):
            return _search(problem, options.threads, most_steps)
        # Rejecting isomorphs refutes far sooner, and finds far later. So the two take turns.
        leader, steps = twin_classes(instance), STEPS_ALONE
        while steps < most_steps:
            steps = min(steps * LONGER_TURN, most_steps)
            with suppress(Spent):
                return next(_families(instance, k, leader, steps, listing=False), [None])[0]
            with suppress(Spent):
                return _search(problem, options.threads, steps)
        raise _spent(most_steps)

    def solutions(self, k: int, most_steps: int = MOST_STEPS) -> Iterator[Cover]:
        instance = self.instance
        layout = lay_out(instance, k, self.options.symmetry, every=True)
        if layout is None:
            return
        if instance.distinct:
            yield from weighted_search(instance, layout, most_steps, every=True)
        elif needs_of(instance).max(initial=0) <= layout.k:
            yield from _every(instance, layout, most_steps)

    def families(self, k: int, leader: Array) -> Iterator[tuple[Cover, int]]:
        """Yield a solution of each family under permutations within these classes, and its size."""
        instance = with_forced_sizes(self.instance, k) or self.instance
        return _families(instance, k, leader, MOST_STEPS, listing=True)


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


class _Problem:
    """A and the layout, with the rows in the order of the search."""

    def __init__(self, instance: Problem, layout: Layout, leader: Array | None = None) -> None:
        self.pattern, (least, most) = instance.pattern, dense_ends(instance, layout.k)
        own = self.pattern.diagonal != WILDCARD
        # Rows with a known diagonal, then light rows, have the fewest compatible vectors.
        keys = [least.sum(1), ~own]
        if leader is not None:  # twins stand together, and the largest class last
            keys = [leader, *keys, np.bincount(leader)[leader]]
        order = np.lexsort(keys)
        both, play = np.ix_(order, order), np.zeros(least.shape, np.int32)
        if most is not least:
            play = (np.minimum(most, layout.k) - least).astype(np.int32)[both]
        self.arrays = least.astype(np.int32)[both], play, own[order]
        self.cells, self.rank = (layout.allowed[order], layout.forced[order]), order.argsort()
        self.class_starts = [group.start for group in layout.groups]
        # Claim 15, which keeps a branch short, needs exact weights.
        depth = 2 * layout.k if isinstance(instance, Instance) else instance.n
        smallest, largest = instance.sizes
        self.limits = np.array(
            [min(smallest, instance.n + 1), min(largest, instance.n), depth], int
        )

    def state(self, steps: int) -> "State":
        from wecp.backends.fpt.partial_matrix import new_state

        return new_state([*self.arrays, self.limits, *self.cells], self.class_starts, steps)

    def cover(self, matrix: Array) -> Cover:
        return columns_as_cover(self.pattern, matrix[self.rank])


def _every(instance: Problem, layout: Layout, steps: int) -> Iterator[Cover]:
    """Yield each solution that fits `layout`, once."""
    from wecp.backends.fpt.basis_search import next_solution
    from wecp.backends.fpt.partial_matrix import SOLVED, STOPPED

    problem = _Problem(instance, layout)
    state, resume = problem.state(steps), False
    while (outcome := next_solution(state, resume)) == SOLVED:
        if isinstance(instance, Instance) or layout.is_first_of_its_kind(state.B[problem.rank]):
            yield problem.cover(state.B)
        resume = True
    if outcome == STOPPED:
        raise _spent(steps)


def _families(
    instance: Problem, k: int, leader: Array, steps: int, listing: bool
) -> Iterator[tuple[Cover, int]]:
    """The orderly search. Unless `listing`, only the first cover means anything."""
    from wecp.backends.fpt.orderly_search import new_twins, next_family
    from wecp.backends.fpt.partial_matrix import SOLVED, STOPPED

    k = most_cliques(instance, k) if listing else min(k, instance.ceiling())
    layout = pinned_layout(instance, k, ())
    if layout is None or needs_of(instance).max(initial=0) > k:
        return
    problem = _Problem(instance, layout, leader)
    classes = np.cumsum(np.diff(leader[problem.rank.argsort()], prepend=-1) != 0)
    state, twins, resume = problem.state(steps), new_twins(classes, k), False
    permutations = math.prod(map(math.factorial, np.bincount(leader).tolist()))
    while (outcome := next_family(state, twins, listing, resume)) == SOLVED:
        yield problem.cover(state.B), permutations // math.prod(twins.orbit.clip(1).tolist())
        resume = True
    if outcome == STOPPED:
        raise _spent(steps)


def _search(problem: _Problem, threads: int, steps: int) -> Cover | None:
    from wecp.backends.fpt.basis_search import search
    from wecp.backends.fpt.partial_matrix import SOLVED, STOPPED

    stop = np.zeros(1, bool)

    def run(thread: int) -> tuple[int, "State"]:
        state = problem.state(steps)
        outcome = search(state, thread, threads, stop)
        if outcome == SOLVED:
            stop[0] = True
        return outcome, state

    if threads == 1:
        runs = [run(0)]
    else:
        with ThreadPoolExecutor(threads) as pool:
            runs = list(pool.map(run, range(threads)))
    questions.note_work("steps", sum(steps - int(state.fuel[0]) for _, state in runs))
    outcomes = dict(runs)
    if SOLVED in outcomes:
        return problem.cover(outcomes[SOLVED].B)
    if STOPPED in outcomes:
        raise _spent(steps)
    return None


def _spent(steps: int) -> Spent:
    return Spent(f"basis guessing stopped after {steps:,} steps")
