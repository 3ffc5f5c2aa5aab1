#!/usr/bin/env python3
"""The speed targets, each as a ratio of two times taken in the same run.

scripts/ratios.py compiled examples/davis.csv 14    the basis search, against plain Python
scripts/ratios.py building GRAPH K                  formula and program, against the rest
scripts/ratios.py solving GRAPH                     auto, against reading and verifying
scripts/ratios.py copies GRAPH                      ten copies with other weights, against one
scripts/ratios.py reading GRAPH                     an edge list, against pandas.read_csv
"""

import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

import wecp
from wecp.backends.fpt.backend import Fpt
from wecp.backends.registry import entry_of
from wecp.encodings import cnf, models
from wecp.reductions.kernel import kernelize
from wecp.runtime.options import Options


def seconds(action: Callable[[], object], repeats: int = 3) -> float:
    """Return the time of the best of a few runs, which leaves imports and compiling out."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def show(first: str, a: float, second: str, b: float, unit: str = "s") -> None:
    print(f"{first} {a:.4g} {unit}, {second} {b:.4g} {unit}: ratio {a / b:.2f}")


def compiled(path: str, k: str) -> None:
    """Compare basis guessing in plain Python with the compiled one."""
    times = []
    for disabled in "1", "0":  # Numba reads this on import, so each needs a process of its own
        environment = os.environ | {"NUMBA_DISABLE_JIT": disabled}
        command = [sys.executable, __file__, "searching", path, k]
        times.append(float(subprocess.check_output(command, env=environment)))
    show("uncompiled", times[0], "compiled", times[1])


def searching(path: str, k: str) -> None:
    """Print the seconds that basis guessing takes for k and k - 1, on one thread."""
    decide = partial(Fpt().decide, wecp.read(path), options=Options(threads=1))
    print(seconds(lambda: [decide(j) for j in (int(k), int(k) - 1)]))


def building(path: str, k: str) -> None:
    """Compare building each backend's model with reading the graph and solving the model."""
    kernel = kernelize(wecp.read(path), int(k)).instance
    reading = seconds(partial(wecp.read, path))
    builders = {
        "sat": partial(cnf.tuned, kernel, int(k), True, None),
        "ilp": partial(models.build, kernel, int(k), None),
    }
    for name, build in builders.items():
        built = seconds(build)
        whole = seconds(partial(entry_of(name).load().decide, kernel, int(k), Options()), 2)
        show(f"{name}: building", built, "reading and solving", reading + whole - built)


def solving(path: str) -> None:
    """Compare the search of `auto` with reading the graph and verifying its solution."""
    graph = wecp.read(path)
    checking = seconds(partial(wecp.verify, graph, wecp.solve(graph).cliques))
    alone = min(wecp.solve(wecp.read(path)).seconds for _ in range(3)) - checking
    show("solving", alone, "reading and verifying", seconds(partial(wecp.read, path)) + checking)


def copies(path: str) -> None:
    """Compare the time and memory for ten copies of the graph, in other weights, with one's."""
    one = wecp.read(path)
    shifts = np.arange(10)[:, None]
    ends = [(vertices + shifts * one.n).ravel() for vertices in (one.tails, one.heads)]
    weights, diagonals = one.weights * (shifts + 1), one.diagonal * (shifts + 1)
    ten = one.like(*ends, weights.ravel(), diagonals.ravel())
    each = [one.like(one.tails, one.heads, *own) for own in zip(weights, diagonals, strict=True)]
    mean = sum(seconds(partial(wecp.solve, copy), 2) for copy in each) / 10
    show("ten copies", seconds(partial(wecp.solve, ten), 2), "one, on average", mean)
    show("ten copies", _peak(ten), "one", _peak(one), "MB")


def _peak(graph: wecp.Instance) -> float:
    """Return the most megabytes that solving the graph takes in this process."""
    tracemalloc.start()
    wecp.solve(graph)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def reading(path: str) -> None:
    """Compare reading an edge list with what pandas takes."""
    import pandas as pd

    theirs = seconds(lambda: pd.read_csv(path, sep=" ", header=None), 2)
    show("wecp.read", seconds(partial(wecp.read, path), 2), "pandas.read_csv", theirs)


if __name__ == "__main__":
    targets = {
        target.__name__: target
        for target in (compiled, searching, building, solving, copies, reading)
    }
    if sys.argv[2:] and sys.argv[1] in targets:
        targets[sys.argv[1]](*sys.argv[2:])
    else:
        sys.exit(__doc__)
