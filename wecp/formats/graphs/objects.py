"""Read a graph from a Python object: a networkx graph, a frame, a matrix, a mapping or edges.

The object's type chooses a reader, which returns a `Listing`: the edges as given, not yet checked.
A short list of rows could be either a matrix or edges, and `_is_matrix` decides which.
"""

import re
import sys
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.formats.graphs import edges
from wecp.formats.graphs.arrays import checked_size, from_matrix, warn_of_products
from wecp.formats.reading.assemble import assemble
from wecp.formats.reading.labels import warn_of_labels
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.meaning import graph_of
from wecp.formats.reading.options import ReadOptions
from wecp.formats.reading.unweighted import without_weights
from wecp.formats.tables import frame
from wecp.formats.tables.reading import read_table
from wecp.instance import Instance
from wecp.ranged import Problem

#: Text that may be a weight, a range or a missing value, such as `1e3`, `1..3`, `?` or `NA`, and so
#: need not be a label. An `e` may not come last, where it is no exponent.
_WEIGHT_TEXT = re.compile(r"(?i)[-+\d.,/e<>=?* ]*(?<![e])|nan?")

#: The module of networkx's edge views, such as `graph.edges`.
_VIEWS = "networkx.classes.reportviews"

#: A hint in messages about rows that were taken for a matrix.
_AS_EDGES = 'wecp.read(graph, format="edgelist") reads its rows as edges'


def from_object(
    graph: Any, options: ReadOptions, vertex_weight: Any = None, **columns: Any
) -> Problem:
    """Return the graph that a Python object stands for. A `Problem` is returned as it is.

    `vertex_weight` is a mapping of vertices, or the name of a networkx node attribute. `columns`
    may hold `weight`, `source_column` and `target_column`, which replace those fields of `options`.
    """
    given: dict[str, Any] = {name: str(key) for name, key in columns.items() if key is not None}
    if isinstance(graph, Problem):
        if given or vertex_weight is not None or options.alpha is not None or options.complement:
            raise InputError("the graph is already read; give its weights and columns to wecp.read")
        if options.missing and isinstance(graph, Instance):
            options.warn(
                'missing="unknown" comes too late for a graph that is read; give it to read'
            )
        return graph
    if _is_a(graph, "networkx", "Graph"):
        if isinstance(vertex_weight, str | None):
            vertex_weight = edges.node_weights(graph, vertex_weight, options)
    elif isinstance(vertex_weight, str):
        raise InputError("only a networkx graph has attributes; give vertex_weight= a mapping")
    options = replace(options, **given)
    listing = _listing(graph, options)
    problem = _graph_with_vertex_weights(listing, vertex_weight, options)
    if _is_frame(graph):
        warn_of_labels(problem.labels, options)
    return problem


def _graph_with_vertex_weights(
    listing: Listing, vertex_weight: Any, options: ReadOptions
) -> Problem:
    """Return the graph of the listing, with the vertex weights if any are given."""
    if vertex_weight is None:
        return graph_of(listing, options)
    if options.alpha is not None or options.complement:
        raise InputError("vertex_weight= goes with neither --alpha nor --complement")
    # `graph_of` applies `--weight none` and then assembles the graph. The vertex weights are added
    # between those two steps, since `--weight none` would drop them.
    if options.unweighted:
        listing = without_weights(listing, options)
    return assemble(edges.with_vertex_weights(listing, vertex_weight), options)


def _listing(graph: Any, options: ReadOptions) -> Listing:
    """Return the edges of an object, by its type."""
    if _is_frame(graph):
        pandas_frame = frame.as_pandas(graph, options) if frame.is_foreign(graph) else graph
        return read_table(frame.Frame(pandas_frame, options), options)
    if options.names_ends:  # a source or a target column was asked for
        raise InputError(f"source= and target= name columns, and a {type(graph).__name__} has none")
    if _is_a(graph, "networkx", "Graph"):
        return edges.from_networkx(graph, options)
    if _is_a(graph, _VIEWS, "OutMultiEdgeView") or _is_a(graph, _VIEWS, "OutMultiEdgeDataView"):
        return edges.from_parallel_edges(graph, options)
    is_sparse = _is_a(graph, "scipy.sparse", "sparray") or _is_a(graph, "scipy.sparse", "spmatrix")
    if is_sparse or (hasattr(graph, "__array__") and not options.wants_edges):
        matrix = graph if is_sparse else _as_array(graph)
        return _from_matrix(matrix, options)
    if isinstance(graph, Mapping):
        return edges.from_mapping(graph, options)
    if not isinstance(graph, Iterable) or isinstance(graph, bytes) or hasattr(graph, "read"):
        hint = "; wecp.read takes an open file" if hasattr(graph, "read") else ""
        raise InputError(
            "expected a graph, a matrix, a data frame, edges or a path,"
            f" not {type(graph).__name__}{hint}"
        )
    rows = graph.tolist() if hasattr(graph, "tolist") else list(graph)
    if rows and all(isinstance(row, dict) for row in rows):
        raise InputError("a list of records needs to be a table: give pandas.DataFrame(records)")
    if isinstance(graph, list | tuple) and not options.wants_edges and _is_matrix(rows, options):
        return _from_matrix(_as_array(rows), options)
    return edges.from_rows(rows, options)


def _is_frame(graph: object) -> bool:
    """Whether the object is a data frame or a series, of pandas or of a *foreign* library."""
    is_pandas = _is_a(graph, "pandas", "DataFrame") or _is_a(graph, "pandas", "Series")
    return is_pandas or frame.is_foreign(graph)


def _is_a(value: object, module: str, name: str) -> bool:
    """Whether `value` is an instance of the class `module.name`.

    The module is never imported: if it is not loaded yet, no value can be of its class.
    """
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _is_matrix(rows: list[Any], options: ReadOptions) -> bool:
    """Whether a list of rows is to be read as a matrix, and not as edges.

    Rows that form a square are a matrix, except that two pairs or three triples could also be
    edges. The format "matrix" settles that, and otherwise their content does.
    """
    if not all(_is_row(row) and len(row) == len(rows) for row in rows):
        return False
    if options.format == "matrix" or len(rows) not in (2, 3):
        return True
    # This cell is a vertex in a list of edges, as "b" in ("a", "b", 2), and a weight in a matrix.
    second_cell = list(rows[0])[1]
    is_label = isinstance(second_cell, str) and not _WEIGHT_TEXT.fullmatch(second_cell)
    if is_label:
        return False
    if not edges.could_be_edges(rows):
        return True
    return _prefers_matrix(rows, options)


def _prefers_matrix(rows: list[Any], options: ReadOptions) -> bool:
    """Whether to take rows for a matrix, if they make both a square and a valid list of edges.

    - Symmetric rows, such as [[1, 2, 3], [2, 4, 5], [3, 5, 6]], are a matrix.
    - Asymmetric tuples, such as [(1, 2), (3, 4)], are edges.
    - Asymmetric lists, such as [[1, 2], [3, 4]], are a matrix if `options.duplicates` says how to
      merge the two sides, and otherwise raise `InputError`.
    """
    are_tuples = isinstance(rows[0], tuple)
    pairs = combinations(range(len(rows)), 2)
    is_symmetric = all(np.all(rows[u][v] == rows[v][u]) for u, v in pairs)
    if is_symmetric:
        # Warn that edges may have been meant, unless the rows are lists with cells such as "1..3"
        # or (1, 3).
        has_text_or_range = any(isinstance(cell, str | tuple) for row in rows for cell in row)
        if are_tuples or not has_text_or_range:
            options.warn(f'took the list for a matrix, as format="matrix" does; {_AS_EDGES}')
        return True
    if are_tuples:
        return False
    if options.duplicates:
        return True
    raise InputError(f"as a matrix the list is not symmetric; {_AS_EDGES}")


def _is_row(row: object) -> bool:
    return hasattr(row, "__len__") and not isinstance(row, str | Set | Mapping)


def _as_array(graph: Any) -> Any:
    """Return a list of rows, or anything like an array, as an array. Masked cells are None."""
    if isinstance(graph, list):  # as objects, or a float would round the integers
        matrix = np.array(graph, object) if graph else np.zeros((0, 0))
        if matrix.shape[2:] == (2,) and isinstance(graph[0][0], tuple):
            # Every cell is a range (low, high), which NumPy took for a third axis. Undo that.
            lows, highs = matrix[:, :, 0], matrix[:, :, 1]
            pair_up = np.frompyfunc(lambda low, high: (low, high), nin=2, nout=1)
            matrix = pair_up(lows, highs)
        return matrix
    if _is_a(graph, "numpy.ma", "MaskedArray"):
        return np.where(graph.mask, None, graph.data)
    return np.asarray(graph)


def _from_matrix(matrix: Any, options: ReadOptions) -> Listing:
    """Return the listing of a matrix, which has to be square."""
    if options.names_weight:
        raise InputError("weight= names an attribute or a column, and a matrix has none")
    if matrix.ndim == 2 and matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"expected a square matrix, not one of shape {matrix.shape}; {_AS_EDGES},"
            " and of a matrix B of memberships, B @ B.T is the graph"
        )
    listing = from_matrix(matrix, range(checked_size(matrix)))
    # The matrix may be a B @ B.T that was computed in too small a type.
    warn_of_products(matrix, options)
    return listing
