"""Implied clauses on the number of ones in each row, which a wildcard leaves open.

A row has at least as many as its star shows, and two rows together fit in the k columns. A solver
would need long to learn either, where cliques overlap densely.
"""

import numpy as np

from wecp.encodings.formula import FALSE, TRUE, Formula
from wecp.encodings.pinning import Layout
from wecp.instance import Array, Instance
from wecp.reductions.stars import greedy_stars

#: With more rows, the clauses for each pair of them cost too much.
MOST_ROWS = 300
#: So do the counters with more columns.
MOST_COLUMNS = 40
#: With fewer columns that no pin takes, they gain little.
FEWEST_FREE = 3


def bound_rows(formula: Formula, instance: Instance, layout: Layout, rows: Array) -> None:
    """Add clauses that bound the ones of each of these rows from below, and of each two from above.

    Rows u and v share w(u,v) columns, so ones(u) + ones(v) ≤ k + w(u,v).
    """
    n, k = len(rows), layout.k
    if instance.n > MOST_ROWS or k > MOST_COLUMNS or k - layout.pinned < FEWEST_FREE:
        return
    edges = instance.without_vertex_weights().dense()
    fewest = np.maximum(greedy_stars(edges.astype(float), 0)[0], instance.diagonal)
    fewest = fewest[rows].clip(max=k + 1).astype(int)
    edges = edges[np.ix_(rows, rows)]
    at_least = unary_counters(formula, formula.cell[rows], k)
    formula.add(at_least[np.arange(n), fewest])
    u, v = np.triu_indices(n, 1)
    for ones in range(1, k + 1):
        too_many = k + 1 + edges[u, v] - ones
        useful = (too_many <= k) & (ones >= fewest[u])
        formula.add(-at_least[u[useful], ones], -at_least[v[useful], too_many[useful]])


def unary_counters(formula: Formula, cells: Array, most: int) -> Array:
    """For each row and each j up to `most` + 1, the literal for "it has j ones or more"."""
    n = len(cells)
    always, never = np.full((n, 1), TRUE), np.full((n, 1), FALSE)
    before = np.hstack([always, never])
    for done, column in enumerate(cells.T[:, :, None], 1):
        width = min(done, most + 1)
        now = formula.fresh(n, width)
        one_fewer, as_many = before[:, :width], before[:, 1:]
        formula.add(-as_many, now)
        formula.add(-one_fewer, -column, now)
        formula.add(-now, as_many, column)
        formula.add(-now, one_fewer)
        before = np.hstack([always, now, never])[:, : most + 2]
    return np.hstack([before, np.full((n, most + 2 - before.shape[1]), FALSE)])
