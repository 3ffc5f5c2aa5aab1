"""The exact backends as methods with a budget."""

from collections.abc import Iterator
from dataclasses import replace

from wecp.auto.turn import MOST_ROWS, Turn
from wecp.backends.base import Backend
from wecp.backends.fpt import Fpt
from wecp.backends.sat import Sat
from wecp.bounds.bound import Bound, Step
from wecp.encodings.cliques import list_cliques
from wecp.encodings.models import clique_model
from wecp.encodings.pinning import lay_out
from wecp.errors import GaveUp
from wecp.instance import Cover, Instance, Vertices
from wecp.linear import solvers
from wecp.linear.ranges import HIGHS
from wecp.linear.trust import read_answer
from wecp.reductions.kernel import kernelize
from wecp.reductions.twins import twin_blocks

#: Past these, a search is hopeless or would not fit beside the other workers.
MOST_CLIQUES, MOST_COLUMNS, MOST_FREE_COLUMNS, MOST_PRODUCTS = 100_000, 3000, 64, 10**7

#: The values of k that a first turn may refute.
QUESTIONS = 4


def clique_ilp(turn: Turn) -> Iterator[Step]:
    """The clique model of the kernel, once the budget allows for that many cliques."""
    if turn.folded.graph.m > MOST_CLIQUES:
        raise GaveUp
    kernel = kernelize(turn.instance, turn.upper - 1, turn.options.kernel)
    if (listed := list_cliques(kernel.instance, MOST_CLIQUES)) is None:
        raise GaveUp
    if len(listed) <= turn.budget(turn.budget(300 if turn.instance.distinct else 1500)):
        cover, bound = best_of(kernel.instance, listed, turn.upper - 1, turn)
        if cover is not None:
            yield kernel.lift(cover)
        yield bound


def best_of(
    instance: Instance, listed: list[Vertices], k: int, turn: Turn
) -> tuple[Cover | None, Bound]:
    """The fewest of `listed`, which must hold every clique of every solution within k."""
    model = clique_model(instance, listed)
    model.limit(k)
    # With a second thread at hand a run cannot be repeated anyway, so a clock may guard the turn.
    seconds = None if turn.options.threads == 1 else turn.budget(8)
    answer = solvers.solve(model.program, HIGHS, solvers.Patience(seconds, turn.budget(300)))
    cover, bound = read_answer(instance, model, answer)
    return cover, Bound(int(min(bound, k + 1)), "ilp search")


def basis_guessing(turn: Turn) -> Iterator[Step]:
    return _ascend("fpt", Fpt(steps=turn.budget(100_000_000)), turn, 10 * MOST_PRODUCTS)


def sat(turn: Turn) -> Iterator[Step]:
    return _ascend(
        "sat", Sat(conflicts=turn.budget(5000)), turn, min(turn.budget(200_000), MOST_PRODUCTS)
    )


def _ascend(name: str, backend: Backend, turn: Turn, most_products: int) -> Iterator[Step]:
    """Decide one k after another from the lower bound up, until one takes too long."""
    blocks, options = twin_blocks(turn.instance), replace(turn.options, threads=1)
    for k in range(turn.lower, min(turn.upper, turn.lower + turn.budget(QUESTIONS))):
        kernel = kernelize(turn.instance, k, options.kernel, blocks)
        if kernel.instance.n > MOST_ROWS or k > MOST_COLUMNS:
            raise GaveUp
        layout = lay_out(kernel.instance, k)
        if layout and k - layout.pinned > MOST_FREE_COLUMNS:
            raise GaveUp
        if layout and layout.count_products() > most_products:
            return
        try:
            cover = backend.decide(kernel.instance, k, options)
        except GaveUp:
            return
        if cover is not None:
            yield kernel.lift(cover)
            return
        yield Bound(k + 1, f"{name} search")
