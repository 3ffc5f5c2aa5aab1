"""The switches that reach a backend."""

import os
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path

from wecp.errors import InputError
from wecp.runtime.deadline import NEVER, Deadline
from wecp.runtime.system import cores, require_unix

KERNELS = ("fisher", "paper", "none")
MODELS = ("assignment", "cliques")
CARDINALITIES = ("seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "mtotalizer", "kmtotalizer")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `solve` of the same names. None leaves the choice to the backend."""

    solver: str | None = None
    cardinality: str | None = None
    model: str | None = None
    proof: Path | None = None
    kernel: str = "fisher"
    symmetry: bool = True
    threads: int = field(default_factory=cores)
    seed: int = 0
    #: When the worker is killed. A backend may stop just before, to hand in what it has.
    deadline: Deadline = NEVER
    #: The techniques that are switched off.
    off: frozenset[str] = frozenset()
    #: Whether a crash of one method ends a run that could go on without it, as tests want it to.
    strict: bool = field(default_factory=lambda: "WECP_STRICT" in os.environ)

    def __post_init__(self) -> None:
        require_unix()
        choices = {"kernel": KERNELS, "model": MODELS, "cardinality": CARDINALITIES}
        for name, allowed in choices.items():
            if (given := getattr(self, name)) is not None and given not in allowed:
                raise InputError(f"unknown {name} {given!r}; choose from {', '.join(allowed)}")
        if not isinstance(self.threads, Integral) or self.threads < 1:
            raise InputError(f"threads must be at least 1, not {self.threads!r}")
        if not isinstance(self.seed, Integral):
            raise InputError(f"the seed must be a whole number, not {self.seed!r}")
        if self.seed < 0:
            raise InputError(f"the seed must not be negative, but is {self.seed}")
        object.__setattr__(self, "seed", int(self.seed))  # `Random` takes none of NumPy's
