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

    Those made with other options are kept, and never count as done.
    """

    def __init__(self, path: Path | None, options: Mapping[str, Any]) -> None:
        self.path, self._to_file = path or Path("standard output"), path is not None
        self.options, self._stream = json.loads(as_json(dict(options))), sys.stdout
        #: The last line of each graph under these options, without its cliques.
        self.known: dict[str, dict[str, Any]] = {}
        #: How many lines were made with other options.
        self.foreign = 0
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

    def done(self, name: str, fingerprint: str) -> dict[str, Any] | None:
        """The line for this very graph, if it is there. An error is worth another try."""
        line = self.known.get(name, {})
        same = line.get("fingerprint") == fingerprint
        return line if same and line.get("status", "error") != "error" else None

    def add(self, name: str, fingerprint: str | None, fields: Mapping[str, Any]) -> None:
        line = {"format": FORMAT, "name": name, **fields}
        line |= {"fingerprint": fingerprint, "options": self.options}
        with named_errors(self.path):
            print(as_json(line), file=self._stream, flush=True)
        self._superseded |= name in self.known

    def _tidy(self) -> None:
        """Read the file, and drop from it a torn last line and lines that later ones supersede."""
        if not self.path.is_file():
            return
        with named_errors(self.path):
            *lines, torn = self.path.read_text(errors="replace").split("\n")
        kept: dict[tuple[str, str], str] = {}
        self.foreign = 0
        if torn and (_is_whole(torn) or not _OPENING.startswith(torn[: len(_OPENING)])):
            lines.append(torn)
        for number, line in enumerate(lines, 1):
            if not line.strip():
                continue
            record = self._parsed(line, number)
            kept[record["name"], json.dumps(record["options"], sort_keys=True)] = f"{line}\n"
            if record["options"] == self.options:
                self.known[record["name"]] = record | {"cliques": None}
            else:
                self.foreign += 1
        if torn or len(kept) < len(lines):
            write_lines(self.path, kept.values())

    def _parsed(self, line: str, number: int) -> dict[str, Any]:
        try:
            record = json.loads(line) if _is_whole(line) else None
            if (
                not isinstance(record, dict)
                or not isinstance(record.get("name"), str)
                or "options" not in record
            ):
                raise InputError("it is no batch result; choose another file for -o")
            check_format(record.get("format"))
        except InputError as error:
            raise InputError(f"{self.path}: line {number}: {error}") from None
        return record


def _is_whole(line: str) -> bool:
    try:
        json.loads(line)
    except ValueError:
        return False
    return True
