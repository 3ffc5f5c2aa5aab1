"""GraphML, with weights kept as text so that they stay exact."""

from xml.etree.ElementTree import Element

from wecp.errors import InputError
from wecp.formats.graphs.markup import PLACE, parse
from wecp.formats.graphs.records import Edge, Node, from_records
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import ReadOptions


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges of the one graph in a GraphML file, with any nested graphs flattened."""
    root = parse(data, "graphml")
    hyperedge = root.find(".//hyperedge")
    if hyperedge is not None:
        raise InputError(f"{hyperedge.get(PLACE)}: hyperedges cannot be read")
    names = {key.get("id"): key.get("attr.name", key.get("id", "")) for key in root.iter("key")}
    defaults = {
        names[key.get("id")]: default
        for key in root.iter("key")
        if key.get("for", "all") in ("edge", "all") and (default := key.findtext("default"))
    }
    is_directed = root.find("graph[@edgedefault='directed']") is not None
    default_direction = "true" if is_directed else "false"

    def values_of(element: Element) -> dict[str, str]:
        """Return the element's data by their names, or by their keys where none is declared."""
        return {
            names.get(item.get("key"), item.get("key", "")): item.text or ""
            for item in element.findall("data")
        }

    def as_node(element: Element) -> Node:
        values = values_of(element)
        name = values.get("label") or values.get("name")
        return Node(element.attrib[PLACE], element.get("id"), name, values)

    def as_edge(element: Element) -> Edge:
        ends = element.get("source"), element.get("target")
        directed = element.get("directed", default_direction) == "true"
        return Edge(element.attrib[PLACE], *ends, defaults | values_of(element), directed)

    nodes = list(map(as_node, root.iter("node")))
    edges = list(map(as_edge, root.iter("edge")))
    return from_records("GraphML", nodes, edges, options)


FORMATS = [Format("graphml", read, opening=rb"(?s)\s*<(?:[?!].*?<)??(?:\w+:)?graphml[\s>]")]
