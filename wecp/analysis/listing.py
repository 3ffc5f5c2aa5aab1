"""Listing all solutions of one piece of a graph, by the backend that suits it.

A `Ranged` problem has a range for each weight. Basis guessing, the `fpt` search, fills in a 0/1
matrix with a *column* for each of the k cliques.
"""

from collections.abc import Iterator

from wecp.analysis.settings import FEW_COLUMNS, FEW_FREE_COLUMNS, MOST_COLUMNS
from wecp.backends.fpt.backend import BasisGuessing
from wecp.backends.ilp.backend import IlpSearch
from wecp.backends.sat.backend import SatSearch
from wecp.bounds.edges import edge_bound
from wecp.encodings.cliques import most_cliques
from wecp.instance import Instance, Solution
from wecp.ranged import Problem, Ranged
from wecp.reductions.kernel import crowded_kernel
from wecp.runtime.options import Options
from wecp.structures.subproblem import Subproblem


def every(instance: Problem, k: int, options: Options) -> Iterator[Solution]:
    """Yield each solution of at most k cliques once."""
    if isinstance(instance, Ranged):
        if k <= FEW_COLUMNS:
            yield from BasisGuessing(instance, options).solutions(k)
        else:
            yield from SatSearch(instance, options).every_assignment(k)
        return
    # The kernel is what is left after the `spent` cliques that every such solution has. Its `lift`
    # turns a solution of the kernel into one of `instance`.
    kernel = crowded_kernel(instance, k) if options.kernel != "none" else Subproblem.whole(instance)
    rest = kernel.instance
    k = most_cliques(rest, k - kernel.spent)  # cut to what any solution can have
    search = BasisGuessing if suits_basis_guessing(rest, k) else IlpSearch
    yield from map(kernel.lift, search(rest, options).solutions(k))


def suits_basis_guessing(instance: Instance, k: int) -> bool:
    """Return whether basis guessing, the `fpt` search, suits this graph and k.

    It does for `distinct` (cliques with real weights, which count once each), for a small k, and if
    the edge bound fixes all but a few of the k cliques. That bound counts the cliques through edges
    of which no two fit in one clique.
    """
    if instance.distinct or k <= FEW_COLUMNS:
        return True
    return k <= MOST_COLUMNS and k - edge_bound(instance).value <= FEW_FREE_COLUMNS
