"""A rank-k BSD as CNF. `encodings/cnf.md` gives the constraints and why they are right.

`cell[v, j]` says that vertex v lies in clique j. A product variable says that two vertices both
do, and for each entry of A a cardinality constraint counts its products.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from wecp.encodings.pinning import Layout, Products, lay_out
from wecp.errors import InputError
from wecp.instance import Array, Instance
from wecp.limits import MAX_LITERALS

DEFAULT_CARDINALITY = "seqcounter"

#: Variable 1 is true in every model, so that a decided cell is a literal like any other.
TRUE, FALSE = 1, -1


@dataclass
class Formula:
    """Clauses in tables of equal length, a clause a row, and the literal of each cell of B."""

    cell: Array = field(default_factory=lambda: np.empty((0, 0), np.int32))
    variables: int = 1
    literals: int = 1
    tables: list[Array] = field(default_factory=lambda: [np.array([[TRUE]], np.int32)])

    def fresh(self, *shape: int) -> Array:
        """An array of new variables."""
        first = self.variables + 1
        self.variables += int(np.prod(shape))
        return np.arange(first, self.variables + 1, dtype=np.int32).reshape(shape)

    def add(self, *literals: Array | int) -> None:
        """A clause for each place in these arrays, which broadcast."""
        self.add_table(np.stack(np.broadcast_arrays(*literals), -1).reshape(-1, len(literals)))

    def add_table(self, table: Array) -> None:
        self.literals += table.size
        self.tables.append(table.astype(np.int32, copy=False))

    def count_clauses(self) -> int:
        return sum(map(len, self.tables))

    def clauses(self) -> Iterator[list[int]]:
        for table in self.tables:
            for start in range(0, len(table), 10_000):
                yield from table[start : start + 10_000].tolist()

    def is_satisfied_by(self, model: Iterable[int]) -> bool:
        """Whether every clause holds when these literals are true, and unnamed variables false."""
        true = np.zeros(self.variables + 1, bool)
        true[[literal for literal in model if 0 < literal <= self.variables]] = True
        return all((true[np.abs(table)] == (table > 0)).any(1).all() for table in self.tables)

    def decode(self, model: Iterable[int]) -> Array:
        """B, from the literals that a solver found true."""
        return np.isin(self.cell, [TRUE, *(literal for literal in model if literal > 0)])


def encode(
    instance: Instance, k: int, *, cardinality: str | None = None, symmetry: bool = True
) -> Formula:
    """A formula that is satisfiable exactly when `instance` has a solution of at most k cliques."""
    formula = Formula()
    layout = lay_out(instance, k, symmetry)
    if layout is None:
        formula.add(FALSE)
        return formula
    _refuse_past_limit(2 * layout.count_products())
    formula.cell = np.where(layout.forced, TRUE, FALSE).astype(np.int32)
    formula.cell[layout.undecided] = formula.fresh(int(layout.undecided.sum()))

    remainder, products = layout.remainder(instance), layout.products(instance)
    apart = remainder[products.u, products.v] == 0
    a, b = _factors(formula, products.where(apart))
    formula.add(-a, -b)
    _count(formula, products.where(~apart), remainder, cardinality or DEFAULT_CARDINALITY)
    _order_columns(formula, layout, instance)
    return formula


def _refuse_past_limit(literals: int) -> None:
    if literals > MAX_LITERALS:
        raise InputError(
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


def _order_columns(formula: Formula, layout: Layout, instance: Instance) -> None:
    """Make interchangeable columns descend lexicographically, read from high degree to low."""
    order, undecided = np.argsort(-instance.degrees, kind="stable"), layout.undecided
    for left, right in layout.neighbouring_columns():
        rows = order[undecided[order, left]]
        if not len(rows):
            continue
        a, b = formula.cell[rows, left], formula.cell[rows, right]
        equal_above = np.append(TRUE, formula.fresh(len(rows) - 1))
        formula.add(-equal_above, a, -b)
        formula.add(-equal_above[:-1], a[:-1], equal_above[1:])
        formula.add(-equal_above[:-1], -b[:-1], equal_above[1:])
