"""The picture of a fit, which is a set of cliques that only approximates the graph.

Three heat maps show the graph, the sum of the cliques, and the *residual*, which is the first less
the second. A fourth panel shows how the error falls with each clique, and each clique's *support*,
a number from 0 to 1 that says how sure the fit is of it.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wecp.answers import FitData
from wecp.checker.error import residual
from wecp.formats.plotting.solutions import COLOURS, row_order, shown_names
from wecp.instance import Array, Instance
from wecp.ranged import Problem

#: A matrix is reduced to this many cells a side, each showing the mean of its pairs.
CELLS = 400

#: The most vertices whose labels are written on the axes.
NAMED = 40

#: The share of the nonzero cells that may lie beyond the end of the colour scale.
BRIGHTEST = 0.02

#: A cell no further from 0 than this counts as 0.
_NEARLY_ZERO = 1e-9

#: The most points of the error curve that are drawn with markers.
_MOST_MARKERS = 60


def draw_fit(
    figure: Any, problem: Problem, instance: Instance, fit: FitData, sets: Sequence[Array]
) -> str:
    """Draw the four panels in `figure`, and return the end of its title.

    `instance` is `problem` with each range as its lower end. `sets` has each clique's vertex
    numbers.
    """
    figure.set_size_inches(12, 11)
    (top_left, top_right), (bottom_left, bottom_right) = figure.subplots(2, 2)
    order = row_order(instance.n, sets)
    missed = residual(problem, fit.cliques)
    # Both kinds of weight are stored as integers, in units of 1/`scale` and of 1/`unit`.
    graph = _image(order, instance.tails, instance.heads, instance.weights / instance.scale)
    difference = _image(order, missed.u, missed.v, (missed.observed - missed.fitted) / missed.unit)

    graph_limit = _colour_limit(graph)
    residual_limit = _colour_limit(difference)
    shades = {"cmap": "YlGnBu", "vmin": 0, "vmax": graph_limit}
    panels = [
        (top_left, graph, shades, "The graph"),
        (top_right, graph - difference, shades, "The fit: each square on the diagonal is a clique"),
        (
            bottom_left,
            difference,
            {"cmap": "RdBu_r", "vmin": -residual_limit, "vmax": residual_limit},
            "The residual",
        ),
    ]
    n = max(instance.n, 1)
    for axes, image, colours, title in panels:
        shown = np.ma.masked_inside(image, -_NEARLY_ZERO, _NEARLY_ZERO)  # zeros stay blank
        drawn = axes.imshow(shown, interpolation="nearest", extent=(0, n, n, 0), **colours)
        label = "graph less fit" if axes is bottom_left else "weight"
        figure.colorbar(drawn, ax=axes, shrink=0.6, label=f"mean {label}" if n > CELLS else label)
        axes.set(title=title, xlabel="vertices, grouped by their largest clique")
        if instance.n <= NAMED:
            labels = shown_names(instance, width=16)
            names = [labels[v] for v in order]
            axes.set_yticks(np.arange(instance.n) + 0.5, names, fontsize=7)
    _curve(bottom_right, fit)
    return f"error {float(fit.error):,.6g}, {sum(fit.explained):.1%} explained"


def _image(order: Array, u: Array, v: Array, values: Array) -> Array:
    """Return the heat map of the symmetric matrix with `values[i]` at (`u[i]`, `v[i]`).

    The vertices stand in this `order`, and are binned into at most `CELLS` rows. A cell is the mean
    over its pairs of different vertices, so the matrix's diagonal is ignored.
    """
    n = len(order)
    side = max(min(n, CELLS), 1)
    position = order.argsort()  # where each vertex stands in the order
    row_of = position * side // max(n, 1)

    # Add up the values in each cell. The cell (y, x) has the number y·side + x.
    is_pair = u != v
    cell_numbers = row_of[u] * side + row_of[v]
    sums = np.bincount(cell_numbers[is_pair], values[is_pair].astype(float), side**2)
    sums = sums.reshape(side, side)

    # Rows of a and b vertices meet in a·b ordered pairs, and a row meets itself in a·a − a.
    vertices_in_row = np.bincount(row_of, minlength=side)
    ordered_pairs = np.outer(vertices_in_row, vertices_in_row) - np.diag(vertices_in_row)
    return np.asarray((sums + sums.T) / ordered_pairs.clip(1))


def _colour_limit(image: Array) -> float:
    """Return the (1 − `BRIGHTEST`) quantile of the nonzero cells' absolute values, or else 1."""
    values = abs(image[abs(image) > _NEARLY_ZERO])
    return float(np.quantile(values, 1 - BRIGHTEST)) if len(values) else 1.0


def _curve(axes: Any, fit: FitData) -> None:
    """Draw the error after each clique, and each clique's support."""
    errors = [float(error) for error in fit.errors]
    marker = "o" if len(errors) <= _MOST_MARKERS else None
    axes.plot(errors, color=COLOURS[0], marker=marker, markersize=4)
    axes.set(title="The error, clique by clique", xlabel="cliques, largest first", ylabel="error")
    axes.set_ylim(0, 1.05 * max(errors) or 1)
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.grid(alpha=0.3)
    right = axes.twinx()
    right.scatter(
        range(1, len(fit.support) + 1), fit.support, s=10, color=COLOURS[1], clip_on=False
    )
    right.set_ylim(0, 1.05)
    right.set_ylabel("support of each clique", color=COLOURS[1])
