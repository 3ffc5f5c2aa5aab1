"""A rank-k BSD as CNF. `encodings/cnf.md` gives the constraints and why they are right.

`cell[v, j]` says that vertex v lies in clique j. A product variable says that two vertices both
do, and for each entry of A a cardinality constraint counts its products.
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
#: With many columns, the first stage has so many rows for each.
FIRST_ROWS_A_COLUMN = 1.7
#: Each later stage has so many times the rows of the one before.
GROWTH = 1.5


def encode(problem: Problem, layout: Layout | None, cardinality: str | None = None) -> Formula:
    """A formula that is satisfiable exactly when a solution fits `layout`.

    Saved proofs are checked against it, so it is part of their format and must not change.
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
    """A formula for k that takes the lightest rows first, in stages, and bounds their sums.

    For `every` solution, it puts the columns in order even without `symmetry`.
    """
    instance = problem.pattern
    order = _lightest_first(problem)
    first = max(FIRST_ROWS, int(FIRST_ROWS_A_COLUMN * min(k, instance.n)))
    layout = lay_out(problem, k, symmetry, order[:first] if first < instance.n else None, every)
    formula = _cells(layout)
    if layout is None:
        return formula
    _order_columns(formula, layout.sortable() if every else layout, order)
    formula.unused = formula.fresh(layout.k)
    formula.add(-formula.unused, -formula.cell)
    formula.add(-formula.unused[:-1], formula.unused[1:])
    _limit_sizes(formula, *problem.sizes)
    if isinstance(problem, Instance):
        bound_rows(formula, problem, layout, order[: int(first * GROWTH)])

    least, most = layout.remainders(problem)
    products = layout.products(instance)
    # A row's stage follows from its place, and an entry has the later stage of its two rows.
    places = np.maximum(order.argsort() + 1, first)
    stage = np.ceil(np.log(places / first) / np.log(GROWTH)).astype(np.int8)
    of_entries = np.maximum.outer(stage, stage)
    for number in range(stage.max(initial=0) + 1):
        now = of_entries == number
        least_now = least * now
        most_now = least_now if most is least else most * now  # exact weights share one array
        own = products.where(now[products.u, products.v])
        _meet(formula, own, least_now, most_now, cardinality)
        formula.stages.append(len(formula.tables))
    return formula


def _lightest_first(problem: Problem) -> Array:
    """Return the vertices by the weight of their edges.

    Where the first rows tie, the next is the one with the fewest edges to those before. Rows that
    share no clique tell the columns apart soonest, which halves the conflicts on regular graphs.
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
        order[at : at + best + 1] = np.roll(tied[: best + 1], 1)
        edges_to_earlier[neighbours[starts[tied[best]] : starts[tied[best] + 1]]] += 1
    return order


def _cells(layout: Layout | None) -> Formula:
    """The variables of B or, without a layout, a contradiction."""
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
    """Literals for a ∧ b, place by place. Only two different variables need a new one."""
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
    """Make the products of each entry of A add up to a number between its remainders."""
    entry = products.u * len(least) + products.v
    entries, counts = np.unique(entry, return_counts=True)
    low = least.ravel()[entries].clip(0)
    high = np.minimum(most.ravel()[entries], counts)
    unmet = np.triu((least > 0) | (most < 0))
    if np.count_nonzero(unmet) > np.count_nonzero(low) or (low > high).any():
        formula.add(FALSE)
        return

    # Entries with as many products and the same ends share one pattern of clauses.
    width = int(counts.max(initial=0)) + 1
    _, first, kind, repeats = np.unique(
        (low * width + high) * width + counts,
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    shapes = np.stack([counts, low, high], 1)[first].tolist()
    size = formula.literals + 7 * len(entry)
    for (count, a, b), repeat in zip(shapes, repeats.tolist(), strict=True):
        refuse_past_limit(size + repeat * count * max(min(a, count - a), min(b, count - b)))
        size += repeat * sum(table.size for table in clause_pattern(count, a, b, cardinality)[1])
        refuse_past_limit(size)

    literals = _both(formula, *_factors(formula, products.where(entry.argsort(kind="stable"))))
    starts = np.cumsum(counts) - counts
    for index, (count, a, b) in enumerate(shapes):
        inputs = literals[starts[kind == index, None] + np.arange(count)]
        add_counts(formula, inputs, a, b, cardinality)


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
    """Give each column a costly variable, which is true if the column holds any vertex."""
    formula.costly = formula.fresh(formula.cell.shape[1])
    formula.add(-formula.cell, formula.costly)


def forbid_lone_wildcards(formula: Formula, instance: Instance) -> None:
    """Let no column hold just one wildcard, so that different models are different solutions."""
    for column in formula.cell.T:
        rows = np.flatnonzero(column != FALSE)
        for v in rows[instance.diagonal[rows] == WILDCARD].tolist():
            formula.add_table(np.where(rows == v, -column[rows], column[rows])[None])
