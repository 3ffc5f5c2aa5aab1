"""Reading the arguments of `batch`, `bench` and `crosscheck`: many graphs, and configurations.

A *configuration* is a backend with its flags, as in `--run 'sat --no-symmetry'`.
"""

import argparse
import os
import shlex
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from wecp.cli import common
from wecp.comparing.configurations import SETTINGS, Configuration, configuration_of
from wecp.errors import InputError
from wecp.formats.dispatch import read_many
from wecp.formats.reading.source import read_text
from wecp.ranged import Problem


def listed_files(inputs: list[str], output: Path | None) -> list[str]:
    """Return the paths of the files that `inputs` name, each once.

    An input is a file, a folder, or `@LIST` for a file with a path on each line. A folder is
    searched recursively, without hidden files and `output`. Raises `InputError` if `output` is
    itself an input.
    """
    names: list[str] = []
    for given in inputs:
        if given.startswith("@") and not Path(given).exists():
            with read_text(given[1:]) as text:
                names += filter(None, map(str.strip, text.splitlines()))
        elif Path(given).is_dir():
            names += _files_below(Path(given), output)
        else:
            common.refuse_overwriting(output, given)
            names.append(given)
    return list(dict.fromkeys(map(os.path.normpath, names)))


def _files_below(folder: Path, output: Path | None) -> list[str]:
    """Return the sorted paths of all files below the folder, but for hidden ones and `output`."""
    names = []
    for path in filter(Path.is_file, folder.rglob("*")):
        if any(part.startswith(".") for part in path.relative_to(folder).parts):
            continue
        if output is None or path.resolve() != output.resolve():
            names.append(str(path))
    return sorted(names)


def read_graphs(
    args: argparse.Namespace, files: list[str], report: Callable[[str], None]
) -> Iterator[tuple[str, Problem]]:
    """Yield each graph of these files, with its name. Raises `InputError` for a bad one."""
    reading = common.chosen(args, *common.READING, "distinct")
    for file in files:
        for name, graph in read_many(file, **reading, report=report):
            if isinstance(graph, InputError):
                raise graph
            yield name, graph


def add_configurations(parser: argparse.ArgumentParser, default: str) -> None:
    """Add --run and --backends."""
    add = parser.add_argument
    add(
        "--run",
        action="append",
        default=[],
        metavar="'BACKEND FLAGS'",
        help="a configuration in the flags of solve, as 'sat --no-symmetry'; may be repeated",
    )
    add(
        "--backends",
        metavar="LIST",
        help=f"such as fpt,sat:glucose42,external:kissat (default without --run: {default})",
    )


def parsed_runs(args: argparse.Namespace) -> list[Configuration]:
    """Return the configurations of `--run`, each with its text for a name."""
    return list(map(_parsed_run, args.run))


class _RunParser(argparse.ArgumentParser):
    """The parser of one `--run`. It raises `InputError` where argparse would exit."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"--run {self.prog!r}: {message}")


def _parsed_run(text: str) -> Configuration:
    """Return the configuration of one `--run`."""
    parser = _RunParser(prog=text, add_help=False, allow_abbrev=False)
    parser.add_argument("backend")
    common.add_solver(parser)
    common.add_threads(parser)
    common.add_seed(parser)
    common.add_model_flags(parser)
    common.add_reducing(parser)
    common.add_techniques(parser)
    try:
        words = shlex.split(text)
    except ValueError as error:
        parser.error(str(error))
    # Presetting None keeps the defaults out, so that only the flags given become settings.
    args = parser.parse_args(words, argparse.Namespace(**dict.fromkeys(SETTINGS)))
    name, _, solver = args.backend.partition(":")
    given = vars(args) | {"backend": name, "solver": args.solver or solver or None}
    return replace(configuration_of(given), name=text.strip())
