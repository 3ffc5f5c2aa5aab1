"""The `Listing`, which every reader produces: the edges as the file lists them, not yet checked.

Each listed edge is called an entry. Entries may repeat a pair or be self-loops, and their weights
are still as the file wrote them.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple, Self

import numpy as np

from wecp.errors import InputError
from wecp.instance import Array, Numerals
from wecp.limits import BYTES_PER_VERTEX, INT64_DIGITS, MAX_EDGES, MAX_VERTICES
from wecp.runtime.system import memory_limit

#: Up to this many vertices fit into any memory, even with a string for each label.
_FEW_VERTICES = 100_000

#: The weight of an edge that states none: 1, but a self-loop without a weight is dropped.
ABSENT = object()

#: Says where an entry stands in the input, such as "line 7".
Place = Callable[[int], str]


class Column(NamedTuple):
    """A dictionary-encoded sequence: entry i is `values[codes[i]]`."""

    values: Sequence[Any]
    codes: Array

    @classmethod
    def of(cls, entries: Iterable[Hashable]) -> Self:
        """Return the column of these entries, with the values in order of first appearance."""
        # Looking up a new value gives it the next code.
        code_of: dict[Hashable, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(code_of.__getitem__, entries), np.int32)
        return cls(list(code_of), codes)

    @classmethod
    def of_any(cls, entries: Sequence[Any] | Array) -> Self:
        """Return the column of a NumPy array, or of entries that may not be hashable."""
        if isinstance(entries, np.ndarray) and entries.dtype.kind in "biuf":
            values, codes = np.unique(entries, return_inverse=True)
            return cls(list(values), codes)
        try:
            return cls.of(entries)
        except TypeError:
            return cls(list(entries), np.arange(len(entries)))

    def where(self, test: Callable[[Any], object]) -> Array:
        """Return a mask of the entries whose value passes the test."""
        passed: Array = np.array([bool(test(value)) for value in self.values], bool)[self.codes]
        return passed

    def select(self, entries: Array) -> Self:
        """Return the column of the entries at these indices, without the values left unused."""
        codes = self.codes[entries]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        values = [self.values[code] for code in np.flatnonzero(used).tolist()]
        return type(self)(values, (np.cumsum(used) - 1)[codes])


@dataclass(frozen=True)
class Listing:
    """Entry i joins the vertices numbered `tails[i]` and `heads[i]`, and stands at `place(i)`."""

    #: The format's name, for the summary: the line that tells the user how a file was understood.
    format: str
    labels: Sequence[Hashable]
    tails: Array
    heads: Array
    #: None if no entry states a weight.
    weights: Column | None
    place: Place
    #: Where the weights come from, for the summary.
    origin: str = "the entries"
    #: The entries are cells of a whole matrix, so each has to have its mirror image.
    mirrored: bool = False
    #: Entries with the same tail and the same head add up, as in a multigraph.
    parallel: bool = False
    #: In a file of semicolons, 1,234 is known to be a decimal.
    decimal_comma: bool = False
    #: For each entry, whether the file calls it directed. None if the file gives no directions.
    arcs: Array | None = None
    #: The columns of a table that hold the ends, for the summary.
    ends: str = ""
    #: Whether the weights were written as yes and no.
    has_ticks: bool = False
    #: Whether the input gave a 0 for every pair that is not listed here.
    omits_zeros: bool = False

    def has_reverse(self) -> Array:
        """Return a mask of the entries whose reverse is listed too. A loop is its own reverse."""
        n, tails, heads = len(self.labels), self.tails.astype(np.int64), self.heads.astype(np.int64)
        return np.isin(heads * n + tails, tails * n + heads)

    def select(self, entries: Array) -> Self:
        """Return the listing with only the entries at these indices."""
        place = self.place
        return replace(
            self,
            tails=self.tails[entries],
            heads=self.heads[entries],
            weights=self.weights and self.weights.select(entries),
            place=lambda entry: place(int(entries[entry])),
            arcs=None if self.arcs is None else self.arcs[entries],
        )


def at_lines(lines: Sequence[int]) -> Place:
    """Return a `Place` for entries of which entry i stands on line `lines[i]`."""
    return lambda entry: f"line {lines[entry]}"


def check_size(vertices: int, edges: int = 0) -> None:
    """Refuse a graph that is, or claims to be, past the limits."""
    if vertices > MAX_VERTICES:
        raise InputError(f"{vertices:,} vertices are above the limit of {MAX_VERTICES:,}")
    if edges > MAX_EDGES:
        raise InputError(f"{edges:,} edges are above the limit of {MAX_EDGES:,}")
    if vertices <= _FEW_VERTICES:
        return
    room = memory_limit()
    if vertices * BYTES_PER_VERTEX > room:
        raise InputError(
            f"{vertices:,} vertices need about {vertices * BYTES_PER_VERTEX / 2**30:.1f} GB"
            f" of memory, and there are {room / 2**30:.1f} GB"
        )


def numbered(n: int, first: int = 0) -> Sequence[str]:
    """Return the n labels `first`, `first + 1`, ... as text.

    Many labels are made lazily, so that a header that claims a huge n cannot fill the memory.
    """
    check_size(n)
    numbers = range(first, first + n)
    return list(map(str, numbers)) if n <= _FEW_VERTICES else Numerals(numbers)


def vertex_numbers(column: Column, n: int, first: int, place: Place) -> Array:
    """Return a column of numerals, which count from `first`, as vertex numbers from 0 to n - 1.

    Any other cell raises `InputError`.
    """
    # A cell that is no numeral, or too long a one, becomes -1 and is refused below.
    known = [
        int(cell) - first if cell.isdecimal() and len(cell) <= INT64_DIGITS else -1
        for cell in column.values
    ]
    numbers: Array = np.array(known, np.int64)[column.codes]
    outside = (numbers < 0) | (numbers >= n)
    if outside.any():
        entry = int(outside.argmax())
        vertex = column.values[column.codes[entry]]
        raise InputError(f"{place(entry)}: vertex {vertex!r} is not in {first}..{first + n - 1}")
    return numbers
