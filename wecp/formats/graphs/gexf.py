"""GEXF, Gephi's format, in any version."""

from xml.etree.ElementTree import Element

from wecp.errors import InputError
from wecp.formats.graphs.markup import PLACE, parse
from wecp.formats.graphs.records import Edge, Node, from_records
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import Options


def read(data: bytes, options: Options) -> Listing:
    """The graph in a GEXF file."""
    root = parse(data, "gexf")
    declared = root.findall("graph/attributes[@class='edge']/attribute")
    titles = {item.get("id"): item.get("title", "") for item in declared}
    defaults = {titles[item.get("id")]: d for item in declared if (d := item.findtext("default"))}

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

    nodes = [Node(n.attrib[PLACE], n.get("id"), n.get("label")) for n in root.iter("node")]
    edges = [
        Edge(edge.attrib[PLACE], edge.get("source"), edge.get("target"), values(edge))
        for edge in root.iter("edge")
    ]
    return from_records("GEXF", nodes, edges, options)
