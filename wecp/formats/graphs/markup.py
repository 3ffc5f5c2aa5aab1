"""Parse the XML of GraphML and GEXF files.

Entities are refused, namespaces are stripped from tags, and each element gets its line number.
"""

from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from wecp.errors import InputError

#: The attribute that says where an element stands. No attribute in a file can have this name.
PLACE = " place"


def parse(data: bytes, root_tag: str) -> Element:
    """Return the document's root, which must be `root_tag` and hold exactly one `<graph>`."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser

    def element(tag: str, attributes: dict[str, str]) -> Element:
        line = parser.parser.CurrentLineNumber + blank_lines
        return Element(tag.rpartition("}")[2], {**attributes, PLACE: f"line {line}"})

    text = data.lstrip()
    blank_lines = data.count(b"\n", 0, len(data) - len(text))
    parser = DefusedXMLParser(target=TreeBuilder(element_factory=element), encoding="utf-8")
    try:
        parser.feed(text)
        root: Element = parser.close()
    except DefusedXmlException:
        raise InputError("XML entities are not allowed: they can expand without limit") from None
    except ParseError as error:
        line, column = error.position
        cause = str(error).rpartition(": line")[0]
        raise InputError(
            f"not well-formed XML: {cause}: line {line + blank_lines}, column {column}"
        ) from None
    if root.tag != root_tag:
        raise InputError(f"expected <{root_tag}>, but the XML document is <{root.tag}>")
    graphs = len(root.findall("graph"))
    if graphs != 1:
        raise InputError(f"expected one <graph>, but found {graphs}")
    return root
