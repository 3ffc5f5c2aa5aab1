"""A command's outputs are checked before the work, and none then fails for another's sake."""

from collections.abc import Callable, Iterable, Mapping
from itertools import combinations
from pathlib import Path

from wecp.cli.common import refuse_overwriting, tell
from wecp.errors import InputError, WecpError
from wecp.formats.writing.atomic import check_writable


def check_paths(source: str, paths: Mapping[str, Path | None]) -> None:
    """Refuse files, given by their flags, that are the input, are each other, or cannot be made."""
    given = {flag: path for flag, path in paths.items() if path}
    for (first, path), (second, other) in combinations(given.items(), 2):
        if _are_one(path, other):
            raise InputError(f"{first} and {second} both name {path}; give each a file of its own")
    for flag, path in given.items():
        refuse_overwriting(path, source)
        if flag != "--proof":  # a folder, which is made when it is needed
            check_writable(path)


def _are_one(path: Path, other: Path) -> bool:
    """Return whether two paths name one file, other than a device such as /dev/null."""
    if path.exists() and other.exists():
        return path.samefile(other) and not path.is_char_device()
    return path.resolve() == other.resolve()


def write_all(steps: Iterable[Callable[[], object]]) -> None:
    """Take every step, whatever becomes of the others. Then raise the first failure."""
    failures: list[Exception] = []
    for step in steps:
        try:
            step()
        except (WecpError, OSError, MemoryError) as error:
            failures.append(error)
    for other in failures[1:]:
        if not isinstance(other, BrokenPipeError):
            tell(f"wecp: {other}")
    if failures:
        raise failures[0]
