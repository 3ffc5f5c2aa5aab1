"""`Saved`, the unverified content of a solution's file, and helpers that all formats share.

A file holds an exact solution or a *fit*, whose cliques only approximate the graph and leave an
*error*. A `place` says where a value stands in the file, for messages.
"""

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

#: Cliques with their weights, with the vertices as the file spells them.
Cliques = Sequence[tuple[Sequence[str | int], Fraction]]
#: Cliques with their weights, with the vertices as the graph's own labels.
Labelled = list[tuple[list[Hashable], Fraction]]


@dataclass(frozen=True)
class Saved:
    """The cliques of a file, and whatever else it claims.

    A vertex is its label as text or, in a matrix without labels, the number of its row.
    """

    cliques: Cliques | None
    #: The file's other statements, such as `distinct`, under the names that they have in JSON.
    claims: Mapping[str, Any] = field(default_factory=dict)
    #: The error that a fit claims. A solution has None.
    error: Fraction | None = None
    #: For each clique, its field `certainty`, or None. That is the verdict of `--certain` on
    #: whether a solution can do without the clique, such as "avoidable".
    certainty: Sequence[object] = ()
    #: The other solutions that `--certain` found, each as the cliques to remove and those to add.
    #: None if the format cannot hold them.
    alternatives: Sequence[tuple[Cliques, Cliques]] | None = None
    #: For each clique of a fit, its support, which says how sure the fit is of it, or None.
    support: Sequence[Any] = ()

    def labelled(self, labels: Sequence[Hashable]) -> Labelled:
        """Return the cliques, with each vertex replaced by its match among these labels."""
        return _labeller(labels)(self.cliques or ())

    def exchanges(self, labels: Sequence[Hashable]) -> list[tuple[Labelled, Labelled]]:
        """Return the alternatives, with each vertex replaced as in `labelled`."""
        labelled = _labeller(labels)
        return [(labelled(remove), labelled(add)) for remove, add in self.alternatives or ()]


def _labeller(labels: Sequence[Hashable]) -> Callable[[Cliques], Labelled]:
    """Return a function that replaces the vertices of saved cliques by these labels.

    A vertex that matches no label is tried again in Unicode's composed form (NFC). If that fails
    too, the vertex stays in the clique as text, in that form and without the spaces around it.
    """
    # With the labels ["a", 7], both the row number 1 and the text "7" stand for the label 7.
    by_row_number: dict[str | int, Hashable] = dict(enumerate(labels))
    by_text: dict[str | int, Hashable] = {str(label): label for label in labels}
    known = by_row_number | by_text

    def label_of(vertex: str | int) -> Hashable:
        if vertex in known:
            return known[vertex]
        plain = unicodedata.normalize("NFC", str(vertex))
        return known.get(plain, plain.strip())

    return lambda cliques: [(list(map(label_of, clique)), weight) for clique, weight in cliques]


def weight_of(value: object, place: str) -> Fraction:
    """Return a decimal or a fraction as an exact number, or raise `InputError`."""
    try:
        return Fraction(*ratio(value))
    except ValueError as error:
        raise InputError(f"{place}: weight {value!r} {error}") from None


def number_in(fields: Mapping[str, Any], name: str, exact_name: str, place: str) -> Fraction:
    """Return the number in the field `exact_name` or, without that, in the field `name`.

    For one third, `exact_name` holds "1/3", and `name` a rounded decimal for other programs to
    read. If both are there, they must agree to one part in 10^15.
    """
    value = weight_of(fields.get(exact_name, fields.get(name)), place)
    if exact_name in fields and name in fields:
        rounded = weight_of(fields[name], place)
        if abs(rounded - value) > value / 10**15:
            raise InputError(f'{place}: "{name}" is {fields[name]}, but "{exact_name}" is {value}')
    return value


def weight_in(fields: Mapping[str, Any], place: str) -> Fraction:
    """Return the weight in a clique's fields, or 1 if they have none."""
    has_weight = "weight" in fields or "exact" in fields
    return number_in(fields, "weight", "exact", place) if has_weight else Fraction(1)


def one_error(errors: Iterable[Fraction | None]) -> Fraction | None:
    """Return the fit's error that a table repeats on each line, or None. The lines must agree."""
    different = set(errors) - {None}
    if len(different) > 1:
        raise InputError("its lines give different errors")
    return next(iter(different), None)


def text_of(data: bytes) -> str:
    """Return a file's text, also if an editor or a spreadsheet has changed its encoding."""
    return plain_text(data, ReadOptions()).decode()


def answer_fields(answer: ResultData | FitData) -> dict[str, Any]:
    """Return the fields about the whole answer that a file holds beside the cliques.

    These are the format version and, for a fit, its error and whether it is unfinished.
    """
    if isinstance(answer, FitData):
        state = {"unfinished": "yes"} if answer.unfinished else {}
        return {"format": SECOND_FORMAT, "error": exact_text(answer.error), **state}
    return {"format": FORMAT}


def clique_fields(answer: ResultData | FitData) -> list[dict[str, str]]:
    """Return each clique's extra fields: a fit's `support`, a result's `certainty`, or none."""
    if isinstance(answer, FitData) and answer.support:
        return [{"support": f"{share:g}"} for share in answer.support]
    if isinstance(answer, FitData) or answer.certainty is None:
        return [{} for _ in answer.cliques or ()]
    return [{"certainty": word} for word in answer.certainty]


def error_in(fields: Mapping[str, Any], place: str) -> Fraction | None:
    """Return the fit's error in the fields that `answer_fields` wrote, if they have one."""
    return weight_of(str(fields["error"]), place) if "error" in fields else None
