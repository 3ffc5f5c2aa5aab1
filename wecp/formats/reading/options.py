"""The user's options for reading a graph, and the way in which readers warn the user."""

import sys
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile

from wecp.errors import InputError
from wecp.formats.reading.keywords import Caller, in_keywords

DUPLICATES = ("sum", "max")
MISSING = ("unknown",)


class _Usual(str):
    """A string type that distinguishes the default `weight=` from a "weight" given by the user."""


#: The default of `weight=`. It prints as "weight", but also finds a column with a name like
#: `count`.
USUAL: str = _Usual("weight")


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `wecp.read`. `name` is the file's name, or None for a Python object."""

    name: str | None = None
    format: str | None = None
    weight: str | None = None
    duplicates: str | None = None
    ignore_diagonal: bool = False
    #: Whether cliques have real weights, and each counts once.
    distinct: bool = False
    encoding: str | None = None
    #: Receives each warning. If it is None, warnings go to Python's `warnings` module.
    report: Callable[[str], None] | None = None
    source_column: str | None = None
    target_column: str | None = None
    header: bool | None = None
    missing: str | None = None
    #: Whether weights may be negative, which only a fit with distinct cliques allows.
    signed: bool = False
    alpha: float | str | None = None
    complement: bool = False
    #: Receives a warning that matters only if the graph is shown as a compact letter display.
    note_for_letters: Callable[[str], None] | None = None
    #: The Python function whose keywords the warnings name, in place of flags.
    caller: Caller | None = None

    def __post_init__(self) -> None:
        if self.missing not in (None, *MISSING):
            raise InputError(f"--missing takes unknown, not {self.missing!r}")
        if self.duplicates not in (None, *DUPLICATES):
            raise InputError(f"--duplicates takes sum or max, not {self.duplicates!r}")
        if self.alpha is not None and self.complement:
            raise InputError(
                "--alpha already makes edges of the pairs that do not differ; drop --complement"
            )
        if self.alpha is not None and self.unweighted:
            raise InputError("--alpha takes the weights for p-values, and --weight none drops them")
        if self.header not in (None, True, False):
            raise InputError(f"header takes True, False or None, not {self.header!r}")
        if not isinstance(self.encoding, str | None):
            raise InputError(f"encoding takes a name, not {self.encoding!r}")

    @property
    def names_ends(self) -> bool:
        """Whether `--source` or `--target` is given."""
        return self.source_column is not None or self.target_column is not None

    @property
    def wants_edges(self) -> bool:
        """Whether the user has said that a table is an edge list."""
        return self.format == "edgelist" or self.names_ends

    @property
    def unweighted(self) -> bool:
        """Whether `--weight none` asks for every weight to be 1."""
        return self.weight is not None and self.weight.casefold() == "none"

    @property
    def names_weight(self) -> bool:
        """Whether `--weight` names a column or an attribute."""
        return self.weight is not None and not self.unweighted

    def warn(self, message: str) -> None:
        """Tell the user of something that was passed over or assumed."""
        if self.caller is not None:
            message = in_keywords(message, self.caller)
        message = f"{self.name}: {message}" if self.name else message
        if self.report:
            self.report(f"warning: {message}")
        else:
            warnings.warn(message, stacklevel=_callers_level())


def _callers_level() -> int:
    """Return the stack level of the user's own line, which is where a warning should point."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe(1)))
    modules = (frame.f_globals.get("__name__", "") for frame in frames)
    inside_wecp = takewhile(lambda module: module.startswith("wecp."), modules)
    return 1 + sum(1 for _ in inside_wecp)


def counted(count: int, one: str, many: str = "") -> str:
    """Return a count with its noun, as in "3 rows". `many` is the plural, if it is irregular."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"
