"""The results of `wecp batch`, as a file with a line of JSON for each graph.

Each line is flushed at once, so a run that is killed loses at most a partly written last line, and
can be resumed. A *fingerprint* is a hash of a graph, which shows whether it has changed.
"""

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from wecp.errors import InputError
from wecp.formats.solutions.record import as_json
from wecp.formats.writing.atomic import check_writable, named_errors, write_lines
from wecp.formats.writing.versions import FORMAT, check_format

#: How every line begins.
_OPENING = '{"format": '


class Journal:
    """A context manager that appends results to a file or, without a path, to standard output.

    A line's key is the graph's name and the run's options. A later line supersedes an earlier one
    of the same key. Lines that were made with other options are kept.
    """

    def __init__(self, path: Path | None) -> None:
        self.path = path or Path("standard output")
        self._to_file = path is not None
        self._stream = sys.stdout
        #: The last line of each key that was read from the file, without its cliques.
        self._known: dict[tuple[str, str], dict[str, Any]] = {}
        #: Whether a line has been added that supersedes one in the file.
        self._superseded = False

    def __enter__(self) -> Self:
        if self._to_file:
            check_writable(self.path)
            self._load_and_compact()
            with named_errors(self.path):
                self._stream = self.path.open("a", encoding="ascii")
        return self

    def __exit__(self, *_: object) -> None:
        if self._to_file:
            self._stream.close()
        if self._superseded:
            self._load_and_compact()

    def count_others(self, options: Mapping[str, Any]) -> int:
        """Return how many lines read from the file were made with other options than these."""
        wanted = _as_text(options)
        return sum(recorded != wanted for _, recorded in self._known)

    def done(
        self, name: str, fingerprint: str, options: Mapping[str, Any]
    ) -> dict[str, Any] | None:
        """Return the earlier line for this name, fingerprint and options, or None.

        A line that records an error does not count, so that its graph is tried again.
        """
        line = self._known.get((name, _as_text(options)), {})
        same = line.get("fingerprint") == fingerprint
        return line if same and line.get("status", "error") != "error" else None

    def add(
        self,
        name: str,
        fingerprint: str | None,
        options: Mapping[str, Any],
        fields: Mapping[str, Any],
    ) -> None:
        """Write the line of one graph, and flush it."""
        line = {"format": FORMAT, "name": name, **fields}
        line |= {"fingerprint": fingerprint, "options": options}
        with named_errors(self.path):
            print(as_json(line), file=self._stream, flush=True)
        self._superseded |= (name, _as_text(options)) in self._known

    def _load_and_compact(self) -> None:
        """Read the file into `_known`, and drop from it superseded or partly written lines."""
        if not self.path.is_file():
            return
        with named_errors(self.path):
            *lines, tail = self.path.read_text(errors="replace").split("\n")
        # `tail` is the text after the last line break. Unless it is a result that was cut short, it
        # is checked like any line, so that a file of some other kind is refused and not rewritten.
        if tail and not _is_cut_short(tail):
            lines.append(tail)
        kept: dict[tuple[str, str], str] = {}
        for number, line in enumerate(lines, 1):
            if not line.strip():
                continue
            record = self._parsed(line, number)
            key = record["name"], _as_text(record["options"])
            kept[key] = f"{line}\n"
            self._known[key] = record | {"cliques": None}
        # Rewrite the file if it lacks its last line break, or if any line was dropped.
        if tail or len(kept) < len(lines):
            write_lines(self.path, kept.values())

    def _parsed(self, line: str, number: int) -> dict[str, Any]:
        """Return the fields of a line, or raise `InputError` if it is no batch result."""
        try:
            record = json.loads(line) if _is_whole(line) else None
            if (
                not isinstance(record, dict)
                or not isinstance(record.get("name"), str)
                or not isinstance(record.get("options"), dict)
            ):
                raise InputError("it is no batch result; choose another file for -o")
            check_format(record.get("format"))
        except InputError as error:
            raise InputError(f"{self.path}: line {number}: {error}") from None
        return record


def _as_text(options: Mapping[str, Any]) -> str:
    """Return the options as a text that depends neither on their order nor on 60 versus 60.0."""
    with_floats = json.loads(as_json(dict(options)), parse_int=float)
    return json.dumps(with_floats, sort_keys=True)


def _is_cut_short(line: str) -> bool:
    """Whether the line begins as a result does, as far as it goes, but is not complete JSON."""
    begins_like_a_result = _OPENING.startswith(line[: len(_OPENING)])
    return not _is_whole(line) and begins_like_a_result


def _is_whole(line: str) -> bool:
    """Whether the line is complete JSON."""
    try:
        json.loads(line)
    except ValueError:
        return False
    return True
