"""Break the symmetry between twins, by sorting their rows of the solution matrix B.

B has a row for each vertex and a column for each clique. *Twins* are vertices that can be swapped
without changing the graph. Their rows must descend lexicographically, which agrees with the order
on columns. This keeps some solution of each size, but not all solutions, so it is only for asking
whether a solution exists. See `encodings/symmetry.md`.

The *layout* fixes some cells of B, and leaves the others *undecided*. Its *groups* are runs of
interchangeable columns, and it has none if symmetry breaking is off.
"""

import numpy as np

from wecp.encodings.assignment import Assignment
from wecp.encodings.cnf import add_lex_at_least
from wecp.encodings.formula import Formula
from wecp.encodings.pinning import Layout
from wecp.encodings.program import Program
from wecp.instance import Array
from wecp.ranged import Problem
from wecp.reductions.interchange import has_many_twins, twin_classes


def in_formula(formula: Formula, problem: Problem) -> None:
    """Add clauses that make the rows of interchangeable twins descend."""
    if formula.layout is not None:
        for above, below in _rows(problem, formula.layout, formula.order, formula.cell):
            add_lex_at_least(formula, above, below)


def in_program(model: Assignment, problem: Problem) -> None:
    """Add constraints that make the rows of interchangeable twins descend.

    The model itself sorts its columns by their first rows only. If there are twins to order, this
    also sorts the columns by all rows.
    """
    layout = model.layout
    pairs = _rows(problem, layout, model.order, model.cell)
    if not pairs:
        return
    cell = model.cell[model.order]
    for left, right in layout.neighbouring_columns():
        undecided = cell[:, left] >= 0  # a fixed cell has -1 for its variable
        pairs.append((cell[undecided, left], cell[undecided, right]))
    _add_descending(model.program, pairs)


def _add_descending(program: Program, pairs: list[tuple[Array, Array]]) -> None:
    """Require a ≥ b lexicographically, for each pair (a, b) of vectors of 0/1 variables."""
    # All pairs are joined end to end, and `is_first` marks the place at which each begins.
    a, b = map(np.concatenate, zip(*pairs, strict=True))
    is_first = np.concatenate([np.arange(len(greater)) == 0 for greater, _ in pairs])
    later = np.flatnonzero(~is_first)
    before = later - 1

    # `tied[i]` must be 1 if a and b agree at all places of their pair before i.
    # `add_at_most(limit, (c, x), (d, y))` adds c·x[i] + d·y[i] ≤ limit for each i.
    tied = program.add_variables(len(a))
    # Each pair starts tied: tied ≥ 1.
    program.add_at_most(-1, (-1, tied[is_first]))
    # While it is tied, a ≥ b: tied + b − a ≤ 1.
    program.add_at_most(1, (1, tied), (1, b), (-1, a))
    # It stays tied after a = 0, where b is 0 too: tied[i] ≥ tied[i − 1] − a[i − 1].
    program.add_at_most(0, (1, tied[before]), (-1, a[before]), (-1, tied[later]))
    # It stays tied after b = 1, where a is 1 too: tied[i] ≥ tied[i − 1] + b[i − 1] − 1.
    program.add_at_most(1, (1, tied[before]), (1, b[before]), (-1, tied[later]))


def _rows(problem: Problem, layout: Layout, order: Array, cell: Array) -> list[tuple[Array, Array]]:
    """Return pairs (above, below) of the undecided cells of consecutive interchangeable twins.

    Twins are interchangeable if `layout` fixes the same cells in their rows, to the same values.
    The rows are taken in `order`, and `cell` has the variable of each cell of B.
    """
    # Rows are sorted only with symmetry breaking on, and in a small, dense graph with many twins.
    if not layout.groups or not has_many_twins(problem, layout.k):
        return []
    twin_class = twin_classes(problem)
    undecided = layout.undecided
    pairs = []
    # Interchangeable twins have the same signature. This holds the latest row of each signature.
    previous: dict[tuple[int, bytes, bytes], int] = {}
    open_rows = order[undecided[order].any(1)]  # those with an undecided cell
    for v in open_rows.tolist():
        signature = twin_class[v], layout.allowed[v].tobytes(), layout.forced[v].tobytes()
        if signature in previous:
            pairs.append((cell[previous[signature], undecided[v]], cell[v, undecided[v]]))
        previous[signature] = v
    return pairs
