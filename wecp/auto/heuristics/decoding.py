"""Decoding: recover cliques from their weights, when those weights vary widely.

Equal entries of the weight matrix then rarely occur by accident, and the lightest remaining entry
is likely the weight of a single clique. A vertex is likely in that clique if subtracting the weight
from its entries leaves zeros, or numbers that their rows already hold.

For example, the cliques abc of weight 17 and bcd of weight 40 give ab = ac = 17, bc = 57 and
bd = cd = 40. The lightest edge, ab, starts a clique of weight 17. Then c joins, because that leaves
0 of ac and 40 of bc, and the rows of b and c already hold a 40.

A sum of several weights can be mistaken for one weight. So each sweep first dissolves the cliques
that explain little, and then starts new ones. `compiled.leftovers` defines the cost that is
lowered.
"""

from random import Random

import numpy as np

from wecp.auto.heuristics.drafting import completed
from wecp.auto.heuristics.effort import Effort
from wecp.auto.heuristics.settings import (
    FIRST_CLIQUE_THRESHOLD,
    FIRST_MEMBER_THRESHOLD,
    LAST_CLIQUE_THRESHOLD,
    LEAST_SAVING,
    MEMBER_FEES,
    NOVELTIES,
    PRESSURE,
    WIDELY_VARYING_RATIO,
    WORK_A_DECODING_SWEEP,
)
from wecp.instance import Instance, Solution
from wecp.reductions.folding import fold
from wecp.structures.solutions import gather


def suits(instance: Instance) -> bool:
    """Whether the weights vary widely: their median is many times their greatest common divisor."""
    weights = instance.weights
    return bool(instance.m and np.median(weights) >= WIDELY_VARYING_RATIO * np.gcd.reduce(weights))


def decoded(instance: Instance, effort: Effort, random: Random) -> Solution:
    """Return cliques that add up to the edges: the decoded ones, and greedy ones for the rest.

    Decoding runs on the *folded* graph, in which each block of twins (vertices with the same
    weights to all others) is one vertex. `lift` expands the blocks again.
    """
    folded = fold(instance)
    return completed(instance, folded.blocks.lift(_cliques(folded.graph, effort, random)).items())


def _cliques(graph: Instance, effort: Effort, random: Random) -> Solution:
    """Return the weighted cliques that remain after sweeps that dissolve fewer and fewer."""
    from wecp.auto.heuristics.compiled.growing import revise, start_columns
    from wecp.auto.heuristics.compiled.leftovers import WORK, leftovers_of
    from wecp.auto.heuristics.compiled.links import columns_of

    # The state of the search. `s.left` is the uncovered weight of each edge, then of each vertex.
    s = leftovers_of(
        graph,
        novelty=random.uniform(*NOVELTIES),  # the cost of each different number in a row
        member_fee=random.uniform(*MEMBER_FEES),  # the cost of each vertex of a clique
        pressure=PRESSURE,  # the penalty on uncovered edges that outweigh their vertex
    )
    ends = np.ascontiguousarray(graph.tails), np.ascontiguousarray(graph.heads)
    # A clique's fee is what a clique of one edge saves, plus a margin. At each of its two ends,
    # that clique clears an entry (which costs 1) and a number, but has to pay for a member.
    saving_an_end = 1 + s.novelty - s.member_fee
    fee = 2 * saving_an_end + LEAST_SAVING

    def sweep(clique_threshold: float, member_threshold: float) -> None:
        """Revise the cliques (columns), then start new ones from the uncovered edges.

        Both go lightest first. A clique that saves less than about `clique_threshold` is dissolved,
        and a member that saves less than about `member_threshold` is dropped.
        """
        column_sizes = s.links.size[graph.n :]  # columns are numbered after the n vertices
        columns = graph.n + np.flatnonzero(column_sizes)  # those that are not empty
        lightest_first = columns[s.weight[columns].argsort()]
        revise(s, lightest_first, fee, clique_threshold, member_threshold, random.getrandbits(31))
        edges = np.flatnonzero(s.left[: graph.m])
        start_columns(s, edges[s.left[edges].argsort()], *ends, fee)
        s.meters[WORK] += WORK_A_DECODING_SWEEP + graph.m

    # Both thresholds fall as the share of the budget that is `spent` goes from 0 to 1.
    fall = LAST_CLIQUE_THRESHOLD / FIRST_CLIQUE_THRESHOLD
    for spent in effort.progress(lambda: int(s.meters[WORK])):
        sweep(FIRST_CLIQUE_THRESHOLD * fall**spent, FIRST_MEMBER_THRESHOLD * (1 - spent))
    sweep(clique_threshold=0.0, member_threshold=0.0)
    found = columns_of(s.links, graph.n)
    return gather(graph, ((clique, int(s.weight[column])) for column, clique in found.items()))
