"""An answer as a NumPy or SciPy matrix, a pandas frame, a networkx graph, or HTML for notebooks.

An *answer* is the result of an exact solve, or a *fit*, whose cliques only approximate the graph.
The methods of `Result` and `Fit` call these functions, and document their output for users.

With `distinct`, cliques have real weights and each counts once, however heavy. A fit may have
`ranked`, which lists the vertices of each clique again, the firmest members first.
"""

from collections.abc import Hashable, Iterator
from html import escape
from itertools import combinations
from typing import Any

import numpy as np

from wecp.answers import Clique, FitData, ResultData
from wecp.checker.error import residual
from wecp.errors import InputError
from wecp.formats.posing import posed, terms_of
from wecp.instance import Weight, exact_text
from wecp.limits import MAX_DENSE_CELLS
from wecp.ranged import Problem
from wecp.structures.solutions import check_edges

#: Cliques that the HTML shows.
CLIQUES_SHOWN = 10
#: Vertices that the HTML shows of each clique.
VERTICES_SHOWN = 12
#: Characters that the HTML shows of a label.
LETTERS_SHOWN = 40


def matrix(answer: ResultData | FitData, sparse: bool, repeating: bool = True) -> Any:
    """Return the 0/1 membership matrix B, with a row for each vertex and a column for each clique.

    With `repeating`, a clique of weight w has w equal columns, unless the answer is `distinct`,
    where weights are real numbers and no counts.
    """
    from scipy.sparse import csc_array

    cliques, labels = _cliques(answer, "matrix"), answer.labels
    repeats = [int(c.weight) if repeating and not answer.distinct else 1 for c in cliques]
    ones = sum(len(c.vertices) * r for c, r in zip(cliques, repeats, strict=True))
    stored_cells = ones if sparse else len(labels) * sum(repeats)
    if stored_cells > MAX_DENSE_CELLS:
        raise InputError(f"B would be {len(labels):,} by {sum(repeats):,}, which is too big")
    number = {label: v for v, label in enumerate(labels)}
    rows = np.array([number[v] for c in cliques for v in c.vertices], int)
    columns = np.repeat(np.arange(len(repeats)), [len(c.vertices) for c in cliques])
    once = csc_array((np.ones_like(rows), (rows, columns)), (len(number), len(repeats)))
    repeated = once[:, np.repeat(np.arange(len(repeats)), repeats)]
    return repeated if sparse else repeated.toarray()


def memberships(answer: ResultData | FitData) -> Any:
    """Return a 0/1 frame with a row for each vertex and a column for each different clique."""
    import pandas as pd

    labels = pd.Index(list(answer.labels), name="vertex", tupleize_cols=False)
    return pd.DataFrame(matrix(answer, sparse=False, repeating=False), labels).rename_axis(
        columns="clique"
    )


def frame(answer: ResultData | FitData) -> Any:
    """Return a frame with a row for each different clique: its vertices, size, weight and more."""
    import pandas as pd

    cliques = _cliques(answer, "table")
    columns = {
        "vertices": pd.Series([clique.vertices for clique in cliques], dtype=object),
        "size": [len(clique.vertices) for clique in cliques],
        "weight": [_plain(clique.weight) for clique in cliques],
    }
    columns |= _extra_columns(answer)
    if isinstance(answer, FitData) and len(answer.ranked) == len(cliques):
        columns["ranked"] = pd.Series(list(answer.ranked), dtype=object)
    return pd.DataFrame(columns).rename_axis("clique")


def network(answer: ResultData | FitData) -> Any:
    """Return the networkx graph that the cliques add up to.

    Each node and edge lists the indices of its cliques in the attribute `cliques`.
    """
    import networkx as nx

    cliques = _cliques(answer, "graph")
    graph: nx.Graph[Hashable] = nx.Graph()
    # Refuse to build more edges than a graph may have.
    check_edges(sum(len(clique.vertices) ** 2 // 2 for clique in cliques))
    graph.add_nodes_from((label, {"cliques": []}) for label in answer.labels)
    for number, (vertices, _) in enumerate(cliques):
        for v in vertices:
            graph.nodes[v]["cliques"].append(number)
        for u, v in combinations(vertices, 2):
            graph.add_edge(u, v)
            graph[u][v].setdefault("cliques", []).append(number)
    for _, _, edge in graph.edges(data=True):
        edge["weight"] = _plain(sum(cliques[number].weight for number in edge["cliques"]))
    return graph


def residuals(fit: FitData, graph: Any) -> Any:
    """Return a frame with a row for each pair or weighted vertex whose weight the fit misses.

    The residual is observed − fitted. If `graph` is None, the fit's own graph is taken.
    """
    import pandas as pd

    problem = graph_of(fit, graph)
    missed = residual(problem, fit.cliques)
    numbers = missed.observed - missed.fitted, missed.observed, missed.fitted
    columns = [[problem.labels[v] for v in ends.tolist()] for ends in (missed.u, missed.v)]
    # The numbers are integers in units of 1/`unit`.
    columns += [
        (values if missed.unit == 1 else values / missed.unit).tolist() for values in numbers
    ]
    names = "source", "target", "residual", "observed", "fitted"
    return pd.DataFrame(dict(zip(names, columns, strict=True)))


def graph_of(answer: ResultData | FitData, graph: Any) -> Problem:
    """Return `graph`, or the answer's own graph if that is None, as the problem that was answered.

    The answer's terms, such as `cover` or `max_size`, are applied to it. Raise `InputError` if
    there is no graph, or if it lacks a vertex of the answer.
    """
    if graph is None and answer._graph is None:
        raise InputError("this answer does not hold its graph; give it as graph=")
    graph = answer._graph if graph is None else graph
    problem = posed(graph, **vars(terms_of(answer)), signed=isinstance(answer, FitData))
    unknown = {v for clique in answer for v in clique}.difference(problem.labels)
    if unknown:
        raise InputError(f"the answer is for another graph: this has no vertex {unknown.pop()!r}")
    return problem


def html(answer: ResultData | FitData) -> str:
    """Return HTML with a heading, a table of the first cliques, and the answer's notes.

    All text is escaped, and MathJax is told not to take dollar signs in it for formulas.
    """
    cliques = answer.cliques or []
    extras = _extra_columns(answer)
    reason = answer.reason if isinstance(answer, ResultData) else ""
    heading = repr(answer)[1:-1]  # without the angle brackets
    if reason:
        heading += f" ({reason})"
    notes = list(answer.notes)
    if answer.interrupted:
        notes.append("interrupted")
    rows = [_row("th", ["clique", "weight", "size", *extras, "vertices"])] if cliques else []
    for at, (vertices, weight) in enumerate(cliques[:CLIQUES_SHOWN]):
        if isinstance(answer, FitData) and answer.ranked:
            vertices = answer.ranked[at]
        values = (column[at] for column in extras.values())
        cells = (f"{value:.2f}" if isinstance(value, float) else value for value in values)
        names = ", ".join(_names(vertices))
        rows.append(_row("td", [at, exact_text(weight), len(vertices), *cells, names]))
    if len(cliques) > CLIQUES_SHOWN:
        notes.append(f"to_frame() has all {len(cliques):,} different cliques")
    lines = "".join(f"<p><small>{escape(note)}</small></p>" for note in notes)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(heading)}</b></p>'
        f"<table>{''.join(rows)}</table>{lines}</div>"
    )


def _names(vertices: tuple[Hashable, ...]) -> Iterator[str]:
    """Yield the first few labels, each cut to length, and then an ellipsis if there are more."""
    for text in map(str, vertices[:VERTICES_SHOWN]):
        yield text if len(text) <= LETTERS_SHOWN else text[: LETTERS_SHOWN - 1] + "…"
    if len(vertices) > VERTICES_SHOWN:
        yield "…"


def _row(tag: str, cells: list[object]) -> str:
    tagged = (f'<{tag} style="text-align:left">{escape(str(cell))}</{tag}>' for cell in cells)
    return f"<tr>{''.join(tagged)}</tr>"


def _extra_columns(answer: ResultData | FitData) -> dict[str, Any]:
    """Return the further columns of a table of cliques, by name.

    A result may have each clique's `certainty`, which says whether other solutions avoid it. A fit
    has the share of the graph that each clique has `explained`, and perhaps its `support`, which
    says how sure the fit is of it.
    """
    if isinstance(answer, ResultData):
        return {} if answer.certainty is None else {"certainty": list(answer.certainty)}
    extras: dict[str, Any] = {"explained": answer.explained}
    if len(answer.support) == len(answer.cliques):
        extras["support"] = list(answer.support)
    return extras


def _cliques(answer: ResultData | FitData, what: str) -> list[Clique]:
    """Return the cliques, or raise `InputError` that says there is no `what`."""
    if isinstance(answer, ResultData) and answer.cliques is None:
        raise InputError(f"there is no {what}: the status is {answer.status}")
    return answer.cliques or []


def _plain(weight: Weight) -> float:
    """Return an exact weight as an int if it is whole, and otherwise as a float."""
    return int(weight) if weight.denominator == 1 else float(weight)
