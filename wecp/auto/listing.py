"""All solutions of a piece, by the backend that suits it."""

from collections.abc import Iterator

from wecp.backends.fpt import Fpt
from wecp.backends.ilp import Ilp
from wecp.bounds.edges import edge_bound
from wecp.encodings.cliques import most_cliques
from wecp.instance import Cover, Instance
from wecp.reductions.kernel import crowded_kernel, kernelize
from wecp.runtime.options import Options

#: Basis guessing suits up to so many columns, or up to so many that are not pinned.
FEW_COLUMNS, FEW_FREE_COLUMNS, MOST_COLUMNS = 30, 4, 3000


def every(instance: Instance, k: int, options: Options) -> Iterator[Cover]:
    """Each solution of at most k cliques, once."""
    kernel = crowded_kernel(instance, k) if options.reduces else kernelize(instance, k, "none")
    rest, k = kernel.instance, most_cliques(kernel.instance, k - kernel.spent)
    backend = Fpt() if suits_basis_guessing(rest, k) else Ilp()
    yield from map(kernel.lift, backend._every(rest, k, options))


def suits_basis_guessing(instance: Instance, k: int) -> bool:
    if instance.distinct or k <= FEW_COLUMNS:
        return True
    return k <= MOST_COLUMNS and k - edge_bound(instance).value <= FEW_FREE_COLUMNS
