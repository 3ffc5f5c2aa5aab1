#!/usr/bin/env python3
"""Time whole processes on families of graphs: wecp's backends, and other tools beside them.

    scripts/benchmark.py sparse dense --backends auto,fpt,sat --plot cactus.png
    scripts/benchmark.py graphs/ --peer 'other=other-tool {file} -k {k}' --peer-says Passed
    scripts/benchmark.py pathways.gmt --sets --orders 1

Each graph is solved in several orders of its vertices, and the run of median time is shown. A peer
is given the fewest cliques that wecp found as {k}. Runs go one after another.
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
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import NamedTuple

import networkx as nx
import psutil

import wecp
from wecp import generate
from wecp.formats.graphs.dispatch import as_instance
from wecp.formats.graphs.writer import edge_list_lines
from wecp.formats.sets.dispatch import read_sets

#: wecp keeps its own time limit. It is killed only this much later.
GRACE_SECONDS = 30

#: Every fourth of the 85 designs in CSPLib's problem 28, as V-K-LAMBDA.
DESIGNS = """8-4-3 13-4-1 11-5-4 16-4-1 13-6-5 14-7-6 8-4-12 11-5-8 16-6-4 10-5-12 11-4-6
21-7-3 9-4-12 10-5-16 27-13-6 20-10-9 12-6-15 21-5-2 15-7-12 15-5-6 31-10-3 25-10-6"""

FAMILIES: dict[str, Callable[[], dict[str, wecp.Instance]]] = {
    "sparse": lambda: {
        f"sparse-{k}": generate.planted(20 * k, k, Random(k), 2 / k)
        for k in (10, 20, 50, 100, 300, 1000)
    },
    "dense": lambda: {
        f"dense-{k}": generate.planted(4 * k, k, Random(k), 0.4) for k in (8, 12, 16, 24, 50)
    },
    "planes": lambda: {f"plane-{order}": generate.plane_graph(order) for order in (2, 3, 4)},
    "designs": lambda: {
        f"design-{numbers}": generate.design_graph(*map(int, numbers.split("-")))
        for numbers in DESIGNS.split()
    },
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
    #: With --sets: the cliques that are exactly a set, over all different cliques and sets.
    match: float | None = None


class Graph(NamedTuple):
    """One order of a graph's vertices, in a file."""

    path: Path
    sets: set[frozenset[str]] | None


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


def run_wecp(graph: Graph, entry: str, args: argparse.Namespace) -> Run:
    path, (backend, _, solver) = graph.path, entry.partition(":")
    command = [sys.executable, "-m", "wecp", "solve", str(path), "--json", "--backend", backend]
    command += ["--time-limit", str(args.time_limit), *shlex.split(args.flags)]
    command += ["--solver", solver] if solver else []
    _, out, *cost = measure(command, args.time_limit + GRACE_SECONDS)
    answer = json.loads(out) if out else {"status": "failed", "lower_bound": None, "size": None}
    run = Run(path.stem, entry, answer["status"], answer["lower_bound"], answer["size"], *cost)
    if not graph.sets or run.size is None:
        return run
    found = {frozenset(clique["vertices"]) for clique in answer["cliques"]}
    return run._replace(match=round(len(found & graph.sets) / len(found | graph.sets), 2))


def run_peer(path: Path, peer: str, k: int, args: argparse.Namespace) -> Run:
    name, _, template = peer.partition("=")
    command = [
        word.replace("{file}", str(path)).replace("{k}", str(k)) for word in shlex.split(template)
    ]
    code, out, *cost = measure(command, args.time_limit)
    solved = code == 0 and args.peer_says in out
    status = "solved" if solved else "time-out" if code is None else "failed"
    return Run(path.stem, name, status, None, k if solved else None, *cost)


def graphs(args: argparse.Namespace) -> Iterator[tuple[str, wecp.Instance, list[list[str]] | None]]:
    """Each graph with its name, and with --sets the sets that it is the sum of."""
    for source in args.sources:
        if source in FAMILIES:
            yield from ((name, instance, None) for name, instance in FAMILIES[source]().items())
            continue
        for path in sorted(Path(source).iterdir()) if Path(source).is_dir() else [Path(source)]:
            if args.sets:
                sets = [members for members in read_sets(path).sets if len(members) > 1]
                yield path.stem, generate.co_occurrence(sets, args.diagonal), sets
            else:
                yield path.stem, wecp.read(path, distinct=True), None


def shuffled(instance: wecp.Instance, sets: list[list[str]] | None, path: Path, seed: int) -> Graph:
    """The graph with its vertices numbered at random."""
    numbers = list(map(str, Random(seed).sample(range(instance.n), instance.n)))
    path.parent.mkdir(exist_ok=True)
    with path.open("w") as file:
        file.writelines(edge_list_lines(replace(instance, labels=numbers)))
    number = dict(zip(instance.labels, numbers, strict=True))
    return Graph(path, sets and {frozenset(number[v] for v in members) for members in sets})


def median(runs: Iterable[Run]) -> Run:
    ordered = sorted(runs, key=lambda run: run.seconds)
    return ordered[len(ordered) // 2]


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
    add("--orders", type=int, default=3, metavar="N", help="orders of the vertices (default: 3)")
    add("--sets", action="store_true", help="the files hold sets; solve their co-occurrence graph")
    add("--diagonal", action="store_true", help="with --sets: with vertex weights")
    add("--peer", action="append", default=[], metavar="NAME=COMMAND")
    add("--peer-says", default="", metavar="TEXT", help="what a peer prints when it succeeds")
    add("--plot", type=Path, metavar="FILE", help="draw a cactus plot")
    args = parser.parse_args()
    if missing := [s for s in args.sources if s not in FAMILIES and not Path(s).exists()]:
        parser.error(f"{missing[0]} is neither a family, a folder nor a file")

    runs: list[Run] = []

    def record(run: Run) -> None:
        runs.append(run)
        shown = run._replace(seconds=round(run.seconds, 2), megabytes=round(run.megabytes))
        print("", *("-" if cell is None else cell for cell in shown), "", sep="|", flush=True)

    print("", *Run._fields, "\n" + "|---" * len(Run._fields), "", sep="|")
    with tempfile.TemporaryDirectory() as folder:
        for name, instance, sets in graphs(args):
            orders = [
                shuffled(instance, sets, Path(folder, str(seed), f"{name}.txt"), seed)
                for seed in range(args.orders)
            ]
            for entry in (entries := args.backends.split(",")):
                record(median(run_wecp(graph, entry, args) for graph in orders))
            sizes = [run.size for run in runs[-len(entries) :] if run.size is not None]
            for peer in args.peer if sizes else ():
                record(median(run_peer(graph.path, peer, min(sizes), args) for graph in orders))
    if args.plot:
        draw_cactus(runs, args.plot)


if __name__ == "__main__":
    main()
