"""The command `wecp backends`: list the backends and the solvers that are installed."""

import argparse

from wecp.backends import registry
from wecp.cli import common


def configure(parser: argparse.ArgumentParser) -> None:
    """The command has no arguments."""


def run(args: argparse.Namespace) -> int:
    """Print a line for each backend, and return the exit code."""
    described = {"auto": "pieces, heuristics, bounds and the exact backends together (the default)"}
    for name, entry in registry.registered().items():
        if entry == registry.AUTO:
            continue
        try:
            described[name] = entry.load().describe()
        except Exception as error:  # one broken package must not hide the others
            described[name] = f"not usable: {error}"
    width = max(map(len, described)) + 2
    for name, description in described.items():
        print(f"{name:{width}}" + description.replace("\n", "\n" + " " * width))
    return common.Exit.OK
