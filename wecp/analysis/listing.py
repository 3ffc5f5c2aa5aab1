"""Listing all solutions of one piece of a graph, by the backend that suits it.

Basis guessing, the `fpt` search, fills in a 0/1 matrix with a *column* for each of the k cliques,
and suits few columns. Otherwise the ILP lists the solutions, or SAT does if the problem is
`Ranged`, with a range in place of each weight.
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


def solutions_of_piece(instance: Problem, k: int, options: Options) -> Iterator[Solution]:
    """Yield each solution of at most k cliques once."""
    if isinstance(instance, Ranged):
        if k <= FEW_COLUMNS:
            yield from BasisGuessing(instance, options).solutions(k)
        else:
            yield from SatSearch(instance, options).every_assignment(k)
        return
    # All solutions of at most k cliques have `kernel.spent` cliques in common. The kernel is
    # the graph they leave. `kernel.lift` turns a solution of the kernel into one of `instance`.
    kernel = crowded_kernel(instance, k) if options.kernel != "none" else Subproblem.whole(instance)
    rest = kernel.instance
    # The cliques that are left to choose, but no more than any solution of `rest` can have.
    rest_k = most_cliques(rest, k - kernel.spent)
    search = BasisGuessing if suits_basis_guessing(rest, rest_k) else IlpSearch
    yield from map(kernel.lift, search(rest, options).solutions(rest_k))


def suits_basis_guessing(instance: Instance, k: int) -> bool:
    """Return whether basis guessing, the `fpt` search, suits this graph and k.

    It does with `distinct` (cliques have real weights, and count once each), for a small k, and for
    a moderate k with few *free* columns. Edges of which no two fit in one clique need separate
    columns, which can be assigned in advance. The edge bound counts those, and the rest are free.
    """
    if instance.distinct or k <= FEW_COLUMNS:
        return True
    return k <= MOST_COLUMNS and k - edge_bound(instance).value <= FEW_FREE_COLUMNS
