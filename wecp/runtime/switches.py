"""Switching the solver's techniques off by name, and counting the work of each.

A *technique* is a reduction, a bound or a heuristic, and a *turn* is one call of it. The switches
and the counters belong to the present run, and must be reachable from any function. So they live in
a context variable, which `tasks.py` carries to the worker processes and back.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass, field
from functools import wraps
from typing import ParamSpec, TypeVar, cast

from wecp.runtime.questions import Log

P = ParamSpec("P")
R = TypeVar("R")

#: The techniques that `--no-kernel` switches off.
REDUCTIONS = ("short-vectors", "pieces", "folding", "kernel", "crowding", "covering", "counting")

#: The techniques that run before the methods of the backend `auto`, or inside them.
STEPS = ("overload", "peeling", "edge-bound", "stripping", "recreating", "crossover")


@dataclass
class Counters:
    """How often and how long a technique ran, and its gains on the lower and the upper bound."""

    turns: int = 0
    seconds: float = 0.0
    lower: int = 0
    upper: int = 0


@dataclass
class Switches:
    """One run's techniques that are off, and the counters of the others."""

    off: frozenset[str] = frozenset()
    counters: dict[str, Counters] = field(default_factory=lambda: defaultdict(Counters))
    #: The log of the calls of solvers, if the run keeps one. Always None in a worker.
    log: Log | None = None

    def absorb(self, other: "Switches") -> None:
        """Add the turns and the seconds that a worker has counted."""
        for name, theirs in other.counters.items():
            self.counters[name].turns += theirs.turns
            self.counters[name].seconds += theirs.seconds

    def stats(self) -> Mapping[str, Mapping[str, float]]:
        """Return the counters as plain values, in the order in which the techniques first ran."""
        return {
            name: asdict(counters) | {"seconds": round(counters.seconds, 4)}
            for name, counters in self.counters.items()
        }


_present: ContextVar[Switches | None] = ContextVar("switches", default=None)


@contextmanager
def switched(off: frozenset[str]) -> Iterator[Switches]:
    """Make this block a run with these techniques off and new counters, and yield its state."""
    switches = Switches(off)
    token = _present.set(switches)
    try:
        yield switches
    finally:
        _present.reset(token)


@contextmanager
def also_off(*names: str) -> Iterator[None]:
    """Switch these techniques off too, within the present run."""
    run = present()
    before = run.off
    run.off = before.union(names)
    try:
        yield
    finally:
        run.off = before


def present() -> Switches:
    """Return the present run's switches. Outside a run everything is on, and nothing is kept."""
    return _present.get() or Switches()


def is_on(name: str) -> bool:
    return name not in present().off


@contextmanager
def as_a_turn(name: str) -> Iterator[None]:
    """Count this block as a turn of a technique."""
    counters = present().counters[name]
    began = time.monotonic()
    counters.turns += 1
    try:
        yield
    finally:
        counters.seconds += time.monotonic() - began


def technique(
    name: str, otherwise: Callable[..., object]
) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Return a decorator that makes a function the technique `name`.

    Each call is counted and timed. If the technique is off, the function is not called, and the
    call returns `otherwise(first argument)`.
    """

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @wraps(function)
        def run(*args: P.args, **kwargs: P.kwargs) -> R:
            if not is_on(name):
                return cast(R, otherwise(args[0]))
            with as_a_turn(name):
                return function(*args, **kwargs)

        return run

    return decorate
