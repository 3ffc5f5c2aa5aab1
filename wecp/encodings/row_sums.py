"""Redundant clauses that bound the number of ones in each row of the solution matrix B.

B has a row for each vertex and a column for each of k cliques. A vertex without a weight of its own
may lie in any number of cliques, but a *star*, a set S of neighbours of v, gives a lower bound: v
lies in at least Σ w(v,a) - Σ w(a,b) cliques, over the members and the pairs of S. Also, the ones of
any two rows must fit in the k columns. Where cliques overlap densely, a solver would take long to
learn either fact.
"""

import numpy as np

from wecp.encodings.formula import FALSE, TRUE, Formula
from wecp.encodings.pinning import Layout
from wecp.instance import Array, Instance
from wecp.reductions.stars import greedy_stars

#: The most rows for which the clauses are added. With more, those for each pair cost too much.
MOST_ROWS = 300
#: The most columns for which the clauses are added. With more, the counters cost too much.
MOST_COLUMNS = 40
#: The fewest free columns, which are not reserved for an edge. With fewer, the clauses gain little.
FEWEST_FREE = 3


def bound_rows(formula: Formula, instance: Instance, layout: Layout, rows: Array) -> None:
    """Add a lower bound on the ones in each of these rows, and an upper bound for each two rows.

    Rows u and v share w(u,v) columns, so ones(u) + ones(v) ≤ k + w(u,v).
    """
    n, k = len(rows), layout.k
    if instance.n > MOST_ROWS or k > MOST_COLUMNS or k - layout.pinned < FEWEST_FREE:
        return
    weights = instance.without_vertex_weights().dense()
    star_bounds, _ = greedy_stars(weights.astype(float), slack=0)
    fewest = np.maximum(star_bounds, instance.diagonal)  # `diagonal` has the vertex weights, or 0
    fewest = fewest[rows].clip(max=k + 1).astype(int)  # k + 1 is as impossible as any more
    weights = weights[np.ix_(rows, rows)]
    at_least = unary_counters(formula, formula.cell[rows], k)  # [r, j]: row r has ≥ j ones
    # `add` makes a clause for each position in its arrays, with one literal from each array.
    formula.add(at_least[np.arange(n), fewest])
    u, v = np.triu_indices(n, 1)
    for ones in range(1, k + 1):
        # If row u has at least `ones` ones, row v must have fewer than `too_many`.
        too_many = k + 1 + weights[u, v] - ones
        # No row has over k ones, and the clause for `fewest[u]` covers all smaller counts.
        useful = (too_many <= k) & (ones >= fewest[u])
        formula.add(-at_least[u[useful], ones], -at_least[v[useful], too_many[useful]])


def unary_counters(formula: Formula, cells: Array, most: int) -> Array:
    """Add a sequential counter for each row of the literals `cells`, and return its outputs.

    Output [r, j] is the literal for "row r has at least j true cells", for j from 0 to `most` + 1.
    """
    n = len(cells)
    always, never = np.full((n, 1), TRUE), np.full((n, 1), FALSE)
    before = np.hstack([always, never])  # the outputs for no cells: at least 0, but not at least 1
    columns = cells.T[:, :, None]  # each is n × 1, so that it broadcasts over the counts
    for done, column in enumerate(columns, 1):
        width = min(done, most + 1)
        # The outputs for the counts 1..width, after `done` cells.
        now = formula.add_variables(n, width)
        # A count is reached if it was reached before, or if one fewer was and this cell is true:
        # now ⇔ as_many or (one_fewer and column).
        one_fewer, as_many = before[:, :width], before[:, 1:]
        formula.add(-as_many, now)
        formula.add(-one_fewer, -column, now)
        formula.add(-now, as_many, column)
        formula.add(-now, one_fewer)
        before = np.hstack([always, now, never])[:, : most + 2]
    unreachable = np.full((n, most + 2 - before.shape[1]), FALSE)  # counts above the row's length
    return np.hstack([before, unreachable])
