"""The paper's search decides one k after another from the lower bound up."""

from collections.abc import Iterator
from dataclasses import replace

from wecp.auto import settings
from wecp.auto.method import Kind, Method, Turn, can_unfold
from wecp.backends.fpt import Fpt
from wecp.backends.gap import Spent
from wecp.bounds.bound import Bound, Step
from wecp.bounds.settings import MOST_ROWS
from wecp.encodings.pinning import lay_out
from wecp.errors import GaveUp
from wecp.instance import Instance
from wecp.reductions.kernel import kernelize
from wecp.reductions.twins import twin_blocks


def ascend(turn: Turn) -> Iterator[Step]:
    backend, options = Fpt(turn.budget(settings.STEPS)), replace(turn.options, threads=1)
    blocks, last = twin_blocks(turn.instance), turn.lower + turn.budget(settings.QUESTIONS)
    for k in range(turn.lower, min(turn.upper, last)):
        kernel = kernelize(turn.instance, k, options.kernel, blocks)
        if _is_hopeless(kernel.instance, k):
            raise GaveUp
        try:
            cover = backend.decide(kernel.instance, k, options)
        except Spent:
            return
        if cover is not None:
            yield kernel.lift(cover)
            return
        yield Bound(k + 1, "fpt search")


def _is_hopeless(kernel: Instance, k: int) -> bool:
    if kernel.n > MOST_ROWS or k > settings.MOST_COLUMNS:
        return True
    if (layout := lay_out(kernel, k)) is None:
        return False
    many_free = k - layout.pinned > settings.MOST_FREE_COLUMNS
    return many_free or layout.count_products() > settings.MOST_PRODUCTS


BASIS_GUESSING = Method("basis-guessing", Kind.EXACT, ascend, lambda _, folded: can_unfold(folded))
