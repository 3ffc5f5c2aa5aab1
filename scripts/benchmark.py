#!/usr/bin/env python3
"""Time whole processes on families of graphs: wecp's backends, and other tools beside them.

    scripts/benchmark.py sparse dense --backends auto,fpt,sat --plot cactus.png
    scripts/benchmark.py graphs/ --peer 'other=other-tool {file} -k {k}' --peer-says Passed

A peer is given the fewest cliques that wecp found as {k}. Runs go one after another.
"""

import argparse
import contextlib
import json
import shlex
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

import networkx as nx
import psutil

import wecp
from wecp import generate
from wecp.formats import edge_list_lines
from wecp.formats.graphs.objects import as_instance

#: wecp keeps its own time limit. It is killed only this much later.
GRACE_SECONDS = 30

FAMILIES: dict[str, Callable[[], dict[str, wecp.Instance]]] = {
    "sparse": lambda: {
        f"sparse-{k}": generate.planted(20 * k, k, Random(k), 2 / k)
        for k in (10, 20, 50, 100, 300, 1000)
    },
    "dense": lambda: {
        f"dense-{k}": generate.planted(4 * k, k, Random(k), 0.4) for k in (8, 12, 16, 24, 50)
    },
    "planes": lambda: {f"plane-{order}": generate.plane_graph(order) for order in (2, 3, 4)},
    "social": lambda: {
        "davis": wecp.read(Path(__file__).parent.parent / "examples" / "davis.csv"),
        "karate": as_instance(nx.karate_club_graph()),
        "lesmis": as_instance(nx.les_miserables_graph()),
    },
}


class Run(NamedTuple):
    graph: str
    solver: str
    status: str
    lower: int | None
    size: int | None
    seconds: float
    megabytes: float


def measure(command: list[str], limit: float) -> tuple[int | None, str, float, float]:
    """The exit code (None if killed), the output, the seconds, and all processes' peak memory."""
    peak, done = 0, threading.Event()

    def family() -> list[psutil.Process]:
        with contextlib.suppress(psutil.Error):
            return [process, *process.children(recursive=True)]
        return []

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.03):
            for member in family() if time.perf_counter() > start + limit else ():
                with contextlib.suppress(psutil.Error):
                    member.kill()
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(member.memory_info().rss for member in family()))

    with tempfile.TemporaryFile("w+") as out:
        start = time.perf_counter()
        process = psutil.Popen(command, stdout=out, stderr=subprocess.DEVNULL)
        threading.Thread(target=watch, daemon=True).start()
        code, seconds = process.wait(), time.perf_counter() - start
        done.set()
        out.seek(0)
        return None if seconds > limit else code, out.read(), seconds, peak / 2**20


def run_wecp(path: Path, entry: str, args: argparse.Namespace) -> Run:
    backend, _, solver = entry.partition(":")
    command = [sys.executable, "-m", "wecp", "solve", str(path), "--json", "--backend", backend]
    command += ["--time-limit", str(args.time_limit), *shlex.split(args.flags)]
    command += ["--solver", solver] if solver else []
    _, out, *cost = measure(command, args.time_limit + GRACE_SECONDS)
    answer = json.loads(out) if out else {"status": "failed", "lower_bound": None, "size": None}
    return Run(path.stem, entry, answer["status"], answer["lower_bound"], answer["size"], *cost)


def run_peer(path: Path, peer: str, k: int, args: argparse.Namespace) -> Run:
    name, _, template = peer.partition("=")
    command = [
        word.replace("{file}", str(path)).replace("{k}", str(k)) for word in shlex.split(template)
    ]
    code, out, *cost = measure(command, args.time_limit)
    solved = code == 0 and args.peer_says in out
    status = "solved" if solved else "time-out" if code is None else "failed"
    return Run(path.stem, name, status, None, k if solved else None, *cost)


def graph_files(sources: list[str], folder: Path) -> Iterator[Path]:
    for source in sources:
        if source not in FAMILIES:
            yield from sorted(Path(source).iterdir()) if Path(source).is_dir() else [Path(source)]
            continue
        for name, instance in FAMILIES[source]().items():
            (path := folder / f"{name}.txt").write_text("".join(edge_list_lines(instance)))
            yield path


def draw_cactus(runs: list[Run], path: Path) -> None:
    """For each solver, how many graphs it finishes within a given time each."""
    from matplotlib.figure import Figure

    figure = Figure((7, 4.5), layout="constrained")
    axes = figure.subplots()
    for solver in dict.fromkeys(run.solver for run in runs):
        done = ("optimal", "infeasible", "solved")
        times = sorted(run.seconds for run in runs if run.solver == solver and run.status in done)
        axes.plot(range(1, len(times) + 1), times, marker="o", label=f"{solver} ({len(times)})")
    graphs = len({run.graph for run in runs})
    axes.set(xlabel=f"graphs finished, of {graphs}", ylabel="seconds for each", yscale="log")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("sources", nargs="+", metavar="SOURCE", help=f"a folder, a file, or {', '.join(FAMILIES)}")
    add("--backends", default="auto", help="such as auto,sat:glucose42")
    add("--flags", default="", help="more flags for wecp solve, such as --flags=--distinct")
    add("--time-limit", type=float, default=60, metavar="S")
    add("--peer", action="append", default=[], metavar="NAME=COMMAND")
    add("--peer-says", default="", metavar="TEXT", help="what a peer prints when it succeeds")
    add("--plot", type=Path, metavar="FILE", help="draw a cactus plot")
    args = parser.parse_args()
    if missing := [s for s in args.sources if s not in FAMILIES and not Path(s).exists()]:
        parser.error(f"{missing[0]} is neither a family, a folder nor a file")

    runs: list[Run] = []

    def record(run: Run) -> None:
        runs.append(run)
        cells = ["-" if cell is None else cell for cell in run[:5]]
        print("", *cells, f"{run.seconds:.2f}", f"{run.megabytes:.0f}", "", sep="|", flush=True)

    print("", *Run._fields, "\n" + "|---" * len(Run._fields), "", sep="|")
    with tempfile.TemporaryDirectory() as folder:
        for path in graph_files(args.sources, Path(folder)):
            for entry in (entries := args.backends.split(",")):
                record(run_wecp(path, entry, args))
            sizes = [run.size for run in runs[-len(entries) :] if run.size is not None]
            for peer in args.peer if sizes else ():
                record(run_peer(path, peer, min(sizes), args))
    if args.plot:
        draw_cactus(runs, args.plot)


if __name__ == "__main__":
    main()
