"""The test of whether a graph has no noise, in which case even its smallest cliques are real.

It looks for an *exact sum*, also called a *draft*: cliques that add up to every edge's weight. That
is compared with the noisy fit in a `Layers` by description length, in nats. The fit's cliques are
`laid`, and their weights are in units of `grain`. A clique's *fee* is the length of its own
description or, if the user gives a *penalty*, that fixed price.
"""

from collections.abc import Iterator
from functools import partial, reduce
from random import Random

import numpy as np

from wecp.auto.heuristics import annealing
from wecp.auto.heuristics.drafting import completed, peeled
from wecp.auto.heuristics.effort import Effort
from wecp.auto.heuristics.schedules import LASTING
from wecp.auto.heuristics.stripping import strip
from wecp.fitting.layers import Layers
from wecp.fitting.learning import learnt_size_fees
from wecp.instance import Instance, Solution
from wecp.limits import MAX_WEIGHT
from wecp.runtime.deadline import NEVER
from wecp.structures.crossover import crossover

#: A fit that misses more pairs than these is not completed to an exact sum.
FEW_MISSES = 5000
#: It may miss this many more for each clique.
MISSES_A_CLIQUE = 5

#: An exact sum is preferred even if its description is longer by this many nats.
PREFERENCE = 10
#: On top of that, it may be longer by this share of the fit's length.
PREFERRED_SHARE = 0.04

#: An exact sum with single edges is believed only if it also has a clique of 3 to this many
#: vertices.
SMALL = 5

#: An exact sum that is too long by this factor is not annealed.
TOO_LONG = 3

#: A graph with more edges than these is not annealed.
FEW_EDGES = 5000

#: Steps of annealing a small graph to an exact sum, for each edge.
WORK_AN_EDGE = 1_000_000
#: The most such steps in all.
MOST_WORK = 300_000_000
#: The tries that share them.
TRIES = 4


def short_exact_sum(layers: Layers, instance: Instance, random: Random) -> Solution | None:
    """Return an exact sum whose description is about as short as that of the fit, or None.

    Three heuristic sums are combined by `crossover`, which makes of two sums one that is no worse
    than either. On a small graph the result is improved by annealing.
    """
    if _misses_too_many(layers) or instance.heaviest > MAX_WEIGHT:
        return None
    draft = reduce(partial(crossover, instance), _drafts(layers, instance))
    is_small = annealing.suits(instance) and instance.m <= FEW_EDGES
    if is_small and _length_ratio(layers, draft) < TOO_LONG:
        draft = _improved_by_annealing(instance, draft, random)
    if layers.pricing.penalty is None and _single_edges_look_like_noise(draft):
        return None
    return draft if _length_ratio(layers, draft) <= 1 else None


def _misses_too_many(layers: Layers) -> bool:
    """Return whether the fit gets too many pairs wrong to be completed to an exact sum."""
    wrong_edges = np.count_nonzero(layers.graph.observed != layers.graph.fitted)
    gaps = sum(layer.gaps for layer in layers.laid)  # pairs in a clique without an edge
    return bool(wrong_edges + gaps > FEW_MISSES + MISSES_A_CLIQUE * len(layers.laid))


def _improved_by_annealing(instance: Instance, draft: Solution, random: Random) -> Solution:
    """Anneal `TRIES` exact sums from scratch, and return their crossover with `draft`."""
    steps_a_try = min(MOST_WORK, WORK_AN_EDGE * instance.m) // TRIES
    effort = Effort(work=steps_a_try, sweeps=1, deadline=NEVER)
    for _ in range(TRIES):
        # `LASTING` is the schedule of annealing that suits many small cliques.
        annealed = annealing.annealed(
            instance, start={}, schedule=LASTING, effort=effort, random=random
        )
        draft = crossover(instance, draft, annealed)
    return draft


def _single_edges_look_like_noise(draft: Solution) -> bool:
    """Return whether `draft` has single edges, but no other small clique.

    Cliques of the sizes 2, 2, 9 and 12 look like two groups and two stray edges. With the sizes 2,
    3, 4 and 9, the single edge is believed.
    """
    sizes = {len(clique) for clique in draft}
    has_small_clique = any(3 <= size <= SMALL for size in sizes)
    return 2 in sizes and not has_small_clique


def _length_ratio(layers: Layers, draft: Solution) -> float:
    """Return the description length of `draft`, divided by the most that it may have.

    That limit is the length of the fit, plus an allowance unless there is a penalty. So at 1 or
    below, `draft` is preferred.
    """
    pricing = layers.pricing
    limit = layers.length()
    cliques = [layers.layer(c, float(weight / layers.grain)) for c, weight in draft.items()]
    if pricing.penalty is None:  # for this sum alone, price sizes by how common they are in `draft`
        layers.pricing = pricing._replace(size_fees=learnt_size_fees(cliques, layers.n))
        limit += PREFERENCE + PREFERRED_SHARE * limit
    length = sum(map(layers.fee, cliques))  # an exact sum has no errors to describe
    layers.pricing = pricing
    if not limit:  # in place of the ratio, a number that is at most 1 only for a length of 0
        return 1 + length
    return length / limit


def _drafts(layers: Layers, instance: Instance) -> Iterator[Solution]:
    """Yield three exact sums: the fit's own cliques completed, and those of two heuristics.

    `completed` trims some cliques until they exceed no edge, and covers the weight that is left.
    `strip` gives cliques that are likely in a best solution, and `peeled` builds a whole sum
    greedily.
    """
    weighted = ((c.members.tolist(), round(c.weight * layers.grain)) for c in layers.laid)
    yield completed(instance, weighted)
    yield completed(instance, ((c, int(w)) for c, w in strip(instance).items()))
    yield peeled(instance)
