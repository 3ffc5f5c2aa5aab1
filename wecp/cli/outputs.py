"""Checking a command's output paths before the work, and writing each output independently."""

from collections.abc import Callable, Iterable, Mapping
from itertools import combinations
from pathlib import Path

from wecp.cli.common import refuse_overwriting, tell
from wecp.errors import InputError, WecpError
from wecp.formats.writing.atomic import check_writable


def check_paths(source: str, paths: Mapping[str, Path | None]) -> None:
    """Raise `InputError` if an output is the input `source`, is named twice, or is not writable.

    `paths` maps each output flag to its path, or to None if it was not given.
    """
    given = {flag: path for flag, path in paths.items() if path}
    for (first, path), (second, other) in combinations(given.items(), 2):
        if _are_same_file(path, other):
            raise InputError(f"{first} and {second} both name {path}; give each a file of its own")
    for flag, path in given.items():
        refuse_overwriting(path, source)
        if flag != "--proof":  # a folder, which is made when it is needed
            check_writable(path)


def _are_same_file(path: Path, other: Path) -> bool:
    """Return whether two paths name one file, other than a device such as /dev/null."""
    if path.exists() and other.exists():
        return path.samefile(other) and not path.is_char_device()
    return path.resolve() == other.resolve()


def write_all(steps: Iterable[Callable[[], object]]) -> None:
    """Call every step, even if some fail. Then print the later failures, and raise the first."""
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
