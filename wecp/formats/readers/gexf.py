"""GEXF, Gephi's format, in any version."""

from xml.etree.ElementTree import Element

from wecp.errors import InputError
from wecp.formats.graphs.markup import PLACE, parse
from wecp.formats.graphs.records import Edge, Node, from_records
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import ReadOptions


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges in a GEXF file."""
    root = parse(data, "gexf")  # an element's attribute `PLACE` locates it in messages
    node_titles = _titles(root.findall("graph/attributes[@class='node']/attribute"))
    edge_attributes = root.findall("graph/attributes[@class='edge']/attribute")
    edge_titles = _titles(edge_attributes)
    defaults: dict[str, str] = {}
    for attribute in edge_attributes:
        default = attribute.findtext("default")
        if default:
            defaults[edge_titles[attribute.get("id")]] = default
    is_directed = root.find("graph[@defaultedgetype='directed']") is not None
    default_type = "directed" if is_directed else ""

    def as_node(element: Element) -> Node:
        fields = [node_titles.get(item.get("for"), "") for item in element.iter("attvalue")]
        return Node(element.attrib[PLACE], element.get("id"), element.get("label"), fields)

    def as_edge(element: Element) -> Edge:
        ends = element.get("source"), element.get("target")
        values = defaults | _edge_values(element, edge_titles, options)
        directed = element.get("type", default_type) == "directed"
        return Edge(element.attrib[PLACE], *ends, values, directed)

    nodes = list(map(as_node, root.iter("node")))
    edges = list(map(as_edge, root.iter("edge")))
    return from_records("GEXF", nodes, edges, options)


def _titles(attributes: list[Element]) -> dict[str | None, str]:
    """Return the title of each declared attribute, by its id."""
    return {attribute.get("id"): attribute.get("title", "") for attribute in attributes}


def _edge_values(
    edge: Element, titles: dict[str | None, str], options: ReadOptions
) -> dict[str, str]:
    """Return an edge's own `weight` and the values that it lists, by their titles."""
    stated = {"weight": edge.attrib["weight"]} if "weight" in edge.attrib else {}
    listed: dict[str, str] = {}
    for item in edge.iter("attvalue"):
        key = item.get("for", item.get("id", ""))
        title = titles.get(key, key)
        value = item.get("value", "")
        if listed.setdefault(title, value) != value and not options.unweighted:
            raise InputError(
                f"{item.get(PLACE)}: {title!r} changes over time;"
                " export one moment, or use --weight none"
            )
    return stated | listed


#: Any XML declarations and comments, and then the tag `<gexf`, with or without a namespace prefix.
_OPENING = rb"(?s)\s*<(?:[?!].*?<)??(?:\w+:)?gexf[\s>]"

FORMATS = [Format("gexf", read, opening=_OPENING)]
