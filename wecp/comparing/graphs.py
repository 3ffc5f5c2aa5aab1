"""Reading the graphs that a user gives to `crosscheck` or `bench`, and naming them."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

from wecp.errors import InputError
from wecp.formats.posing import posed
from wecp.ranged import Problem


def named_graphs(graphs: Any, problem: Mapping[str, Any]) -> Iterator[tuple[str, Problem]]:
    """Yield (name, problem) for each graph, read with the keywords in `problem`.

    `graphs` is one path or graph, a mapping of names to graphs, or an iterable of paths and of
    (name, graph) pairs. A path is its own name.
    """
    if isinstance(graphs, str | os.PathLike):
        graphs = [graphs]
    elif isinstance(graphs, Problem) or hasattr(graphs, "edges") or hasattr(graphs, "shape"):
        graphs = [("graph", graphs)]  # one of ours, a networkx graph, a matrix or a data frame
    for item in graphs.items() if isinstance(graphs, Mapping) else graphs:
        if isinstance(item, str | os.PathLike):
            item = os.fspath(item), item
        if not (isinstance(item, tuple) and len(item) == 2):
            raise InputError("expected paths, or graphs by their names, as in {'one': graph}")
        yield str(item[0]), posed(item[1], **problem)
