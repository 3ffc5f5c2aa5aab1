"""Exact solvers for Weighted Edge Clique Partition.

The names in `__all__` are the public interface, and `docs/python.md` describes them. Everything
in the submodules may change.
"""

from typing import TYPE_CHECKING, Any

from wecp.backends.base import Backend
from wecp.errors import GaveUp, InputError, SolverError, VerificationError, WecpError
from wecp.fit import fit
from wecp.formats import read
from wecp.instance import Instance
from wecp.result import Clique, Fit, Result, Status
from wecp.solutions import solutions
from wecp.solve import solve, verify

if TYPE_CHECKING:
    from wecp.batch import solve_many

__version__ = "0.1.0"

__all__ = [
    "Backend",
    "Clique",
    "Fit",
    "GaveUp",
    "InputError",
    "Instance",
    "Result",
    "SolverError",
    "Status",
    "VerificationError",
    "WecpError",
    "fit",
    "read",
    "solutions",
    "solve",
    "solve_many",
    "verify",
]


def __getattr__(name: str) -> Any:
    """Import the process machinery only for those who use it."""
    if name == "solve_many":
        from wecp.batch import solve_many

        return solve_many
    raise AttributeError(f"module 'wecp' has no attribute {name!r}")
