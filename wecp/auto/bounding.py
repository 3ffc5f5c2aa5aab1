"""The bounds as methods with a budget."""

from collections.abc import Iterator
from contextlib import nullcontext, suppress

import numpy as np

from wecp.auto.exact import best_of
from wecp.auto.turn import MOST_ROWS, Turn
from wecp.bounds.bound import Bound, Step
from wecp.bounds.eigenvalues import eigenvalue_bound, inertia
from wecp.bounds.representatives import representatives
from wecp.errors import GaveUp
from wecp.instance import Array
from wecp.linear import solvers
from wecp.reductions.folding import MOST_UNFOLDED
from wecp.structures.covers import restricted

#: The rows that each clique gives to the eigenvalue bound, turn by turn.
ROWS_A_CLIQUE = (2, 4, 8, MOST_ROWS)

#: The LP of a dense piece waits for a turn with so much work an edge. Until then it has few rows.
WORK_AN_EDGE = 160_000

#: With a wider gap, a settled LP is not solved again for the one clique that listing might add.
WIDE_GAP = 20


def rows_for(turn: Turn, each: int) -> Array:
    """Rows for eigenvalues, unless there are more cliques to count than there could be rows."""
    if min(turn.lower, len(turn.cover or turn.draft or ())) >= MOST_ROWS:
        raise GaveUp
    return representatives(turn.outline, turn.cover, each, MOST_ROWS)


def eigenvalues(turn: Turn) -> Iterator[Step]:
    rows = rows_for(turn, ROWS_A_CLIQUE[turn.level])
    if turn.folded.graph.m <= MOST_UNFOLDED:
        yield eigenvalue_bound(turn.instance, rows, turn.cover, flips=turn.budget(30))
    else:
        part, cover = turn.folded.unfolded(rows), restricted(turn.cover or {}, rows)
        found = inertia(part, np.arange(part.n), cover, flips=turn.budget(30))
        yield Bound(found.positive, "eigenvalue bound", found.witness | {"rows": rows})
    if turn.level + 1 == len(ROWS_A_CLIQUE):
        raise GaveUp


def lp(turn: Turn) -> Iterator[Step]:
    """The LP bound. If few cliques are cheap enough to meet it, the clique model on those."""
    from wecp.bounds.lp import affordable, lp_bounds

    instance, lower, best = turn.instance, turn.lower, None
    work, edges = turn.budget(10**9), max(turn.folded.graph.m, instance.m // 10)
    if whole := WORK_AN_EDGE * edges <= work or instance.m < min(150_000, 8 * instance.n):
        rows = np.arange(instance.n)
    else:
        rows = representatives(instance, turn.cover, 2 + turn.level % 3, MOST_ROWS)
    with nullcontext() if whole else suppress(GaveUp):  # other rows may do better
        for bound, prices in lp_bounds(instance, rows, turn.cover, lower, work):
            yield bound
            if bound.value >= lower:
                lower, best = bound.value, prices
    if whole and best and lower < turn.upper and solvers.can_be_trusted(instance):
        listed = affordable(instance, best, lower, min(turn.budget(4000), 10**6))
        if listed is not None:
            yield from filter(None, best_of(instance, listed, lower, turn))
        elif best.final and turn.cover and turn.level > 1 and lower + WIDE_GAP < turn.upper:
            raise GaveUp
