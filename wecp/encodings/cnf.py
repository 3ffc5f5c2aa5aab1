"""Encode as CNF that the weight matrix A is B·Bᵀ, for a 0/1 matrix B with k columns.

The *cell* B[v, j] says that vertex v lies in clique j. A *product* variable says that two vertices
both do, and for each entry of A a cardinality constraint counts its products. A *wildcard* is a
vertex whose diagonal entry is free. A `Layout` fixes some cells in advance, and groups the columns
that are interchangeable. `encodings/cnf.md` gives the constraints and why they are right.

A fixed cell holds the literal `TRUE` or `FALSE`. `formula.add(a, b)` adds the clause a[i] ∨ b[i]
for each i, with arrays broadcast. The matrices `least` and `most` limit the sum of each entry's
products, after those that are fixed at 1 are taken off. A layout of None means that k is refuted
already. `problem.pattern` is the graph of the pairs that a clique may hold.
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
FIRST_ROWS_PER_COLUMN = 1.7
#: Each later stage brings the number of rows to this many times that of the stage before.
GROWTH = 1.5

#: The literals in the three clauses that define a product. See `_both`.
LITERALS_PER_PRODUCT = 7
#: The literals in the four clauses that define a variable of `unary_counters`.
LITERALS_PER_COUNTER_VARIABLE = 10


def encode(problem: Problem, layout: Layout | None, cardinality: str | None = None) -> Formula:
    """Return a formula that is satisfiable exactly when a solution fits `layout`.

    Saved proofs are checked against this formula, so it is part of their format and must not
    change.
    """
    formula = _cells(layout)
    if layout is not None:
        pattern = problem.pattern
        products = layout.products(pattern)
        least, most = layout.remainders(problem)
        _constrain_entries(formula, products, least, most, cardinality)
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
    first_stage_size = max(FIRST_ROWS, int(FIRST_ROWS_PER_COLUMN * min(k, instance.n)))
    # If there are several stages, the layout should fix cells in the rows of the first one.
    first_rows = order[:first_stage_size] if first_stage_size < instance.n else None
    layout = lay_out(problem, k, symmetry, first_rows, every)
    formula = _cells(layout)
    if layout is None:
        return formula
    # Without `symmetry` the layout has no groups. `sortable` then puts all columns in one.
    _order_columns(formula, layout.sortable() if every else layout, order)
    # `unused[j]` empties column j and all later columns, so one formula serves smaller k too.
    formula.unused = formula.add_variables(layout.k)
    formula.add(-formula.unused, -formula.cell)
    formula.add(-formula.unused[:-1], formula.unused[1:])
    _limit_sizes(formula, *problem.sizes)
    if isinstance(problem, Instance):  # these bounds need exact weights, and not ranges
        bound_rows(formula, problem, layout, order[: int(first_stage_size * GROWTH)])
    _constrain_in_stages(formula, problem, layout, _stages(order, first_stage_size), cardinality)
    return formula


def _stages(order: Array, first_stage_size: int) -> Array:
    """Return the stage of each row, from 0 on, when the rows are taken in this order.

    The stages up to number s hold the first `first_stage_size` · GROWTH^s rows.
    """
    place = order.argsort() + 1  # of each row in the order, counted from 1
    # A row's stage is the least s ≥ 0 with place ≤ first_stage_size · GROWTH^s.
    growth_needed = np.maximum(place, first_stage_size) / first_stage_size
    return np.asarray(np.ceil(np.log(growth_needed) / np.log(GROWTH)), np.int8)


def _constrain_in_stages(
    formula: Formula, problem: Problem, layout: Layout, row_stage: Array, cardinality: str | None
) -> None:
    """Add the clauses of all entries, stage by stage. An entry has the later stage of its rows."""
    least, most = layout.remainders(problem)
    # For exact weights, `least` and `most` are the same array. Each stage keeps them so, since
    # `Products.binding` then takes a faster path.
    is_exact = most is least
    products = layout.products(problem.pattern)
    entry_stage = np.maximum.outer(row_stage, row_stage)
    for stage in range(row_stage.max(initial=0) + 1):
        in_stage = entry_stage == stage
        least_now = least * in_stage
        most_now = least_now if is_exact else most * in_stage
        stage_products = products.where(in_stage[products.u, products.v])
        _constrain_entries(formula, stage_products, least_now, most_now, cardinality)
        formula.stages.append(len(formula.tables))  # where this stage's clauses end


def _lightest_first(problem: Problem) -> Array:
    """Return the vertices in ascending order of the total weight of their edges.

    Among the first `FIRST_ROWS`, a tie goes to the vertex with the fewest edges to earlier
    vertices. Rows that share no clique distinguish the columns soonest, which halves the conflicts
    on regular graphs.
    """
    instance = problem.pattern
    weights = needs_of(problem)[: instance.m]  # the least weight of each edge; vertices come after
    strengths = np.bincount(instance.tails, weights, instance.n)
    strengths += np.bincount(instance.heads, weights, instance.n)
    order = strengths.argsort(kind="stable")
    starts, neighbours, _ = instance.rows  # adjacency lists, in compressed sparse form
    edges_to_earlier = np.zeros(instance.n, int)
    for at in range(min(instance.n, FIRST_ROWS)):
        unplaced = order[at:]
        tied = unplaced[strengths[unplaced] == strengths[unplaced[0]]]  # these lead `unplaced`
        best_at = int(edges_to_earlier[tied].argmin())
        best = tied[best_at]
        # Move the best to the front, and keep the order of the others: a b c d becomes c a b d.
        order[at : at + best_at + 1] = np.roll(tied[: best_at + 1], 1)
        edges_to_earlier[neighbours[starts[best] : starts[best + 1]]] += 1
    return order


def _cells(layout: Layout | None) -> Formula:
    """Return a formula with just the variables of B or, without a layout, a contradiction."""
    formula = Formula(layout=layout)
    if layout is None:
        formula.add(FALSE)
        return formula
    refuse_past_limit(2 * layout.count_products())  # at least the two cells of each product
    formula.cell = np.where(layout.forced, TRUE, FALSE).astype(np.int32)
    formula.cell[layout.undecided] = formula.add_variables(int(layout.undecided.sum()))
    return formula


def _constrain_entries(
    formula: Formula, products: Products, least: Array, most: Array, cardinality: str | None
) -> None:
    """Add the clauses that keep each entry's products between its `least` and its `most`."""
    must_be_zero = products.where(most[products.u, products.v] == 0)
    a, b = _factors(formula, must_be_zero)
    formula.add(-a, -b)
    # `binding` leaves out those products, and those of entries whose limits allow any sum.
    _count_products(
        formula, products.binding(least, most), least, most, cardinality or DEFAULT_CARDINALITY
    )


def _limit_sizes(formula: Formula, min_size: int, max_size: float) -> None:
    """Make each column empty, or give it from `min_size` to `max_size` ones."""
    possible = formula.cell != FALSE
    height = int(possible.sum(0).max(initial=0))  # the most ones that any column can have
    max_size_binds = max_size < height
    if min_size == 1 and not max_size_binds:
        return
    # A minimum above `height` forbids every column, as a minimum of height + 1 does.
    min_size = min(min_size, height + 1)
    # A counter has outputs for "at least c ones", up to c = count_to + 1. The clauses below need
    # c = min_size, and also c = max_size + 1 if that limit binds.
    count_to = int(max_size) if max_size_binds else min(min_size, height)
    # Count `height` cells of each column: those that can be 1, and then FALSE ones as padding.
    rows = np.argsort(~possible, axis=0, kind="stable")[:height]
    refuse_past_limit(formula.literals + LITERALS_PER_COUNTER_VARIABLE * rows.size * count_to)
    cells_by_column = np.take_along_axis(formula.cell, rows, 0).T
    # at_least[j, c] says that column j has at least c ones.
    at_least = unary_counters(formula, cells_by_column, count_to)
    formula.add(-at_least[:, 1], at_least[:, min_size])
    if max_size_binds:
        formula.add(-at_least[:, count_to + 1])


def _factors(formula: Formula, products: Products) -> tuple[Array, Array]:
    """Return the literals of the two cells of each product."""
    return formula.cell[products.u, products.column], formula.cell[products.v, products.column]


def _both(formula: Formula, a: Array, b: Array) -> Array:
    """Return a literal for each a[i] ∧ b[i]. Only two different variables need a new variable."""
    both = np.where(a == TRUE, b, a)
    new = (a != TRUE) & (b != TRUE) & (a != b)
    both[new] = formula.add_variables(int(new.sum()))
    formula.add(-both[new], a[new])
    formula.add(-both[new], b[new])
    formula.add(both[new], -a[new], -b[new])
    return both


def _count_products(
    formula: Formula, products: Products, least: Array, most: Array, cardinality: str
) -> None:
    """Add a cardinality constraint on each entry's products, between its `least` and its `most`."""
    entry = products.u * len(least) + products.v  # each product's index in the flattened A
    entries, counts = np.unique(entry, return_counts=True)
    low = least.ravel()[entries].clip(0)
    high = np.minimum(most.ravel()[entries], counts)
    if _has_unmet_entry(least, most, entries) or (low > high).any():
        formula.add(FALSE)
        return

    shapes, shape_of_entry, copies_of_shape = _group_by_shape(counts, low, high)
    literals_before_counting = formula.literals + LITERALS_PER_PRODUCT * len(entry)
    _refuse_large_constraints(literals_before_counting, shapes, copies_of_shape, cardinality)

    by_entry = products.where(entry.argsort(kind="stable"))
    literals = _both(formula, *_factors(formula, by_entry))
    starts = np.cumsum(counts) - counts  # where each entry's products begin in `literals`
    for shape, (count, lower, upper) in enumerate(shapes):
        # For each entry of this shape, take a row of the `count` literals from its start on.
        starts_of_shape = starts[shape_of_entry == shape]
        inputs = literals[starts_of_shape[:, None] + np.arange(count)]
        add_counts(formula, inputs, lower, upper, cardinality)


def _has_unmet_entry(least: Array, most: Array, with_products: Array) -> bool:
    """Whether an entry that has no products, and so the sum 0, is outside its limits.

    `with_products` holds the other entries, as indices into the flattened A, with u ≤ v.
    """
    excludes_zero = np.triu((least > 0) | (most < 0)).ravel()
    excludes_zero[with_products] = False
    return bool(excludes_zero.any())


def _group_by_shape(
    counts: Array, low: Array, high: Array
) -> tuple[list[list[int]], Array, list[int]]:
    """Return the different shapes, the index of each entry's shape, and how many entries have each.

    An entry's *shape* is its number of products, its lower limit and its upper limit. Entries of
    one shape get the same clauses, each on its own literals.
    """
    # The three numbers are all below `base`, so as digits they make one key for each shape.
    base = int(counts.max(initial=0)) + 1
    keys = (low * base + high) * base + counts
    _, first_of_shape, shape_of_entry, copies_of_shape = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    shapes = np.stack([counts, low, high], 1)[first_of_shape].tolist()
    return shapes, shape_of_entry, copies_of_shape.tolist()


def _refuse_large_constraints(
    literals: int, shapes: list[list[int]], copies_of_shape: list[int], cardinality: str
) -> None:
    """Raise `PastLimit` if these cardinality constraints would make the formula too large.

    The formula has `literals` literals without them. A shape is (number of inputs, lower limit,
    upper limit). Its size is first estimated, so that no huge template of its clauses is built, and
    then read from that template.
    """
    for (count, lower, upper), copies in zip(shapes, copies_of_shape, strict=True):
        # A counter can reach a limit by counting true inputs or false ones, whichever are fewer.
        counter_width = max(min(lower, count - lower), min(upper, count - upper))
        refuse_past_limit(literals + copies * count * counter_width)
        _, tables = clause_pattern(count, lower, upper, cardinality)
        literals += copies * sum(table.size for table in tables)
        refuse_past_limit(literals)


def _order_columns(formula: Formula, layout: Layout, order: Array) -> None:
    """Make interchangeable columns descend lexicographically, with the rows read in this order."""
    formula.order = order
    undecided = layout.undecided
    for left, right in layout.neighbouring_columns():
        rows = order[undecided[order, left]]
        if len(rows):
            add_lex_at_least(formula, formula.cell[rows, left], formula.cell[rows, right])


def add_lex_at_least(formula: Formula, a: Array, b: Array) -> None:
    """Make the literals `a` lexicographically at least the literals `b`."""
    # `equal_before[i]` must be true if a[:i] equals b[:i]. For i = 0 that always holds.
    equal_before = np.append(TRUE, formula.add_variables(len(a) - 1))
    # While they are equal so far, a[i] ≥ b[i].
    formula.add(-equal_before, a, -b)
    # Given that, they are equal at i too if a[i] is false, or if b[i] is true.
    formula.add(-equal_before[:-1], a[:-1], equal_before[1:])
    formula.add(-equal_before[:-1], -b[:-1], equal_before[1:])


def add_objective(formula: Formula) -> None:
    """Give each column a variable that costs 1, and that is true if the column holds any vertex."""
    formula.costly = formula.add_variables(formula.cell.shape[1])
    formula.add(-formula.cell, formula.costly)


def forbid_lone_wildcards(formula: Formula, instance: Instance) -> None:
    """Let no column hold just one wildcard, so that different models are different solutions."""
    for column in formula.cell.T:
        rows = np.flatnonzero(column != FALSE)
        for v in rows[instance.diagonal[rows] == WILDCARD].tolist():
            # If v lies in the column, some other vertex does too.
            formula.add_table(np.where(rows == v, -column[rows], column[rows])[None])
