"""The paper's basis guessing (Algorithm 1). The search itself is in `basis_search`."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

import numpy as np

from wecp.backends.base import Backend
from wecp.backends.gap import Gap, Spent, Steps, ascend
from wecp.backends.weighted_search import weighted_search
from wecp.encodings.pinning import Layout, lay_out
from wecp.instance import WILDCARD, Array, Cover, Instance
from wecp.ranged import Problem
from wecp.runtime.options import Options
from wecp.structures.covers import columns_as_cover
from wecp.structures.entries import dense_ends, needs_of, pattern_of, sizes_of

if TYPE_CHECKING:
    from wecp.backends.basis_search import State

#: A search this short is over before a second thread would help.
STEPS_ALONE = 1_000_000

STEPS_AN_EFFORT = 200_000_000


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
            return _search(problem, options.threads, self.steps)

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
            from wecp.backends.basis_search import SOLVED, STOPPED, next_solution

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

    def __init__(self, instance: Problem, layout: Layout) -> None:
        self.pattern, (least, most) = pattern_of(instance), dense_ends(instance, layout.k)
        own = self.pattern.diagonal != WILDCARD
        # Rows with a known diagonal, then light rows, have the fewest compatible vectors.
        order = np.lexsort((least.sum(1), ~own))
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
        from wecp.backends.basis_search import new_state

        return new_state([*self.arrays, self.limits, *self.cells], self.class_starts, steps)

    def cover(self, matrix: Array) -> Cover:
        return columns_as_cover(self.pattern, matrix[self.rank])


def _search(problem: _Problem, threads: int, steps: int) -> Cover | None:
    from wecp.backends import basis_search

    stop = np.zeros(1, bool)

    def run(thread: int) -> tuple[int, Array]:
        state = problem.state(steps)
        outcome = basis_search.search(state, thread, threads, stop)
        if outcome == basis_search.SOLVED:
            stop[0] = True
        return outcome, state.B

    if threads == 1:
        outcomes = dict([run(0)])
    else:
        with ThreadPoolExecutor(threads) as pool:
            outcomes = dict(pool.map(run, range(threads)))
    if basis_search.SOLVED in outcomes:
        return problem.cover(outcomes[basis_search.SOLVED])
    if basis_search.STOPPED in outcomes:
        raise _spent(steps)
    return None


def _spent(steps: int) -> Spent:
    return Spent(f"basis guessing stopped after {steps:,} steps")
