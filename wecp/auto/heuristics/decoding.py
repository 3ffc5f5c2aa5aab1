"""Decoding: where the cliques' weights vary widely, equal sums are no accident.

The lightest entry that is left is then likely the weight of one clique. A vertex is in that clique
if taking the weight off leaves zeros, or numbers that the rows hold already. A sum of weights that
passes for one does harm, so each sweep dissolves the cliques that explain little, and starts anew.
"""

from random import Random

import numpy as np

from wecp.auto.heuristics.drafting import completed
from wecp.auto.heuristics.effort import Effort
from wecp.auto.heuristics.settings import (
    FIRST_RUIN,
    LAST_RUIN,
    LEAST_SAVING,
    MEMBER_FEES,
    NOVELTIES,
    PRESSURE,
    TELLING_FROM,
    UNREST,
    WORK_A_DECODING_SWEEP,
)
from wecp.instance import Instance, Solution
from wecp.reductions.folding import fold
from wecp.structures.solutions import gather


def suits(instance: Instance) -> bool:
    """Whether the weights vary widely."""
    weights = instance.weights
    return bool(instance.m and np.median(weights) >= TELLING_FROM * np.gcd.reduce(weights))


def decoded(instance: Instance, effort: Effort, random: Random) -> Solution:
    """A draft of the cliques that the weights show, and of peeling for the rest."""
    folded = fold(instance)
    return completed(instance, folded.blocks.lift(_cliques(folded.graph, effort, random)).items())


def _cliques(graph: Instance, effort: Effort, random: Random) -> Solution:
    """Return the weighted cliques that sweeps of ever milder ruin leave standing."""
    from wecp.auto.heuristics.compiled.growing import revise, start_columns
    from wecp.auto.heuristics.compiled.leftovers import WORK, leftovers_of
    from wecp.auto.heuristics.compiled.links import columns_of

    s = leftovers_of(graph, random.uniform(*NOVELTIES), random.uniform(*MEMBER_FEES), PRESSURE)
    ends = np.ascontiguousarray(graph.tails), np.ascontiguousarray(graph.heads)
    fee = 2 * (1 + s.novelty - s.member_fee) + LEAST_SAVING

    def sweep(ruin: float, unrest: float) -> None:
        columns = graph.n + np.flatnonzero(s.links.size[graph.n :])
        revise(s, columns[s.weight[columns].argsort()], fee, ruin, unrest, random.getrandbits(31))
        edges = np.flatnonzero(s.left[: graph.m])
        start_columns(s, edges[s.left[edges].argsort()], *ends, fee)
        s.meters[WORK] += WORK_A_DECODING_SWEEP + graph.m

    for spent in effort.progress(lambda: int(s.meters[WORK])):
        sweep(FIRST_RUIN * (LAST_RUIN / FIRST_RUIN) ** spent, UNREST * (1 - spent))
    sweep(0.0, 0.0)
    found = columns_of(s.links, graph.n)
    return gather(graph, ((clique, int(s.weight[column])) for column, clique in found.items()))
