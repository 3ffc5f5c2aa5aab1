"""Draw a solution, or a fit whose cliques only approximate the graph, with Matplotlib.

`draw` writes a file, and `plot` draws with pyplot. Their argument `show` chooses the cliques whose
members are listed in a side panel: "largest", "surest" (of a fit), or a list of indices.
"""

from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from wecp.answers import FitData, ResultData
from wecp.errors import InputError
from wecp.formats.plotting.fits import NAMED, draw_fit
from wecp.formats.plotting.names import Choice, add_names, chosen
from wecp.formats.plotting.solutions import SMALL, draw_graph, draw_solution
from wecp.formats.writing.atomic import check_suffix, replacing
from wecp.instance import Array, Instance
from wecp.ranged import Problem, lower_ends

SUFFIXES = (".png", ".svg", ".pdf")

#: The resolution of a written picture, in dots per inch.
_DPI = 130

#: The font size of the title, in points.
_TITLE_SIZE = 13

#: Matplotlib's settings. The first keeps a label with dollar signs from being set as a formula.
STYLE: Any = {"text.parse_math": False, "font.size": 9}


def check_target(path: Path) -> None:
    """Raise `InputError` if `path` has no picture's suffix, or if Matplotlib is missing."""
    check_suffix(path, SUFFIXES)
    _require_matplotlib("--plot")


def _require_matplotlib(what: str) -> None:
    if find_spec("matplotlib") is None:
        raise InputError(f"{what} needs Matplotlib: pip install matplotlib")


def draw(
    problem: Problem, answer: ResultData | FitData, path: Path, show: Choice | None = None
) -> None:
    """Write the picture of `answer`. Without cliques it shows the graph alone."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(STYLE), replacing(path) as stream:
        figure = Figure(layout="constrained")
        _fill(figure, problem, answer, show)
        figure.savefig(stream, format=path.suffix[1:].lower(), dpi=_DPI)


def plot(problem: Problem, answer: ResultData | FitData, axes: Any, show: Choice | None) -> Any:
    """Draw the whole picture in a new pyplot figure, and return its first axes.

    If `axes` are given, draw only the graph on them, and return them.
    """
    _require_matplotlib("plot")
    if axes is not None and show is not None:
        raise InputError("show= needs a figure of its own; leave out ax=")

    from matplotlib import pyplot, rc_context

    # The figure is made outside `rc_context`. A notebook configures Matplotlib at its first figure,
    # and leaving the context would undo that.
    figure = pyplot.figure(layout="constrained") if axes is None else None
    with rc_context(STYLE):
        if figure is not None:
            _fill(figure, problem, answer, show)
            return figure.axes[0]
        instance = lower_ends(problem)  # a weight that is a range is drawn as its lower end
        # Keep all vertices, but only the edges of positive weight: a fit's graph may have others.
        positive = instance.part(np.arange(instance.n), np.flatnonzero(instance.weights > 0))
        draw_graph(axes, replace(positive, labels=instance.labels), _sets(instance, answer))
    return axes


def _fill(figure: Any, problem: Problem, answer: ResultData | FitData, show: Choice | None) -> None:
    """Draw all panels and the title.

    If `show` is None, the largest cliques are listed if the vertices are too many to label.
    """
    instance = lower_ends(problem)  # a weight that is a range is drawn as its lower end
    sets = _sets(instance, answer)
    # `NAMED` and `SMALL` are the most vertices that each kind of picture labels.
    most_labelled = NAMED if isinstance(answer, FitData) else SMALL
    if show is None:
        show = () if instance.n <= most_labelled else "largest"
    listed_cliques = chosen(answer, show)
    # Each of the two returns the end of the title, which describes the outcome.
    if isinstance(answer, FitData):
        outcome = draw_fit(figure, problem, instance, answer, sets)
    else:
        outcome = draw_solution(figure, instance, answer, sets)
    if listed_cliques:
        add_names(figure, answer, listed_cliques)
    title = f"{instance.n:,} vertices, {instance.m:,} edges: {_count_for_title(answer)}{outcome}"
    figure.suptitle(title, fontsize=_TITLE_SIZE)


def _count_for_title(answer: ResultData | FitData) -> str:
    """Return a text such as "12 cliques, ", or "" if there is no solution to count."""
    if isinstance(answer, FitData):
        so_far = " so far" if answer.unfinished else ""
        return f"{len(answer.cliques):,} groups{so_far}, "
    if answer.size is None:
        return ""
    # With `distinct`, cliques have real weights and each counts once.
    kind = "weighted cliques" if answer.distinct else "cliques"
    return f"{answer.size:,} {kind}, "


def _sets(instance: Instance, answer: ResultData | FitData) -> list[Array]:
    """Return the vertices of each clique, by their numbers."""
    number = {label: v for v, label in enumerate(instance.labels)}
    return [np.array([number[v] for v in clique.vertices]) for clique in answer.cliques or ()]
