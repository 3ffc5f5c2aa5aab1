"""GraphML, with weights kept as text so that they stay exact."""

from xml.etree.ElementTree import Element

from wecp.errors import InputError
from wecp.formats.graphs.markup import PLACE, parse
from wecp.formats.graphs.records import Edge, Node, from_records
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import Options


def read(data: bytes, options: Options) -> Listing:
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

    def name(node: Element) -> str | None:
        known = values(node)
        return known.get("label") or known.get("name")

    nodes = [Node(node.attrib[PLACE], node.get("id"), name(node)) for node in root.iter("node")]
    edges = [
        Edge(edge.attrib[PLACE], edge.get("source"), edge.get("target"), defaults | values(edge))
        for edge in root.iter("edge")
    ]
    return from_records("GraphML", nodes, edges, options)
