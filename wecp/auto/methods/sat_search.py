"""The exact method that asks a SAT solver about each number of cliques k, from the bound up.

Each k gets a fresh formula, built on the *kernel*: a smaller graph with the same answer for k.

A *turn* is one run of the method, within a budget, on one piece of the graph. `turn.lower` is the
piece's lower bound, and `turn.upper` the number of cliques to beat. `turn.budget(x)` is x in the
first turn, and doubles with each later one. Raising `GaveUp` ends the method's turns on the piece.
"""

from collections.abc import Iterator

from wecp.auto.method import Method, MethodKind, Turn
from wecp.auto.settings import K_VALUES_A_TURN, MOST_SAT_CELLS
from wecp.backends.sat.backend import SatSearch
from wecp.bounds.bound import Bound, Step
from wecp.errors import GaveUp, Spent
from wecp.instance import Instance
from wecp.reductions.kernel import kernelize


def ascend(turn: Turn) -> Iterator[Step]:
    """Yield a bound for each k that is refuted, and then a smallest solution if one is reached."""
    instance = turn.instance
    end = min(turn.upper, turn.lower + turn.budget(K_VALUES_A_TURN))
    for k in range(turn.lower, end):
        kernel = kernelize(instance, k, turn.options.kernel)
        if kernel.problem.n * k > MOST_SAT_CELLS:
            raise GaveUp
        try:
            solution = SatSearch(kernel.problem, turn.options).ask(k, effort=turn.budget(1))
        except Spent:  # the effort, in units of about half a second, ran out
            return
        if solution is not None:
            yield kernel.lift(solution)
            return
        yield Bound(k + 1, "sat search")


def _applies(piece: Instance, _: object) -> bool:
    """Whether repeats of a clique count (it is not `distinct`), and the formula could be small.

    The formula has a cell for each of the n vertices in each of the k cliques, and k is at least
    the heaviest weight.
    """
    return not piece.distinct and piece.n * piece.heaviest <= MOST_SAT_CELLS


SAT_SEARCH = Method("sat-search", MethodKind.EXACT, ascend, _applies)
