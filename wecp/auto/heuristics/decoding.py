"""Decoding: recover cliques from their weights, when those weights vary widely.

Equal entries of the weight matrix then rarely occur by accident, and the lightest remaining entry
is likely the weight of a single clique. A vertex is likely in that clique if subtracting the weight
from its entries leaves zeros, or values that their rows already hold.

For example, the cliques abc of weight 17 and bcd of weight 40 give ab = ac = 17, bc = 57 and
bd = cd = 40. The lightest edge, ab, starts a clique of weight 17. Then c joins, because that leaves
0 of ac and 40 of bc, and the rows of b and c already hold a 40.

The search lowers a cost of the uncovered weights and the cliques. In each row, a nonzero entry
costs 1, each different value costs `novelty`, and each clique of that vertex costs `member_fee`.
`compiled.leftovers` has the details. A sum of several weights can be mistaken for one weight, so
each *sweep* first dissolves the cliques that save little, and then starts new ones.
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
    NOVELTY_COSTS,
    PRESSURE,
    WIDELY_VARYING_RATIO,
    WORK_PER_DECODING_SWEEP,
)
from wecp.instance import Instance, Solution
from wecp.reductions.folding import fold
from wecp.structures.solutions import gather


def has_varied_weights(instance: Instance) -> bool:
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
    """Return weighted cliques that exceed no weight, found by sweeps until `effort` is spent."""
    from wecp.auto.heuristics.compiled.growing import revise, start_columns
    from wecp.auto.heuristics.compiled.leftovers import WORK, leftovers_of
    from wecp.auto.heuristics.compiled.links import columns_of

    # `state.left` is the uncovered weight of each edge, and then of each vertex.
    state = leftovers_of(
        graph,
        novelty=random.uniform(*NOVELTY_COSTS),
        member_fee=random.uniform(*MEMBER_FEES),
        pressure=PRESSURE,  # the penalty on uncovered edges that outweigh their vertex
    )
    tails, heads = np.ascontiguousarray(graph.tails), np.ascontiguousarray(graph.heads)
    # Each clique is charged a fee, which is a little more than a clique of one edge can save. In
    # each of its two rows, such a clique clears an entry and a value, and pays for a member.
    saving_per_row = 1 + state.novelty - state.member_fee
    clique_fee = 2 * saving_per_row + LEAST_SAVING

    def sweep(clique_threshold: float, member_threshold: float) -> None:
        """Revise the cliques, then start new ones from the uncovered edges, both lightest first.

        A clique that saves less than about `clique_threshold` is dissolved, and a member that saves
        less than about `member_threshold` is dropped.
        """
        # The state keeps each clique in a slot, or *column*. These are numbered from n on.
        column_sizes = state.links.size[graph.n :]
        columns = graph.n + np.flatnonzero(column_sizes)  # those that are not empty
        columns = columns[state.weight[columns].argsort()]
        seed = random.getrandbits(31)
        revise(state, columns, clique_fee, clique_threshold, member_threshold, seed)

        uncovered = np.flatnonzero(state.left[: graph.m])
        uncovered = uncovered[state.left[uncovered].argsort()]
        start_columns(state, uncovered, tails, heads, clique_fee)
        state.meters[WORK] += WORK_PER_DECODING_SWEEP + graph.m

    # As the share of the budget that is `spent` goes from 0 to 1, the threshold for cliques falls
    # geometrically, and that for members linearly.
    fall = LAST_CLIQUE_THRESHOLD / FIRST_CLIQUE_THRESHOLD
    for spent in effort.progress(lambda: int(state.meters[WORK])):
        sweep(FIRST_CLIQUE_THRESHOLD * fall**spent, FIRST_MEMBER_THRESHOLD * (1 - spent))
    sweep(clique_threshold=0.0, member_threshold=0.0)
    found = columns_of(state.links, graph.n)
    return gather(graph, ((clique, int(state.weight[column])) for column, clique in found.items()))
