"""What a solution's file holds, before anything in it is believed."""

import unicodedata
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from wecp.answers import FitData, ResultData
from wecp.errors import InputError
from wecp.formats.reading.numbers import ratio
from wecp.formats.reading.options import ReadOptions
from wecp.formats.reading.source import plain_text
from wecp.formats.writing.versions import FORMAT, SECOND_FORMAT
from wecp.instance import exact_text

Cliques = Sequence[tuple[Sequence[str | int], Fraction]]
Labelled = list[tuple[list[Hashable], Fraction]]


@dataclass(frozen=True)
class Saved:
    """Cliques, and whatever else the file claims, by its names in JSON.

    A vertex is its label as text or, in a bare matrix, the number of its row.
    """

    cliques: Cliques | None
    claims: Mapping[str, Any] = field(default_factory=dict)
    #: The error that a fit claims. A solution has None.
    error: Fraction | None = None
    #: What `--certain` says of each clique, or None;
    marks: Sequence[object] = ()
    #: and what it removes and adds, in a format that can hold that.
    alternatives: Sequence[tuple[Cliques, Cliques]] | None = None
    #: What a fit says of each clique, or None.
    support: Sequence[Any] = ()

    def labelled(self, labels: Sequence[Hashable]) -> Labelled:
        """The cliques in these labels."""
        return _labeller(labels)(self.cliques or ())

    def exchanges(self, labels: Sequence[Hashable]) -> list[tuple[Labelled, Labelled]]:
        """The alternatives in these labels."""
        labelled = _labeller(labels)
        return [(labelled(remove), labelled(add)) for remove, add in self.alternatives or ()]


def _labeller(labels: Sequence[Hashable]) -> Callable[[Cliques], Labelled]:
    """Return a function that turns saved vertices into these labels.

    Spaces around a label, and accents that are not composed, count only if the graph's do.
    """
    known: dict[str | int, Hashable] = dict(enumerate(labels))
    known |= {str(label): label for label in labels}

    def label_of(vertex: str | int) -> Hashable:
        if vertex in known:
            return known[vertex]
        plain = unicodedata.normalize("NFC", str(vertex))
        return known.get(plain, plain.strip())

    return lambda cliques: [(list(map(label_of, clique)), weight) for clique, weight in cliques]


def weight_of(value: object, place: str) -> Fraction:
    """A decimal or a fraction, exactly."""
    try:
        return Fraction(*ratio(value))
    except ValueError as error:
        raise InputError(f"{place}: weight {value!r} {error}") from None


def number_in(fields: Mapping[str, Any], name: str, exact_name: str, place: str) -> Fraction:
    """A number that may also be there as exact text. Other tools read the first, so both agree."""
    value = weight_of(fields.get(exact_name, fields.get(name)), place)
    if exact_name in fields and name in fields:
        rounded = weight_of(fields[name], place)
        if abs(rounded - value) > value / 10**15:
            raise InputError(f'{place}: "{name}" is {fields[name]}, but "{exact_name}" is {value}')
    return value


def weight_in(fields: Mapping[str, Any], place: str) -> Fraction:
    """A clique's weight, which is 1 if it has none."""
    has_one = "weight" in fields or "exact" in fields
    return number_in(fields, "weight", "exact", place) if has_one else Fraction(1)


def one_error(errors: Iterable[Fraction | None]) -> Fraction | None:
    """The error that a table repeats on each line."""
    different = set(errors) - {None}
    if len(different) > 1:
        raise InputError("its lines give different errors")
    return next(iter(different), None)


def text_of(data: bytes) -> str:
    """The text of a file that an editor or a spreadsheet may have saved again."""
    return plain_text(data, ReadOptions()).decode()


def marks(answer: ResultData | FitData) -> dict[str, Any]:
    """What every format says beside the cliques. Only a fit has an error, and needs format 2."""
    if isinstance(answer, FitData):
        state = {"unfinished": "yes"} if answer.unfinished else {}
        return {"format": SECOND_FORMAT, "error": exact_text(answer.error), **state}
    return {"format": FORMAT}


def own_marks(answer: ResultData | FitData) -> list[dict[str, str]]:
    """What the tables say of each clique."""
    if isinstance(answer, FitData) and answer.support:
        return [{"support": f"{share:g}"} for share in answer.support]
    if isinstance(answer, FitData) or answer.certainty is None:
        return [{} for _ in answer.cliques or ()]
    return [{"certainty": word} for word in answer.certainty]


def error_in(fields: Mapping[str, Any], place: str) -> Fraction | None:
    """The error among the `marks`, if they are a fit's."""
    return weight_of(str(fields["error"]), place) if "error" in fields else None
