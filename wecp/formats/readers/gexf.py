"""GEXF, Gephi's format, in any version."""

from xml.etree.ElementTree import Element

from wecp.errors import InputError
from wecp.formats.graphs.markup import PLACE, parse
from wecp.formats.graphs.records import Edge, Node, from_records
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import ReadOptions


def read(data: bytes, options: ReadOptions) -> Listing:
    """The graph in a GEXF file."""
    root = parse(data, "gexf")
    declared = root.findall("graph/attributes[@class='edge']/attribute")
    titles = {item.get("id"): item.get("title", "") for item in declared}
    defaults = {titles[item.get("id")]: d for item in declared if (d := item.findtext("default"))}
    declared = root.findall("graph/attributes[@class='node']/attribute")
    of_nodes = {item.get("id"): item.get("title", "") for item in declared}
    arcs = root.find("graph[@defaultedgetype='directed']") is not None

    def values(edge: Element) -> dict[str, str]:
        stated = {"weight": edge.attrib["weight"]} if "weight" in edge.attrib else {}
        listed: dict[str, str] = {}
        for item in edge.iter("attvalue"):
            key, value = item.get("for", item.get("id", "")), item.get("value", "")
            title = titles.get(key, key)
            if listed.setdefault(title, value) != value and not options.unweighted:
                raise InputError(
                    f"{item.get(PLACE)}: {title!r} changes over time;"
                    " export one moment, or use --weight none"
                )
        return defaults | stated | listed

    def node(element: Element) -> Node:
        fields = [of_nodes.get(item.get("for"), "") for item in element.iter("attvalue")]
        return Node(element.attrib[PLACE], element.get("id"), element.get("label"), fields)

    def edge(element: Element) -> Edge:
        ends = element.get("source"), element.get("target")
        directed = element.get("type", "directed" if arcs else "") == "directed"
        return Edge(element.attrib[PLACE], *ends, values(element), directed)

    nodes, edges = list(map(node, root.iter("node"))), list(map(edge, root.iter("edge")))
    return from_records("GEXF", nodes, edges, options)


FORMATS = [Format("gexf", read, opening=rb"(?s)\s*<(?:[?!].*?<)??(?:\w+:)?gexf[\s>]")]
