"""The method that bounds the number of cliques by counting positive eigenvalues.

If B is the vertex-by-clique matrix of a solution with k cliques, B·Bᵀ has rank at most k. It has
the edge weights off the diagonal, and on it the number of cliques through each vertex. With lower
bounds in place of those numbers, any principal submatrix still has at most k positive eigenvalues.
The submatrix's vertices, or *rows*, are sampled from each clique of the best solution.

A *turn* is one run of the method, within a budget, on one piece of the graph. Its *level* is the
number of turns before it, and later turns take more rows. Raising `GaveUp` ends the method's turns
on the piece.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wecp.auto.method import Method, MethodKind, Turn, always, can_unfold, is_listed
from wecp.auto.settings import FLIPS, ROWS_IN_A_SECOND, ROWS_PER_CLIQUE
from wecp.bounds.bound import Bound
from wecp.bounds.counting import least_cliques
from wecp.bounds.eigenvalues import eigenvalue_bound, inertia
from wecp.bounds.exact_part import exact_part
from wecp.bounds.representatives import representatives
from wecp.bounds.settings import MOST_ROWS
from wecp.errors import GaveUp
from wecp.instance import Array
from wecp.ranged import ANY, Ranged
from wecp.reductions.folding import Folded
from wecp.runtime import switches
from wecp.structures.solutions import restricted
from wecp.tracking.incumbent import Incumbent


def by_rank(turn: Turn) -> Iterator[Bound]:
    """Return the bounds of one turn. The method gives up after `len(ROWS_PER_CLIQUE)` turns."""
    return _on_an_exact_part(turn) if isinstance(turn.piece, Ranged) else _on_some_rows(turn)


def _on_some_rows(turn: Turn) -> Iterator[Bound]:
    """Yield the bound for a piece with exact weights.

    The piece comes *folded*, with one vertex for each block of twins. If it is too large to unfold,
    only the submatrix is built.
    """
    rows = rows_for(turn, _rows_a_clique(turn.level))
    flips = turn.budget(FLIPS)  # steps of the local search for the lower bounds on the diagonal
    if can_unfold(turn.folded):
        yield eigenvalue_bound(turn.instance, rows, turn.solution, flips)
    else:
        part = turn.folded.unfolded(rows)
        solution = restricted(turn.solution or {}, rows)
        # `inertia` counts the positive eigenvalues. Its witness lets a checker confirm the count.
        found = inertia(part, np.arange(part.n), solution, flips)
        yield Bound(found.positive, "eigenvalue bound", found.witness | {"rows": rows})
    _give_up_if_last(turn)


def _on_an_exact_part(turn: Turn) -> Iterator[Bound]:
    """Yield the bounds for a piece whose weights are ranges.

    They use an induced subgraph in which each range is a single value. Any solution of the piece,
    cut down to that subgraph, solves it exactly.
    """
    # Vertex i of `part` is vertex `part_vertices[i]` of the piece.
    part_vertices, part = exact_part(turn.ranged, turn.seed)
    most_eigenvalues = min(part.n, MOST_ROWS)  # one for each row of the submatrix
    if part.m and turn.lower < most_eigenvalues:
        # `solution` and `rows` use the vertex numbers of `part`.
        solution = restricted(turn.solution or {}, part_vertices)
        rows = representatives(part.n, solution, ROWS_PER_CLIQUE[-1], MOST_ROWS)
        bound = eigenvalue_bound(part, rows, solution, turn.budget(FLIPS))
        witness = {"kind": "induced", "rows": part_vertices, "witness": bound.witness}
        yield Bound(bound.value, bound.source, witness)

        has_size_limit = turn.ranged.max_size < ANY
        if has_size_limit and not part.distinct and switches.is_on("counting"):
            # Under a limit on clique size, each vertex needs some least number of cliques to cover
            # its edges: its *floor*. The floors are lower bounds on the diagonal too (de Bruijn and
            # Erdős), which gives a second bound.
            floors = least_cliques(turn.ranged)[part_vertices]
            found = inertia(replace(part, diagonal=floors), rows, solution, turn.budget(FLIPS))
            witness = {"kind": "floors", "rows": part_vertices, "witness": found.witness}
            yield Bound(found.positive, "eigenvalue bound with sizes", witness)
    _give_up_if_last(turn)


def _give_up_if_last(turn: Turn) -> None:
    """Raise `GaveUp` if `ROWS_PER_CLIQUE` has no entry for the next turn."""
    if turn.level + 1 >= len(ROWS_PER_CLIQUE):
        raise GaveUp


def _rows_a_clique(level: int) -> int:
    """Return the number of rows that each clique gives in a turn of this level."""
    return ROWS_PER_CLIQUE[min(level, len(ROWS_PER_CLIQUE) - 1)]


def rows_for(turn: Turn, each: int) -> Array:
    """Return the rows to use, ascending: `each` vertices from every clique of the best solution.

    Raises `GaveUp` if the lower bound is already `MOST_ROWS`, which no such submatrix can beat.
    """
    if turn.lower >= MOST_ROWS:
        raise GaveUp
    n = len(turn.folded.block)  # `block` has an item for each vertex of the unfolded piece
    return representatives(n, turn.solution, each, MOST_ROWS)


def seconds_for_rank(incumbent: Incumbent, level: int) -> float:
    """Estimate the seconds that computing the eigenvalues takes in a turn of this level.

    `incumbent` holds the piece, and its best solution or else a draft: cliques that meet only the
    edge weights. The time grows with the cube of the number of different rows.
    """
    stored = incumbent.piece.graph  # a huge piece is stored folded
    different_rows = stored.graph.n if isinstance(stored, Folded) else incumbent.piece.problem.n
    cliques = len(incumbent.solution or incumbent.draft or ())
    rows = min(_rows_a_clique(level) * cliques, different_rows, MOST_ROWS)
    return (rows / ROWS_IN_A_SECOND) ** 3


EIGENVALUES = Method(
    "eigenvalues",
    MethodKind.BOUND,
    by_rank,
    on_exact=always,
    on_ranges=is_listed,  # the piece lists each pair that a clique may hold
    least_seconds=seconds_for_rank,
)
