"""Python objects as instances: networkx graphs, matrices and pandas frames."""

import sys
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.formats.graphs.arrays import from_matrix, order
from wecp.formats.reading.assemble import assemble
from wecp.formats.reading.listing import ABSENT, Column, Listing
from wecp.formats.reading.names import choose_weight, find_ends, is_weight_name
from wecp.formats.reading.numbers import is_number
from wecp.formats.reading.options import Options
from wecp.instance import Instance


def as_instance(graph: Any, *, distinct: bool = False) -> Instance:
    """The instance of a networkx graph, a symmetric matrix or a pandas frame.

    Labels stay as they are, and a matrix has the labels 0..n-1. With `distinct`, weights may be
    fractional, and a float means its shortest repr. An `Instance` is returned as it is.
    """
    if isinstance(graph, Instance):
        return graph
    options = Options(distinct=distinct)
    if _is_a(graph, "networkx", "Graph"):
        listing = _from_networkx(graph, options)
    elif _is_a(graph, "pandas", "DataFrame"):
        listing = _from_frame(graph, options)
    else:
        matrix = _as_matrix(graph)
        listing = from_matrix(matrix, range(order(matrix)))
    return assemble(listing, options)


def _is_a(value: object, module: str, name: str) -> bool:
    """A test of type that imports nothing: no value has a type from a module not yet loaded."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _as_matrix(graph: Any) -> Any:
    if _is_a(graph, "scipy.sparse", "sparray") or _is_a(graph, "scipy.sparse", "spmatrix"):
        return graph
    if isinstance(graph, list | tuple):  # as objects, or a float would round the integers
        return np.array(graph, object) if graph else np.zeros((0, 0))
    if _is_a(graph, "numpy.ma", "MaskedArray"):
        return np.where(graph.mask, None, graph.data)
    if hasattr(graph, "__array__"):
        return np.asarray(graph)
    raise InputError(
        f"expected a networkx graph, a matrix or a pandas frame, not {type(graph).__name__};"
        " wecp.read takes a file"
    )


def _from_networkx(graph: Any, options: Options) -> Listing:
    labels = list(graph)
    number = {label: v for v, label in enumerate(labels)}
    edges = list(graph.edges(data="weight", default=ABSENT))
    tails = np.array([number[u] for u, _, _ in edges], np.int64)
    heads = np.array([number[v] for _, v, _ in edges], np.int64)
    weights = Column.of_any([weight for _, _, weight in edges])
    if all(weight is ABSENT for weight in weights.values):
        names = {str(name) for _, _, attributes in graph.edges(data=True) for name in attributes}
        for name in sorted(filter(is_weight_name, names)):
            options.warn(f"every edge has weight 1; to use {name!r}, copy it to 'weight'")

    def place(entry: int) -> str:
        return f"edge {edges[entry][:2]!r}"

    return Listing("networkx", labels, tails, heads, weights, place, parallel=graph.is_multigraph())


def _from_frame(frame: Any, options: Options) -> Listing:
    rows, columns = frame.index, frame.columns
    square = rows.is_unique and len(rows) == len(columns) and set(rows) == set(columns)
    unnamed = all(_is_a(axis, "pandas", "RangeIndex") for axis in frame.axes)
    if square and not (unnamed and len(rows) in (2, 3)):
        ordered = frame[rows.tolist()]
        mixed = len(set(ordered.dtypes)) > 1
        return from_matrix(ordered.to_numpy(object if mixed else None), rows.tolist())
    nameless = len(rows) == len(columns) > 1 and not find_ends(list(map(str, columns)))
    if nameless and ((cells := frame.fillna(0).to_numpy()) == cells.T).all():
        raise InputError(
            "the frame could be an edge list or a matrix;"
            " name its columns source, target and weight, or pass frame.to_numpy()"
        )
    return _from_edge_frame(frame, options)


def _from_edge_frame(frame: Any, options: Options) -> Listing:
    names = [str(name) for name in frame.columns]
    ends = find_ends(names)
    if not ends and len(names) not in (2, 3) and not any(map(is_weight_name, names[2:])):
        raise InputError(
            "expected a frame with the columns source and target,"
            " or with the same labels on its rows and its columns"
        )
    ends = ends or (0, 1)
    others = [i for i in range(len(names)) if i not in ends]

    def numeric(other: int) -> bool:
        return any(map(is_number, frame.iloc[:100, others[other]]))

    def place(entry: int) -> str:
        return f"row {frame.index[entry]}"

    chosen = choose_weight([names[i] for i in others], numeric, options, positional=True)
    weights = None if chosen is None else Column.of_any(frame.iloc[:, others[chosen]].to_numpy())
    tails, heads = frame.iloc[:, ends[0]], frame.iloc[:, ends[1]]
    if tails.dtype != heads.dtype:  # or integers beside floats would come back as floats
        tails, heads = tails.astype(object), heads.astype(object)
    try:
        codes, labels = sys.modules["pandas"].concat([tails, heads]).factorize()
    except TypeError as error:
        raise InputError(f"a vertex cannot be a label: {error}") from None
    if (codes < 0).any():
        raise InputError(f"{place(int((codes < 0).argmax()) % len(frame))}: a vertex is missing")
    return Listing(
        "pandas", labels.tolist(), codes[: len(frame)], codes[len(frame) :], weights, place
    )
