"""Benchmarking: timing several configurations on many graphs, under one time limit.

A *configuration* is a backend with its settings, and a *peer* is another tool, given as a command.
A *run* is one of them on one graph with one seed. The *journal* is the output file, with a line of
JSON for each finished run, from which an interrupted benchmark resumes.
"""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from wecp.comparing.benchmark import TABLE_FORMATS, Benchmark
from wecp.comparing.configurations import Configuration, Given, configurations_of
from wecp.comparing.graphs import named_graphs
from wecp.comparing.timing import Peer, Timing, timed, timed_peer
from wecp.errors import InputError, SolverError, WecpError
from wecp.formats import plotting
from wecp.formats.posing import terms_among
from wecp.formats.solutions.journal import Journal
from wecp.formats.writing.atomic import check_suffix, check_writable
from wecp.formats.writing.versions import fingerprint
from wecp.generate import standard_set
from wecp.ranged import Problem
from wecp.runtime.helptext import documented
from wecp.runtime.many import GraphJob, run_many
from wecp.runtime.options import checked_k, checked_time_limit
from wecp.structures.labels import numbered
from wecp.structures.terms import refuse_fit_only_weights, tolerance_of

FilePath = str | os.PathLike[str]


@documented
def bench(
    graphs: Any = None,
    k: int | None = None,
    *,
    backends: Sequence[Given] | None = None,
    run: Sequence[Given] = (),
    time_limit: float = 10,
    threads: int = 1,
    seed: int = 0,
    seeds: int = 1,
    peer: Mapping[str, str] | None = None,
    peer_says: str = "",
    output: FilePath | None = None,
    table: FilePath | None = None,
    plot: FilePath | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: bool = False,
    **problem: Any,
) -> Benchmark:
    """Time several configurations on each graph, verify their answers, and see that they agree.

    Starting the workers, importing and compiling are not charged to a run.

    Args:
        graphs: Paths of files, or a mapping of names to anything that `solve` takes as a graph. By
            default `generate.standard_set()`.
        k: Ask for at most this many cliques, and not for the fewest.
        {configurations}
        time_limit: The seconds of each run.
        threads: The cores of each run.
        seed, seeds: Repeat each run with this many seeds, from this one on. Each but 0 also puts
            the vertices in a random order.
        peer: The commands of other tools, by name. In each, `{file}` becomes an edge list, and
            `{k}` the fewest cliques that were found. A peer is timed as a whole process.
        peer_says: What a peer prints when it succeeds. It must also exit with 0.
        output: A file with a line of JSON for each run. A second call goes on from it.
        table: Write the table of the configurations to this .csv or .md file.
        plot: Draw the times into this .png, .svg or .pdf file.
        jobs: How many run at once. Runs that share a machine disturb each other's times.
        executor: A `concurrent.futures.Executor` to run them on, such as Dask's.
        progress: Show a bar.
        {problem}

    Returns:
        A `Benchmark`.

    Raises:
        SolverError: A run failed, or two disagree. The files are written all the same.
        InputError: A graph, a configuration or a file cannot be used.

    Example:
        >>> runs = [{"backend": "sat", "cardinality": name} for name in ("seqcounter", "totalizer")]
        >>> found = wecp.bench({"plane": wecp.generate.plane_graph(3)}, run=runs)
        >>> found.to_frame().loc["sat --cardinality totalizer", "solved"].item()
        1
    """
    plan = BenchPlan.checked(
        configurations_of(backends, run),
        [Peer(name, command, peer_says) for name, command in (peer or {}).items()],
        k,
        time_limit,
        threads,
        range(seed, seed + seeds),
    )
    check_outputs([table], plot)
    found = plan.carried_out(graphs, problem, output, jobs, executor, progress)
    if table is not None:
        found.save(table)
    if plot is not None:
        found.plot(plot)
    if found.faults:
        raise SolverError("; ".join(found.faults))
    return found


def check_outputs(tables: Iterable[FilePath | None], plot: FilePath | None) -> None:
    """Raise `InputError` now, before any run, if a table or the plot could not be written."""
    for table in filter(None, tables):
        check_suffix(Path(table), tuple(TABLE_FORMATS))
        check_writable(Path(table))
    if plot is not None:
        plotting.check_target(Path(plot))
        check_writable(Path(plot))


class _Planned(NamedTuple):
    """One run to do. The first three fields identify it in the journal."""

    #: The graph's name.
    name: str
    #: The graph's hash.
    fingerprint: str
    #: The settings of the run, as the journal records them.
    options: dict[str, Any]
    task: GraphJob[Timing]


class BenchPlan(NamedTuple):
    """What is to run on each graph."""

    configurations: list[Configuration]
    peers: list[Peer]
    k: int | None
    time_limit: float
    threads: int
    seeds: range

    @classmethod
    def checked(
        cls,
        configurations: list[Configuration],
        peers: list[Peer],
        k: int | None,
        time_limit: float,
        threads: int,
        seeds: range,
    ) -> "BenchPlan":
        """Return the plan, with the four built-in backends by default, or raise `InputError`."""
        configurations = configurations or configurations_of("auto,fpt,sat,ilp")
        if not checked_time_limit(time_limit) or time_limit == float("inf"):
            raise InputError("a benchmark needs a time limit above 0")
        if not seeds:
            raise InputError("--seeds must be at least 1")
        for configuration in configurations:
            configuration.options(threads=threads, seed=seeds[0])  # raises for a bad setting
        for peer in peers:
            if not peer.words() or peer.name in (c.name for c in configurations):
                raise InputError(f"peer {peer.name!r} needs a command, and a name of its own")
        return cls(configurations, peers, checked_k(k), time_limit, threads, seeds)

    def carried_out(
        self,
        graphs: Any,
        problem: Mapping[str, Any],
        output: FilePath | None,
        jobs: int,
        executor: Executor | None,
        progress: bool,
    ) -> Benchmark:
        """Do the runs that the journal `output` lacks, and return the benchmark of all runs.

        The arguments are those of `bench`: `problem` holds the keywords that say how to read a
        graph and what to ask of it, such as `cover`. The peers run last, since their k may come
        from the configurations' runs.
        """
        for configuration in self.configurations:
            # The backend must be installed and, with `distinct`, take cliques with real weights.
            configuration.check(terms_among(problem).distinct)
        posed = dict(named_graphs(standard_set() if graphs is None else graphs, problem))
        if not posed:
            raise InputError("there is no graph to run on")
        for graph in posed.values():
            # Refuse weights that only `fit` takes, such as negative ones.
            refuse_fit_only_weights(graph)
        total = len(posed) * len(self.seeds) * (len(self.configurations) + len(self.peers))
        with ExitStack() as stack:
            journal = None if output is None else stack.enter_context(Journal(Path(output)))
            hidden = None if progress else True  # None hides the bar only if there is no terminal
            bar = stack.enter_context(tqdm(total=total, unit="run", disable=hidden, leave=False))
            carry_out = partial(
                _run_records, journal=journal, bar=bar, jobs=jobs, executor=executor
            )
            runs = carry_out(list(self._configuration_runs(posed)))
            runs += carry_out(list(self._peer_runs(posed, runs)))
        return Benchmark(runs, self.time_limit)

    def _configuration_runs(self, graphs: Mapping[str, Problem]) -> Iterator[_Planned]:
        """Yield a run for each graph, seed and configuration."""
        for name, graph in graphs.items():
            digest = fingerprint(graph)
            unlabelled = numbered(graph)
            for seed, configuration in product(self.seeds, self.configurations):
                shared = {"time_limit": self.time_limit, "threads": self.threads, "seed": seed}
                options = {
                    "configuration": configuration.name,
                    "k": self.k,
                    "distinct": graph.distinct,
                    "tolerance": float(tolerance_of(graph)),
                    **shared,
                }
                work = partial(timed, configuration, self.k, shared)
                yield _Planned(name, digest, options, GraphJob(work, unlabelled, self.time_limit))

    def _peer_runs(
        self, graphs: Mapping[str, Problem], finished: list[dict[str, Any]]
    ) -> Iterator[_Planned]:
        """Yield a run for each graph, seed and peer.

        A peer must be told k. That is the plan's k, or else the size of the smallest solution among
        the `finished` runs on the graph. A graph with neither is skipped.
        """
        if not self.peers:
            return
        for name, graph in graphs.items():
            on_graph = (run for run in finished if run["name"] == name)
            sizes = (run["size"] for run in on_graph if run["size"] is not None)
            k = min(sizes, default=None) if self.k is None else self.k
            if k is None:
                continue
            digest = fingerprint(graph)
            unlabelled = numbered(graph)
            for seed, peer in product(self.seeds, self.peers):
                options = {
                    "configuration": peer.name,
                    "command": peer.command,
                    "says": peer.says,
                    "k": k,
                    "time_limit": self.time_limit,
                    "seed": seed,
                }
                work = partial(timed_peer, peer, k, seed, self.time_limit)
                yield _Planned(name, digest, options, GraphJob(work, unlabelled, self.time_limit))


def _run_records(
    planned: list[_Planned],
    journal: Journal | None,
    bar: "tqdm[Any]",
    jobs: int,
    executor: Executor | None,
) -> list[dict[str, Any]]:
    """Return the record of each planned run, in the order of `planned`.

    A record is taken from the journal if it is there. Otherwise the run is done, and added to it.
    """
    records: dict[int, dict[str, Any]] = {}  # by the index in `planned`
    if journal:
        for index, run in enumerate(planned):
            record = journal.done(run.name, run.fingerprint, run.options)
            if record:
                records[index] = record
    bar.update(len(records))
    to_do = [(index, run.task) for index, run in enumerate(planned) if index not in records]
    with closing(run_many(to_do, jobs, executor)) as outcomes:
        for index, outcome in outcomes:
            if isinstance(outcome, WecpError):
                outcome = Timing("error", solved=False, seconds=0.0, message=str(outcome))
            name, digest, options, _ = planned[index]
            fields = {key: options[key] for key in ("configuration", "seed")} | outcome._asdict()
            records[index] = {"name": name, **fields, "fingerprint": digest, "options": options}
            if journal:
                journal.add(name, digest, options, fields)
            bar.update()
    return [records[index] for index in sorted(records)]
