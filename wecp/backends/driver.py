"""A named backend's run: the kernel, then the backend's own search, then lifting."""

from collections.abc import Iterator

from wecp.backends.base import Backend
from wecp.backends.registry import load
from wecp.bounds.bound import Bound, Step
from wecp.bounds.edges import edge_bound
from wecp.bounds.overload import overload
from wecp.errors import InputError, SolverError
from wecp.instance import Cover, Instance
from wecp.reductions.kernel import Kernel, kernelize
from wecp.reductions.twins import twin_blocks
from wecp.runtime.options import Options

PARTICULAR_OPTIONS = ("solver", "cardinality", "model", "proof")


def refuse_unread(name: str, reads: tuple[str, ...], options: Options) -> None:
    """Raise `InputError` for an option that backend `name` would silently ignore."""
    for option in PARTICULAR_OPTIONS:
        if getattr(options, option) is not None and option not in reads:
            raise InputError(f"--{option} does not apply to --backend {name}")


def checked(name: str, distinct: bool, options: Options) -> Backend:
    """The backend `name`, once it is seen to take this objective and these options."""
    backend = load(name)
    refuse_unread(name, backend.reads, options)
    if distinct and not backend.supports_distinct:
        raise InputError(f"--backend {name} cannot do --distinct; auto, fpt and ilp can")
    backend.check(options)
    return backend


def decide(name: str, instance: Instance, k: int, options: Options) -> Iterator[Step]:
    """A cover of at most k cliques, or the bound k + 1."""
    backend = checked(name, instance.distinct, options)
    kernel = kernelize(instance, k, options.kernel)
    if kernel.refuted and not options.proof:
        yield _too_many_blocks(kernel, k)
    elif (cover := backend.decide(kernel.instance, k, options)) is None:
        yield Bound(k + 1, f"{name} search")
    else:
        yield _lifted(name, kernel, cover)


def minimise(name: str, instance: Instance, options: Options) -> Iterator[Step]:
    """Refute one k after another, until the backend finds a cover that meets its bound."""
    backend = checked(name, instance.distinct, options)
    if not options.proof and (bound := overload(instance)):
        yield bound
        return
    blocks, ceiling = twin_blocks(instance), instance.ceiling()
    # The edge bound only says where to start: the backend itself refutes the k below it.
    k = max(0, edge_bound(instance).value - 1)
    lower, upper = 0, ceiling + 1
    while lower < upper:
        kernel = kernelize(instance, k, options.kernel, blocks)
        for step in backend._improve(kernel.instance, k, options):
            if isinstance(step, Bound):
                holds = ceiling if kernel.holds_up_to is None else kernel.holds_up_to
                lower = max(lower, min(step.value, holds + 1))
                yield Bound(lower, f"{name} search")
            else:
                yield (cover := _lifted(name, kernel, step))
                upper = min(upper, instance.size(cover))
        if lower <= k < upper:
            raise SolverError(f"backend {name} gave {upper} cliques for k = {k}")
        k = lower


def _too_many_blocks(kernel: Kernel, k: int) -> Bound:
    return Bound(k + 1, f"{kernel.blocks:,} blocks of twins, more than 2^{k}")


def _lifted(name: str, kernel: Kernel, cover: Cover) -> Cover:
    if not all(0 <= v < kernel.instance.n for clique in cover for v in clique):
        raise SolverError(f"backend {name} gave a vertex that is not in the graph")
    return kernel.lift(cover)
