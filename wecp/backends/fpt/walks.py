"""Python wrappers for the compiled searches: they set up arrays, run threads and read results.

Each search fills a 0/1 matrix B with B·Bᵀ = A, where A holds the graph's weights. B has a row for
each vertex and a column for each clique. The *layout* says which cells of B are allowed or forced
to be 1. *Twins* are vertices that can trade places, and `leader[v]` is the first vertex in v's
class of twins. A *family* is a set of solutions that differ only by permuting twins. Work is
counted in *steps*, and `Spent` is raised when the steps run out.

An `Instance` has exact weights, and any other `Problem` has a range for each. A problem's `pattern`
is its graph, whose `diagonal` is `WILDCARD` at a vertex without a weight.
"""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

import numpy as np

from wecp.encodings.cliques import most_cliques
from wecp.encodings.pinning import Layout, pinned_layout
from wecp.errors import Spent
from wecp.instance import WILDCARD, Array, Instance, Solution
from wecp.ranged import Problem
from wecp.runtime import questions
from wecp.structures.entries import dense_ends, needs_of
from wecp.structures.solutions import columns_as_solution

if TYPE_CHECKING:
    from wecp.backends.fpt.partial_matrix import PartialMatrix


class RowData:
    """The input of a compiled search: A and the layout, with the rows in search order."""

    def __init__(self, instance: Problem, layout: Layout, leader: Array | None = None) -> None:
        self.pattern = instance.pattern
        least, most = dense_ends(instance, layout.k)
        has_vertex_weight = self.pattern.diagonal != WILDCARD
        order = _search_order(least.sum(1), has_vertex_weight, leader)
        rows_and_columns = np.ix_(order, order)
        #: The lower limit of each entry of A.
        self.least = least.astype(np.int32)[rows_and_columns]
        #: How far each entry's upper limit is above its lower limit: 0 for exact weights.
        self.play = np.zeros(least.shape, np.int32)
        if most is not least:  # `dense_ends` gives one array twice for exact weights
            self.play = (np.minimum(most, layout.k) - least).astype(np.int32)[rows_and_columns]
        #: Which rows have a vertex weight.
        self.has_vertex_weight = has_vertex_weight[order]
        #: The cells of B that may be 1.
        self.allowed = layout.allowed[order]
        #: The cells of B that must be 1.
        self.forced = layout.forced[order]
        #: The row of each vertex.
        self.row_of = order.argsort()
        #: The first column of each run of interchangeable columns.
        self.class_starts = [group.start for group in layout.groups]
        # A branch places one row at each level. With exact weights, 2k rows suffice to determine
        # the others (Claim 15 of the paper; see `basis_search.search`).
        depth = 2 * layout.k if isinstance(instance, Instance) else instance.n
        smallest, largest = instance.sizes
        smallest = min(smallest, instance.n + 1)  # any minimum above n rules out every clique
        largest = min(largest, instance.n)
        #: The fewest and the most vertices of a clique, and the deepest level of a branch.
        self.limits = np.array([smallest, largest, depth], int)

    def state(self, steps: int) -> "PartialMatrix":
        """Return an empty partial matrix with a budget of `steps`."""
        from wecp.backends.fpt.partial_matrix import new_state

        weights = [self.least, self.play, self.has_vertex_weight]
        problem = [*weights, self.limits, self.allowed, self.forced]
        return new_state(problem, self.class_starts, steps)

    def solution(self, matrix: Array) -> Solution:
        """Return the cliques of a full B, whose rows are in the order of the search."""
        return columns_as_solution(self.pattern, matrix[self.row_of])


def _search_order(total_weight: Array, has_vertex_weight: Array, leader: Array | None) -> Array:
    """Return the vertices in the order of their rows, with the most constrained first.

    Those with a vertex weight come first, and then those of low total weight. With `leader`, the
    size of a vertex's class counts before all that, smallest first, and twins stand together.
    """
    is_wildcard = ~has_vertex_weight
    keys = [total_weight, is_wildcard]  # `lexsort` sorts by its last key first
    if leader is not None:
        class_size = np.bincount(leader)[leader]
        keys = [leader, total_weight, is_wildcard, class_size]
    order: Array = np.lexsort(keys)
    return order


def every_solution(instance: Problem, layout: Layout, steps: int) -> Iterator[Solution]:
    """Yield each solution that fits `layout`, once."""
    from wecp.backends.fpt.basis_search import next_solution
    from wecp.backends.fpt.partial_matrix import SOLVED, STOPPED

    rows = RowData(instance, layout)
    state = rows.state(steps)
    resume = False
    while (outcome := next_solution(state, resume)) == SOLVED:
        # With ranges, the same cliques can fit the layout in several ways. Only one is canonical.
        if isinstance(instance, Instance) or layout.is_canonical(state.B[rows.row_of]):
            yield rows.solution(state.B)
        resume = True
    if outcome == STOPPED:
        raise spent(steps)


def families(
    instance: Problem, k: int, leader: Array, steps: int, listing: bool
) -> Iterator[tuple[Solution, int]]:
    """Yield one solution of each family with at most k cliques, and the size of that family.

    `listing` says that all families are wanted. If it is false, the search only decides whether
    there is a solution: the caller must stop at the first, and ignore its family's size.
    """
    from wecp.backends.fpt.orderly_search import new_twins, next_family
    from wecp.backends.fpt.partial_matrix import SOLVED, STOPPED

    # To list, B needs enough columns for the largest solution. Otherwise a smallest one will do.
    k = most_cliques(instance, k) if listing else min(k, instance.ceiling())
    layout = pinned_layout(instance, k, pins=())  # no column is reserved for an edge
    # `needs_of` gives the fewest cliques that each edge and each vertex must lie in.
    if layout is None or needs_of(instance).max(initial=0) > k:
        return
    rows = RowData(instance, layout, leader)
    state = rows.state(steps)
    twins = new_twins(_class_numbers(rows, leader), k)
    class_sizes = np.bincount(leader).tolist()
    permutations = math.prod(map(math.factorial, class_sizes))  # of twins within their classes
    resume = False
    while (outcome := next_family(state, twins, listing, resume)) == SOLVED:
        # An automorphism is such a permutation that maps the solution to itself. The search counts
        # them by a stabiliser chain: their number is the product of the sizes in `twins.orbit`.
        orbit_sizes = twins.orbit.clip(min=1)  # without `listing`, some are left at 0
        automorphisms = math.prod(orbit_sizes.tolist())
        family_size = permutations // automorphisms  # by the orbit-stabiliser theorem
        yield rows.solution(state.B), family_size
        resume = True
    if outcome == STOPPED:
        raise spent(steps)


def _class_numbers(rows: RowData, leader: Array) -> Array:
    """Return the number of each row's class of twins: leaders 4 4 0 0 0 give 1 1 2 2 2."""
    vertex_of_row = rows.row_of.argsort()
    leader_of_row = leader[vertex_of_row]
    starts_a_class = np.diff(leader_of_row, prepend=-1) != 0
    numbers: Array = np.cumsum(starts_a_class)
    return numbers


class Walk:
    """A search for one solution, on one or more threads, that resumes where its steps ran out."""

    def __init__(self, rows: RowData, threads: int) -> None:
        self.rows = rows
        self.threads = threads
        #: For each thread that has not refuted its share of the tree, its search state.
        self.states = {thread: rows.state(steps=0) for thread in range(threads)}

    def resume(self, steps: int) -> Solution | None:
        """Return a solution, or None if there is none. Raise `Spent` after `steps` more steps."""
        from wecp.backends.fpt.basis_search import search
        from wecp.backends.fpt.partial_matrix import REFUTED, SOLVED, STOPPED

        stop = np.zeros(1, bool)  # a shared flag, by which a successful thread stops the others
        # A thread's `fuel` is the steps that it has left. It pauses between two nodes once only the
        # reserve is left, which is there for finishing the last node.
        reserve = steps
        fuel = steps + reserve

        def run(thread: int) -> int:
            state = self.states[thread]
            state.fuel[0] = fuel
            outcome = search(state, thread, self.threads, reserve, stop)
            if outcome == SOLVED:
                stop[0] = True
            return outcome

        threads = list(self.states)
        if len(threads) == 1:
            outcomes = [run(threads[0])]
        else:
            with ThreadPoolExecutor(len(threads)) as pool:
                outcomes = list(pool.map(run, threads))
        steps_taken = sum(fuel - int(state.fuel[0]) for state in self.states.values())
        questions.note_work("steps", steps_taken)
        for thread, outcome in zip(threads, outcomes, strict=True):
            if outcome == SOLVED:
                return self.rows.solution(self.states[thread].B)
            if outcome == REFUTED:
                del self.states[thread]
            elif outcome == STOPPED:  # one node used up the reserve, so it must start again
                self.states[thread] = self.rows.state(steps=0)
        if self.states:
            raise spent(steps)
        return None


def spent(steps: int) -> Spent:
    """Return the error for a search that has used up its steps."""
    return Spent(f"basis guessing stopped after {steps:,} steps")
