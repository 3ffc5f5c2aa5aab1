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
    # `parse` gives each element the attribute `PLACE`: its position in the file, for messages.
    root = parse(data, "graphml")
    hyperedge = root.find(".//hyperedge")
    if hyperedge is not None:
        raise InputError(f"{hyperedge.get(PLACE)}: hyperedges cannot be read")
    # A <key> declares an attribute, and a <data> element refers to it by the key's id.
    names = {key.get("id"): key.get("attr.name", key.get("id", "")) for key in root.iter("key")}
    edge_defaults: dict[str, str] = {}
    for key in root.iter("key"):
        default = key.findtext("default")
        if default and key.get("for", "all") in ("edge", "all"):
            edge_defaults[names[key.get("id")]] = default
    is_directed = root.find("graph[@edgedefault='directed']") is not None
    default_direction = "true" if is_directed else "false"

    def values_of(element: Element) -> dict[str, str]:
        """Return the element's <data> values by name. An undeclared key is its own name."""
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
        return Edge(element.attrib[PLACE], *ends, edge_defaults | values_of(element), directed)

    nodes = list(map(as_node, root.iter("node")))
    edges = list(map(as_edge, root.iter("edge")))
    return from_records("GraphML", nodes, edges, options)


# The file opens with a <graphml> tag, perhaps after declarations and with a namespace prefix.
FORMATS = [Format("graphml", read, opening=rb"(?s)\s*<(?:[?!].*?<)??(?:\w+:)?graphml[\s>]")]
