"""GraphML, with weights kept as text so that they stay exact."""

from xml.etree.ElementTree import Element

from wecp.errors import InputError
from wecp.formats.graphs.markup import PLACE, parse
from wecp.formats.graphs.records import Edge, Node, from_records
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import ReadOptions


def read(data: bytes, options: ReadOptions) -> Listing:
    """The one graph in a GraphML file, with any nested graphs flattened."""
    root = parse(data, "graphml")
    if (hyperedge := root.find(".//hyperedge")) is not None:
        raise InputError(f"{hyperedge.get(PLACE)}: hyperedges cannot be read")
    names = {key.get("id"): key.get("attr.name", key.get("id", "")) for key in root.iter("key")}
    defaults = {
        names[key.get("id")]: default
        for key in root.iter("key")
        if key.get("for", "all") in ("edge", "all") and (default := key.findtext("default"))
    }

    def values(element: Element) -> dict[str, str]:
        items = element.findall("data")
        return {names.get(i.get("key"), i.get("key", "")): i.text or "" for i in items}

    def node(element: Element) -> Node:
        known = values(element)
        name = known.get("label") or known.get("name")
        return Node(element.attrib[PLACE], element.get("id"), name, known)

    def edge(element: Element) -> Edge:
        ends = element.get("source"), element.get("target")
        directed = element.get("directed", "true" if arcs else "false") == "true"
        return Edge(element.attrib[PLACE], *ends, defaults | values(element), directed)

    arcs = root.find("graph[@edgedefault='directed']") is not None
    nodes, edges = list(map(node, root.iter("node"))), list(map(edge, root.iter("edge")))
    return from_records("GraphML", nodes, edges, options)


FORMATS = [Format("graphml", read, opening=rb"(?s)\s*<(?:[?!].*?<)??(?:\w+:)?graphml[\s>]")]
