"""Edges between numbered vertices, gathered line by line for DIMACS, METIS and Pajek."""

from collections.abc import Sequence

import numpy as np

from wecp.formats.reading.listing import ABSENT, Column, Listing, at_lines, vertex_numbers


class NumberedEdges:
    """Collects edges whose ends are vertex numbers from 1, still as text, and any weights."""

    def __init__(self) -> None:
        self.lines: list[int] = []
        self.ends: tuple[list[str], list[str]] = [], []
        self.weights: list[object] = []
        #: For each edge, whether it is directed.
        self.arcs: list[bool] = []
        #: Whether the edges that are added now have a direction.
        self.directed = False

    def add(self, line: int, tail: str, head: str, weight: object = ABSENT) -> None:
        """Add an edge, of weight `ABSENT` if it states none. `line` is its line, for messages."""
        self.lines.append(line)
        self.ends[0].append(tail)
        self.ends[1].append(head)
        self.weights.append(weight)
        self.arcs.append(self.directed)

    def listing(self, format: str, labels: Sequence[str]) -> Listing:
        """Return the edges as a `Listing`. An end outside 1..len(labels) raises `InputError`."""
        place = at_lines(self.lines)
        tails, heads = (vertex_numbers(Column.of(e), len(labels), 1, place) for e in self.ends)
        weights = Column.of(self.weights)
        stated = any(weight is not ABSENT for weight in weights.values)
        arcs = np.array(self.arcs) if any(self.arcs) else None
        return Listing(
            format,
            labels,
            tails,
            heads,
            weights if stated else None,
            place,
            origin="the edges",
            arcs=arcs,
        )
