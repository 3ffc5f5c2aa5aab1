"""Column generation: the clique model where the cliques are too many to list.

The clique model has a variable for each clique: its *uses*, or how often a solution takes it. Its
LP minimises the total uses, such that each edge and each weighted vertex gets its weight. The duals
are *prices*, scaled so that `UNIT` stands for 1. A clique *costs* the sum of its edges' and
vertices' prices, and *pricing* searches for cliques that cost more than `UNIT`.

`Generator` gets a lower bound and a short list of cliques from the prices. `dive` rounds the LP to
a solution in *stages*, each of which solves the LP and fixes some cliques.
"""

import numpy as np

from wecp.bounds.bound import Bound
from wecp.bounds.lp import Prices, affordable, lp_bounds
from wecp.bounds.relaxation import Relaxation
from wecp.bounds.settings import UNIT
from wecp.instance import Instance, Solution, Vertices
from wecp.structures.bitsets import closed_neighbourhoods, members
from wecp.structures.solutions import as_far_as_they_fit, combined, exact_remainder, incidence

#: The budget for the lower bound, in steps of the pricing search.
WORK = 4_000_000_000

#: The work for each stage of a dive, in steps of the pricing search.
WORK_PER_STAGE = 500_000_000

#: The most rounds of column generation in a stage.
ROUNDS = 40

#: The first round, counted from 0, after which a stage may end because its prices are good enough.
FIRST_ROUND_TO_STOP = ROUNDS // 8 + 1

#: The L1 penalty on prices in the LP of a dive. It keeps most prices at 0; see `Relaxation`.
SPARSITY = 1e-3

#: A stage's prices are good enough once pricing finds no clique that costs this much.
TOO_COSTLY = 1.02 * UNIT

#: A clique's uses in the LP are rounded up if at most this far below an integer, and else down.
ROUND_UP_WITHIN = 0.2

#: A stage fixes at least this share of the LP's total uses, counted in different cliques.
LEAST_SHARE = 0.08


class Generator:
    """The best prices that the LP of one instance gives, with the bound that they prove."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.bound = Bound(0, source="")  # callers read only its value
        self.prices: Prices | None = None
        all_vertices = np.arange(instance.n)
        for bound, prices in lp_bounds(instance, all_vertices, solution=None, known=0, work=WORK):
            if self.prices is None or prices.value > self.prices.value:
                self.bound = Bound(bound.value, source="")
                self.prices = prices

    def within(self, k: int, most: int) -> list[Vertices] | None:
        """Return the cliques that the prices allow in a solution of at most k cliques.

        This is reduced-cost fixing. Return None if there are no prices, or if there may be more
        than `most` such cliques.
        """
        if self.prices is None:
            return None
        return affordable(self.instance, self.prices, k, most)


def dive(instance: Instance) -> Solution | None:
    """Return a solution that is found by rounding the LP, or None if that fails.

    Each stage fixes the cliques that the LP uses most, and the next stage solves the LP for the
    rest of the graph. The dive can fail if the fixed cliques leave vertex weights that cannot be
    met.
    """
    solution = Solution()  # the cliques of all stages so far
    rest = instance
    pool: list[Vertices] = []  # the cliques of the last stage's LP
    while rest.m:  # edges are left
        first_cliques = _cliques_among(rest, pool + _neighbourhoods(rest))
        relaxation = Relaxation(rest, first_cliques, SPARSITY)
        _solve_roughly(relaxation)
        pool = relaxation.cliques
        fixed = _most_used(relaxation)
        next_rest = exact_remainder(rest, fixed)
        if next_rest is None or not fixed:
            return None
        solution = combined(solution, fixed)
        rest = next_rest
    # What is left of a vertex's weight, in `diagonal`, is met by cliques of that vertex alone.
    with_weight_left = rest.diagonal.nonzero()[0].tolist()
    lone_vertices: Solution = {(v,): int(rest.diagonal[v]) for v in with_weight_left}
    return combined(solution, lone_vertices)


def _solve_roughly(relaxation: Relaxation) -> None:
    """Improve the LP until its prices are good enough, or a stage's work or rounds are spent."""
    # A stage ends between rounds, so its last round may overrun the stage's work, up to this limit.
    pricing_limit = 2 * WORK_PER_STAGE
    for round_number in range(ROUNDS):
        # One round of column generation. `costliest` is the highest cost of a clique that it saw.
        costliest = relaxation.improve(pricing_limit).costliest
        if relaxation.work > WORK_PER_STAGE:
            return
        if costliest < TOO_COSTLY and round_number >= FIRST_ROUND_TO_STOP:
            return


def _most_used(relaxation: Relaxation) -> Solution:
    """Return the cliques that a stage fixes: those that the LP uses most.

    It takes every clique whose uses round to 1 or more. If need be it takes more, to reach
    `LEAST_SHARE` of the LP's total uses, and at least one. Cliques of one vertex are left out, and
    so are uses that would exceed a weight of the graph.
    """
    uses = relaxation.uses
    cliques = relaxation.cliques
    by_falling_uses = np.argsort(-uses, kind="stable").tolist()
    candidates = [c for c in by_falling_uses if len(cliques[c]) > 1]
    rounded = (uses + ROUND_UP_WITHIN).astype(np.int64)  # 0.9 gives 1, and 1.7 gives 1 too
    count_by_rounding = int((rounded[candidates] > 0).sum())
    total_uses = min(uses.sum(), len(candidates))  # capped, since only candidates can be fixed
    count_by_share = int(LEAST_SHARE * total_uses)
    chosen = candidates[: max(count_by_rounding, count_by_share, 1)]
    wanted: Solution = {cliques[c]: max(int(rounded[c]), 1) for c in chosen}
    return as_far_as_they_fit(relaxation.instance, wanted)


def _neighbourhoods(instance: Instance) -> list[Vertices]:
    """Return the closed neighbourhoods that are cliques.

    They seed the LP, because pricing would be slow to build up large cliques.
    """
    closed = closed_neighbourhoods(instance)

    def is_clique(bits: int) -> bool:
        return all(closed[v] & bits == bits for v in members(bits))

    return sorted(tuple(members(around)) for around in set(closed) if is_clique(around))


def _cliques_among(instance: Instance, sets: list[Vertices]) -> list[Vertices]:
    """Return the vertex sets in `sets` that are cliques of the instance."""
    # For each pair of vertices in each set: its edge's number, or -1 for none, and the set's index.
    edge_of_pair, set_of_pair = incidence(instance, sets)
    with_non_edge = set(set_of_pair[edge_of_pair < 0].tolist())
    return [vertices for c, vertices in enumerate(sets) if c not in with_non_edge]
