"""Read edges as Python prints them: networkx's `u v {'weight': 2}`, or tuples like `(0, 1)`.

The text is parsed into a syntax tree, and is never run.
"""

import ast
import re
import warnings
from collections.abc import Iterator
from functools import cache

from wecp.errors import InputError
from wecp.formats.graphs.records import Edge, check_counted_pairs, from_records
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import ReadOptions

#: Any comment lines and white space before the first edge.
_COMMENTS = rb"(?:\s*#.*+)*+\s*+"
_LINE_END = rb"[ \t]*(?:\n|$)"
#: A dictionary that is empty or whose first key is in quotes.
_DICTIONARY = rb"\{(?:['\"].*)?\}"
#: Two opening brackets, as in `[(0, 1), ...`.
_NESTED_BRACKETS = rb"[\[{]\s*[\[(]"
#: A line in brackets with a comma inside, and perhaps one behind: `(0, 1)` or `[0, 1],`.
_BRACKETED_LINE = rb"[\[({][^\n]*,[^\n]*[\])}],?" + _LINE_END

#: A text that begins with an edge like `u v {'weight': 2}`.
_WITH_DICTIONARY = re.compile(_COMMENTS + rb"[^\n{]+[ \t,;]" + _DICTIONARY + _LINE_END)
#: A text whose first edge has tuples as labels, like `(0, 0) (0, 1)`.
_TUPLE_LABELS = re.compile(_COMMENTS + rb"\([^()\n]*\)[ \t]+\(")
#: A text that begins like a list of tuples, or has a tuple on its first line.
_TUPLES = re.compile(_COMMENTS + rb"(?:%b|%b)" % (_NESTED_BRACKETS, _BRACKETED_LINE))
#: A line in three groups: both labels together, the separator behind them, and a dictionary.
_LINE = re.compile(r"([^{]*)([ \t,;])(\{.*\})")
#: A line as two labels that are tuples, and the rest.
_PAIR_OF_TUPLES = re.compile(r"(\([^()]*\))\s+(\([^()]*\))\s*(.*)")
#: A number as NumPy prints it, such as `np.int64(3)`.
_NUMPY_SCALAR = re.compile(r"np\.(?:u?int|float|long|str|bytes|bool|date|time)\w*\(([^()]*)\)")
#: The syntax nodes that hold a sequence of elements.
_BRACKETED = (ast.Tuple, ast.List, ast.Set)


def fits(data: bytes) -> bool:
    """Whether the first edge is written in Python's notation."""
    return any(pattern.match(data) for pattern in (_WITH_DICTIONARY, _TUPLE_LABELS, _TUPLES))


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges in a list of tuples, or in an edge list that networkx wrote."""
    if _TUPLES.match(data) and not (_TUPLE_LABELS.match(data) or _WITH_DICTIONARY.match(data)):
        edges = _tuples(data.decode())
        check_counted_pairs(edges, options)
        return from_records("list of tuples", None, edges, options)
    return from_records("networkx edge list", None, list(_lines(data.decode())), options)


def _lines(text: str) -> Iterator[Edge]:
    """Yield the edge of each line, which has two labels and then a weight or a dictionary."""
    attributes_of = cache(_attributes)
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        ends, rest = _split_line(line)
        attributes = attributes_of(rest) if rest.startswith("{") else {"weight": rest}
        if len(ends) > 2:
            raise InputError(
                f"line {number}: a label holds a space or the separator, so the ends are unclear;"
                " write the file with delimiter='\\t'"
            )
        if len(ends) != 2 or attributes is None:
            raise InputError(f"line {number}: expected two labels and a dictionary of attributes")
        yield Edge(f"line {number}", ends[0].strip(), ends[1].strip(), attributes)


def _split_line(line: str) -> tuple[list[str], str]:
    """Return a line's labels, and the text of its weight or dictionary (`{}` if it has neither).

    `a b {'weight': 2}` gives `a` and `b`, and `(0, 0) (0, 1) 5` gives the two tuples. A line of any
    other form gives no labels.
    """
    match = _PAIR_OF_TUPLES.fullmatch(line)
    if match:
        source, target, rest = match.groups()
        return [source, target], rest or "{}"
    match = _LINE.fullmatch(line)
    if match:
        labels, separator, dictionary = match.groups()
        if separator == " " and labels.rstrip().endswith((",", ";")):  # as in `a, b, {}`
            labels = labels.rstrip()
            labels, separator = labels[:-1], labels[-1]
        if separator == " ":
            return labels.split(), dictionary  # at any run of white space
        return labels.split(separator), dictionary
    return [], "{}"


def _attributes(text: str) -> dict[str, str] | None:
    """Return the dictionary that the text spells, or None."""
    source = _Source(text)
    tree = source.expressions[0] if len(source.expressions) == 1 else None
    return source.dictionary(tree) if isinstance(tree, ast.Dict) else None


def _tuples(text: str) -> list[Edge]:
    """Return the edges of a text that is one list of tuples, or has a tuple on each line.

    An edge is `(u, v)`, `(u, v, weight)`, `(u, v, {attributes})` or `((u, v), weight)`. A square
    list of lists is refused, since it could be a matrix.
    """
    source = _Source(text.strip(" "))
    items = _items(source)
    rows = list(map(_parts, items))
    if not items or _could_be_matrix(items):
        raise InputError(
            "expected pairs such as (0, 1) or ('a', 'b', 2); save a matrix without its brackets"
        )
    if all(map(_is_pair_with_weight, rows)):
        rows = [[*_parts(pair), weight] for pair, weight in rows]
    edges = []
    for item, row in zip(items, rows, strict=True):
        if len(row) not in (2, 3):
            raise InputError(f"line {item.lineno}: expected a pair of labels and perhaps a weight")
        attributes = {"weight": source.text(row[2])} if len(row) == 3 else {}
        if isinstance(row[-1], ast.Dict):
            if len(row) == 2:
                raise InputError(f"line {item.lineno}: expected two labels before the attributes")
            attributes = source.dictionary(row[-1])
        ends = source.text(row[0]), source.text(row[1])
        edges.append(Edge(f"line {item.lineno}", *ends, attributes))
    return edges


def _could_be_matrix(items: list[ast.expr]) -> bool:
    """Whether these are n lists of n elements for some n above 1, like `[0, 1], [1, 0]`."""
    n = len(items)
    return n > 1 and all(isinstance(item, ast.List) and len(item.elts) == n for item in items)


def _is_pair_with_weight(row: list[ast.expr]) -> bool:
    """Whether the row is like `((0, 1), 5)`. In `((0, 1), (2, 3))` the pairs are two labels."""
    return len(row) == 2 and _is_pair(row[0]) and not _is_pair(row[1])


def _items(source: "_Source") -> list[ast.expr]:
    """Return the expressions that should each be an edge.

    If the text is one collection of collections, such as `[(0, 1), (1, 2)]`, they are its elements.
    Otherwise, as with `(0, 1)` on a line of its own, they are the text's expressions themselves.
    """
    items = list(map(_without_comma, source.expressions))
    if len(items) == 1 and isinstance(items[0], _BRACKETED):
        elements = items[0].elts
        if all(isinstance(element, _BRACKETED) for element in elements):
            return elements
    return items


def _parts(item: ast.expr) -> list[ast.expr]:
    """Return the elements of a tuple, a list or a set. Any other node has none."""
    return item.elts if isinstance(item, _BRACKETED) else []


def _is_pair(item: ast.expr) -> bool:
    return len(_parts(item)) == 2


def _without_comma(item: ast.expr) -> ast.expr:
    """Return `(0, 1)` for the line `(0, 1),`, which Python parses as a tuple of one element."""
    return item.elts[0] if isinstance(item, ast.Tuple) and len(item.elts) == 1 else item


class _Source:
    """A text in Python's notation, parsed and never run. Numbers stay as they are spelled.

    `expressions` has the syntax tree of each expression, and is empty if the text has any other
    kind of statement.
    """

    def __init__(self, text: str) -> None:
        text = _NUMPY_SCALAR.sub(r"\1", text)  # `np.int64(3)` becomes `3`
        self.lines = text.encode().split(b"\n")
        try:
            with warnings.catch_warnings(action="ignore"):
                statements = ast.parse(text).body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            statements = []
        values = [line.value for line in statements if isinstance(line, ast.Expr)]
        self.expressions = values if len(values) == len(statements) else []

    def text(self, node: ast.expr) -> str:
        """Return a string's value, or any other node as it is spelled."""
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            # An escape can spell a lone surrogate, which UTF-8 cannot hold. That becomes `?`.
            return node.value.encode(errors="replace").decode()
        # Offsets count bytes. The lines of a node that spans several are joined by a space.
        lines = self.lines[node.lineno - 1 : node.end_lineno]
        lines[-1] = lines[-1][: node.end_col_offset]
        lines[0] = lines[0][node.col_offset :]
        return b" ".join(map(bytes.strip, lines)).decode(errors="replace")

    def dictionary(self, node: ast.Dict) -> dict[str, str]:
        """Return the keys and values of a dictionary's node as text. `**x` has no key: skip it."""
        pairs = zip(node.keys, node.values, strict=True)
        return {self.text(key): self.text(value) for key, value in pairs if key}
