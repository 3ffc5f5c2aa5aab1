"""The graphs of a comparison, each with a name."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

from wecp.errors import InputError
from wecp.formats.posing import posed
from wecp.ranged import Problem


def named_graphs(graphs: Any, problem: Mapping[str, Any]) -> Iterator[tuple[str, Problem]]:
    """Yield the posed graphs of a mapping of names, or of a list of paths or of named pairs."""
    if isinstance(graphs, str | os.PathLike):
        graphs = [graphs]
    elif isinstance(graphs, Problem) or hasattr(graphs, "edges") or hasattr(graphs, "shape"):
        graphs = [("graph", graphs)]
    for item in graphs.items() if isinstance(graphs, Mapping) else graphs:
        if isinstance(item, str | os.PathLike):
            item = os.fspath(item), item
        if not (isinstance(item, tuple) and len(item) == 2):
            raise InputError("expected paths, or graphs by their names, as in {'one': graph}")
        yield str(item[0]), posed(item[1], **problem)
