"""An order on the rows of twins that agrees with the order on columns: `encodings/symmetry.md`.

It keeps some solution of each size, and not all. So it is only for asking whether there is one.
"""

import numpy as np

from wecp.encodings.assignment import Assignment
from wecp.encodings.cnf import descend
from wecp.encodings.formula import Formula
from wecp.encodings.pinning import Layout
from wecp.instance import Array
from wecp.ranged import Problem
from wecp.reductions.interchange import is_symmetric, twin_classes


def in_formula(formula: Formula, problem: Problem) -> None:
    """Add clauses that make the rows of interchangeable twins descend."""
    if formula.layout is not None:
        for above, below in _rows(problem, formula.layout, formula.order, formula.cell):
            descend(formula, above, below)


def in_program(model: Assignment, problem: Problem) -> None:
    """Add constraints that make the rows of interchangeable twins descend.

    The model orders its columns by their first rows only. With twins they are ordered by all rows.
    """
    layout, program = model.layout, model.program
    pairs = _rows(problem, layout, model.order, model.cell)
    if not pairs:
        return
    cell = model.cell[model.order]
    for left, right in layout.neighbouring_columns():
        pairs.append((cell[cell[:, left] >= 0, left], cell[cell[:, left] >= 0, right]))
    a, b = map(np.concatenate, zip(*pairs, strict=True))
    first = np.concatenate([np.arange(len(own)) == 0 for own, _ in pairs])
    later = np.flatnonzero(~first)
    # `equal` is 1 at a first place, and stays 1 while a = b. Wherever it is 1, a ≥ b.
    equal = program.fresh(len(a))
    program.add_at_most(-1, (-1, equal[first]))
    program.add_at_most(1, (1, equal), (1, b), (-1, a))
    program.add_at_most(0, (1, equal[later - 1]), (-1, a[later - 1]), (-1, equal[later]))
    program.add_at_most(1, (1, equal[later - 1]), (1, b[later - 1]), (-1, equal[later]))


def _rows(problem: Problem, layout: Layout, order: Array, cell: Array) -> list[tuple[Array, Array]]:
    """The undecided cells of each two twins that follow each other, and that no pin tells apart."""
    if not layout.groups or not is_symmetric(problem, layout.k):
        return []
    leader = twin_classes(problem)
    undecided = layout.undecided
    pairs = []
    last: dict[tuple[int, bytes, bytes], int] = {}
    for v in order[undecided[order].any(1)].tolist():
        kind = leader[v], layout.allowed[v].tobytes(), layout.forced[v].tobytes()
        if kind in last:
            pairs.append((cell[last[kind], undecided[v]], cell[v, undecided[v]]))
        last[kind] = v
    return pairs
