"""The results of a benchmark, and the usual tables and plots of them.

A *run* is one solver configuration on one graph with one seed. The *virtual best* is an imagined
solver that matches the fastest configuration on each graph and seed.

A run is a dict. Its "name" is the graph's, and its "size" is the number of its verified cliques.
"size" and "lower_bound" are None where it has found none.
"""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import fmean, median_high
from typing import Any

from wecp.formats.writing.atomic import check_suffix, write_lines
from wecp.formats.writing.tables import Rows, aligned, as_csv, as_markdown

VIRTUAL_BEST = "virtual best"

TABLE_FORMATS = {".csv": as_csv, ".md": as_markdown}

#: For each graph and seed, the seconds of a configuration, or None where it has not solved it.
Times = dict[tuple[str, int], float | None]


class Benchmark:
    """What `bench` returns. As text, it is the times by graph, and a row for each configuration.

    Attributes:
        runs: A dict for each graph, configuration and seed, as in the file of `output`.
        time_limit: The seconds that each run had.

    Example:
        >>> found = wecp.bench({"plane": wecp.generate.plane_graph(2)}, backends=["sat"])
        >>> found.to_frame()["solved"].to_dict()
        {'sat': 1, 'virtual best': 1}
    """

    def __init__(self, runs: list[dict[str, Any]], time_limit: float) -> None:
        self.runs = runs
        self.time_limit = time_limit

    @property
    def faults(self) -> list[str]:
        """A line for each run that failed, or that denies what another has verified cliques for."""
        by_graph = defaultdict(list)
        for run in self.runs:
            by_graph[run["name"]].append(run)
        return [fault for runs in by_graph.values() for fault in _faults_among(runs)]

    def to_frame(self) -> Any:
        """Return a pandas frame with a row for each configuration, and one for the virtual best.

        `PAR-2` is the mean time of a run, where one that is not solved counts as twice the limit.
        `fastest` is the number of runs that no other configuration solved sooner.
        """
        import pandas as pd

        return pd.DataFrame(self._scores()).set_index("configuration")

    def save(self, path: str | os.PathLike[str], *, by_graph: bool = False) -> None:
        """Write that table as .csv or .md or, with `by_graph`, the median seconds on each graph."""
        path = Path(path)
        check_suffix(path, tuple(TABLE_FORMATS))
        rows = self._rows_by_graph() if by_graph else self._summary_rows()
        write_lines(path, [TABLE_FORMATS[path.suffix.lower()](rows)])

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw a cactus plot as .png, .svg or .pdf, and for two configurations a scatter plot."""
        from wecp.formats.plotting.times import draw_times

        times = self._times()
        lists = {name: list(by_run.values()) for name, by_run in times.items()}
        draw_times(lists, list(_best(times.values()).values()), self.time_limit, Path(path))

    def __repr__(self) -> str:
        by_graph = [list(row) for row in self._rows_by_graph()]
        header = by_graph[0]  # "graph", "cliques", and then the names of the configurations
        header[2:] = _without_shared_words(header[2:])
        return "\n".join([*aligned(by_graph), "", *aligned(self._summary_rows())])

    def _times(self) -> dict[str, Times]:
        """Return the times of each configuration, all with the same keys in the same order.

        A run that is missing counts as not solved.
        """
        unsolved: Times = {(run["name"], run["seed"]): None for run in self.runs}
        times: dict[str, Times] = defaultdict(unsolved.copy)
        for run in self.runs:
            seconds = run["seconds"] if run["solved"] else None
            times[run["configuration"]][run["name"], run["seed"]] = seconds
        return dict(times)

    def _scores(self) -> list[dict[str, Any]]:
        """Return the row of `to_frame` for each configuration, and for the virtual best."""
        times = self._times()
        best = _best(times.values())
        scores = []
        for name, by_run in (times | {VIRTUAL_BEST: best}).items():
            solved = {key: seconds for key, seconds in by_run.items() if seconds is not None}
            scores.append(
                {
                    "configuration": name,
                    "runs": len(by_run),
                    "solved": len(solved),
                    "fastest": sum(seconds == best[key] for key, seconds in solved.items()),
                    "PAR-2": fmean(solved.get(key, 2 * self.time_limit) for key in by_run),
                }
            )
        return scores

    def _summary_rows(self) -> Rows:
        """Return the rows of `_scores` as text, under a header."""
        scores = [score | {"PAR-2": f"{score['PAR-2']:.3f}"} for score in self._scores()]
        return [list(scores[0]), *([str(value) for value in score.values()] for score in scores)]

    def _rows_by_graph(self) -> Rows:
        """Return a row for each graph: the best bounds, and each configuration's median time."""
        times = self._times()
        rows = [["graph", "cliques", *times]]
        for graph in dict.fromkeys(run["name"] for run in self.runs):
            row = [graph, _bounds([run for run in self.runs if run["name"] == graph])]
            for by_run in times.values():
                seconds = [time for (name, _), time in by_run.items() if name == graph]
                middle = median_high(float("inf") if time is None else time for time in seconds)
                row.append("-" if middle == float("inf") else f"{middle:.2f}")
            rows.append(row)
        return rows


def _best(times: Iterable[Times]) -> Times:
    """Return the virtual best: the least time of any configuration, run by run."""
    best: Times = {}
    for by_run in times:
        for key, seconds in by_run.items():
            both = (time for time in (best.get(key), seconds) if time is not None)
            best[key] = min(both, default=None)
    return best


def _bounds(runs: list[dict[str, Any]]) -> str:
    """Return the best bounds of the runs on one graph, as text.

    That is "7" if they meet, "5..7" if not, "5.." without a solution, and "none" if infeasible.
    """
    lower = max(run["lower_bound"] or 0 for run in runs)
    upper = min((run["size"] for run in runs if run["size"] is not None), default=None)
    if upper is None:
        return "none" if any(run["status"] == "infeasible" for run in runs) else f"{lower}.."
    return str(upper) if lower == upper else f"{lower}..{upper}"


def _faults_among(runs: list[dict[str, Any]]) -> Iterator[str]:
    """Yield a line for each faulty run among those on one graph.

    A run is faulty if it ended in an error, or if another run's verified solution contradicts its
    lower bound or its "infeasible".
    """
    solutions = [run for run in runs if run["size"] is not None]
    best = min(solutions, key=lambda run: run["size"], default=None)
    for run in runs:
        culprit = f"{run['name']}: {run['configuration']}"
        if run["status"] == "error":
            yield f"{culprit}: {run['message']}"
        elif best and (run["status"] == "infeasible" or (run["lower_bound"] or 0) > best["size"]):
            yield f"{culprit} denies the {best['size']} verified cliques of {best['configuration']}"


def _without_shared_words(names: list[str]) -> list[str]:
    """Return the names without the first words that they all have, as short column heads."""
    if len(names) < 2:
        return names
    split_names = [name.split() for name in names]
    while all(len(words) > 1 and words[0] == split_names[0][0] for words in split_names):
        split_names = [words[1:] for words in split_names]
    return [" ".join(words) for words in split_names]
