"""The methods that take turns on an open piece.

Each is a generator of steps. It gets a budget of work that doubles from turn to turn, counted in
its own operations and not in seconds, so that a run can be repeated. It raises `GaveUp` when no
later turn could do better.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wecp import mip
from wecp.backends.base import Backend
from wecp.backends.fpt import Fpt
from wecp.backends.sat import Sat
from wecp.bounds.eigenvalues import eigenvalue_bound
from wecp.bounds.sample import representatives
from wecp.encodings.choice import clique_model
from wecp.encodings.cliques import Vertices, list_cliques
from wecp.encodings.layout import lay_out
from wecp.errors import GaveUp
from wecp.fitting import corrected
from wecp.heuristics.drafts import as_draft, as_solution, completed, peeled
from wecp.heuristics.peeling import peel
from wecp.heuristics.projection import project
from wecp.heuristics.repair import repair
from wecp.instance import Cover, Instance
from wecp.limits import MAX_WEIGHT
from wecp.options import Options
from wecp.programs import read_answer
from wecp.reductions.kernel import kernelize
from wecp.reductions.twins import twin_blocks
from wecp.steps import Bound, Step, gather

#: The most rows for a dense matrix of floats and its eigenvalues.
MOST_ROWS = 6000


@dataclass(frozen=True)
class Turn:
    """A piece as it stands, and how many turns this method has had on it."""

    instance: Instance
    cover: Cover | None
    lower: int
    level: int
    options: Options

    @property
    def effort(self) -> float:
        """The budget, in units of about half a second."""
        return 2.0 ** min(self.level, 24)

    def budget(self, each_unit: int) -> int:
        """The budget in a method's own operations."""
        return int(each_unit * self.effort)

    @property
    def seed(self) -> int:
        return self.options.seed * 1000 + self.level

    @property
    def upper(self) -> int:
        """The size to beat."""
        return self.instance.ceiling() + 1 if self.cover is None else self.instance.size(self.cover)


def denoising(turn: Turn) -> Iterator[Step]:
    """Peel with small differences taken for noise, then fit the weights to the tolerance."""
    instance = turn.instance
    for noise in 2, 4, 8, 32, 256:
        draft = gather(instance, peel(instance, noise=noise * instance.tolerance))
        rough = as_solution(replace(instance, tolerance=noise * instance.tolerance), draft)
        if rough and len(rough) < turn.upper and (cover := corrected(instance, rough)) is not None:
            yield cover
            if len(cover) <= turn.lower:
                break
    raise GaveUp


def eigenvalues(turn: Turn) -> Iterator[Step]:
    """The eigenvalue bound, on more rows each turn."""
    each = (2, 4, 8, turn.instance.n)[turn.level]
    rows = representatives(turn.instance, turn.cover, each, MOST_ROWS)
    yield eigenvalue_bound(turn.instance, rows, turn.cover, flips=turn.budget(30))
    if turn.level == 3:
        raise GaveUp


def clique_ilp(turn: Turn) -> Iterator[Step]:
    """The clique model of the kernel, once the budget allows for that many cliques."""
    kernel = kernelize(turn.instance, turn.upper - 1, turn.options.kernel)
    if (listed := list_cliques(kernel.instance, 100_000)) is None:
        raise GaveUp
    if len(listed) <= (300 if turn.instance.distinct else 1500) * turn.effort**2:
        cover, bound = _best_of(kernel.instance, listed, turn.upper - 1, turn)
        if cover is not None:
            yield kernel.lift(cover)
        yield Bound(int(min(bound, turn.upper)), "ilp search")


def _best_of(
    instance: Instance, listed: list[Vertices], k: int, turn: Turn
) -> tuple[Cover | None, float]:
    """The fewest of these cliques, if at most k do, and the solver's bound."""
    model = clique_model(instance, listed)
    model.limit(k)
    # With a second thread at hand a run cannot be repeated anyway, so a clock may guard the turn.
    seconds = None if turn.options.threads == 1 else 8.0 * turn.effort
    return read_answer(
        instance, model, mip.solve_with_highs(model.program, turn.budget(300), seconds)
    )


def lp(turn: Turn) -> Iterator[Step]:
    """The LP bound. If few cliques are cheap enough to meet it, the clique model on those."""
    from wecp.bounds.lp import affordable, lp_bounds

    instance, lower, best = turn.instance, turn.lower, None
    whole = instance.m <= 6000 or (instance.m <= 150_000 and instance.m < 8 * instance.n)
    rows = (
        np.arange(instance.n)
        if whole
        else representatives(instance, turn.cover, 2 + turn.level % 2, MOST_ROWS)
    )
    for bound, prices in lp_bounds(instance, rows, turn.cover, lower, turn.budget(10**9)):
        yield bound
        if bound.value >= lower:
            lower, best = bound.value, prices
    if whole and best and lower < turn.upper:
        listed = affordable(instance, best, lower, turn.budget(4000))
        if listed is not None:
            cover, bound_ = _best_of(instance, listed, lower, turn)
            if cover is not None:
                yield cover
            yield Bound(int(min(bound_, lower + 1)), "ilp search")


def projection(turn: Turn) -> Iterator[Step]:
    found = project(turn.instance, turn.budget(10**9), turn.seed)
    if found and (cover := as_solution(turn.instance, completed(turn.instance, found))) is not None:
        yield cover


def repairing(turn: Turn) -> Iterator[Step]:
    instance = turn.instance
    if turn.cover is not None and any(w.denominator > 1 for w in turn.cover.values()):
        raise GaveUp
    start = (
        peeled(instance)
        if turn.cover is None
        else {c: int(w) for c, w in as_draft(turn.cover).items()}
    )
    for draft in repair(instance, start, turn.budget(4_000_000), turn.seed):
        if (cover := as_solution(instance, draft)) is not None:
            yield cover


def basis_guessing(turn: Turn) -> Iterator[Step]:
    return _ascend("fpt", Fpt(steps=turn.budget(100_000_000)), turn, most_products=10**8)


def sat(turn: Turn) -> Iterator[Step]:
    return _ascend("sat", Sat(conflicts=turn.budget(5000)), turn, turn.budget(200_000))


def _ascend(name: str, backend: Backend, turn: Turn, most_products: int) -> Iterator[Step]:
    """Decide one k after another from the lower bound up, until one takes too long."""
    blocks, options = twin_blocks(turn.instance), replace(turn.options, threads=1)
    for k in range(turn.lower, turn.upper):
        kernel = kernelize(turn.instance, k, options.kernel, blocks)
        if kernel.instance.n > MOST_ROWS or k > 3000:
            raise GaveUp
        layout = lay_out(kernel.instance, k)
        if layout and k - layout.pinned > 64:
            raise GaveUp
        if layout and layout.count_products() > min(
            most_products, 10**7 if name == "sat" else math.inf
        ):
            return
        try:
            cover = backend.decide(kernel.instance, k, options)
        except GaveUp:
            return
        if cover is not None:
            yield kernel.lift(cover)
            return
        yield Bound(k + 1, f"{name} search")


class Method(NamedTuple):
    name: str
    run: Callable[[Turn], Iterator[Step]]
    suits: Callable[[Instance], bool]
    #: The turns that it sits out at first, and so its share of the time, as a power of two.
    delay: int = 0
    gives_witnesses: bool = False


def _counted(instance: Instance) -> bool:
    return not instance.distinct


def _in_64_bits(instance: Instance) -> bool:
    return instance.heaviest <= MAX_WEIGHT


METHODS = (
    Method("denoising", denoising, lambda instance: instance.tolerance > 0),
    Method("clique ILP", clique_ilp, mip.can_be_trusted),
    Method("eigenvalues", eigenvalues, lambda _: True, gives_witnesses=True),
    Method(
        "projection",
        projection,
        lambda i: _in_64_bits(i) and 16 <= i.n <= 3000 and i.m > i.n**2 / 8,
    ),
    Method("repair", repairing, _in_64_bits),
    Method("LP bound", lp, _counted, gives_witnesses=True),
    Method("basis guessing", basis_guessing, lambda _: True),
    Method("SAT", sat, _counted, delay=1),
)
