"""Every technique has a name, by which it is switched off and its work is counted.

Both hold for the present run, in whatever function the technique is reached. So they live in a
context variable, and `tasks` carries them to the workers and back.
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

#: What `--no-kernel` switches off.
REDUCTIONS = ("short-vectors", "pieces", "folding", "kernel", "crowding", "covering", "counting")

#: What runs before the methods of `auto`, or inside them.
STEPS = ("overload", "peeling", "edge-bound", "stripping", "recreating", "crossover")


@dataclass
class Counters:
    """How often a technique ran, how long, and by how much it raised and lowered the bounds."""

    turns: int = 0
    seconds: float = 0.0
    lower: int = 0
    upper: int = 0


@dataclass
class Switches:
    """One run's techniques that are off, and the counters of the others."""

    off: frozenset[str] = frozenset()
    counters: dict[str, Counters] = field(default_factory=lambda: defaultdict(Counters))
    #: In the caller's process, if the run is to keep its questions.
    log: Log | None = None

    def absorb(self, other: "Switches") -> None:
        """Add what was counted in a worker."""
        for name, theirs in other.counters.items():
            self.counters[name].turns += theirs.turns
            self.counters[name].seconds += theirs.seconds

    def stats(self) -> Mapping[str, Mapping[str, float]]:
        """The counters as plain values, in the order in which the techniques first ran."""
        return {
            name: asdict(own) | {"seconds": round(own.seconds, 4)}
            for name, own in self.counters.items()
        }


_present: ContextVar[Switches | None] = ContextVar("switches", default=None)


@contextmanager
def switched(off: frozenset[str]) -> Iterator[Switches]:
    """A run with these techniques off, and counters of its own."""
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
    """Count a function's calls. When it is off, `otherwise` gets its first argument instead."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @wraps(function)
        def run(*args: P.args, **kwargs: P.kwargs) -> R:
            if not is_on(name):
                return cast(R, otherwise(args[0]))
            with as_a_turn(name):
                return function(*args, **kwargs)

        return run

    return decorate
