"""A named backend's jobs on one piece: the kernel, then its own search, then lifting."""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from enum import Flag, auto
from functools import partial
from itertools import islice
from typing import NamedTuple

from wecp.backends.base import Backend
from wecp.backends.descent import descend
from wecp.backends.gap import Gap, Steps, as_step
from wecp.backends.registry import load
from wecp.bounds.bound import NO_BOUND, Bound, Step
from wecp.bounds.counting import counting_bound, tightened
from wecp.bounds.edges import edge_bound
from wecp.bounds.sizes import size_bound, sized, sums_of
from wecp.errors import GaveUp, InputError, SolverError
from wecp.instance import Cover, Instance
from wecp.limits import PastLimit
from wecp.ranged import Problem, Ranged
from wecp.reductions.interchange import is_symmetric
from wecp.reductions.kernel import count_blocks, crowded_kernel, kernelize, too_many_blocks
from wecp.reductions.ranges import reduced
from wecp.runtime.options import Options
from wecp.structures.subproblem import Subproblem

#: A graph is tiny if it has at most so many edges, and so many cliques in any solution.
TINY = 20

#: With more edges a first question may take long, so a first solution is sought before it.
SLOW_START = 1000

PARTICULAR_OPTIONS = ("solver", "cardinality", "model", "proof")


def refuse_unread(name: str, reads: tuple[str, ...], options: Options) -> None:
    """Raise `InputError` for an option that backend `name` would silently ignore."""
    for option in PARTICULAR_OPTIONS:
        if getattr(options, option) is not None and option not in reads:
            raise InputError(f"--{option} does not apply to --backend {name}")


def checked(name: str, distinct: bool, options: Options, ranges: bool = False) -> Backend:
    """The backend `name`, once it is seen to take this objective and these options."""
    backend = load(name)
    refuse_unread(name, backend.reads, options)
    if distinct and not backend.supports_distinct:
        raise InputError(f"--backend {name} cannot do --distinct; auto, fpt and ilp can")
    if ranges and not backend._takes_ranges:
        raise InputError(
            f"--backend {name} takes neither ranges nor limits on size; auto, fpt, sat and ilp do"
        )
    backend.check(options)
    return backend


class Side(Flag):
    """From where a job closes a gap."""

    BELOW = auto()
    ABOVE = auto()
    BOTH = BELOW | ABOVE


class Traits(NamedTuple):
    """What the caller's process must know of a backend, without importing it."""

    takes_pieces: bool
    descends: bool
    second_opinion: Options | None


def traits(name: str, distinct: bool, options: Options, ranges: bool) -> Iterator[Traits]:
    """A job that checks the options."""
    backend = checked(name, distinct, options, ranges)
    yield Traits(backend.takes_pieces, backend._descends, backend._second_opinion(options))


def decide(name: str, instance: Problem, k: int, options: Options) -> Iterator[Step]:
    """A cover of at most k cliques, or the bound k + 1."""
    backend = load(name)
    if options.kernel != "none" and not options.proof and (bound := _refutation(instance, k)):
        yield bound
        return
    kernel = _sized(backend, instance, k, options) or _kernel(backend, instance, k, options)
    left = k - kernel.spent
    if left < 0 or (cover := backend._decide(kernel.problem, left, options)) is None:
        yield Bound(k + 1, f"{name} search")
    else:
        yield as_step(instance, k, _lifted(kernel, cover))


def _refutation(problem: Problem, k: int) -> Bound | None:
    """What the kernel's own counting shows: by Rule 1, or by sizes that are limited or forced."""
    if isinstance(problem, Instance) and too_many_blocks(problem, k):
        return Bound(k + 1, f"{count_blocks(problem):,} blocks of twins, more than 2^{k}")
    return bound if (bound := _counted(problem)).value > k else None


def _counted(problem: Problem) -> Bound:
    if is_tiny(problem):
        return NO_BOUND
    if isinstance(problem, Ranged):
        return counting_bound(problem)
    forced = (sums := sums_of(problem)) and sums.size and is_symmetric(problem, sums.bound)
    return size_bound(problem) if forced else NO_BOUND


def minimise(
    name: str, gap: Gap, options: Options, sides: Side = Side.BOTH, briefly: bool = False
) -> Iterator[Step]:
    """Bounds and covers until they meet or, if `briefly`, until there is a cover.

    The two sides take turns. If the ascent gives up, the descent goes on for as long as it gains.
    """
    backend = load(name)
    ascent = _ascend(name, backend, gap, options) if Side.BELOW in sides else iter(())
    attempt = partial(_attempt, backend, options)
    descent = descend(gap, attempt, options.seed) if backend._descends else iter(())
    if Side.ABOVE in sides and gap.instance.m > SLOW_START:
        yield from filter(None, islice(descent, 1))
    try:
        while gap.is_open:
            yield from _turn(ascent)
            if Side.ABOVE in sides and gap.is_open and not (briefly and gap.cover):
                paused = yield from _turn(descent)
                if not paused and Side.BELOW not in sides:
                    return
            if briefly and gap.cover is not None:
                return
    except (GaveUp, PastLimit):
        upper = gap.upper + 1
        while gap.is_open and gap.upper < upper:
            upper = gap.upper
            yield from _turn(descent)
        if gap.is_open:
            raise


def _turn(search: Steps) -> Generator[Step, None, bool]:
    """A search's steps up to its next pause. Returns whether it has paused, and not ended."""
    for step in search:
        if step is None:
            return True
        yield step
    return False


def _attempt(backend: Backend, options: Options, instance: Problem, k: int) -> Cover | None:
    kernel = Subproblem.whole(instance)
    if isinstance(instance, Instance):
        kernel = kernelize(instance, k, options.kernel)
    cover = backend._attempt(kernel.problem, k, replace(options, proof=None))
    return None if cover is None else _lifted(kernel, cover)


def _ascend(name: str, backend: Backend, gap: Gap, options: Options) -> Steps:
    """The backend's ascent on kernels. One that holds only so far is then made anew."""
    instance, reach = gap.instance, 0
    if not options.proof and (bound := _counted(instance)).value > gap.lower:
        yield gap.take(bound)
    # The edge bound only says where to start: the backend itself refutes the k below it.
    start = gap.lower or max(0, edge_bound(instance).value - 1)
    while gap.is_open:
        start = max(start, gap.lower)
        k = min(start + reach, gap.upper - 1)
        kernel = _sized(backend, instance, k, options) or _kernel(backend, instance, k, options)
        ceiling = kernel.problem.ceiling()
        upper = min(gap.upper - kernel.spent, ceiling + 1)
        inner = Gap(kernel.problem, min(max(start - kernel.spent, 0), upper - 1), upper)
        for step in backend._ascend(inner, options):
            if not isinstance(step, Bound):
                yield None if step is None else gap.take(_lifted(kernel, step))
                continue
            value = kernel.lift_bound(math.inf if step.value > ceiling else step.value)
            yield gap.take(Bound(int(min(value, instance.ceiling() + 1)), f"{name} search"))
            if value > kernel.keeps or not gap.is_open:
                break
        reach = 2 * reach + 1


def every(name: str, instance: Problem, k: int, options: Options) -> Iterator[Cover]:
    """Each solution of at most k cliques, once."""
    backend = load(name)
    kernel = Subproblem.whole(instance)  # with ranges, the kernel keeps only some solutions
    if isinstance(instance, Instance):
        kernel = _kernel(backend, instance, k, options)
    for cover in backend._every(kernel.problem, k - kernel.spent, options):
        yield _lifted(kernel, cover)


def _sized(backend: Backend, instance: Problem, k: int, options: Options) -> Subproblem | None:
    wanted = backend._takes_ranges and options.kernel != "none" and not options.proof
    return sized(instance, k) if wanted and not is_tiny(instance) else None


def _kernel(backend: Backend, instance: Problem, k: int, options: Options) -> Subproblem:
    if isinstance(instance, Ranged):
        if options.kernel == "none" or options.proof or is_tiny(instance):
            return Subproblem.whole(instance.spelled_out())
        kernel = reduced(instance.spelled_out(), k)
        return replace(kernel, graph=tightened(kernel.ranged))
    strongest = options.kernel == "fisher" and options.symmetry and not options.proof
    if backend.takes_pieces and strongest and not is_tiny(instance):
        return crowded_kernel(instance, k)
    return kernelize(instance, k, options.kernel)


def is_tiny(instance: Problem) -> bool:
    """Whether a backend gets the kernel of all of it, so that trying out a solver does try it."""
    return instance.m <= TINY and instance.ceiling() <= TINY


def _lifted(kernel: Subproblem, cover: Cover) -> Cover:
    if not all(0 <= v < kernel.problem.n for clique in cover for v in clique):
        raise SolverError("it gave a vertex that is not in the graph")
    return kernel.lift(cover)
