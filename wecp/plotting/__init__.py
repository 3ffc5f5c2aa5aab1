"""Pictures of solutions and fits, on Matplotlib."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np

from wecp.errors import InputError
from wecp.formats.writing.atomic import check_suffix, replacing
from wecp.instance import Instance
from wecp.plotting.fits import draw_fit
from wecp.plotting.solutions import draw_solution
from wecp.ranged import Problem, Ranged
from wecp.result import Fit, Result

SUFFIXES = (".png", ".svg", ".pdf")


def check_target(path: Path) -> None:
    """Refuse before the solve a picture that could not be drawn."""
    check_suffix(path, SUFFIXES)
    if find_spec("matplotlib") is None:
        raise InputError('--plot needs Matplotlib: install wecp with its extra "plot"')


def draw(problem: Problem, answer: Result | Fit, path: Path) -> None:
    """Write the picture of `answer`. Without cliques it shows the graph alone."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    instance = problem if isinstance(problem, Instance) else _lower_ends(problem)
    number = {label: v for v, label in enumerate(instance.labels)}
    cliques = answer.cliques or []
    sets = [np.array([number[label] for label in clique.vertices]) for clique in cliques]
    with rc_context({"text.parse_math": False, "font.size": 9}), replacing(path) as stream:
        figure = Figure(layout="constrained")
        if isinstance(answer, Fit):
            outcome = draw_fit(figure, problem, instance, answer, sets)
        else:
            outcome = draw_solution(figure, instance, answer, sets)
        kind = "weighted cliques" if answer.distinct else "cliques"
        found = "" if answer.size is None else f"{answer.size:,} {kind}, "
        graph = f"{instance.n:,} vertices, {instance.m:,} edges"
        figure.suptitle(f"{graph}: {found}{outcome}", fontsize=13)
        figure.savefig(stream, format=path.suffix[1:].lower(), dpi=130)


def _lower_ends(graph: Ranged) -> Instance:
    """What is drawn of ranges: the pairs that need a clique, at their least weight."""
    pairs = np.flatnonzero(graph.low[: graph.m])
    arrays = graph.tails[pairs], graph.heads[pairs], graph.low[pairs], graph.low[graph.m :]
    return Instance(graph.labels, *arrays, graph.scale, graph.distinct)
