"""GML. networkx's reader would round weights, and refuses accents and repeated edges."""

import html
import re
from typing import NamedTuple

from wecp.errors import InputError
from wecp.formats.graphs.records import Edge, Node, from_records
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import ReadOptions

#: A quoted text, a comment, a bracket, a line's end or a word.
_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]\n]|[^\s\[\]]+')


class _Block(NamedTuple):
    """`key [ ... ]`: its plain values, and the blocks inside it."""

    key: str
    place: str
    values: dict[str, str]
    blocks: list["_Block"]


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges of the one graph in a GML file."""
    graphs = [block for block in _parse(data.decode()).blocks if block.key == "graph"]
    if len(graphs) != 1:
        raise InputError(f"expected one `graph [ ... ]` in a GML file, but found {len(graphs)}")
    directed = graphs[0].values.get("directed") == "1"
    nodes: list[Node] = []
    edges: list[Edge] = []
    for key, place, values, _ in graphs[0].blocks:
        if key == "node":
            name = values.get("label", values.get("name"))
            nodes.append(Node(place, values.get("id"), name, values))
        elif key == "edge":
            ends = values.pop("source", None), values.pop("target", None)
            edges.append(Edge(place, *ends, values, directed))
    return from_records("GML", nodes, edges, options)


def _parse(text: str) -> _Block:
    """Return the whole text as a block without a key."""
    stack = [_Block("", "", {}, [])]  # the blocks that are open
    key: str | None = None  # the key that waits for its value
    line = 1
    for token in _TOKEN.findall(text):
        line += token.count("\n")
        if token[0] in "#\n":
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and token[0].isidentifier():
            key = token
        elif key is None or token == "]":
            raise InputError(f"line {line}: {token[:40]!r} is out of place in GML")
        elif token == "[":
            block = _Block(key.lower(), f"line {line}", {}, [])
            stack[-1].blocks.append(block)
            stack.append(block)
            key = None
        else:
            stack[-1].values[key] = html.unescape(token.strip('"'))
            key = None
    if len(stack) > 1:
        raise InputError(f"{stack[-1].place}: `{stack[-1].key} [` is never closed")
    return stack[0]


#: Any comments and plain values, such as `Creator "yFiles"`, and then `graph [`.
_OPENING = rb'(?i)(?:\s*+(?:#.*+|\w++[ \t]++(?:"[^"]*+"|[\d.]++)))*+\s*graph\s*\['

FORMATS = [Format("gml", read, _OPENING)]
