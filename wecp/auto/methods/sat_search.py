"""The exact method that asks a SAT solver about each number of cliques k, from the bound up.

Each k gets a fresh formula, built on the *kernel*: a smaller graph with the same answer for k.
"""

from collections.abc import Iterator

from wecp.auto.method import Method, MethodKind, Turn
from wecp.auto.settings import MOST_SAT_CELLS, QUESTIONS
from wecp.backends.sat.backend import SatSearch
from wecp.bounds.bound import Bound, Step
from wecp.errors import GaveUp, Spent
from wecp.instance import Instance
from wecp.reductions.kernel import kernelize


def ascend(turn: Turn) -> Iterator[Step]:
    """Yield a bound for each k that is refuted, and then a smallest solution if one is reached."""
    instance = turn.instance
    end = min(turn.upper, turn.lower + turn.budget(QUESTIONS))
    for k in range(turn.lower, end):
        kernel = kernelize(instance, k, turn.options.kernel)
        if kernel.problem.n * k > MOST_SAT_CELLS:
            raise GaveUp
        try:
            solution = SatSearch(kernel.problem, turn.options).ask(k, turn.budget(1))
        except Spent:
            return
        if solution is not None:
            yield kernel.lift(solution)
            return
        yield Bound(k + 1, "sat search")


def _applies(piece: Instance, _: object) -> bool:
    """Whether repeats of a clique count, and the formula could be small enough.

    The formula has n·k cells, and k is at least the heaviest weight.
    """
    return not piece.distinct and piece.n * piece.heaviest <= MOST_SAT_CELLS


SAT_SEARCH = Method("sat-search", MethodKind.EXACT, ascend, _applies)
