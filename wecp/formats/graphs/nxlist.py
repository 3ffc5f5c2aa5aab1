"""The edge lists that networkx writes by default: `u v {'weight': 2}`."""

import ast
import re
import warnings
from functools import cache

from wecp.errors import InputError
from wecp.formats.graphs.records import Edge, Node, from_records
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import Options

_FIRST_LINE = re.compile(rb"(?:\s*#.*+)*+\s*+[^\n{]+[ \t,;]\{(?:['\"].*)?\}[ \t]*(?:\n|$)")
_LINE = re.compile(r"([^{]*)([ \t,;])(\{.*\})")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")


def fits(data: bytes) -> bool:
    """Whether the first edge ends in a dictionary."""
    return _FIRST_LINE.match(data) is not None


def read(data: bytes, options: Options) -> Listing:
    """The edges, each with the attributes in its dictionary."""
    edges, attributes_of = [], cache(_attributes)
    for number, line in enumerate(map(str.strip, data.decode().split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        parts = _LINE.fullmatch(line)
        ends = parts[1].split(parts[2].strip(" ") or None) if parts else []
        attributes = attributes_of(parts[3]) if parts else None
        if len(ends) != 2 or attributes is None:
            raise InputError(f"line {number}: expected two labels and a dictionary of attributes")
        edges.append(Edge(f"line {number}", ends[0].strip(), ends[1].strip(), attributes))
    ids = dict.fromkeys(end for edge in edges for end in (edge.source, edge.target))
    return from_records("networkx edge list", [Node("", id) for id in ids], edges, options)


def _attributes(text: str) -> dict[str, str] | None:
    """The dictionary, with each value as it is spelled."""
    text = _NUMPY_SCALAR.sub(r"\1", text)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode="eval").body
        if not isinstance(tree, ast.Dict):
            return None
        return {
            str(ast.literal_eval(key or "")): str(ast.get_source_segment(text, value)).strip("'\"")
            for key, value in zip(tree.keys, tree.values, strict=True)
        }
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        return None
