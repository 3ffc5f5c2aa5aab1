"""The exact method that runs the `fpt` backend's search for each k from the lower bound up.

k is the number of cliques allowed. The search runs on a *kernel*: a smaller graph with the same
answer for k. A *turn* is one run of the method, within a budget, on one *piece*: a subgraph that is
solved by itself.

`turn.lower` is the piece's lower bound, and `turn.upper` the number of cliques to beat.
`turn.budget(x)` is x in the first turn, and doubles with each later one. Raising `GaveUp` ends the
method's turns on the piece. `kernel.lift` turns a kernel's solution into one of the piece.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from wecp.auto import settings
from wecp.auto.method import (
    Memory,
    Method,
    MethodKind,
    Report,
    Turn,
    can_unfold,
    is_listed,
)
from wecp.backends.fpt.backend import BasisGuessing
from wecp.bounds.bound import Bound
from wecp.bounds.settings import MOST_ROWS
from wecp.bounds.sizes import forced_size_subproblem, with_forced_sizes
from wecp.encodings.pinning import lay_out
from wecp.errors import GaveUp, Spent
from wecp.ranged import Problem, Ranged
from wecp.reductions.interchange import has_many_twins
from wecp.reductions.kernel import kernelize
from wecp.reductions.ranges import reduced
from wecp.reductions.twins import twin_blocks
from wecp.structures.subproblem import Subproblem


def ascend(turn: Turn) -> Iterator[Report]:
    """Yield a bound for each k that is refuted, and then a smallest solution if one is reached.

    A small search that runs out of steps is saved, keyed by its k, for the next turn to resume.
    """
    problem = turn.problem
    kernel_for: Callable[[int], Subproblem]
    if isinstance(problem, Ranged):  # the weights are ranges, which have their own reductions
        kernel_for = partial(reduced, problem)
    else:
        blocks = twin_blocks(problem)
        kernel_for = partial(kernelize, problem, rule=turn.options.kernel, blocks=blocks)
    steps = turn.budget(settings.BASIS_GUESSING_STEPS)
    options = replace(turn.options, threads=1)
    end = min(turn.upper, turn.lower + turn.budget(settings.K_VALUES_PER_TURN))
    for k in range(turn.lower, end):
        # If k cliques must all have one size, `forced_size_subproblem` may return the problem
        # limited to that size. That then takes the kernel's place.
        kernel = forced_size_subproblem(problem, k) or kernel_for(k)
        kernel_k = k - kernel.spent  # `spent` counts the cliques that the reduction took off
        solution = None
        if kernel_k >= 0:  # otherwise the reduction has refuted k
            if _is_hopeless(kernel.problem, kernel_k):
                raise GaveUp
            remembered = turn.memory or {}
            search = remembered.get(k) or BasisGuessing(kernel.problem, options)
            try:
                solution = search.within(kernel_k, steps)
            except Spent:  # the steps have run out
                if kernel.problem.n <= settings.MOST_ROWS_REMEMBERED:
                    yield Memory({k: search})
                return
        if solution is not None:
            yield kernel.lift(solution)
            return
        yield Bound(k + 1, "fpt search")


def _is_hopeless(kernel: Problem, k: int) -> bool:
    """Whether the search for k cliques would take too long or too much memory.

    The search fills in a 0/1 matrix with a row for each vertex and a column for each clique. An
    edge's weight is the sum, over the columns, of the product of the cells of its two ends. The
    search's memory grows with the number of such products that are undecided.
    """
    if kernel.n > MOST_ROWS or k > settings.MOST_COLUMNS:
        return True
    layout = lay_out(kernel, k)  # the cells that are known before the search
    if layout is None:  # k is refuted at once
        return False
    # A pinned clique is assigned to an edge or vertex in advance. The others are free.
    many_free = k - layout.pinned > settings.MOST_FREE_COLUMNS
    return many_free or layout.count_products() > settings.MOST_PRODUCTS


def _claim(problem: Problem, lower: int) -> float:
    """Return the least weight that the scheduler gives this method when it shares out the time.

    From the highest weight to the lowest, the cases are:

    - The piece is symmetric (small and dense, with many interchangeable vertices), and `lower`
      cliques would all have one size. Or it has few vertices, `lower` is small, and the cliques'
      weights are whole (not `distinct`).
    - The piece is only symmetric.
    - Any other piece.
    """
    if with_forced_sizes(problem, lower) and has_many_twins(problem, lower):
        return settings.FAIR_CLAIM
    if lower <= settings.FEW_COLUMNS and problem.n <= settings.FEW_ROWS and not problem.distinct:
        return settings.FAIR_CLAIM
    return settings.SLIGHT_CLAIM if has_many_twins(problem, lower) else settings.LEAST_WEIGHT


BASIS_GUESSING = Method(
    "basis-guessing",
    MethodKind.EXACT,
    ascend,
    # A piece with exact weights comes with its twins merged, and must be small enough to expand.
    on_exact=lambda _, folded: can_unfold(folded),
    # A piece with ranges must list each pair that a clique may hold.
    on_ranges=is_listed,
    claim=_claim,
)
