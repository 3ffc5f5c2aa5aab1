"""The pictures of a benchmark: a cactus plot and, for two configurations, a scatter plot."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

from wecp.formats.plotting import STYLE, check_target
from wecp.formats.writing.atomic import replacing

#: The seconds of each run, or None where it is not solved.
Seconds = Sequence[float | None]

#: A shorter time is drawn as this, since a logarithmic axis has no 0.
SHORTEST = 1e-3

#: Lines differ in their marks too, for print and for readers who see few colours.
MARKS = "osD^v<>Px*"


def draw_times(times: Mapping[str, Seconds], best: Seconds, limit: float, path: Path) -> None:
    """Write a picture of the times of each configuration, which all list the runs in one order.

    `best` has the shortest time of any configuration for each run, and `limit` is the time limit.
    """
    check_target(path)

    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(STYLE), replacing(path) as stream:
        is_pair = len(times) == 2
        figure = Figure((11.5 if is_pair else 7.5, 5), layout="constrained")
        panels = figure.subplots(1, 2 if is_pair else 1, squeeze=False)[0]
        _cactus(panels[0], times, best, limit)
        if is_pair:
            _scatter(panels[1], times, limit)
        figure.savefig(stream, format=path.suffix[1:].lower(), dpi=110)


def _cactus(axes: Any, times: Mapping[str, Seconds], best: Seconds, limit: float) -> None:
    """Draw each configuration's times in ascending order: x runs take at most y seconds each."""

    def draw(name: str, seconds: Seconds, **style: Any) -> None:
        solved = sorted(max(time, SHORTEST) for time in seconds if time is not None)
        axes.plot(range(1, len(solved) + 1), solved, label=f"{name} ({len(solved)})", **style)

    for (name, seconds), mark in zip(times.items(), cycle(MARKS)):
        draw(name, seconds, marker=mark, markersize=4, linewidth=1)
    if len(times) > 1:
        draw("virtual best", best, color="black", linestyle="--", linewidth=1)
    axes.axhline(max(limit, SHORTEST), color="grey", linewidth=0.8)
    axes.set(xlabel=f"runs solved, of {len(best)}", ylabel="seconds for each", yscale="log")
    _label_plainly(axes.yaxis)
    axes.set_xlim(0.5, len(best) + 0.5)
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.grid(alpha=0.3)
    axes.legend()


def _scatter(axes: Any, times: Mapping[str, Seconds], limit: float) -> None:
    """Draw a point for each run, at the times of the two configurations.

    A run that is not solved is drawn at twice the limit.
    """
    unsolved = 2 * max(limit, SHORTEST)

    def coordinates(seconds: Seconds) -> list[float]:
        return [unsolved if time is None else max(time, SHORTEST) for time in seconds]

    xs, ys = map(coordinates, times.values())
    ends = min(*xs, *ys) / 2, 1.5 * unsolved
    axes.plot(ends, ends, color="black", linewidth=0.8)
    for draw_line in axes.axhline, axes.axvline:
        draw_line(unsolved, color="grey", linestyle=":", linewidth=0.8)
    axes.scatter(xs, ys, s=22, alpha=0.7)
    first, second = times
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")
    _label_plainly(axes.xaxis)
    _label_plainly(axes.yaxis)
    axes.set(xlabel=f"{first}, seconds", ylabel=f"{second}, seconds")
    axes.set_title("each run; on a dotted line if not solved")
    axes.grid(alpha=0.3)


def _label_plainly(axis: Any) -> None:
    """Label a logarithmic axis 0.1, 1, 10. Its own labels are formulas, which `STYLE` turns off."""
    from matplotlib.ticker import LogFormatter

    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(LogFormatter())  # it labels only an axis of about one power of ten
