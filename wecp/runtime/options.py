"""The options that `solve` passes to a backend, and the validation of common arguments."""

import operator
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from wecp.errors import InputError
from wecp.runtime.deadline import NEVER, Deadline
from wecp.runtime.system import cores, require_unix

#: The rules for the *kernel*, which merges twins (vertices with equal weights to all others).
#: "fisher" merges sets of more than k twins, "paper" those of more than 2^k, and "none" nothing.
KERNELS = ("fisher", "paper", "none")

#: The model that runs the published algorithm without pruning. Only the backend `fpt` has it.
PAPER = "paper"

#: The values of `--model`: two encodings for solvers, and `PAPER`.
MODELS = ("assignment", "cliques", PAPER)

#: PySAT's encodings of cardinality constraints.
CARDINALITIES = ("seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "mtotalizer", "kmtotalizer")

#: How a user may give a solver's own options: as a mapping, or as one or more texts `KEY=VALUE`.
SolverOptions = Mapping[str, object] | Iterable[str] | str | None


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `solve` of the same names. None leaves the choice to the backend."""

    solver: str | None = None
    cardinality: str | None = None
    model: str | None = None
    proof: Path | None = None
    #: Pairs of a key and a value, for the solver.
    option: tuple[tuple[str, str], ...] = ()
    trust_solver: bool = False
    kernel: str = "fisher"
    symmetry: bool = True
    threads: int = field(default_factory=cores)
    seed: int = 0
    #: When the backend's process is killed. It may stop just before, to hand in what it has.
    deadline: Deadline = NEVER
    #: The techniques that are switched off.
    off: frozenset[str] = frozenset()
    #: Whether a crash of one method ends the whole run, even if others could go on. For tests.
    strict: bool = field(default_factory=lambda: "WECP_STRICT" in os.environ)

    def __post_init__(self) -> None:
        require_unix()
        choices = {"kernel": KERNELS, "model": MODELS, "cardinality": CARDINALITIES}
        for name, allowed in choices.items():
            given = getattr(self, name)
            if given is not None and given not in allowed:
                raise InputError(f"unknown {name} {given!r}; choose from {', '.join(allowed)}")
        if not isinstance(self.threads, Integral) or self.threads < 1:
            raise InputError(f"threads must be at least 1, not {self.threads!r}")
        if not isinstance(self.seed, Integral):
            raise InputError(f"the seed must be a whole number, not {self.seed!r}")
        if self.seed < 0:
            raise InputError(f"the seed must not be negative, but is {self.seed}")
        object.__setattr__(self, "seed", int(self.seed))  # `Random` refuses NumPy's integers


def solver_options(given: SolverOptions) -> tuple[tuple[str, str], ...]:
    """Return pairs of a key and a value, from a mapping or from texts `KEY=VALUE`."""
    if isinstance(given, Mapping):
        return tuple((str(key), _as_text(value)) for key, value in given.items())
    texts = [given] if isinstance(given, str) else given
    pairs = []
    for text in texts or ():
        key, has_value, value = str(text).partition("=")
        if not (key and has_value):
            raise InputError(f"--option takes KEY=VALUE, not {text!r}")
        pairs.append((key, value))
    return tuple(pairs)


def _as_text(value: object) -> str:
    """Return a value as a solver's option: True and False become "true" and "false"."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def refuse_paper_model(options: Options) -> None:
    """Raise `InputError` if the model is "paper", which is an algorithm and not an encoding."""
    if options.model == PAPER:
        raise InputError("--model paper is for --backend fpt; choose assignment or cliques")


def checked_k(k: int | None) -> int | None:
    """Return k as a plain integer, or None. Raises `InputError` unless it is whole and >= 0."""
    if k is not None and (not hasattr(k, "__index__") or k < 0):
        raise InputError(f"k must be a whole number of 0 or more, not {k!r}")
    return None if k is None else operator.index(k)


def checked_time_limit(seconds: float | None) -> float | None:
    """Return `seconds` unchanged. Raises `InputError` unless it is None or a number >= 0."""
    if seconds is not None and not (isinstance(seconds, Real) and seconds >= 0):
        raise InputError(f"the time limit must be 0 seconds or more, not {seconds!r}")
    return seconds


def pick_arguments(arguments: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Return those of a function's arguments that have one of these names."""
    return {name: arguments[name] for name in names if name in arguments}
