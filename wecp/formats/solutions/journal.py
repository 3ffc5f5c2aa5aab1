"""A batch's results: JSON lines that survive a kill at any moment."""

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from wecp.errors import InputError
from wecp.formats.solutions.record import as_json
from wecp.formats.writing.atomic import check_writable, named_errors, write_lines
from wecp.formats.writing.versions import FORMAT, check_format

_OPENING = '{"format": '


class Journal:
    """The lines of one file, or of standard output.

    A line is known by its name and its options. Those of other options are kept.
    """

    def __init__(self, path: Path | None) -> None:
        self.path = path or Path("standard output")
        self._to_file = path is not None
        self._stream = sys.stdout
        #: The last line for each name and its options, without its cliques.
        self._known: dict[tuple[str, str], dict[str, Any]] = {}
        self._superseded = False

    def __enter__(self) -> Self:
        if self._to_file:
            check_writable(self.path)
            self._tidy()
            with named_errors(self.path):
                self._stream = self.path.open("a", encoding="ascii")
        return self

    def __exit__(self, *_: object) -> None:
        if self._to_file:
            self._stream.close()
        if self._superseded:
            self._tidy()

    def count_others(self, options: Mapping[str, Any]) -> int:
        """Return how many lines were made with other options than these."""
        own = _as_text(options)
        return sum(theirs != own for _, theirs in self._known)

    def done(
        self, name: str, fingerprint: str, options: Mapping[str, Any]
    ) -> dict[str, Any] | None:
        """The line for this very graph, if it is there. An error is worth another try."""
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

    def _tidy(self) -> None:
        """Read the file, and drop from it a torn last line and lines that later ones supersede."""
        if not self.path.is_file():
            return
        with named_errors(self.path):
            *lines, torn = self.path.read_text(errors="replace").split("\n")
        kept: dict[tuple[str, str], str] = {}
        if torn and (_is_whole(torn) or not _OPENING.startswith(torn[: len(_OPENING)])):
            lines.append(torn)
        for number, line in enumerate(lines, 1):
            if not line.strip():
                continue
            record = self._parsed(line, number)
            key = record["name"], _as_text(record["options"])
            kept[key] = f"{line}\n"
            self._known[key] = record | {"cliques": None}
        if torn or len(kept) < len(lines):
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
    """Return a text that equal options share, whatever their order, and 60 with 60.0."""
    return json.dumps(json.loads(as_json(dict(options)), parse_int=float), sort_keys=True)


def _is_whole(line: str) -> bool:
    """Whether the line is JSON, and so was not cut short."""
    try:
        json.loads(line)
    except ValueError:
        return False
    return True
