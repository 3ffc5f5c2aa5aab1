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

#: The keys under which a document may keep its graph.
_GRAPHS = ("elements", "network", "graph")

#: The keys under which a node or a link may keep its attributes.
_WRAPPERS = ("data", "attributes", "attrs", "attr", "properties", "props", "metadata")

#: An id such as 2.0 or 2e3 is written out as an integer only if its decimal exponent is below this
#: in size. Otherwise a short id such as 1e999999 would become a huge text.
_LONG_EXPONENT = 20

#: A JSON object.
Fields = dict[str, Any]


def parse(data: bytes) -> Any:
    """Return the JSON document, with exact numbers."""
    try:
        return json.loads(data, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges in a document with a list of links and, as a rule, one of nodes."""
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
    """Whether this part of a document says that its links have a direction."""
    if not isinstance(document, dict):
        return False
    settings = document.get("options")  # graphology's
    typed = isinstance(settings, dict) and settings.get("type") == "directed"
    return typed or document.get("directed") is True


def _graph(document: Any) -> Fields | None:
    """Return the object that holds the graph, with its lists as "nodes" and "links", or None.

    The document is a plain list, or an object with links of its own, or one that wraps a graph
    under a key such as "graph".
    """
    if isinstance(document, list):  # links alone, or Cytoscape's mixed elements
        are_links = [isinstance(item, dict) and _keys_of_ends(_flat(item)) for item in document]
        nodes = [item for item, is_link in zip(document, are_links, strict=True) if not is_link]
        links = [item for item, is_link in zip(document, are_links, strict=True) if is_link]
        return {"nodes": nodes or None, "links": links} if links else None
    if not isinstance(document, dict):
        return None
    own_links = _links(document)
    if own_links is not None:
        own_nodes = document.get("nodes", document.get("items"))  # VOSviewer says "items"
        return document | {"nodes": own_nodes, "links": own_links}
    for key in _GRAPHS:
        inner = _graph(document.get(key))
        if inner:
            return inner
    return None


def _links(document: Fields) -> list[Any] | None:
    """Return the links of this object itself, or None if it has none.

    They come from networkx's "adjacency", which has a list of neighbours for each node; or else
    from "links" or "edges"; or else from an object that maps vertices to their neighbours.
    """
    nodes = document.get("nodes")
    lists = document.get("adjacency")
    if isinstance(nodes, list) and isinstance(lists, list) and len(nodes) == len(lists):
        return _links_of_adjacency(nodes, lists)
    for key in ("links", "edges"):
        if key in document:
            return document[key] if isinstance(document[key], list) else None
    return _links_of_neighbours(document)


def _links_of_adjacency(nodes: list[Any], lists: list[Any]) -> list[Any]:
    """Return the links of networkx's "adjacency", where `lists[i]` has the neighbours of node i."""
    try:
        return [
            # The neighbour's "id" names the target, and is cleared as an attribute of the link.
            other | {"source": node["id"], "target": other["id"], "id": None}
            for node, others in zip(nodes, lists, strict=True)
            for other in others
        ]
    except (KeyError, TypeError):
        raise InputError('"adjacency" needs a list of objects with an "id" for each node') from None


def _links_of_neighbours(document: Fields) -> list[Any] | None:
    """Return the links of an object that gives the neighbours of each vertex, or else None.

    It may be `{"a": ["b"], "b": []}` or `{"a": {"b": {"weight": 2}}, "b": {}}`. At least one
    neighbour must be a key too.
    """
    wrapped = document.get("graph")
    wraps_a_graph = isinstance(wrapped, dict) and isinstance(wrapped.get("nodes"), list)
    if "nodes" in document or wraps_a_graph:
        return None
    if not all(isinstance(v, list | dict) for v in document.values()):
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
    """Return the item's fields, together with some fields of the objects nested in it.

    A wrapper gives all its fields: `{"data": {"id": "a"}}` gains "id". Any other nested object
    gives only a weight: `{"style": {"weight": 2, "color": "red"}}` gains "weight". A whole node
    under "source" or "target" gives nothing. The item's own fields win over nested ones.
    """
    inner = {
        name: value
        for key, nested in item.items()
        if isinstance(nested, dict) and key not in ("source", "target")
        for name, value in nested.items()
        if key in _WRAPPERS or is_weight_name(name)
    }
    return inner | item


def _keys_of_ends(link: Fields) -> tuple[str, str] | None:
    """Return the keys of a link's two ends, or None if it has none."""
    if "source" in link and "target" in link:
        return "source", "target"
    keys = list(link)
    return next(((keys[i], keys[j]) for i, j in named_ends(keys)), None)


def _edge(place: str, link: Any, directed: bool) -> Edge:
    """Return the edge of a link, which is an object or a list `[source, target, weight]`."""
    if isinstance(link, list) and len(link) in (2, 3):
        link = dict(zip(("source", "target", "weight"), link, strict=False))
    fields = _flat(link) if isinstance(link, dict) else {}
    keys = _keys_of_ends(fields)
    if not keys:
        raise InputError(f'{place}: expected an object with "source" and "target"')
    source, target = (fields.pop(key) for key in keys)
    return Edge(place, _id_of_end(source), _id_of_end(target), fields, directed)


def _id_of_end(end: Any) -> str | None:
    """Return the id of the node at an end of a link. D3 puts the whole node there."""
    return _node("", end).id if isinstance(end, dict) else as_text(end)


def _nodes(items: Any, edges: list[Edge]) -> list[Node] | None:
    """Return the nodes with the ids by which the edges refer to them, or None without a list.

    Those ids are the positions in the list, if every end is a position and none is a stated id. So
    the link from 0 to 1 joins the nodes `[{"name": "a"}, {"name": "b"}]` by position, but the nodes
    `[{"id": 1}, {"id": 0}]` by id.
    """
    if isinstance(items, dict):  # JSON Graph Format keeps them by id
        items = [{**item, "id": id} if isinstance(item, dict) else id for id, item in items.items()]
    if not isinstance(items, list):
        return None
    nodes = [_node(f"node {i}", item) for i, item in enumerate(items, 1)]
    ends = {end for edge in edges for end in (edge.source, edge.target)}
    positions = list(map(str, range(len(nodes))))
    ends_are_ids = _states_ids(nodes) and any(node.id in ends for node in nodes)
    if ends_are_ids or not ends <= set(positions):
        return nodes
    # D3 refers to a node by its position.
    pairs = zip(nodes, positions, strict=True)
    return [node._replace(id=id, name=node.name or node.id) for node, id in pairs]


def _states_ids(nodes: list[Node]) -> bool:
    """Whether the document gives some node an id, as `{"id": 1}`, `{"key": 1}` or a bare `1` do.

    `{"name": 1}` does not, although `_node` takes that name for its id.
    """
    # A bare id is a node without fields.
    return any(not node.fields or "id" in node.fields or "key" in node.fields for node in nodes)


def _node(place: str, item: Any) -> Node:
    """Return the node of an object or of a bare id. Without an id or a key, its name is its id."""
    if not isinstance(item, dict):
        return Node(place, as_text(item))
    fields = _flat(item)
    # A nested name counts only if the item has no "id" at its top level. So the node
    # `{"data": {"id": 1, "name": "a"}}` has the name "a", and `{"id": 1, "attrs": {"name": "a"}}`
    # has none.
    name_fields = item if "id" in item else fields
    name = as_text(name_fields.get("name", name_fields.get("label")))
    id = as_text(fields.get("id", fields.get("key", name)))
    return Node(place, id, name, fields)


def as_text(value: Any) -> str | None:
    """Return an id or a name as text, with 2.0 the same as 2. None stays None."""
    has_small_exponent = isinstance(value, Decimal) and abs(value.adjusted()) < _LONG_EXPONENT
    if has_small_exponent and value == int(value):
        value = int(value)
    if value is None:
        return None
    text = str(value).encode(errors="replace").decode()  # a lone surrogate becomes "?"
    return unicodedata.normalize("NFC", text)


#: Any `//` comments, and then the start of an object or of a list of objects.
_OPENING = rb'(?:\s*//.*+)*+\s*(?:\{\s*["}]|\[\s*\{)'

FORMATS = [Format("json", read, opening=_OPENING)]
