"""Exact solvers for Weighted Edge Clique Partition.

Given a graph with integer weights, `solve` finds the fewest cliques so that each edge lies in as
many as its weight. For measured data with errors, `fit` finds the groups behind it.

    >>> wecp.solve([("a", "b", 2), ("a", "c", 1), ("b", "c", 1)])
    <Result: optimal, size 2, lower bound 2>

The names in `__all__` are the public interface, and each has its `help()`. All else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wecp.answers import Clique, Status
from wecp.backends.base import Backend, Search
from wecp.errors import GaveUp, InputError, SolverError, Spent, VerificationError, WecpError
from wecp.fit import fit
from wecp.instance import Instance
from wecp.result import Fit, Result
from wecp.solutions import count, solutions
from wecp.solve import solve

if TYPE_CHECKING:
    from wecp import generate
    from wecp.batch import solve_many
    from wecp.comparing.bench import bench
    from wecp.comparing.benchmark import Benchmark
    from wecp.comparing.crosscheck import compare, crosscheck
    from wecp.comparing.report import Report
    from wecp.formats.dispatch import read
    from wecp.interface.answers import load, verify
    from wecp.interface.sets import from_sets
    from wecp.interface.tools import decode, encode, kernel

__version__ = "0.4.0"

__all__ = [
    "Backend",
    "Benchmark",
    "Clique",
    "Fit",
    "GaveUp",
    "InputError",
    "Instance",
    "Report",
    "Result",
    "Search",
    "SolverError",
    "Spent",
    "Status",
    "VerificationError",
    "WecpError",
    "bench",
    "compare",
    "count",
    "crosscheck",
    "decode",
    "encode",
    "fit",
    "from_sets",
    "generate",
    "kernel",
    "load",
    "read",
    "solutions",
    "solve",
    "solve_many",
    "verify",
]

#: The modules of the names that are imported on first use. A worker needs none of them.
_LAZY = {
    "read": "formats.dispatch",
    "solve_many": "batch",
    "from_sets": "interface.sets",
    **dict.fromkeys(("load", "verify"), "interface.answers"),
    **dict.fromkeys(("decode", "encode", "kernel"), "interface.tools"),
    **dict.fromkeys(("compare", "crosscheck"), "comparing.crosscheck"),
    "Report": "comparing.report",
    "bench": "comparing.bench",
    "Benchmark": "comparing.benchmark",
}


def __getattr__(name: str) -> Any:
    if name == "generate":
        return import_module("wecp.generate")
    if name not in _LAZY:
        raise AttributeError(f"module 'wecp' has no attribute {name!r}")
    return getattr(import_module(f"wecp.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
