"""Write and read cliques as CSV and as GMT.

CSV has a row for each vertex of each clique. GMT, the format of gene sets, has a line for each
clique: its name, a description and its members, with tabs between them. Both put further fields,
the *marks*, on each line. Some are about the whole answer, such as the format version. Others are
about one clique, such as its `certainty`: whether a solution can do without it.

The *objective* is "distinct" if cliques have real weights and each counts once, and "count" if a
weight is a number of copies. An approximate *fit* has the marks `error`, `support` (how sure it is
of a clique) and perhaps `unfinished`.
"""

import csv
import io
import re
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import IO

from wecp.answers import FitData, ResultData
from wecp.errors import InputError
from wecp.formats.solutions.saved import (
    Saved,
    answer_fields,
    clique_fields,
    error_in,
    one_error,
    text_of,
    weight_of,
)
from wecp.formats.writing.versions import FORMAT, check_format
from wecp.instance import exact_text

_NEEDED_COLUMNS = ["clique", "vertex", "weight"]
_COLUMNS = [*_NEEDED_COLUMNS, "objective"]

#: The beginning of a label that a spreadsheet would run as a formula. An apostrophe in front keeps
#: it text. A label that begins with an apostrophe gets one too, since the reader removes the first.
#: A negative integer is harmless, and gets none.
_GUARDED = re.compile(r"'|[\t\r]|\s*[=+@]|\s*-(?!\d+$)")

#: A word `name=value` in the description of a GMT line.
_GMT_FIELD = re.compile(r"(?:^| )(\w+)=(\S+)")


def guarded(label: Hashable) -> str:
    """Return the label as text, with an apostrophe in front if it could pass for a formula."""
    text = str(label)
    return f"'{text}" if _GUARDED.match(text) else text


def _objective(result: ResultData | FitData) -> str:
    return "distinct" if result.distinct else "count"


def write_csv(result: ResultData | FitData, stream: IO[bytes]) -> None:
    """Write a row for each vertex of each clique."""
    text = io.StringIO()
    writer = csv.writer(text)
    shared = answer_fields(result)
    by_clique = clique_fields(result)
    mark_names = by_clique[0].keys() if by_clique else ()  # the same for every clique
    writer.writerow([*_COLUMNS, *shared, *mark_names])
    for number, (vertices, weight) in enumerate(result.cliques or (), 1):
        mark_values = *shared.values(), *by_clique[number - 1].values()
        rest = exact_text(weight), _objective(result), *mark_values
        writer.writerows((number, guarded(label), *rest) for label in vertices)
    stream.write(text.getvalue().encode())


def _text(data: bytes) -> str:
    """Return the file's text.

    The files that wecp writes begin with `clique`. Such a file, if still in UTF-8, is decoded as it
    is, so that no label changes. For any other, `text_of` detects the encoding and tidies the text.
    """
    if data.startswith(b"clique") and b"\0" not in data:  # UTF-16 has zero bytes
        with suppress(UnicodeDecodeError):
            return data.decode()
    return text_of(data)


def _csv_reader(data: bytes) -> "csv.DictReader[str]":
    """Return a reader of the rows, by column names in lower case.

    The separator is the comma, semicolon or tab that is most frequent in the header. Raises
    `InputError` if a needed column is missing.
    """
    text = _text(data)
    first_line = text.partition("\n")[0]
    separator = max(",;\t", key=first_line.count)
    reader = csv.DictReader(io.StringIO(text, newline=""), delimiter=separator)
    reader.fieldnames = [name.strip().lower() for name in reader.fieldnames or ()]
    missing = [name for name in _NEEDED_COLUMNS if name not in reader.fieldnames]
    if missing:
        raise InputError(f"line 1: there is no column {missing[0]!r}")
    return reader


def _checked_rows(reader: "csv.DictReader[str]") -> Iterator[tuple[str, dict[str, str]]]:
    """Yield each row that is not blank, with its place for messages, such as "line 3".

    Raises `InputError` if a row is too short, or has a format version that cannot be read.
    """
    for row in reader:
        is_blank = not any(str(cell or "").strip() for cell in row.values())
        if is_blank:
            continue
        place = f"line {reader.line_num}"
        if None in row.values():  # the reader pads a short row with None
            raise InputError(f"{place}: a field is missing")
        check_format(row.get("format", FORMAT))
        yield place, row


def read_csv(data: bytes) -> Saved:
    """Return the cliques of a table as `write_csv` writes it, or as a spreadsheet saves that."""
    reader = _csv_reader(data)
    # By the name in the column `clique`: its vertices and weight, its certainty and its support.
    cliques: dict[str, tuple[list[str], Fraction]] = {}
    certainty: dict[str, str | None] = {}
    support = {}
    distinct = False
    errors = []  # the fit's error as each row gives it, or None
    for place, row in _checked_rows(reader):
        name = row["clique"].strip()
        weight = weight_of(row["weight"], place)
        vertices, first_weight = cliques.setdefault(name, ([], weight))
        if weight != first_weight:
            raise InputError(f"{place}: clique {row['clique']} has two weights")
        vertices.append(row["vertex"].removeprefix("'"))  # undoes `guarded`
        distinct |= row.get("objective", "").strip() == "distinct"
        errors.append(error_in(row, place))
        verdict = row.get("certainty", "").strip() or None
        if certainty.setdefault(name, verdict) != verdict:
            raise InputError(f"{place}: clique {row['clique']} has two marks")
        support[name] = row.get("support")
    claims = {"distinct": distinct, "unfinished": "unfinished" in (reader.fieldnames or ())}
    error = one_error(errors)
    verdicts = list(certainty.values())
    return Saved(list(cliques.values()), claims, error, verdicts, support=list(support.values()))


def check_gmt_labels(labels: Sequence[Hashable]) -> None:
    """Raise `InputError` if a label is blank, or holds a tab or a line break."""
    for label in map(str, labels):
        if not label.strip() or re.search("[\t\r\n]", label):
            raise InputError(f"GMT cannot hold the label {label!r}; write .json or .csv")


def write_gmt(result: ResultData | FitData, stream: IO[bytes]) -> None:
    """Write a line for each clique, with its weight and marks as the description."""
    by_clique = clique_fields(result)
    for number, (vertices, weight) in enumerate(result.cliques or (), 1):
        fields = {
            "weight": exact_text(weight),
            "objective": _objective(result),
            **answer_fields(result),
        }
        fields |= by_clique[number - 1]
        description = " ".join(f"{name}={value}" for name, value in fields.items())
        line = "\t".join([f"clique_{number}", description, *map(str, vertices)])
        stream.write(f"{line}\n".encode())


def read_gmt(data: bytes) -> Saved:
    """Return the sets as cliques. A missing weight is 1, so any GMT file can be read."""
    cliques, errors, certainty, support = [], [], [], []
    claims = {"distinct": False, "unfinished": False}
    for number, line in enumerate(re.split("\r\n?|\n", _text(data)), 1):
        if not line.strip():
            continue
        cells = line.split("\t")
        if len(cells) < 3:
            raise InputError(f"line {number}: GMT needs a name, a description and members")
        description, members = cells[1], cells[2:]
        fields = dict(_GMT_FIELD.findall(description))
        check_format(fields.get("format", FORMAT))
        weight = weight_of(fields.get("weight", 1), f"line {number}")
        cliques.append(([member for member in members if member.strip()], weight))
        # Marks count only in a description that wecp wrote, which has a format version.
        our_marks = fields if "format" in fields else {}
        claims["distinct"] |= fields.get("objective") == "distinct"
        claims["unfinished"] |= "unfinished" in our_marks
        errors.append(error_in(our_marks, f"line {number}"))
        certainty.append(our_marks.get("certainty"))
        support.append(our_marks.get("support"))
    return Saved(cliques, claims, one_error(errors), certainty, support=support)
