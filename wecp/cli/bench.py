"""The command `wecp bench`: time several solver configurations on many graphs.

A *configuration* is a backend with its flags. A *peer* is another tool, given as a command.
"""

import argparse
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from wecp.cli import common, inputs
from wecp.cli.outputs import check_paths, write_all
from wecp.comparing.bench import BenchPlan, check_outputs
from wecp.comparing.configurations import configurations_of
from wecp.comparing.timing import Peer
from wecp.errors import InputError
from wecp.generate import standard_set
from wecp.ranged import Problem

#: In place of a file, this names the standard set.
STANDARD = "standard"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help=f"as for batch, or {STANDARD} for wecp's set")
    add("-k", type=common.count, help="ask for at most K cliques, not for the fewest")
    inputs.add_configurations(parser, "auto,fpt,sat,ilp")
    add("--time-limit", type=common.seconds, default=10, metavar="S", help="a run's (default: 10)")
    add("--threads", type=common.count, default=1, metavar="N", help="a run's cores (default: 1)")
    add("--seeds", type=common.count, default=1, metavar="N", help="repeat each run with N seeds")
    add("--seed", type=common.count, default=0, metavar="S", help="the first of them (default: 0)")
    add(
        "--peer",
        action="append",
        default=[],
        metavar="NAME=COMMAND",
        help="another tool, with {file} and {k}; may be repeated",
    )
    add("--peer-says", default="", metavar="TEXT", help="what a peer prints when it succeeds")
    add("-j", "--jobs", type=common.count, metavar="N", help="runs at once (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")
    add = parser.add_argument_group("the results").add_argument
    add("-o", "--output", type=Path, metavar="OUT", help="JSON lines; a second run goes on there")
    add("--table", type=Path, metavar="FILE", help="the configurations' table, as .csv or .md")
    add("--times", type=Path, metavar="FILE", help="the times on each graph, as .csv or .md")
    add("--plot", type=Path, metavar="FILE", help="a cactus plot, and for two a scatter plot")
    common.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    """Time the configurations, write the tables, and return the exit code."""
    plan = BenchPlan.checked(
        configurations_of(args.backends, inputs.parsed_runs(args)),
        [_peer(text, args.peer_says) for text in args.peer],
        k=args.k,
        time_limit=args.time_limit,
        threads=args.threads,
        seeds=range(args.seed, args.seed + args.seeds),
    )
    outputs = {"-o": args.output, "--table": args.table, "--times": args.times, "--plot": args.plot}
    for given in args.inputs:
        check_paths(given, outputs)
    check_outputs([args.table, args.times], args.plot)
    with common.cluster(args.scheduler) as (executor, threads):
        # By default, one run for each thread of the cluster, or one at a time without a cluster.
        jobs = (threads or 1) if args.jobs is None else args.jobs
        terms = vars(common.terms_of(args))  # the flags that change the problem, such as --cover
        found = plan.carried_out(_graphs(args), terms, args.output, jobs, executor, progress=True)

    steps = [partial(print, found, flush=True)]
    if args.table:
        steps.append(partial(found.save, args.table))
    if args.times:
        steps.append(partial(found.save, args.times, by_graph=True))
    if args.plot:
        steps.append(partial(found.plot, args.plot))
    for fault in found.faults:
        common.tell(f"wecp: {fault}")
    write_all(steps)
    return common.Exit.FAILURE if found.faults else common.Exit.OK


def _peer(text: str, says: str) -> Peer:
    """Parse one `--peer NAME=COMMAND`. `says` is what the peer prints when it succeeds."""
    name, is_named, command = text.partition("=")
    if not (name and is_named):
        raise InputError(f"--peer takes NAME=COMMAND, not {text!r}")
    return Peer(name, command, says)


def _graphs(args: argparse.Namespace) -> Iterator[tuple[str, Problem]]:
    """Yield each graph of the inputs, with its name."""

    def warn(message: str) -> None:
        if message.startswith("warning"):
            common.tell(message)

    for given in args.inputs:
        if given == STANDARD and not Path(given).exists():
            yield from standard_set().items()
        else:
            yield from inputs.read_graphs(args, inputs.listed_files([given], args.output), warn)
