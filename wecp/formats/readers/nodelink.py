"""Nodes and links in JSON, as networkx, D3, Cytoscape, VOSviewer and their kin write them."""

import json
import unicodedata
from decimal import Decimal
from typing import Any

from wecp.errors import InputError
from wecp.formats.graphs.records import Edge, Node, from_records
from wecp.formats.reading.format import Format
from wecp.formats.reading.grid import SETS_HINT
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.names import is_weight_name, named_ends
from wecp.formats.reading.options import ReadOptions

#: Where a document keeps its graph, and where a node or a link keeps its attributes.
_GRAPHS = ("elements", "network", "graph")
_WRAPPERS = ("data", "attributes", "attrs", "attr", "properties", "props", "metadata")

Fields = dict[str, Any]


def parse(data: bytes) -> Any:
    """The document, with exact numbers."""
    try:
        return json.loads(data, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None


def read(data: bytes, options: ReadOptions) -> Listing:
    """The graph in a document with a list of links and, as a rule, one of nodes."""
    document = parse(data)
    if isinstance(document, dict) and "incidences" in document:
        raise InputError(f"this is HIF, which holds sets and no graph; {SETS_HINT}")
    graph = _graph(document)
    if graph is None:
        raise InputError('expected node-link JSON, with lists "nodes" and "links" or "edges"')
    directed = _is_directed(document) or _is_directed(graph)
    edges = [_edge(f"link {i}", link, directed) for i, link in enumerate(graph["links"], 1)]
    return from_records("node-link JSON", _nodes(graph.get("nodes"), edges), edges, options)


def _is_directed(document: Any) -> bool:
    if not isinstance(document, dict):
        return False
    settings = document.get("options")  # graphology's
    typed = isinstance(settings, dict) and settings.get("type") == "directed"
    return typed or document.get("directed") is True


def _graph(document: Any) -> Fields | None:
    """The object that holds the graph, with its lists under the names "nodes" and "links"."""
    if isinstance(document, list):  # links alone, or Cytoscape's mixed elements
        is_link = [isinstance(item, dict) and _ends(_flat(item)) for item in document]
        nodes = [item for item, link in zip(document, is_link, strict=True) if not link]
        links = [item for item, link in zip(document, is_link, strict=True) if link]
        return {"nodes": nodes or None, "links": links} if links else None
    if not isinstance(document, dict):
        return None
    items, links = document.get("nodes", document.get("items")), _links(document)
    if isinstance(links, list):
        return document | {"nodes": items, "links": links}
    return next(filter(None, (_graph(document.get(key)) for key in _GRAPHS)), None)


def _links(document: Fields) -> Any:
    nodes, lists = document.get("nodes"), document.get("adjacency")
    if not (isinstance(nodes, list) and isinstance(lists, list) and len(nodes) == len(lists)):
        return document.get("links", document.get("edges", _neighbours(document)))
    try:  # networkx's adjacency data
        return [
            other | {"source": node["id"], "target": other["id"], "id": None}
            for node, others in zip(nodes, lists, strict=True)
            for other in others
        ]
    except (KeyError, TypeError):
        raise InputError('"adjacency" needs a list of objects with an "id" for each node') from None


def _neighbours(document: Fields) -> list[Any] | None:
    """The links of `{"a": ["b"], "b": []}` or `{"a": {"b": {"weight": 2}}, "b": {}}`."""
    if "nodes" in document or not all(isinstance(v, list | dict) for v in document.values()):
        return None
    links = []
    for source, listed in document.items():
        for target in listed:
            value = listed[target] if isinstance(listed, dict) else {}
            fields = value if isinstance(value, dict) else {"weight": value}
            links.append(fields | {"source": source, "target": target})
    targets = (as_text(link["target"]) for link in links)
    return links if any(target in document for target in targets) else None


def _flat(item: Fields) -> Fields:
    """The item's fields, with those in its wrappers, and with a weight wherever it is nested."""
    inner = {
        name: value
        for key, nested in item.items()
        if isinstance(nested, dict) and key not in ("source", "target")
        for name, value in nested.items()
        if key in _WRAPPERS or is_weight_name(name)
    }
    return inner | item


def _ends(link: Fields) -> tuple[str, str] | None:
    """The keys of a link's ends."""
    if "source" in link and "target" in link:
        return "source", "target"
    keys = list(link)
    return next(((keys[i], keys[j]) for i, j in named_ends(keys)), None)


def _edge(place: str, link: Any, directed: bool) -> Edge:
    if isinstance(link, list) and len(link) in (2, 3):
        link = dict(zip(("source", "target", "weight"), link, strict=False))
    fields = _flat(link) if isinstance(link, dict) else {}
    if not (keys := _ends(fields)):
        raise InputError(f'{place}: expected an object with "source" and "target"')
    source, target = (fields.pop(key) for key in keys)
    return Edge(place, _id(source), _id(target), fields, directed)


def _id(end: Any) -> str | None:
    """D3 replaces the ends of a link by their nodes."""
    return _node("", end).id if isinstance(end, dict) else as_text(end)


def _nodes(items: Any, edges: list[Edge]) -> list[Node] | None:
    if isinstance(items, dict):  # JSON Graph Format keeps them by id
        items = [{**item, "id": id} if isinstance(item, dict) else id for id, item in items.items()]
    if not isinstance(items, list):
        return None
    nodes = [_node(f"node {i}", item) for i, item in enumerate(items, 1)]
    ends = {end for edge in edges for end in (edge.source, edge.target)}
    ids, positions = {node.id for node in nodes}, list(map(str, range(len(nodes))))
    has_ids = any(not node.fields or {"id", "key"} & {*node.fields} for node in nodes)
    if ends <= set(positions) and not (has_ids and ends & ids):
        # D3 refers to a node by its position.
        pairs = zip(nodes, positions, strict=True)
        return [node._replace(id=id, name=node.name or node.id) for node, id in pairs]
    return nodes


def _node(place: str, item: Any) -> Node:
    if not isinstance(item, dict):
        return Node(place, as_text(item))
    fields = _flat(item)
    named = item if "id" in item else fields
    name = as_text(named.get("name", named.get("label")))
    return Node(place, as_text(fields.get("id", fields.get("key", name))), name, fields)


def as_text(value: Any) -> str | None:
    """An id or a name as text, with 2.0 the same as 2."""
    if isinstance(value, Decimal) and abs(value.adjusted()) < 20 and value == int(value):
        value = int(value)
    if value is None:
        return None
    return unicodedata.normalize("NFC", str(value).encode(errors="replace").decode())


FORMATS = [Format("json", read, opening=rb'(?:\s*//.*+)*+\s*(?:\{\s*["}]|\[\s*\{)')]
