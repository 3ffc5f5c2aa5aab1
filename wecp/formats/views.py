"""An answer in the forms of other libraries. Its own methods describe them."""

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
#: Vertices that it shows of each.
VERTICES_SHOWN = 12
#: Characters that it shows of a label.
LETTERS_SHOWN = 40


def matrix(answer: ResultData | FitData, sparse: bool, repeating: bool = True) -> Any:
    """Return B. With `repeating`, a clique that is used several times has as many columns."""
    from scipy.sparse import csc_array

    cliques, labels = _cliques(answer, "matrix"), answer.labels
    repeats = [int(c.weight) if repeating and not answer.distinct else 1 for c in cliques]
    ones = sum(len(c.vertices) * r for c, r in zip(cliques, repeats, strict=True))
    if (ones if sparse else len(labels) * sum(repeats)) > MAX_DENSE_CELLS:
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
    return pd.DataFrame(matrix(answer, False, repeating=False), labels).rename_axis(
        columns="clique"
    )


def frame(answer: ResultData | FitData) -> Any:
    """Return a frame with a row for each different clique."""
    import pandas as pd

    cliques = _cliques(answer, "table")
    columns = {
        "vertices": pd.Series([clique.vertices for clique in cliques], dtype=object),
        "size": [len(clique.vertices) for clique in cliques],
        "weight": [_plain(clique.weight) for clique in cliques],
    }
    columns |= _marks(answer)
    if isinstance(answer, FitData) and len(answer.ranked) == len(cliques):
        columns["ranked"] = pd.Series(list(answer.ranked), dtype=object)
    return pd.DataFrame(columns).rename_axis("clique")


def network(answer: ResultData | FitData) -> Any:
    """Return the networkx graph that the cliques add up to."""
    import networkx as nx

    cliques = _cliques(answer, "graph")
    graph: nx.Graph[Hashable] = nx.Graph()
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
    """Return a frame with a row for each entry that the fit misses."""
    import pandas as pd

    problem = graph_of(fit, graph)
    missed = residual(problem, fit.cliques)
    numbers = missed.observed - missed.fitted, missed.observed, missed.fitted
    columns = [[problem.labels[v] for v in ends.tolist()] for ends in (missed.u, missed.v)]
    columns += [(own if missed.unit == 1 else own / missed.unit).tolist() for own in numbers]
    names = "source", "target", "residual", "observed", "fitted"
    return pd.DataFrame(dict(zip(names, columns, strict=True)))


def graph_of(answer: ResultData | FitData, graph: Any) -> Problem:
    """The graph that is given, or else the one that the answer was found for."""
    if graph is None and answer._graph is None:
        raise InputError("this answer does not hold its graph; give it as graph=")
    graph = answer._graph if graph is None else graph
    problem = posed(graph, **vars(terms_of(answer)), signed=isinstance(answer, FitData))
    if strangers := {v for clique in answer for v in clique}.difference(problem.labels):
        raise InputError(f"the answer is for another graph: this has no vertex {strangers.pop()!r}")
    return problem


def html(answer: ResultData | FitData) -> str:
    """A heading, and the first cliques. All text is escaped, and kept from MathJax."""
    cliques, marks = answer.cliques or [], _marks(answer)
    reason = answer.reason if isinstance(answer, ResultData) else ""
    heading = repr(answer)[1:-1]
    if reason:
        heading += f" ({reason})"
    notes = list(answer.notes)
    if answer.interrupted:
        notes.append("interrupted")
    rows = [_row("th", ["clique", "weight", "size", *marks, "vertices"])] if cliques else []
    for at, (vertices, weight) in enumerate(cliques[:CLIQUES_SHOWN]):
        if isinstance(answer, FitData) and answer.ranked:
            vertices = answer.ranked[at]
        own = (f"{v[at]:.2f}" if isinstance(v[at], float) else v[at] for v in marks.values())
        names = ", ".join(_names(vertices))
        rows.append(_row("td", [at, exact_text(weight), len(vertices), *own, names]))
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


def _marks(answer: ResultData | FitData) -> dict[str, Any]:
    """What else is known of each clique."""
    if isinstance(answer, ResultData):
        return {} if answer.certainty is None else {"certainty": list(answer.certainty)}
    marks: dict[str, Any] = {"explained": answer.explained}
    if len(answer.support) == len(answer.cliques):
        marks["support"] = list(answer.support)
    return marks


def _cliques(answer: ResultData | FitData, what: str) -> list[Clique]:
    """Return the cliques, or raise `InputError` that says there is no `what`."""
    if isinstance(answer, ResultData) and answer.cliques is None:
        raise InputError(f"there is no {what}: the status is {answer.status}")
    return answer.cliques or []


def _plain(weight: Weight) -> float:
    return int(weight) if weight.denominator == 1 else float(weight)
