"""Encode as CNF that the weight matrix A is B·Bᵀ, for a 0/1 matrix B with k columns.

The *cell* B[v, j] says that vertex v lies in clique j. A *product* variable says that two vertices
both do, and for each entry of A a cardinality constraint counts its products. A *wildcard* is a
vertex whose diagonal entry is free. A `Layout` fixes some cells in advance, and groups the columns
that are interchangeable. `encodings/cnf.md` gives the constraints and why they are right.
"""

import numpy as np

from wecp.encodings.cardinality import (
    DEFAULT_CARDINALITY,
    add_counts,
    clause_pattern,
    refuse_past_limit,
)
from wecp.encodings.formula import FALSE, TRUE, Formula
from wecp.encodings.pinning import Layout, Products, lay_out
from wecp.encodings.row_sums import bound_rows, unary_counters
from wecp.instance import WILDCARD, Array, Instance
from wecp.ranged import Problem
from wecp.structures.entries import needs_of

#: The fewest rows in the first stage of the tuned formula.
FIRST_ROWS = 32
#: With many columns, the first stage has this many rows for each column.
FIRST_ROWS_A_COLUMN = 1.7
#: Each later stage brings the number of rows to this many times that of the stage before.
GROWTH = 1.5


def encode(problem: Problem, layout: Layout | None, cardinality: str | None = None) -> Formula:
    """Return a formula that is satisfiable exactly when a solution fits `layout`.

    Saved proofs are checked against this formula, so it is part of their format and must not
    change.
    """
    formula = _cells(layout)
    if layout is not None:
        pattern = problem.pattern
        _meet(formula, layout.products(pattern), *layout.remainders(problem), cardinality)
        _order_columns(formula, layout, np.argsort(-pattern.degrees, kind="stable"))
        _limit_sizes(formula, *problem.sizes)
    return formula


def tuned(
    problem: Problem, k: int, symmetry: bool, cardinality: str | None, every: bool = False
) -> Formula:
    """Return a formula for at most k cliques that is tuned for solving speed.

    Its clauses come in *stages*, which a solver can add one by one. Each stage constrains more rows
    of B, the lightest first. Redundant clauses bound the number of ones in the first rows. With
    `every`, the formula serves to list all solutions, and sorts the columns even without
    `symmetry`.
    """
    instance = problem.pattern
    order = _lightest_first(problem)
    first_rows = max(FIRST_ROWS, int(FIRST_ROWS_A_COLUMN * min(k, instance.n)))
    layout = lay_out(
        problem, k, symmetry, order[:first_rows] if first_rows < instance.n else None, every
    )
    formula = _cells(layout)
    if layout is None:
        return formula
    _order_columns(formula, layout.sortable() if every else layout, order)
    # `unused[j]` empties column j and all later columns, so one formula serves smaller k too.
    formula.unused = formula.fresh(layout.k)
    formula.add(-formula.unused, -formula.cell)
    formula.add(-formula.unused[:-1], formula.unused[1:])
    _limit_sizes(formula, *problem.sizes)
    if isinstance(problem, Instance):
        bound_rows(formula, problem, layout, order[: int(first_rows * GROWTH)])

    least, most = layout.remainders(problem)
    products = layout.products(instance)
    # A row's stage follows from its place, and an entry has the later stage of its two rows.
    places = np.maximum(order.argsort() + 1, first_rows)
    stage = np.ceil(np.log(places / first_rows) / np.log(GROWTH)).astype(np.int8)
    entry_stage = np.maximum.outer(stage, stage)
    for number in range(stage.max(initial=0) + 1):
        in_stage = entry_stage == number
        least_now = least * in_stage
        most_now = least_now if most is least else most * in_stage  # exact weights share one array
        stage_products = products.where(in_stage[products.u, products.v])
        _meet(formula, stage_products, least_now, most_now, cardinality)
        formula.stages.append(len(formula.tables))
    return formula


def _lightest_first(problem: Problem) -> Array:
    """Return the vertices in ascending order of the total weight of their edges.

    Among the first `FIRST_ROWS`, a tie goes to the vertex with the fewest edges to earlier
    vertices. Rows that share no clique distinguish the columns soonest, which halves the conflicts
    on regular graphs.
    """
    instance = problem.pattern
    weights = needs_of(problem)[: instance.m]
    strengths = np.bincount(instance.tails, weights, instance.n)
    strengths += np.bincount(instance.heads, weights, instance.n)
    order = strengths.argsort(kind="stable")
    starts, neighbours, _ = instance.rows
    edges_to_earlier = np.zeros(instance.n, int)
    for at in range(min(instance.n, FIRST_ROWS)):
        tied = order[at:][strengths[order[at:]] == strengths[order[at]]]
        best = int(edges_to_earlier[tied].argmin())
        # Move the best tied vertex to the front, and keep the order of the others.
        order[at : at + best + 1] = np.roll(tied[: best + 1], 1)
        edges_to_earlier[neighbours[starts[tied[best]] : starts[tied[best] + 1]]] += 1
    return order


def _cells(layout: Layout | None) -> Formula:
    """Return a formula with just the variables of B or, without a layout, a contradiction."""
    formula = Formula(layout=layout)
    if layout is None:
        formula.add(FALSE)
        return formula
    refuse_past_limit(2 * layout.count_products())
    formula.cell = np.where(layout.forced, TRUE, FALSE).astype(np.int32)
    formula.cell[layout.undecided] = formula.fresh(int(layout.undecided.sum()))
    return formula


def _meet(
    formula: Formula, products: Products, least: Array, most: Array, cardinality: str | None
) -> None:
    """Add the clauses that keep each entry's products between its `least` and its `most`."""
    a, b = _factors(formula, products.where(most[products.u, products.v] == 0))
    formula.add(-a, -b)
    _count(formula, products.binding(least, most), least, most, cardinality or DEFAULT_CARDINALITY)


def _limit_sizes(formula: Formula, least: int, most: float) -> None:
    """Make each column empty, or give it from `least` to `most` ones."""
    possible = formula.cell != FALSE
    height = int(possible.sum(0).max(initial=0))
    if least == 1 and most >= height:
        return
    # For each column, the rows whose cells can be 1 come first.
    rows = np.argsort(~possible, axis=0, kind="stable")[:height]
    least = min(least, height + 1)
    top = int(most) if most < height else min(least, height)  # how far the counters must count
    refuse_past_limit(formula.literals + 10 * rows.size * top)
    at_least = unary_counters(formula, np.take_along_axis(formula.cell, rows, 0).T, top)
    formula.add(-at_least[:, 1], at_least[:, least])
    if most < height:
        formula.add(-at_least[:, top + 1])


def _factors(formula: Formula, products: Products) -> tuple[Array, Array]:
    """Return the literals of the two cells of each product."""
    return formula.cell[products.u, products.column], formula.cell[products.v, products.column]


def _both(formula: Formula, a: Array, b: Array) -> Array:
    """Return a literal for each a[i] ∧ b[i]. Only two different variables need a new variable."""
    both = np.where(a == TRUE, b, a)
    new = (a != TRUE) & (b != TRUE) & (a != b)
    both[new] = formula.fresh(int(new.sum()))
    formula.add(-both[new], a[new])
    formula.add(-both[new], b[new])
    formula.add(both[new], -a[new], -b[new])
    return both


def _count(
    formula: Formula, products: Products, least: Array, most: Array, cardinality: str
) -> None:
    """Add a cardinality constraint on each entry's products, between its `least` and its `most`."""
    entry = products.u * len(least) + products.v
    entries, counts = np.unique(entry, return_counts=True)
    low = least.ravel()[entries].clip(0)
    high = np.minimum(most.ravel()[entries], counts)
    # The formula is false if an entry that a sum of 0 violates has no products to mend that, or
    # if an entry's limits cross.
    unmet = np.triu((least > 0) | (most < 0))
    if np.count_nonzero(unmet) > np.count_nonzero(low) or (low > high).any():
        formula.add(FALSE)
        return

    # Entries of one shape (number of products, lower limit, upper limit) share a clause pattern.
    width = int(counts.max(initial=0)) + 1
    _, first, kind, repeats = np.unique(
        (low * width + high) * width + counts,
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    shapes = np.stack([counts, low, high], 1)[first].tolist()
    # Check the size first: by an estimate before a pattern is built, and then by the pattern.
    size = formula.literals + 7 * len(entry)  # the three clauses of a product have 7 literals
    for (count, lower, upper), repeat in zip(shapes, repeats.tolist(), strict=True):
        refuse_past_limit(
            size + repeat * count * max(min(lower, count - lower), min(upper, count - upper))
        )
        size += repeat * sum(
            table.size for table in clause_pattern(count, lower, upper, cardinality)[1]
        )
        refuse_past_limit(size)

    by_entry = products.where(entry.argsort(kind="stable"))
    literals = _both(formula, *_factors(formula, by_entry))
    starts = np.cumsum(counts) - counts
    for index, (count, lower, upper) in enumerate(shapes):
        inputs = literals[starts[kind == index, None] + np.arange(count)]
        add_counts(formula, inputs, lower, upper, cardinality)


def _order_columns(formula: Formula, layout: Layout, order: Array) -> None:
    """Make interchangeable columns descend lexicographically, with the rows read in this order."""
    formula.order = order
    undecided = layout.undecided
    for left, right in layout.neighbouring_columns():
        rows = order[undecided[order, left]]
        if len(rows):
            descend(formula, formula.cell[rows, left], formula.cell[rows, right])


def descend(formula: Formula, a: Array, b: Array) -> None:
    """Make the literals `a` lexicographically at least the literals `b`."""
    equal_before = np.append(TRUE, formula.fresh(len(a) - 1))
    formula.add(-equal_before, a, -b)
    formula.add(-equal_before[:-1], a[:-1], equal_before[1:])
    formula.add(-equal_before[:-1], -b[:-1], equal_before[1:])


def add_objective(formula: Formula) -> None:
    """Give each column a variable that costs 1, and that is true if the column holds any vertex."""
    formula.costly = formula.fresh(formula.cell.shape[1])
    formula.add(-formula.cell, formula.costly)


def forbid_lone_wildcards(formula: Formula, instance: Instance) -> None:
    """Let no column hold just one wildcard, so that different models are different solutions."""
    for column in formula.cell.T:
        rows = np.flatnonzero(column != FALSE)
        for v in rows[instance.diagonal[rows] == WILDCARD].tolist():
            # If v lies in the column, some other vertex does too.
            formula.add_table(np.where(rows == v, -column[rows], column[rows])[None])
