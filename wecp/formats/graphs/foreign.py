"""Recognise file formats that wecp does not read, and refuse them with advice.

Otherwise such a file might be misread as an edge list.
"""

import re
from typing import NamedTuple

from wecp.errors import InputError
from wecp.formats.reading.grid import SETS_HINT

_EXPORT = "export the graph as CSV or GraphML"
_UNPACK = "unpack it first"

#: How many bytes at the start of a file are matched against the openings in `BINARY`.
_BINARY_HEAD = 512

#: The header of a zip archive, up to the name of its first file.
_ZIP = rb"(?s)PK.{28}"
#: Any number of comment lines that begin with # or with %.
_HASH_COMMENTS = rb"(\s*#.*+)*+"
_PERCENT_COMMENTS = rb"(\s*%.*+)*+"


class Foreign(NamedTuple):
    """A format that is not read."""

    name: str
    #: A regular expression for the beginning of the content.
    opening: bytes
    #: What the message tells the user to do.
    remedy: str = _EXPORT


BINARY = (
    Foreign("an old or encrypted Office file", rb"\xd0\xcf\x11\xe0", "save it as .xlsx or .csv"),
    Foreign("an OpenDocument file", _ZIP + rb"mimetype.*?opendocument", "save it as .xlsx"),
    Foreign("a Cytoscape session", _ZIP + rb"CytoscapeSession"),
    Foreign("a Gephi project", _ZIP + rb"(Project|Workspace_\d)"),
    Foreign("a Python pickle", rb"\x80[\x02-\x05]", "load it yourself and pass it to wecp.solve"),
    Foreign("a MATLAB file", rb"MATLAB \d\.\d MAT-file", "save the matrix with writematrix"),
    Foreign("an HDF5 file", rb"\x89HDF"),
    Foreign("an R data file (RDS or RData)", rb"(RD[XA]\d\n)?X\n\x00", "save it with write.csv"),
    Foreign("an Arrow or Feather file", rb"ARROW1\x00|FEA1\x00", "save it as Parquet or CSV"),
    Foreign("an SQLite database", rb"SQLite format 3\x00"),
    Foreign("an SPSS file", rb"\$FL[23]@"),
    Foreign("a Stata file", rb"<stata_dta>"),
    Foreign("a graph-tool file", "⛾ gt".encode()),
    Foreign("planar code", rb">>planar_code", "convert it to graph6"),
    Foreign("a PDF document", rb"%PDF-\d"),
    Foreign("a picture", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a"),
    Foreign("a tar archive", rb"(?s).{257}ustar[\x00 ]", _UNPACK),
    Foreign("a Zstandard archive", rb"\x28\xb5\x2f\xfd", _UNPACK),
    Foreign("a 7-Zip or RAR archive", rb"7z\xbc\xaf|Rar!\x1a", _UNPACK),
)

TEXT = (
    Foreign("a Git LFS pointer", rb"version https?://\S*git-lfs", "fetch the file: git lfs pull"),
    Foreign("a git-annex pointer", rb"\S*annex/objects/\S+\s*\Z", "fetch the file: git annex get"),
    Foreign("a UCINET DL file", rb"(?i)\s*dl[\s,]+(n[rcm]?|format)[\s,]*(=|\d+[\s,]+[a-z]{4})"),
    Foreign("a NetDraw VNA file", rb"(?i)\s*\*(node|tie) (data|properties)"),
    Foreign("a GUESS GDF file", rb"(?i)\s*(node|edge)def>"),
    Foreign(
        "a Graphviz DOT file",
        rb'(?i)(\s*(//|#).*+|\s*/\*(?s:.*?)\*/)*+\s*(strict\s+)?(di)?graph\s*(\w+|"[^"]*")?\s*\{',
    ),
    Foreign("a Mermaid diagram", rb"\s*(graph|flowchart) (TD|TB|BT|LR|RL)\b.*\n.*--"),
    Foreign("a LEDA graph", _HASH_COMMENTS + rb"\s*LEDA\.GRAPH"),
    Foreign("a Tulip file", rb'\s*\(tlp "'),
    Foreign("a TGF file", rb"(\d+( [^\d\s].*)?\n)++#\n\d+ \d+"),
    Foreign("digraph6, for directed graphs", rb"\s*(>>digraph6<<|&[?-~]+(\n|\Z))", "use graph6"),
    Foreign("a TSPLIB file", rb"NAME ?:.*\n(?s:.*)\nDIMENSION ?:"),
    Foreign("a SteinLib file", rb"(?i)33D32945 STP|SECTION Graph\s+Nodes"),
    Foreign("a CNF formula", rb"(\s*c.*+)*+\s*p[ \t]+w?cnf[ \t]+\d", "give the graph itself"),
    Foreign("RDF", _HASH_COMMENTS + rb"\s*(@prefix |@base |<\w+:\S+> <\w+:\S+> \S.* \.\n)"),
    Foreign("an OBO ontology", rb"format-version: "),
    Foreign("an ARFF file", rb"(?i)" + _PERCENT_COMMENTS + rb"\s*@relation\s"),
    Foreign("a FASTA file", rb">.*\n[A-Za-z*-]{20}"),
    Foreign("YAML", rb"(%YAML|---\n|(nodes|edges|links|graph):\n\s*(- |\w+:))"),
    Foreign("Cytoscape's CX2", rb'\s*\[\s*\{[^{]*"CXVersion"'),
    Foreign("Cytoscape's CX", rb'\s*\[\s*\{\s*"(numberVerification|metaData)"\s*:\s*\['),
    Foreign(
        "MCL's native format", _HASH_COMMENTS + rb"\s*\(mcl(header|matrix)", "convert it: mcxdump"
    ),
    Foreign("the body of an MCL matrix", rb"\s*(begin\s+)?(\d[\s\d:.e+-]*\$\s*){2}", "use mcxdump"),
    Foreign("a Network Workbench file", rb"(?i)" + _HASH_COMMENTS + rb"\s*\*nodes\b.*\n\s*id\*int"),
    Foreign("a Harwell-Boeing matrix", rb".*\n[ \d]+\n[RPI][SUR]A  +\d", "use Matrix Market"),
    Foreign("a NEXUS or Newick tree", rb"(?i)#nexus|\(+\w+(:[\d.]+)?,\S*\)[\w:.]*;\s*\Z"),
    Foreign("what igraph prints", rb"IGRAPH (\w+ )?[UD][N-][W-]", "save it with write_graph"),
    Foreign("R code", rb"(\S+ <-\s*)?structure\(", "save it with write.csv"),
    Foreign("Wolfram code", rb"\s*(Graph\[)?\{\s*(\S+ ?(<?->|\\\[U)|UndirectedEdge)"),
    Foreign("SQL or Cypher", rb"(.*\n){0,50}(CREATE TABLE |INSERT INTO |(CREATE|MERGE) \()"),
    Foreign("a LaTeX table", _PERCENT_COMMENTS + rb"\s*\\begin\{"),
    Foreign("a table drawn in text", rb"(.*\n){0,3}(\+?-+\+-[-+]*\n|\xe2\x94[\x80\x8c]\xe2\x94)"),
    Foreign("a Markdown table", rb"(.*\n){0,5}.*\|.*\n\|? *:?--+:? *\|"),
    Foreign("an RTF document", rb"\{\\rtf", "save it as plain text"),
    Foreign("JSON Lines", rb"\s*\{.*\}[ \t]*\n\s*\{\s*\""),
    Foreign("HTML", rb"(?i)\s*<(!doctype html|html|table)\b"),
)

#: Formats that only the file's extension tells from an edge list.
_BY_EXTENSION = {
    "gmt": Foreign("a GMT file of sets", b"", SETS_HINT),
    "gmx": Foreign("a GMX file of sets", b"", "save it as GMT, for `wecp generate sets`"),
    "hgr": Foreign("an hMETIS hypergraph", b"", f"without its first line, {SETS_HINT}"),
    "tgf": Foreign("a TGF file", b""),
}
#: A GMT line whose second cell, the description of the set, is a web address.
_GMT = re.compile(rb"[^\t\n]+\thttps?://[^\t\n]+\t[^\t\n]+\t")
#: The root of an XML document, with its attributes.
_XML_ROOT = re.compile(
    rb"(?s)\s*<[?!].*?<(?P<declared_tag>[\w:]+)[^>]*"  # as in `<?xml ...?> <graph`
    rb"|\s*<(?P<bare_tag>[\w:]+)\s+\w[\w:]*=[^>]*"  # as in `<graph id="a"`
)


def refuse_binary(data: bytes) -> None:
    """Raise an `InputError` that names the format, if the data have one of those in `BINARY`."""
    head = data[:_BINARY_HEAD]
    _refuse(next((known for known in BINARY if re.match(known.opening, head)), None))


def refuse_text(head: bytes, extension: str) -> None:
    """Raise an `InputError` that names the format, if a text's `head` or extension shows one."""
    _refuse(next((known for known in TEXT if re.match(known.opening, head)), None))
    _refuse(_BY_EXTENSION.get("gmt" if _GMT.match(head) else extension))
    if root := _XML_ROOT.match(head):
        tag = (root["declared_tag"] or root["bare_tag"]).decode()
        name = "XGMML" if b"xgmml" in root[0].lower() else f"XML of the kind <{tag}>"
        _refuse(Foreign(name, b""))


def _refuse(known: Foreign | None) -> None:
    if known:
        raise InputError(f"this is {known.name}, which is not read as a graph; {known.remedy}")
