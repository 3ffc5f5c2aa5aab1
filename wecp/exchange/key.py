"""The key: JSON in an encoded file's comments that turns a solver's values into cliques.

The key holds all that decoding needs, so a file stays decodable however the encodings change. The
file encodes a *kernel*, a reduced graph in which one vertex may stand for several of the original.
A *slot* is one clique that the variables may choose. `docs/files.md` describes the key.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from wecp.encodings.statement import Slot
from wecp.errors import InputError
from wecp.formats.writing.versions import by_label, check_format, in_chunks
from wecp.instance import Solution
from wecp.ranged import Problem
from wecp.structures.solutions import gather

#: A line of the key, after the comment sign of DIMACS (c), LP (a backslash), or OPB and MPS (*).
_LINE = re.compile(r"^[c\\*] wecp key (.*)$", re.MULTILINE)

#: The characters of the key on one line. Some readers of MPS stop at column 80.
WIDTH = 64


@dataclass(frozen=True)
class Key:
    """What an encoding asks, and which cliques its variables stand for."""

    version: int
    #: The name of the graph.
    graph: str
    #: A hash of the graph.
    fingerprint: str
    #: The most cliques that were asked for, or None for the fewest.
    k: int | None
    #: For each kernel vertex, the original vertices it stands for, as indices into sorted labels.
    vertices: list[list[int]]
    slots: list[Slot]
    #: Without k: the most cliques that the file allows. An optimal solution is within this limit.
    most: int | None = None

    def comments(self) -> list[str]:
        """Return the lines that carry the key, without the comment sign of any format."""
        question = (
            "the fewest cliques" if self.k is None else f"are there at most {self.k} cliques?"
        )
        fields = {
            "format": self.version,
            "graph": self.graph,
            "fingerprint": self.fingerprint,
            "k": self.k,
            **({"most": self.most} if self.k is None else {}),
            "vertices": self.vertices,
            "cliques": self.slots,
        }
        lines = (f"wecp key {chunk}" for chunk in in_chunks(fields, WIDTH))
        return [f"wecp encoding, format {self.version}: {question}", *lines]

    @property
    def limit(self) -> int:
        """The most cliques that the file allows in a solution."""
        limit = self.most if self.k is None else self.k
        assert limit is not None
        return limit

    @property
    def highest_variable(self) -> int:
        """The highest number of any variable that a slot depends on."""
        return max((x for slot in self.slots for x in slot.variables()), default=0)

    def solution(self, problem: Problem, values: Mapping[int, float]) -> Solution:
        """Return the graph's cliques that these values choose."""
        order = by_label(problem.labels)
        try:
            stands_for = [order[block].tolist() for block in self.vertices]
            chosen = (slot.chosen(values) for slot in self.slots)
            lifted = [([u for v in clique for u in stands_for[v]], uses) for clique, uses in chosen]
        except IndexError as error:
            raise InputError(f"the encoding's key is damaged ({error})") from None
        return gather(problem.pattern, lifted)


def read_key(text: str) -> Key:
    """Return the key in the text of an encoding, or raise `InputError`."""
    chunks = _LINE.findall(text)
    if not chunks:
        raise InputError("it has no key in its comments, so `wecp encode` did not write it")
    try:
        fields = dict(json.loads("".join(map(str.strip, chunks))))
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"its key is damaged ({error})") from None
    check_format(fields.get("format"))
    try:
        k = None if fields["k"] is None else _natural(fields["k"])
        return Key(
            fields["format"],
            fields["graph"],
            fields["fingerprint"],
            k,
            [list(map(_natural, block)) for block in fields["vertices"]],
            [_slot(*slot) for slot in fields["cliques"]],
            _natural(fields["most"]) if k is None else None,
        )
    except KeyError:
        raise InputError("its key is damaged (a field is missing)") from None
    except (TypeError, ValueError) as error:
        raise InputError(f"its key is damaged ({error})") from None


def _slot(fixed: Any, cells: Any, uses: Any) -> Slot:
    """Return a slot from JSON: its fixed vertices, its (vertex, variable) pairs, and its uses.

    The uses are None for once, a variable, or (variable, factor) pairs to be added up.
    """
    if uses is not None:
        uses = _pairs(uses) if isinstance(uses, list) else _natural(uses)
    return Slot(list(map(_natural, fixed)), _pairs(cells), uses)


def _pairs(listed: Any) -> list[tuple[int, int]]:
    return [(_natural(first), _natural(second)) for first, second in listed]


def _natural(value: Any) -> int:
    """Return `value` if it is an integer of 0 or more, and else raise `ValueError`."""
    if type(value) is not int or value < 0:
        raise ValueError(f"{value!r:.40} is no whole number")
    return value
