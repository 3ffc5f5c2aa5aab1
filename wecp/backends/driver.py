"""The jobs that one backend runs on one piece of the graph: decide k, minimise, or list solutions.

Each job reduces the piece to a *kernel*, a smaller graph with the same answer, and runs the
backend's search on the kernel. It then *lifts* the kernel's cliques back to the piece.
`kernel.spent` counts the cliques that the reductions have already fixed. With `options.proof`, the
solver's proof must carry the whole refutation, so only the basic kernel is used, and no counting.

- `entry` is the backend's entry in the registry, and a `Step` is a solution or a lower bound.
- *Effort* is a question's budget, in half seconds or so. None sets no limit.
- A graph's *ceiling* is a number of cliques that is enough if the graph has any solution.
- A `Ranged` problem has ranges in place of exact weights, and may limit the sizes of cliques.
- *Twins* are adjacent vertices with the same weights to all others. A kernel merges each large
  class, or *block*, of twins.
"""

import math
from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from enum import Flag, auto
from functools import cached_property, partial
from itertools import count

from wecp.backends.base import GLANCE, Backend, Search, ask_and_log, at_most
from wecp.backends.cubes import Cube, effort_for
from wecp.backends.descent import descend
from wecp.backends.gap import Gap, Steps
from wecp.backends.listing import by_deciding
from wecp.backends.registry import Entry
from wecp.bounds.bound import NO_BOUND, Bound, Step
from wecp.bounds.counting import counting_bound, tightened
from wecp.bounds.edges import edge_bound
from wecp.bounds.sizes import forced_size_subproblem, size_bound, sums_of
from wecp.errors import GaveUp, InputError, SolverError
from wecp.instance import Instance, Solution
from wecp.limits import PastLimit
from wecp.ranged import Problem, Ranged
from wecp.reductions.interchange import has_many_twins
from wecp.reductions.kernel import count_blocks, crowded_kernel, kernelize, too_many_blocks
from wecp.reductions.ranges import reduced
from wecp.runtime.options import Options
from wecp.structures.subproblem import Subproblem

#: The most edges, and the highest ceiling, of a graph that counts as tiny.
TINY = 20

#: Above this number of edges the first question may take long, so `minimise` first runs one
#: step of its descent, the search for smaller solutions.
SLOW_START = 1000

#: The effort of the first turn of the ascent, which refutes one k after another.
FIRST_EFFORT = 1

#: The turns of an ascent after which its question counts as hard. Each turn doubles the effort.
EASY_TURNS = 3


class Side(Flag):
    """The side from which a job closes the gap: by raising the bound or shrinking a solution."""

    BELOW = auto()
    ABOVE = auto()
    BOTH = BELOW | ABOVE


def decide(entry: Entry, instance: Problem, k: int, options: Options) -> Iterator[Step]:
    """Yield a solution of at most k cliques, or the bound k + 1."""
    yield _Question(entry, instance, k, options).answer()


#: In a worker: the one question whose cubes the worker last worked on, keyed by its name.
_last_question: dict[str, "_Question"] = {}


def decide_cube(
    entry: Entry, instance: Problem, k: int, options: Options, name: str, cube: Cube
) -> Iterator[Step]:
    """Yield a solution of at most k cliques, or the bound k + 1, which holds only within `cube`.

    A *cube* fixes the search's first few branching variables, so that workers can share a hard
    question. `Spent` is raised if the cube's effort runs out. `name` identifies the question, so
    that a worker goes on with the search that it has open.
    """
    if name not in _last_question:
        _last_question.clear()
        _last_question[name] = _Question(entry, instance, k, options)
    step = _last_question[name].answer(effort_for(cube), cube)
    if not cube:  # the empty cube is the whole question, so its solver is no longer needed
        _last_question.clear()
    yield step


class _Question:
    """The question whether k cliques are enough, with the kernel and the search that answer it."""

    def __init__(self, entry: Entry, instance: Problem, k: int, options: Options) -> None:
        self.entry = entry
        self.instance = instance
        self.k = k
        self.options = options
        may_count = options.kernel != "none" and not options.proof
        #: A bound above k that needs no search, if there is one.
        self.refutation = _refutation(instance, k) if may_count else None

    @cached_property
    def kernel(self) -> Subproblem:
        return kernel_for(self.entry, self.instance, self.k, self.options)

    @cached_property
    def search(self) -> Search:
        return self.entry.load().open_search(self.kernel.problem, self.options)

    def answer(self, effort: int | None = None, cube: Cube = ()) -> Step:
        """Return a solution of at most k cliques, or the bound k + 1 if the cube has none."""
        if self.refutation:
            return self.refutation
        left = self.k - self.kernel.spent
        if left < 0:  # the cliques that the reductions have fixed are already too many
            return Bound(self.k + 1, f"{self.entry.name} search")
        solution = ask_and_log(self.search, left, effort, cube)
        if solution is None:
            return Bound(self.k + 1, _source(self.entry, self.search))
        return at_most(self.k, _lifted(self.kernel, solution), self.instance)


def _source(entry: Entry, search: Search) -> str:
    """Return the source of this search's bounds in words, such as "sat search by glucose4"."""
    by_whom = f" by {search.authority}" if search.authority else ""
    return f"{entry.name} search{by_whom}"


def _refutation(problem: Problem, k: int) -> Bound | None:
    """Return a lower bound above k that follows from counting alone, or None.

    More than 2^k blocks of twins refute k (the paper's Rule 1). So may the sizes of cliques, where
    those are limited or forced.
    """
    if isinstance(problem, Instance) and too_many_blocks(problem, k):
        return Bound(k + 1, f"{count_blocks(problem):,} blocks of twins, more than 2^{k}")
    bound = _bound_by_counting(problem)
    return bound if bound.value > k else None


def _bound_by_counting(problem: Problem) -> Bound:
    """Return the bound from sizes of cliques that are limited or forced. A tiny graph gets none."""
    if is_tiny(problem):
        return NO_BOUND
    if isinstance(problem, Ranged):
        return counting_bound(problem)
    # The sums of exact weights give the bound `sums.bound`. It is used only if it forces all
    # cliques to have the one size `sums.size`, and the graph is symmetric: small and dense, with
    # many twins.
    sums = sums_of(problem)
    if sums is None or not sums.size:  # no size is forced
        return NO_BOUND
    return size_bound(problem) if has_many_twins(problem, sums.bound) else NO_BOUND


def minimise(
    entry: Entry,
    gap: Gap,
    options: Options,
    sides: Side = Side.BOTH,
    briefly: bool = False,
    while_easy: bool = False,
) -> Iterator[Step]:
    """Yield bounds and solutions until they meet. `gap` holds the best of each, and is updated.

    The *ascent* refutes one k after another, and the *descent* makes a solution smaller. They take
    *turns*, and each yields None to end its turn. If the ascent gives up, the descent goes on for
    as long as it gains.

    Args:
        sides: `BELOW` runs the ascent, `ABOVE` the descent, and `BOTH` both.
        briefly: End as soon as there is a solution.
        while_easy: End after `EASY_TURNS` turns, so that the caller can split the open question
            among workers.
    """
    backend = entry.load()
    ascends = Side.BELOW in sides
    descends = Side.ABOVE in sides
    # An ascent that runs alone and to the end need not yield to other work.
    effort = None if sides is Side.BELOW and not while_easy else FIRST_EFFORT
    ascent = _ascend(entry, backend, gap, options, effort) if ascends else iter(())
    # The descent needs a backend that keeps to its effort. It is set up whatever `sides` says,
    # since it takes over if the ascent gives up.
    attempt = partial(_attempt, backend, options)
    descent = descend(gap, attempt, options.seed) if backend.heeds_effort else iter(())
    if descends and gap.instance.m > SLOW_START:
        first_step = next(descent, None)
        if first_step:
            yield first_step
    turns: Iterable[int] = range(EASY_TURNS) if while_easy else count()
    try:
        for _ in turns:
            if not gap.is_open:
                return
            yield from _turn(ascent)
            has_enough = briefly and bool(gap.solution)
            if descends and gap.is_open and not has_enough:
                descent_goes_on = yield from _turn(descent)
                if not descent_goes_on and sides is Side.ABOVE:  # nothing is left to run
                    return
            if briefly and gap.solution is not None:
                return
    except (GaveUp, PastLimit):
        yield from _turns_while_gaining(descent, gap)
        if gap.is_open:
            raise


def _turn(search: Steps) -> Generator[Step, None, bool]:
    """Yield a search's steps up to its next None. Return False if the search has ended instead."""
    for step in search:
        if step is None:
            return True
        yield step
    return False


def _turns_while_gaining(descent: Steps, gap: Gap) -> Iterator[Step]:
    """Yield the descent's steps, until the gap is closed or a whole turn finds nothing smaller."""
    while gap.is_open:
        before = gap.upper
        yield from _turn(descent)
        if gap.upper >= before:
            return


def _attempt(backend: Backend, options: Options, instance: Problem, k: int) -> Solution | None:
    """Decide k with the least effort, on a new search and with no proof. The descent calls this."""
    kernel = Subproblem.whole(instance)
    if isinstance(instance, Instance):
        kernel = kernelize(instance, k, options.kernel)
    solution = ask_and_log(
        backend.open_search(kernel.problem, replace(options, proof=None)), k, GLANCE
    )
    return None if solution is None else _lifted(kernel, solution)


def _ascend(
    entry: Entry, backend: Backend, gap: Gap, options: Options, effort: int | None
) -> Steps:
    """Yield rising bounds and any solutions until the gap is closed, and None after each turn.

    A kernel may be valid only up to the k that it was made for. Once the lower bound passes that k,
    a new kernel is made. The kernels reach 0, 1, 3, 7, ... cliques beyond the bound.
    """
    instance = gap.instance
    if not options.proof:
        bound = _bound_by_counting(instance)
        if bound.value > gap.lower:
            yield gap.take(bound)
    start = gap.lower
    if start == 0:
        # The edge bound only says where to start: the backend itself refutes the k below it.
        start = max(0, edge_bound(instance).value - 1)
    reach = 0  # how far beyond `start` the next kernel is to be valid
    while gap.is_open:
        start = max(start, gap.lower)
        k = min(start + reach, gap.upper - 1)
        kernel = kernel_for(entry, instance, k, options)
        yield from _ascend_on_kernel(entry, backend, gap, kernel, start, options, effort)
        reach = 2 * reach + 1


def _ascend_on_kernel(
    entry: Entry,
    backend: Backend,
    gap: Gap,
    kernel: Subproblem,
    start: int,
    options: Options,
    effort: int | None,
) -> Steps:
    """Yield what one search of the kernel finds from `start` cliques up, lifted to the instance.

    It ends when the search ends, when a bound closes the gap, or when a bound exceeds
    `kernel.valid_up_to`, the largest k for which the kernel is valid. It raises `GaveUp` if the
    search ends before its own bounds have met.
    """
    # The search counts only the kernel's cliques, and `gap` counts `kernel.spent` more.
    kernel_ceiling = kernel.problem.ceiling()
    kernel_upper = min(gap.upper - kernel.spent, kernel_ceiling + 1)  # the first k not to ask about
    kernel_start = max(start - kernel.spent, 0)
    kernel_lower = min(kernel_start, kernel_upper - 1)  # leaves at least one k to ask about
    # `kernel_gap` serves only to tell whether the search has finished its job.
    kernel_gap = Gap(kernel.problem, kernel_lower, kernel_upper)
    search = backend.open_search(kernel.problem, options)
    for finding in search.narrow(kernel_lower, kernel_upper, effort):
        if finding is None:  # the end of a turn
            yield None
        elif isinstance(finding, dict):  # a solution
            kernel_gap.take(finding)
            yield gap.take(_lifted(kernel, finding))
        else:  # a lower bound
            kernel_gap.take(Bound(finding, ""))
            # A bound above a graph's ceiling says that the graph has no solution at all.
            lifted_bound = kernel.lift_bound(math.inf if finding > kernel_ceiling else finding)
            bound_if_unsolvable = gap.instance.ceiling() + 1
            value = int(min(lifted_bound, bound_if_unsolvable))
            yield gap.take(Bound(value, _source(entry, search)))
            if lifted_bound > kernel.valid_up_to or not gap.is_open:
                return
    if kernel_gap.is_open:
        raise GaveUp(f"the {_source(entry, search)} ended before its bounds met")


def all_solutions(entry: Entry, instance: Problem, k: int, options: Options) -> Iterator[Solution]:
    """Yield each solution of at most k cliques, once."""
    backend = entry.load()
    kernel = Subproblem.whole(instance)  # ranges stay unreduced: their kernel loses solutions
    if isinstance(instance, Instance):
        kernel = _kernel_without_forced_sizes(backend, instance, k, options)

    def is_enough(rest: Instance, left: int) -> bool:
        """Whether the graph `rest` has a solution of at most `left` cliques."""
        return backend.open_search(rest, options).ask(left) is not None

    solutions = backend.open_search(kernel.problem, options).solutions(k - kernel.spent)
    if solutions is None:  # the backend cannot list, so branch on cliques and let it decide
        if isinstance(kernel.problem, Ranged) or instance.distinct:
            raise InputError(f"{entry.name} lists no solutions with --distinct, ranges or sizes")
        solutions = by_deciding(kernel.problem, k - kernel.spent, is_enough)
    for solution in solutions:
        yield _lifted(kernel, solution)


def kernel_for(entry: Entry, instance: Problem, k: int, options: Options) -> Subproblem:
    """Return the kernel that the backend searches to decide whether k cliques are enough."""
    reduces = options.kernel != "none" and not options.proof and not is_tiny(instance)
    if reduces and entry.takes_ranges_with(options):
        # If the weights and k force the sizes of the cliques, the backend is told those sizes.
        with_sizes = forced_size_subproblem(instance, k)
        if with_sizes is not None:
            return with_sizes
    return _kernel_without_forced_sizes(entry.load(), instance, k, options)


def _kernel_without_forced_sizes(
    backend: Backend, instance: Problem, k: int, options: Options
) -> Subproblem:
    """Return the strongest kernel that the backend and the options allow.

    Unlike `kernel_for`, it never turns a problem with exact weights into one with limits on the
    sizes of cliques.
    """
    if isinstance(instance, Ranged):
        # `spelled_out` is the same problem, with a range listed for each pair that may be an edge.
        if options.kernel == "none" or options.proof or is_tiny(instance):
            return Subproblem.whole(instance.spelled_out())
        # `reduced` fixes cliques and merges twins. `tightened` raises the vertices' least weights.
        kernel = reduced(instance.spelled_out(), k)
        return replace(kernel, graph=tightened(kernel.ranged))
    # "fisher" is the strongest rule for merging twins. `crowded_kernel` first fixes forced cliques,
    # so it is not for a backend that must be asked about the whole graph.
    strongest = options.kernel == "fisher" and options.symmetry and not options.proof
    if backend.takes_pieces and strongest and not is_tiny(instance):
        return crowded_kernel(instance, k)
    return kernelize(instance, k, options.kernel)


def is_tiny(instance: Problem) -> bool:
    """Whether the graph is so small that it gets no reduction but the basic kernel.

    Other reductions might solve such a graph outright, and a user who tries out a solver on a small
    example wants that solver to run.
    """
    return instance.m <= TINY and instance.ceiling() <= TINY


def _lifted(kernel: Subproblem, solution: Solution) -> Solution:
    """Return a backend's solution, lifted. Raise `SolverError` if it has an unknown vertex."""
    if not all(0 <= v < kernel.problem.n for clique in solution for v in clique):
        raise SolverError("it gave a vertex that is not in the graph")
    return kernel.lift(solution)
