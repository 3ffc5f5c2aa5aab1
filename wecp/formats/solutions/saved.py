"""What a solution's file holds, before anything in it is believed."""

import io
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from wecp.errors import InputError
from wecp.formats.graphs.numbers import ratio
from wecp.formats.graphs.source import read_text


@dataclass(frozen=True)
class Saved:
    """Cliques, and whatever else the file claims, by its names in JSON.

    A vertex is its label as text or, in a bare matrix, the number of its row.
    """

    cliques: Sequence[tuple[Sequence[str | int], Fraction]] | None
    claims: Mapping[str, Any] = field(default_factory=dict)

    def labelled(self, labels: Sequence[Hashable]) -> list[tuple[list[Hashable], Fraction]]:
        """The cliques, with rows replaced by these labels."""
        of_row: dict[str | int, Hashable] = dict(enumerate(labels))
        return [([of_row.get(v, v) for v in clique], w) for clique, w in self.cliques or ()]


def weight_of(value: object, place: str) -> Fraction:
    """A decimal or a fraction, exactly."""
    try:
        return Fraction(*ratio(value))
    except ValueError as error:
        raise InputError(f"{place}: weight {value!r} {error}") from None


def text_of(data: bytes) -> str:
    """The text of a file that an editor or a spreadsheet may have saved again."""
    with read_text(io.BytesIO(data)) as text:
        return text
