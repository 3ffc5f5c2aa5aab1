"""The test of whether a graph has no noise, in which case even its smallest cliques are real.

A *fit* explains the edge weights as a sum of cliques plus noise. An *exact sum* has cliques that
add up to every edge's weight, with no noise. The test looks for an exact sum, and compares it with
the fit by description length, in nats.

A `Layers` holds the fit. Its cliques are `layers.laid`, and a clique of weight w there has the
weight w · `layers.grain` in the instance. A clique's *fee* is the length of its own description
or, if the user gives a *penalty*, that fixed price.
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

#: No exact sum is sought if the fit gets more than this many pairs wrong.
MOST_WRONG_PAIRS = 5000
#: The pairs that each clique of the fit adds to `MOST_WRONG_PAIRS`.
WRONG_PAIRS_PER_CLIQUE = 5

#: An exact sum is preferred even if its description is longer by this many nats.
ALLOWANCE_NATS = 10
#: On top of that, it may be longer by this share of the fit's length.
ALLOWANCE_SHARE = 0.04

#: An exact sum with single edges is believed only if it also has a clique of 3 to this many
#: vertices.
LARGEST_SMALL_CLIQUE = 5

#: An exact sum that is this many times as long as it may be, or longer, is not annealed.
HOPELESS_RATIO = 3

#: A graph with more than this many edges is not annealed.
MOST_ANNEALED_EDGES = 5000

#: Steps of annealing a small graph to an exact sum, for each edge.
WORK_PER_EDGE = 1_000_000
#: The most steps of annealing, over all tries.
MOST_WORK = 300_000_000
#: The runs of annealing, which share the steps equally.
TRIES = 4


def short_exact_sum(layers: Layers, instance: Instance, random: Random) -> Solution | None:
    """Return an exact sum whose description is about as short as that of the fit, or None.

    Three heuristic sums are combined by `crossover`, which merges two sums into one that is no
    worse than either. On a small graph the result is improved by annealing.
    """
    if _has_too_many_wrong_pairs(layers) or instance.heaviest > MAX_WEIGHT:
        return None
    exact_sum = reduce(partial(crossover, instance), _heuristic_sums(layers, instance))
    is_small = annealing.suits(instance) and instance.m <= MOST_ANNEALED_EDGES
    if is_small and _length_ratio(layers, exact_sum) < HOPELESS_RATIO:
        exact_sum = _improved_by_annealing(instance, exact_sum, random)
    if layers.pricing.penalty is None and _single_edges_look_like_noise(exact_sum):
        return None
    return exact_sum if _length_ratio(layers, exact_sum) <= 1 else None


def _has_too_many_wrong_pairs(layers: Layers) -> bool:
    """Return whether the fit gets too many pairs wrong to be completed to an exact sum."""
    wrong_edges = np.count_nonzero(layers.graph.observed != layers.graph.fitted)
    gaps = sum(layer.gaps for layer in layers.laid)  # pairs in a clique without an edge
    return bool(wrong_edges + gaps > MOST_WRONG_PAIRS + WRONG_PAIRS_PER_CLIQUE * len(layers.laid))


def _improved_by_annealing(instance: Instance, exact_sum: Solution, random: Random) -> Solution:
    """Anneal `TRIES` exact sums from scratch, and return their crossover with `exact_sum`."""
    steps_a_try = min(MOST_WORK, WORK_PER_EDGE * instance.m) // TRIES
    effort = Effort(work=steps_a_try, sweeps=1, deadline=NEVER)
    for _ in range(TRIES):
        # `LASTING` is the schedule of annealing that suits many small cliques.
        annealed = annealing.annealed(
            instance, start={}, schedule=LASTING, effort=effort, random=random
        )
        exact_sum = crossover(instance, exact_sum, annealed)
    return exact_sum


def _single_edges_look_like_noise(exact_sum: Solution) -> bool:
    """Return whether `exact_sum` has single edges, but no other small clique.

    Cliques of the sizes 2, 2, 9 and 12 look like two groups and two stray edges. With the sizes 2,
    3, 4 and 9, the single edge is believed.
    """
    sizes = {len(clique) for clique in exact_sum}
    has_small_clique = any(3 <= size <= LARGEST_SMALL_CLIQUE for size in sizes)
    return 2 in sizes and not has_small_clique


def _length_ratio(layers: Layers, exact_sum: Solution) -> float:
    """Return the description length of `exact_sum`, divided by the most that it may have.

    That limit is the length of the fit, plus an allowance unless there is a penalty. So at a ratio
    of 1 or below, `exact_sum` is preferred to the fit.
    """
    limit = layers.length()
    if layers.pricing.penalty is None:
        limit += ALLOWANCE_NATS + ALLOWANCE_SHARE * limit
    length = _description_length(layers, exact_sum)
    if not limit:  # in place of the ratio, a number that is at most 1 only for a length of 0
        return 1 + length
    return length / limit


def _description_length(layers: Layers, exact_sum: Solution) -> float:
    """Return the total fee of the cliques in `exact_sum`, which has no errors to describe.

    Without a penalty, a clique's size is priced by how common it is in `exact_sum`, not in the fit.
    """
    cliques = [
        layers.layer(members, float(weight / layers.grain)) for members, weight in exact_sum.items()
    ]
    fit_pricing = layers.pricing
    if fit_pricing.penalty is None:
        layers.pricing = fit_pricing._replace(size_fees=learnt_size_fees(cliques, layers.n))
    length = sum(map(layers.fee, cliques))
    layers.pricing = fit_pricing
    return length


def _heuristic_sums(layers: Layers, instance: Instance) -> Iterator[Solution]:
    """Yield three exact sums: the fit's own cliques completed, and those of two heuristics.

    `completed` trims the given cliques until they exceed no edge, and covers the remaining weight.
    `strip` gives cliques that are likely in a best solution, and `peeled` builds a whole sum
    greedily.
    """
    weighted = ((c.members.tolist(), round(c.weight * layers.grain)) for c in layers.laid)
    yield completed(instance, weighted)
    yield completed(instance, ((c, int(w)) for c, w in strip(instance).items()))
    yield peeled(instance)
