"""The clique model of the kernel, once the budget allows for that many cliques."""

from collections.abc import Iterator

from wecp.auto.method import Kind, Method, Turn, in_bitsets
from wecp.auto.settings import CLIQUES, DISTINCT_CLIQUES, ILP_SECONDS, MOST_CLIQUES, NODES
from wecp.bounds.bound import Bound, Step
from wecp.encodings.cliques import list_cliques
from wecp.encodings.models import clique_model
from wecp.errors import GaveUp
from wecp.instance import Instance, Vertices
from wecp.linear import belief, solvers
from wecp.linear.trust import read_answer
from wecp.reductions.folding import Folded
from wecp.reductions.kernel import kernelize
from wecp.structures.subproblem import Subproblem


def on_all_cliques(turn: Turn) -> Iterator[Step]:
    most = turn.budget(turn.budget(DISTINCT_CLIQUES if turn.instance.distinct else CLIQUES))
    kernel = kernelize(turn.instance, turn.upper - 1, turn.options.kernel)
    if (listed := list_cliques(kernel.instance, min(most, MOST_CLIQUES))) is not None:
        yield from best_of(kernel, listed, turn.upper - 1, turn)
    elif most >= MOST_CLIQUES:
        raise GaveUp


def best_of(kernel: Subproblem, listed: list[Vertices], k: int, turn: Turn) -> Iterator[Step]:
    """The fewest of `listed`, which must hold every clique of every solution within k."""
    model = clique_model(kernel.instance, listed)
    model.limit(k)
    # With a second thread at hand a run cannot be repeated anyway, so a clock may guard the turn.
    seconds = None if turn.options.threads == 1 else turn.budget(ILP_SECONDS)
    patience = solvers.Patience(seconds, turn.budget(NODES))
    answer = solvers.solve(model.program, belief.HIGHS, patience)
    cover, bound = read_answer(kernel.instance, model, answer)
    if cover is not None:
        yield kernel.lift(cover)
    yield Bound(int(min(bound, k + 1)), "ilp search")


def _applies(piece: Instance, folded: Folded) -> bool:
    small = folded.graph.m <= MOST_CLIQUES and in_bitsets(piece, folded)
    return small and solvers.can_be_trusted(piece)


CLIQUE_ILP = Method("clique-ilp", Kind.EXACT, on_all_cliques, _applies)
