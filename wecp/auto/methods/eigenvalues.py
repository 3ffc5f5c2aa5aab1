"""The eigenvalue bound, on more rows from turn to turn."""

from collections.abc import Iterator

import numpy as np

from wecp.auto.method import Kind, Method, Turn, can_unfold
from wecp.auto.settings import FLIPS, ROWS_A_CLIQUE
from wecp.bounds.bound import Bound
from wecp.bounds.eigenvalues import eigenvalue_bound, inertia
from wecp.bounds.representatives import representatives
from wecp.bounds.settings import MOST_ROWS
from wecp.errors import GaveUp
from wecp.instance import Array
from wecp.structures.covers import restricted


def by_rank(turn: Turn) -> Iterator[Bound]:
    rows = rows_for(turn, ROWS_A_CLIQUE[min(turn.level, len(ROWS_A_CLIQUE) - 1)])
    if can_unfold(turn.folded):
        yield eigenvalue_bound(turn.instance, rows, turn.cover, turn.budget(FLIPS))
    else:
        part, cover = turn.folded.unfolded(rows), restricted(turn.cover or {}, rows)
        found = inertia(part, np.arange(part.n), cover, turn.budget(FLIPS))
        yield Bound(found.positive, "eigenvalue bound", found.witness | {"rows": rows})
    if turn.level + 1 >= len(ROWS_A_CLIQUE):
        raise GaveUp


def rows_for(turn: Turn, each: int) -> Array:
    """So many rows from each clique, unless the bound is past what any rows could show."""
    if turn.lower >= MOST_ROWS:
        raise GaveUp
    return representatives(len(turn.folded.block), turn.cover, each, MOST_ROWS)


EIGENVALUES = Method("eigenvalues", Kind.BOUND, by_rank, lambda *_: True)
