"""The paper's basis guessing (Algorithm 1). The search itself is in `basis_search`."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from wecp.backends.base import Backend
from wecp.backends.weighted_search import weighted_search
from wecp.encodings.pinning import lay_out
from wecp.errors import GaveUp
from wecp.instance import WILDCARD, Array, Cover, Instance
from wecp.runtime.options import Options
from wecp.structures.covers import columns_as_cover

#: A search this short is over before a second thread would help.
STEPS_ALONE = 1_000_000


class Fpt(Backend):
    """Basis guessing, compiled with Numba."""

    supports_distinct = True

    def __init__(self, steps: int = 2**62) -> None:
        self.steps = steps

    def describe(self) -> str:
        import numba

        return f"basis guessing, compiled with Numba {numba.__version__}"

    def decide(self, instance: Instance, k: int, options: Options) -> Cover | None:
        layout = lay_out(instance, k, options.symmetry)
        if layout is None:
            return None
        if instance.distinct:
            return weighted_search(instance, layout, self.steps)
        if instance.heaviest > layout.k:
            return None
        matrix = instance.dense().astype(np.int32)
        # Rows with a known diagonal, then light rows, have the fewest compatible vectors.
        order = np.lexsort((matrix.sum(1), instance.diagonal == WILDCARD))
        problem = matrix[np.ix_(order, order)], layout.allowed[order], layout.forced[order]
        starts = [group.start for group in layout.groups]
        try:
            found = _search(problem, starts, 1, min(STEPS_ALONE, self.steps))
        except GaveUp:
            found = _search(problem, starts, options.threads, self.steps)
        return None if found is None else columns_as_cover(instance, found[order.argsort()])


def _search(
    problem: tuple[Array, Array, Array], class_starts: list[int], threads: int, steps: int
) -> Array | None:
    from wecp.backends import basis_search

    stop = np.zeros(1, bool)

    def run(thread: int) -> tuple[int, Array]:
        state = basis_search.new_state(*problem, class_starts, steps)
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
        return outcomes[basis_search.SOLVED]
    if basis_search.STOPPED in outcomes:
        raise GaveUp(f"basis guessing stopped after {steps:,} steps")
    return None
