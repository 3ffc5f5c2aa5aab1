"""Turn nodes and edges with named attributes into a `Listing`, the readers' unchecked edge list.

The readers of GML, GraphML, GEXF, JSON and others share this. The `place` of a node or an edge says
where it stands in the file, such as "line 7", for messages.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.fields import choose_weight
from wecp.formats.reading.listing import ABSENT, Column, Listing
from wecp.formats.reading.names import normalised
from wecp.formats.reading.numbers import is_weight
from wecp.formats.reading.options import ReadOptions, counted
from wecp.formats.reading.unweighted import as_listed
from wecp.formats.tables.ends import Field
from wecp.formats.tables.pairs import check_pairs
from wecp.formats.tables.table import SAMPLE


class Node(NamedTuple):
    """A vertex: the id by which edges refer to it, and the name to show, if it has one."""

    place: str
    id: str | None
    name: str | None = None
    #: The names of its attributes.
    fields: Collection[str] = ()


class Edge(NamedTuple):
    """An edge between two ids."""

    place: str
    source: str | None
    target: str | None
    attributes: Mapping[str, Any]
    directed: bool = False


def from_records(
    format: str, nodes: Sequence[Node] | None, edges: Sequence[Edge], options: ReadOptions
) -> Listing:
    """Return the listing of these edges. `format` is the format's name, as told to the user.

    If `nodes` is None, the vertices are the ends of the edges. A vertex is labelled by its name, or
    by its id if it has no name. If two would then share a label, all are labelled by their ids.
    """
    if nodes is None:
        ids = dict.fromkeys(end for edge in edges for end in (edge.source, edge.target))
        nodes = [Node("", id) for id in ids if id is not None]
    weighted = [node for node in nodes if "weight" in map(normalised, node.fields)]
    if weighted:
        options.warn(
            f"passed over the 'weight' of {counted(len(weighted), 'node')};"
            " a vertex weight is written as a self-loop"
        )
    number = _numbers_by_id(nodes)
    labels = _labels(nodes, options)
    for edge in edges:
        for end in (edge.source, edge.target):
            if end not in number:
                cause = "an end is missing" if end is None else f"there is no node {end!r}"
                raise InputError(f"{edge.place}: {cause}")
    tails = np.array([number[edge.source] for edge in edges], np.int64)
    heads = np.array([number[edge.target] for edge in edges], np.int64)
    weights, origin = _weights(edges, options)
    arcs = np.array([edge.directed for edge in edges], bool)

    def place(entry: int) -> str:
        return edges[entry].place

    return Listing(
        format, labels, tails, heads, weights, place, origin, arcs=arcs if arcs.any() else None
    )


def _numbers_by_id(nodes: Sequence[Node]) -> dict[str | None, int]:
    """Return each node's index by its id. Raise `InputError` if an id is missing or repeated."""
    number: dict[str | None, int] = {}
    for v, node in enumerate(nodes):
        if node.id is None:
            raise InputError(f"{node.place}: the node has no id")
        first = number.setdefault(node.id, v)
        if first != v:
            raise InputError(f"{nodes[first].place} and {node.place}: two nodes are {node.id!r}")
    return number


def _labels(nodes: Sequence[Node], options: ReadOptions) -> list[str | None]:
    """Return each node's name, or else its id. If two are equal, warn and return the ids."""
    labels = [(node.name or "").strip() or node.id for node in nodes]
    if len(set(labels)) < len(labels):
        options.warn("some nodes share a name, so all go by their ids")
        return [node.id for node in nodes]
    return labels


def _weights(edges: Sequence[Edge], options: ReadOptions) -> tuple[Column | None, str]:
    """Return the edges' weights and a phrase that names their attribute, or (None, "")."""
    names = list(dict.fromkeys(name for edge in edges for name in edge.attributes))

    def holds_numbers(attribute: int) -> bool:
        return any(is_weight(edge.attributes.get(names[attribute])) for edge in edges)

    chosen = choose_weight(names, range(len(names)), holds_numbers, options) if edges else None
    if chosen is None:
        return None, ""
    # An edge without the attribute gets `ABSENT`, which counts as a weight of 1.
    weights = [edge.attributes.get(names[chosen], ABSENT) for edge in edges]
    absent = sum(weight is ABSENT for weight in weights)
    origin = f"attribute {names[chosen]!r}"
    if absent:
        origin += f" (1 on the {absent:,} without)"
    # Under --weight none, `as_listed` keeps an edge even if its weight is 0.
    return as_listed(Column.of_any(weights), options), origin


def check_counted_pairs(edges: Sequence[Edge], options: ReadOptions) -> None:
    """Raise `InputError` if what was read as two ends is really a pair and its count.

    An example is `("ann - bob", 3)`. A sample of the edges is tested, and only if the user has
    named no format, the first edge has no attributes, and all the targets look like weights.
    """
    sample = edges[:SAMPLE]
    if not sample or sample[0].attributes or options.format:
        return
    # Present the ends as two unnamed columns of a table, which is what `check_pairs` tests.
    sources = Field(number=0, name="", cells=lambda: [str(edge.source) for edge in sample])
    targets = Field(number=1, name="", cells=lambda: [str(edge.target) for edge in sample])
    if not targets.words:  # every target is a number, a range or a truth value
        check_pairs(sources, targets, fields=[sources], place=sample[0].place)
