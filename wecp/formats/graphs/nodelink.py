"""Node-link JSON, as networkx and D3 write it."""

import json
import unicodedata
from decimal import Decimal
from typing import Any

from wecp.errors import InputError
from wecp.formats.graphs.records import Edge, Node, from_records
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import Options


def read(data: bytes, options: Options) -> Listing:
    """The graph in `{"nodes": [...], "links": [...]}`, where "links" may be "edges"."""
    try:
        document = json.loads(data, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None
    fields = document if isinstance(document, dict) else {}
    items, links = fields.get("nodes"), fields.get("links", fields.get("edges"))
    if not isinstance(items, list) or not isinstance(links, list):
        raise InputError('expected node-link JSON, with lists "nodes" and "links" or "edges"')

    edges = []
    for i, link in enumerate(links, 1):
        if not isinstance(link, dict):
            raise InputError(f'link {i}: expected an object with "source" and "target"')
        keys = ("source", "target") if "source" in link else ("from", "to")
        source, target = (link.pop(key, None) for key in keys)
        edges.append(Edge(f"link {i}", _text(source), _text(target), link))

    nodes = [_node(f"node {i}", item) for i, item in enumerate(items, 1)]
    ends = {end for edge in edges for end in (edge.source, edge.target)}
    ids, positions = {node.id for node in nodes}, list(map(str, range(len(nodes))))
    has_ids = any(not isinstance(item, dict) or "id" in item for item in items)
    if ends <= set(positions) and not (has_ids and ends & ids):
        # D3 refers to a node by its position.
        nodes = [Node(n.place, p, n.name or n.id) for n, p in zip(nodes, positions, strict=True)]
    return from_records("node-link JSON", nodes, edges, options)


def _node(place: str, item: Any) -> Node:
    if not isinstance(item, dict):
        return Node(place, _text(item))
    name = _text(item.get("name", item.get("label")))
    return Node(place, _text(item.get("id", name)), name)


def _text(value: Any) -> str | None:
    """An id or a name as text, with 2.0 the same as 2."""
    if isinstance(value, Decimal) and abs(value.adjusted()) < 20 and value == int(value):
        value = int(value)
    if value is None:
        return None
    return unicodedata.normalize("NFC", str(value).encode(errors="replace").decode())
