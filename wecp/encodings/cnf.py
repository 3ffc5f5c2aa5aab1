"""A rank-k BSD as CNF. `encodings/cnf.md` gives the constraints and why they are right.

`cell[v, j]` says that vertex v lies in clique j. A product variable says that two vertices both
do, and for each entry of A a cardinality constraint counts its products.
"""

from collections import defaultdict
from functools import lru_cache

import numpy as np

from wecp.encodings.formula import FALSE, TRUE, Formula
from wecp.encodings.pinning import Layout, Products, lay_out
from wecp.encodings.row_sums import bound_rows
from wecp.instance import WILDCARD, Array, Instance
from wecp.limits import MAX_LITERALS, PastLimit

DEFAULT_CARDINALITY = "seqcounter"

#: The first stage has so many rows, or so many for each column. Each later one has more.
FIRST_ROWS, FIRST_ROWS_A_COLUMN, GROWTH = 32, 1.7, 1.5


def encode(instance: Instance, layout: Layout | None, cardinality: str | None = None) -> Formula:
    """A formula that is satisfiable exactly when a solution fits `layout`.

    Saved proofs are checked against it, so it is part of their format and must not change.
    """
    formula = _cells(layout)
    if layout is not None:
        _meet(formula, layout.products(instance), layout.remainder(instance), cardinality)
        _order_columns(formula, layout, np.argsort(-instance.degrees, kind="stable"))
    return formula


def tuned(
    instance: Instance, k: int, symmetry: bool, cardinality: str | None, sort: bool = False
) -> Formula:
    """A formula for k that takes the lightest rows first, in stages, and bounds their sums.

    With `sort` it puts the columns in order even without `symmetry`.
    """
    strengths = np.bincount(instance.tails, instance.weights, instance.n)
    order = (strengths + np.bincount(instance.heads, instance.weights, instance.n)).argsort(
        kind="stable"
    )
    first = max(FIRST_ROWS, int(FIRST_ROWS_A_COLUMN * min(k, instance.n)))
    layout = lay_out(instance, k, symmetry, order[:first] if first < instance.n else None)
    formula = _cells(layout)
    if layout is None:
        return formula
    _order_columns(formula, layout.sortable() if sort else layout, order)
    formula.unused = formula.fresh(layout.k)
    formula.add(-formula.unused, -formula.cell)
    formula.add(-formula.unused[:-1], formula.unused[1:])
    bound_rows(formula, instance, layout, order[: int(first * GROWTH)])

    remainder, products = layout.remainder(instance), layout.products(instance)
    places = np.maximum(order.argsort() + 1, first)
    stage = np.ceil(np.log(places / first) / np.log(GROWTH)).astype(np.int8)
    of_entries = np.maximum.outer(stage, stage)
    for number in range(stage.max(initial=0) + 1):
        now = of_entries == number
        _meet(formula, products.where(now[products.u, products.v]), remainder * now, cardinality)
        formula.stages.append(len(formula.tables))
    return formula


def _cells(layout: Layout | None) -> Formula:
    """The variables of B or, without a layout, a contradiction."""
    formula = Formula()
    if layout is None:
        formula.add(FALSE)
        return formula
    _refuse_past_limit(2 * layout.count_products())
    formula.cell = np.where(layout.forced, TRUE, FALSE).astype(np.int32)
    formula.cell[layout.undecided] = formula.fresh(int(layout.undecided.sum()))
    return formula


def _meet(formula: Formula, products: Products, remainder: Array, cardinality: str | None) -> None:
    apart = remainder[products.u, products.v] == 0
    a, b = _factors(formula, products.where(apart))
    formula.add(-a, -b)
    _count(formula, products.where(~apart), remainder, cardinality or DEFAULT_CARDINALITY)


def _refuse_past_limit(literals: int) -> None:
    if literals > MAX_LITERALS:
        raise PastLimit(
            f"the CNF would have over {literals:,} literals, and the limit is {MAX_LITERALS:,}; "
            "--backend auto and --backend fpt need no formula"
        )


def _factors(formula: Formula, products: Products) -> tuple[Array, Array]:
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


def _count(formula: Formula, products: Products, remainder: Array, cardinality: str) -> None:
    """Make the products of each entry of A add up to its remainder."""
    entry = products.u * len(remainder) + products.v
    entries, counts = np.unique(entry, return_counts=True)
    targets = remainder.ravel()[entries]
    if (
        len(entries) < np.count_nonzero(np.triu(remainder))
        or ((targets < 0) | (targets > counts)).any()
    ):
        formula.add(FALSE)
        return

    # Entries with as many products and the same target share one pattern of clauses.
    width = int(counts.max(initial=0)) + 1
    kinds, kind, repeats = np.unique(
        targets * width + counts, return_inverse=True, return_counts=True
    )
    shapes = [divmod(code, width)[::-1] for code in kinds.tolist()]
    size = formula.literals + 7 * len(entry)
    for (count, target), repeat in zip(shapes, repeats.tolist(), strict=True):
        _refuse_past_limit(size + repeat * count * min(target, count - target))
        size += repeat * sum(table.size for table in _exactly(count, target, cardinality)[1])
        _refuse_past_limit(size)

    literals = _both(formula, *_factors(formula, products.where(entry.argsort(kind="stable"))))
    starts = np.cumsum(counts) - counts
    for index, (count, target) in enumerate(shapes):
        helpers, pattern = _exactly(count, target, cardinality)
        inputs = literals[starts[kind == index, None] + np.arange(count)]
        names = np.hstack([inputs, formula.fresh(len(inputs), helpers)])
        for table in pattern:
            formula.add_table((names[:, abs(table) - 1] * np.sign(table)).reshape(-1, len(table.T)))


@lru_cache(maxsize=512)
def _exactly(count: int, target: int, cardinality: str) -> tuple[int, list[Array]]:
    """Clauses for "`target` of the variables 1..count", and how many helper variables follow."""
    from pysat.card import CardEnc, EncType

    encoded = CardEnc.equals(
        list(range(1, count + 1)), target, top_id=count, encoding=getattr(EncType, cardinality)
    )
    by_length = defaultdict(list)
    for clause in encoded.clauses:
        by_length[len(clause)].append(clause)
    return max(encoded.nv, count) - count, [np.array(c, np.int32) for c in by_length.values()]


def _order_columns(formula: Formula, layout: Layout, order: Array) -> None:
    """Make interchangeable columns descend lexicographically, with the rows read in this order."""
    undecided = layout.undecided
    for left, right in layout.neighbouring_columns():
        rows = order[undecided[order, left]]
        if not len(rows):
            continue
        a, b = formula.cell[rows, left], formula.cell[rows, right]
        equal_above = np.append(TRUE, formula.fresh(len(rows) - 1))
        formula.add(-equal_above, a, -b)
        formula.add(-equal_above[:-1], a[:-1], equal_above[1:])
        formula.add(-equal_above[:-1], -b[:-1], equal_above[1:])


def forbid_lone_wildcards(formula: Formula, instance: Instance) -> None:
    """Let no column hold just one wildcard, so that different models are different solutions."""
    for column in formula.cell.T:
        rows = np.flatnonzero(column != FALSE)
        for v in rows[instance.diagonal[rows] == WILDCARD].tolist():
            formula.add_table(np.where(rows == v, -column[rows], column[rows])[None])
