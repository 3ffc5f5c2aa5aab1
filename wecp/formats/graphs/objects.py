"""Python objects as instances: networkx graphs, matrices and pandas frames."""

import sys
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.formats.graphs import frames
from wecp.formats.graphs.arrays import from_matrix, order
from wecp.formats.reading.assemble import assemble
from wecp.formats.reading.listing import ABSENT, Column, Listing
from wecp.formats.reading.names import is_weight_name
from wecp.formats.reading.options import Options
from wecp.instance import Instance
from wecp.ranged import Problem


def as_instance(
    graph: Any, *, distinct: bool = False, missing: str | None = None, signed: bool = False
) -> Problem:
    """The instance of a networkx graph, a symmetric matrix or a pandas frame.

    Labels stay as they are, and a matrix has the labels 0..n-1. With `distinct`, weights may be
    fractional, and a float means its shortest repr. An `Instance` is returned as it is.
    """
    options = Options(distinct=distinct, missing=missing, signed=signed)
    if isinstance(graph, Problem):
        if missing and isinstance(graph, Instance):
            options.warn(
                'missing="unknown" comes too late for a graph that is read; give it to read'
            )
        return graph
    if _is_a(graph, "networkx", "Graph"):
        listing = _from_networkx(graph, options)
    elif _is_a(graph, "pandas", "DataFrame") or _is_a(graph, "pandas", "Series"):
        listing = frames.read(graph, options)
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
        matrix = np.array(graph, object) if graph else np.zeros((0, 0))
        if matrix.shape[2:] == (2,) and isinstance(graph[0][0], tuple):  # ranges throughout
            matrix = np.frompyfunc(lambda low, high: (low, high), 2, 1)(*matrix.transpose(2, 0, 1))
        return matrix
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

    arcs = np.ones(len(edges), bool) if graph.is_directed() else None
    parallel = graph.is_multigraph()
    return Listing("networkx", labels, tails, heads, weights, place, parallel=parallel, arcs=arcs)
