"""The `wecp` command. Results go to standard output, and all else to standard error."""

import argparse
import io
import os
import signal
import sys
import time
from collections.abc import Sequence
from importlib import import_module

from wecp import __version__
from wecp.cli.common import Exit, tell
from wecp.errors import InputError, WecpError
from wecp.runtime import ctrl_c
from wecp.runtime.system import require_unix

#: Each is a module here with `configure(parser)` and `run(args)`. Only the one in use is imported.
COMMANDS = {
    "solve": "find the fewest cliques, or at most K",
    "fit": "find few cliques whose sum is close to a noisy graph",
    "solutions": "list or count all optimal solutions, or all of at most K cliques",
    "verify": "check a saved solution, fit or certificate against its graph",
    "crosscheck": "put the same question to several backends and compare",
    "bench": "time several configurations on many graphs, and compare them",
    "batch": "solve many graphs, a line of JSON for each",
    "kernel": "shrink a graph to its kernel",
    "encode": "write the kernel for a SAT, MaxSAT, pseudo-Boolean or ILP solver",
    "decode": "turn that solver's output into verified cliques, or check its proof",
    "generate": "write a random graph, G_N, a design, the graph of sets, or the standard set",
    "backends": "list the backends and solvers that are installed",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    start = time.monotonic()
    if argv is None:
        argv = sys.argv[1:]
    if isinstance(sys.stdout, io.TextIOWrapper):  # a label must not fail on a terminal's code page
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        require_unix()
        args = _parser(argv).parse_args(argv, argparse.Namespace(began=start))
        with ctrl_c.on_termination():
            code: int = import_module(f"wecp.cli.{args.command}").run(args)
        sys.stdout.flush()
    except WecpError as error:
        tell(f"wecp: {error}")
        return Exit.BAD_INPUT if isinstance(error, InputError) else Exit.FAILURE
    except KeyboardInterrupt:
        tell("wecp: interrupted")
        return Exit.INTERRUPTED
    except MemoryError:
        tell("wecp: out of memory")
        return Exit.FAILURE
    except OSError as error:
        # Discard what is left of the output, or Python would fail again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 128 + signal.SIGPIPE
        tell(f"wecp: {error}")
        return Exit.FAILURE
    return int(code)


def _parser(argv: Sequence[str]) -> argparse.ArgumentParser:
    """Return the parser. It lists all commands, but has the flags only of the one in `argv`."""
    parser = argparse.ArgumentParser(
        prog="wecp", description="Exact solvers for Weighted Edge Clique Partition."
    )
    parser.add_argument("--version", action="version", version=f"wecp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        # Without abbreviations, a new flag cannot break an old command line.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name in argv[:1]:
            import_module(f"wecp.cli.{name}").configure(command)
    return parser
