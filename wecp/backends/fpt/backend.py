"""The paper's basis guessing (Algorithm 1). It runs `basis_search` and `orderly_search`."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from wecp.backends.base import Backend
from wecp.backends.fpt.weighted_search import weighted_search
from wecp.backends.gap import Gap, Spent, Steps, ascend
from wecp.bounds.sizes import with_forced_sizes
from wecp.encodings.cliques import most_cliques
from wecp.encodings.pinning import Layout, lay_out, pinned_layout
from wecp.instance import WILDCARD, Array, Cover, Instance
from wecp.ranged import Problem
from wecp.reductions.interchange import is_symmetric, twin_classes
from wecp.runtime.options import Options
from wecp.structures.covers import columns_as_cover
from wecp.structures.entries import dense_ends, needs_of, pattern_of, sizes_of

if TYPE_CHECKING:
    from wecp.backends.fpt.partial_matrix import State

#: A search this short is over before a second thread would help.
STEPS_ALONE = 1_000_000

STEPS_AN_EFFORT = 200_000_000

#: On a symmetric graph, each turn of a search has so many times the steps of the last.
LONGER_TURN = 4


class Fpt(Backend):
    """Basis guessing, compiled with Numba."""

    supports_distinct = takes_pieces = _descends = _takes_ranges = True

    def __init__(self, steps: int = 2**62) -> None:
        self.steps = min(steps, 2**62)

    def describe(self) -> str:
        import numba

        return f"basis guessing, compiled with Numba {numba.__version__}"

    def decide(self, instance: Problem, k: int, options: Options) -> Cover | None:
        layout = lay_out(instance, k, options.symmetry)
        if layout is None:
            return None
        if instance.distinct:
            return next(weighted_search(instance, layout, self.steps), None)
        if needs_of(instance).max(initial=0) > layout.k:
            return None
        problem = _Problem(instance, layout)
        try:
            return _search(problem, 1, min(STEPS_ALONE, self.steps))
        except Spent:
            if self.steps <= STEPS_ALONE:
                raise
        if not options.symmetry or not is_symmetric(instance, k):
            return _search(problem, options.threads, self.steps)
        # Rejecting isomorphs refutes far sooner, and finds far later. So the two take turns.
        leader, steps = twin_classes(instance), STEPS_ALONE
        while steps < self.steps:
            steps = min(steps * LONGER_TURN, self.steps)
            with suppress(Spent):
                return next(_families(instance, k, leader, steps, listing=False), [None])[0]
            with suppress(Spent):
                return _search(problem, options.threads, steps)
        raise _spent(self.steps)

    def families(self, instance: Problem, k: int, leader: Array) -> Iterator[tuple[Cover, int]]:
        """A solution of each family under the permutations within these classes, and its size."""
        return _families(with_forced_sizes(instance, k) or instance, k, leader, self.steps, True)

    def _ascend(self, gap: Gap, options: Options) -> Steps:
        def ask(k: int, effort: int) -> Cover | None:
            return Fpt(effort * STEPS_AN_EFFORT).decide(gap.instance, k, options)

        return ascend(gap, ask)

    def _attempt(self, instance: Problem, k: int, options: Options) -> Cover | None:
        return Fpt(STEPS_ALONE).decide(instance, k, options)

    def _every(self, instance: Problem, k: int, options: Options) -> Iterator[Cover]:
        layout = lay_out(instance, k, options.symmetry, every=True)
        if layout is not None and instance.distinct:
            yield from weighted_search(instance, layout, self.steps, every=True)
        elif layout is not None and needs_of(instance).max(initial=0) <= layout.k:
            from wecp.backends.fpt.basis_search import next_solution
            from wecp.backends.fpt.partial_matrix import SOLVED, STOPPED

            problem = _Problem(instance, layout)
            state, resume = problem.state(self.steps), False
            while (outcome := next_solution(state, resume)) == SOLVED:
                if isinstance(instance, Instance) or layout.is_first_of_its_kind(
                    state.B[problem.rank]
                ):
                    yield problem.cover(state.B)
                resume = True
            if outcome == STOPPED:
                raise _spent(self.steps)


class _Problem:
    """A and the layout, with the rows in the order of the search."""

    def __init__(self, instance: Problem, layout: Layout, leader: Array | None = None) -> None:
        self.pattern, (least, most) = pattern_of(instance), dense_ends(instance, layout.k)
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
        smallest, largest = sizes_of(instance)
        self.limits = np.array(
            [min(smallest, instance.n + 1), min(largest, instance.n), depth], int
        )

    def state(self, steps: int) -> "State":
        from wecp.backends.fpt.partial_matrix import new_state

        return new_state([*self.arrays, self.limits, *self.cells], self.class_starts, steps)

    def cover(self, matrix: Array) -> Cover:
        return columns_as_cover(self.pattern, matrix[self.rank])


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

    def run(thread: int) -> tuple[int, Array]:
        state = problem.state(steps)
        outcome = search(state, thread, threads, stop)
        if outcome == SOLVED:
            stop[0] = True
        return outcome, state.B

    if threads == 1:
        outcomes = dict([run(0)])
    else:
        with ThreadPoolExecutor(threads) as pool:
            outcomes = dict(pool.map(run, range(threads)))
    if SOLVED in outcomes:
        return problem.cover(outcomes[SOLVED])
    if STOPPED in outcomes:
        raise _spent(steps)
    return None


def _spent(steps: int) -> Spent:
    return Spent(f"basis guessing stopped after {steps:,} steps")
