"""The LP bound of the clique model.

Give each *entry* (an edge or a weighted vertex) a price. A clique costs the sum of its entries'
prices. The cliques of a solution cost `total` = Σ price·weight together, so if none costs more than
`limit`, there are at least `total` / `limit` of them.

The prices are the duals of `Relaxation`, rounded so that 1 becomes the integer `UNIT`. An array of
them has the m edges and then all n vertices. *Pricing*, a branch and bound over cliques, then finds
`limit` exactly. Its *trace*, the list of its nodes, lets a checker confirm that. *Work* is effort,
counted in steps of pricing.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from wecp.bounds.bound import Bound
from wecp.bounds.pricing import Priced, price
from wecp.bounds.relaxation import Relaxation
from wecp.bounds.settings import (
    DEEP_SHARE,
    DEPTHS,
    HEAVY,
    LEAST_PROOF_WORK,
    MOST_SHORTFALL,
    PAIRS_AT_ONCE,
    ROUNDING_UNIT,
    SPARSITIES,
    TRACE_NODES,
    UNIT,
    WINDOW,
)
from wecp.bounds.symmetry import Symmetry
from wecp.errors import GaveUp
from wecp.instance import Array, Instance, Solution, Vertices
from wecp.structures.solutions import incidence, restricted

#: The LP is given up if it converges more than this many cliques below the best known bound.
HOPELESS_GAP = 2

#: So small a change of the LP's value, in cliques, is taken for noise.
VALUE_NOISE = 0.02
#: The value has stalled if `WINDOW` rounds move it by less than the noise plus this share of it.
STALLED_SHARE = 1e-4

#: Without sparsity (see `Stages`), prices are nearly feasible if every clique costs less than this.
NEARLY_ONE = 1.001
#: With sparsity, that threshold rises by this multiple of it.
EXCESS_PER_SPARSITY = 3
#: In the last stage, a cost up to this counts as 1.
AS_GOOD_AS_ONE = 1.00002

#: The relative rounding error that is allowed for when the LP's value is compared with an integer.
VALUE_ROUNDING = 1e-6

#: A proof stops lowering the prices once no clique costs more than this.
GOOD_ENOUGH_LIMIT = UNIT + UNIT // 10_000

#: The work that a round of a proof is charged beside its pricing.
PROOF_WORK_PER_ROUND = 100_000
#: The further work that it is charged for each price.
PROOF_WORK_PER_PRICE = 20
#: The further work that it is charged for each clique that costs more than `UNIT`.
PROOF_WORK_PER_CLIQUE = 500

#: The work allowed for each clique that `affordable` may list.
LISTING_WORK_PER_CLIQUE = 10**5
#: The integers of pricing's output buffer for each such clique.
LISTING_SPACE_PER_CLIQUE = 20


class Prices(NamedTuple):
    """Integer prices of a graph's edges and vertices, their total, and the most a clique costs."""

    prices: Array
    total: int
    limit: int
    #: Whether more work would prove no more.
    final: bool = False

    @property
    def value(self) -> Fraction:
        """The bound that they prove, before it is rounded up."""
        return Fraction(self.total, self.limit)


def lp_bounds(
    instance: Instance, rows: Array, solution: Solution | None, known: int, work: int
) -> Iterator[tuple[Bound, Prices]]:
    """Yield LP bounds with their prices, from the subgraph on the ascending vertices `rows`.

    This is one run of `Stages.bounds`, which stops early if it meets the size of `solution`.
    """
    # The optimum is at most `ceiling()`, so a higher bound shows that there is no solution.
    enough = instance.ceiling() + 1 if solution is None else instance.size(solution)
    return Stages(instance, rows, solution).bounds(known, enough, work)


class Stages:
    """The LP of the subgraph on the ascending vertices `rows`, solved in stages.

    Each stage has a lower *sparsity*, the weight of an L1 penalty on the prices, and the last has
    none. Sparse prices converge sooner, and dense ones prove more. The cliques of `solution` are
    the LP's first columns. Each call of `bounds` resumes where the last ended.
    """

    def __init__(self, instance: Instance, rows: Array, solution: Solution | None) -> None:
        induced = instance if len(rows) == instance.n else instance.induced(rows)
        # Pricing searches each vertex's later neighbours. In order of rising degree, those are few.
        order = induced.degrees.argsort(kind="stable")
        #: The subgraph in that order, and the index there of each edge and vertex of `induced`.
        self.part, self.places = _reordered(induced, order)
        #: For each vertex of `part`, its number in `instance`.
        self.rows = rows[order]
        #: The sparsity of the present stage, and of those to come. Without edges there are none.
        self.sparsities = list(SPARSITIES) if induced.m else []
        #: The best prices so far, in the order of `induced`.
        self.best: Prices | None = None
        if induced.m:
            start = restricted(solution or {}, self.rows)
            # Twins are vertices that can trade places, so their entries can share prices.
            symmetry = Symmetry.of_twins(self.part)
            self.relaxation = Relaxation(self.part, start, SPARSITIES[0], symmetry)

    def bounds(self, known: int, enough: int, work: int) -> Iterator[tuple[Bound, Prices]]:
        """Yield the bounds of each stage, with their prices.

        This stops when a bound reaches `enough`, `work` is spent or the last stage ends.
        `known` is the best bound from elsewhere. If the LP converges well below it, more work
        cannot help, and this raises `GaveUp`.
        """
        if not self.sparsities:
            return
        relaxation = self.relaxation
        relaxation.work = 0
        while True:
            _converge(relaxation, enough, work)
            out_of_work = relaxation.work > work
            is_last = len(self.sparsities) == 1
            # Where pricing does not finish, `_converge` puts extra penalties on the prices. Those
            # hold the LP's value down, so only an unpenalised value shows what the LP can reach.
            unpenalised = not relaxation.penalties.any()
            final = is_last and unpenalised and not out_of_work
            for prices in _candidates(relaxation, known):
                proven = self._proven(prices, work, final)
                if proven is None:
                    continue
                bound, proof = proven
                yield bound, proof
                if bound.value >= enough:
                    return
            if out_of_work:
                return
            past_first_stage = relaxation.sparsity < SPARSITIES[0]
            if past_first_stage and unpenalised and relaxation.value < known - HOPELESS_GAP:
                raise GaveUp
            self._next_stage()
            if is_last:
                return

    def _next_stage(self) -> None:
        """Lower the sparsity and the extra penalties. The last stage stays, to be repeated."""
        if len(self.sparsities) > 1:
            del self.sparsities[0]
        self.relaxation.lower_penalties(self.sparsities[0])

    def _proven(self, prices: Array, work: int, final: bool) -> tuple[Bound, Prices] | None:
        """Return a bound and the prices that prove it, or None if pricing does not finish.

        The proof starts from `prices`, in the order of `part`, and may lower them. Its prices are
        returned in the order of the subgraph as it was given, and replace `self.best` unless that
        is better. `final` says that more work would prove no more, and is recorded in both.
        """
        symmetry = self.relaxation.symmetry
        proof, trace = _proof(self.part, symmetry, prices, work)
        if proof is None:
            return None
        witness = None
        if trace is not None:
            witness = witness_of(self.part, self.rows, proof, trace) | {"twins": symmetry.blocks}
        proof = proof._replace(prices=proof.prices[self.places], final=final)
        if self.best is None or proof.value >= self.best.value:
            self.best = proof
        self.best = self.best._replace(final=final)
        return Bound(max(0, math.ceil(proof.value)), "LP bound", witness), proof


def _reordered(instance: Instance, order: Array) -> tuple[Instance, Array]:
    """Return the graph with its vertices in this order, and the array `places`.

    If `prices` are in the new graph's order, then `prices[places]` are in the old graph's.
    """
    new_vertex = order.argsort()  # for each old vertex
    # An edge has its smaller end as its tail, and the edges are sorted by tail and then by head.
    tails, heads = np.sort([new_vertex[instance.tails], new_vertex[instance.heads]], axis=0)
    edge_order = np.lexsort((heads, tails))
    new_edge = edge_order.argsort()  # for each old edge
    graph = instance.like(
        tails[edge_order], heads[edge_order], instance.weights[edge_order], instance.diagonal[order]
    )
    return graph, np.append(new_edge, instance.m + new_vertex)


def _converge(relaxation: Relaxation, enough: int, work: int) -> None:
    """Improve the relaxation until it converges, its bound exceeds `enough`, or `work` is spent.

    It has converged when its value has stopped moving and no clique costs much more than 1. Where
    even deeper pricing does not finish, the prices are penalised, which makes pricing easier.
    """
    previous_value = math.inf
    while relaxation.work <= work:
        seen = _improve_for_a_window(relaxation, work)
        if len(seen[-1].unfinished):  # the vertices at which its search was cut short
            relaxation.penalise(seen[-1].unfinished)
            continue
        # The cost of the costliest clique that was seen, but at least 1.
        costliest = max(priced.costliest for priced in seen) / UNIT
        value = relaxation.value
        stalled = abs(value - previous_value) < VALUE_NOISE + value * STALLED_SHARE
        has_converged = stalled and _is_nearly_feasible(value, costliest, relaxation.sparsity)
        if value / costliest > enough or has_converged:
            return
        previous_value = value


def _improve_for_a_window(relaxation: Relaxation, work: int) -> list[Priced]:
    """Do `WINDOW` rounds of column generation, and return the result of each pricing, in order.

    No round starts once `work` is spent, but a pricing may run on until twice that is spent.
    """
    hard_limit = 2 * work
    seen: list[Priced] = []
    while len(seen) < WINDOW and relaxation.work <= work:
        seen.append(relaxation.improve(hard_limit))
    # While pricing is unfinished but has taken only a small share of the work, repeat it with each
    # of the rising limits on nodes in `DEPTHS`.
    for nodes in DEPTHS:
        if not seen[-1].complete and seen[-1].work < work * DEEP_SHARE:
            seen.append(relaxation.search(nodes, hard_limit))
    return seen


def _is_nearly_feasible(value: float, costliest: float, sparsity: float) -> bool:
    """Whether the `costliest` clique is close enough to 1 for the stage of this `sparsity`.

    Prices of this `value` prove only value / costliest. In the last stage, which has no sparsity,
    that division must not lower the rounded bound either.
    """
    is_close = costliest < NEARLY_ONE + EXCESS_PER_SPARSITY * sparsity
    if sparsity or costliest <= AS_GOOD_AS_ONE:
        return is_close
    keeps_bound = math.ceil(value / costliest) >= math.ceil(value - VALUE_NOISE)
    return is_close and keeps_bound


def _candidates(relaxation: Relaxation, known: int) -> Iterator[Array]:
    """Yield integer prices to try for a proof, or none if the LP's value cannot reach `known`.

    Heavy weights magnify the prices' errors past a whole clique. So with such weights the prices
    are also yielded rounded to multiples of `ROUNDING_UNIT`, a sixtieth of `UNIT`, as they are
    likely to be simple fractions.
    """
    if relaxation.value * (1 + VALUE_ROUNDING) > known - 1:
        prices = relaxation.integer_prices()
        yield prices
        if relaxation.instance.heaviest > HEAVY:
            yield (prices + ROUNDING_UNIT // 2) // ROUNDING_UNIT * ROUNDING_UNIT


def _proof(
    part: Instance, symmetry: Symmetry, prices: Array, work: int
) -> tuple[Prices | None, Array | None]:
    """Return the best prices whose limit pricing has proven, and the trace of that pricing.

    It alternates between pricing and lowering the prices of the cliques that are too costly. Both
    results are None if pricing never finishes. The trace alone is None if it is too long to keep.
    """
    weights = np.append(part.weights, part.diagonal)
    work_left = max(work, LEAST_PROOF_WORK)
    best: Prices | None = None
    trace: Array | None = None
    while work_left > 0:
        # `leader` has each vertex's first twin, which spares pricing the symmetric branches.
        # `priced.costliest` is the cost of the costliest clique, or `UNIT` if none costs more.
        priced = price(
            part, prices, limit=UNIT, leader=symmetry.leader, work=work_left, traced=TRACE_NODES
        )
        work_left -= priced.work + PROOF_WORK_PER_ROUND
        work_left -= PROOF_WORK_PER_PRICE * len(prices)
        work_left -= PROOF_WORK_PER_CLIQUE * len(priced.cliques)
        nonzero = prices != 0
        total = int(prices[nonzero].astype(object) @ weights[nonzero].astype(object))
        proof = Prices(prices, total, priced.costliest)
        if priced.complete and (best is None or proof.value > best.value):
            best, trace = proof, priced.trace
        if not priced.cliques or priced.costliest <= GOOD_ENOUGH_LIMIT:
            break
        prices = lowered_prices(part, symmetry, prices, priced.cliques)
    return best, trace


def lowered_prices(
    part: Instance, symmetry: Symmetry, prices: Array, cliques: list[Vertices]
) -> Array:
    """Return `prices` lowered so that none of `cliques` costs more than `UNIT`.

    Each clique scales its positive prices by one factor. Entries that `symmetry` maps to each other
    are of one *kind*, and all take the smallest factor that a clique gives to any of them.
    """
    # Where each entry is in `prices`. A vertex without a weight is no entry.
    places = np.append(np.arange(part.m), part.m + part.diagonal.nonzero()[0])
    old = prices[places]
    factor = np.ones(len(symmetry.sizes))  # for each kind of entry
    # The cliques go in batches, to bound the memory. Clique `owner[i]` holds entry `entry[i]`.
    batch_size = max(PAIRS_AT_ONCE // max(map(len, cliques)) ** 2, 1)
    for start in range(0, len(cliques), batch_size):
        entry, owner = incidence(part, cliques[start : start + batch_size])
        excess = np.bincount(owner, old[entry]) - UNIT
        positive_sum = np.bincount(owner, old[entry].clip(0))
        shrink = 1 - excess / positive_sum  # this factor takes just the excess off each clique
        np.minimum.at(factor, symmetry.kind[entry], shrink[owner])
    lowered = np.zeros_like(prices)
    lowered[places] = np.where(old > 0, old * factor[symmetry.kind], old)
    return lowered


def witness_of(part: Instance, rows: Array, proof: Prices, trace: Array) -> dict[str, Any]:
    """Return the LP witness for a certificate. Vertex i of `part` is `rows[i]` in the graph."""
    # The table has a line (u, v, price) for each edge, and (v, v, price) for each vertex.
    vertices = np.arange(part.n)
    u, v = np.append(part.tails, vertices), np.append(part.heads, vertices)
    table = np.stack([u, v, proof.prices], 1)
    witness = {"kind": "lp", "rows": rows, "prices": table[proof.prices != 0]}
    return witness | {"limit": proof.limit, "trace": trace}


def affordable(instance: Instance, proof: Prices, k: int, most: int) -> list[Vertices] | None:
    """Return the cliques that a solution of k cliques could use, or None if they are too many.

    Each of the k cliques costs at most `limit`, and together they cost `total`. So each costs at
    least limit - shortfall, where shortfall = k·limit - total. At most `most` cliques are listed.
    """
    shortfall = k * proof.limit - proof.total
    if shortfall >= proof.limit * MOST_SHORTFALL:  # the prices would rule out too few cliques
        return None
    too_cheap = proof.limit - shortfall - 1  # pricing lists the cliques that cost more than this
    work, space = LISTING_WORK_PER_CLIQUE * most, LISTING_SPACE_PER_CLIQUE * most
    priced = price(instance, proof.prices, too_cheap, work=work, every=True, space=space)
    return priced.cliques if priced.complete and len(priced.cliques) <= most else None
