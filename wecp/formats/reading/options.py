"""What the user has said about how to read a graph."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

from wecp.errors import InputError

DUPLICATES = ("sum", "max")


@dataclass(frozen=True)
class Options:
    """The arguments of `read`. `name` is the file's, and None for a Python object."""

    name: str | None = None
    format: str | None = None
    weight: str | None = None
    duplicates: str | None = None
    ignore_diagonal: bool = False
    distinct: bool = False
    encoding: str | None = None
    report: Callable[[str], None] | None = None

    def __post_init__(self) -> None:
        if self.duplicates not in (None, *DUPLICATES):
            raise InputError(f"--duplicates takes sum or max, not {self.duplicates!r}")

    @property
    def unweighted(self) -> bool:
        """Whether `--weight none` asks for every weight to be 1."""
        return self.weight is not None and self.weight.casefold() == "none"

    def warn(self, message: str) -> None:
        """Tell the user of something that was passed over or assumed."""
        message = f"{self.name}: {message}" if self.name else message
        if self.report:
            self.report(f"warning: {message}")
        else:
            warnings.warn(message, stacklevel=2)
