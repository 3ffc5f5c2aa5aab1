"""Large neighbourhood search: add up some cliques of a draft, and solve their sum anew.

A *draft* is a set of weighted cliques that add up to the edges, but may miss the vertex weights. A
vertex is *overloaded* if its cliques weigh more than it does. One draft is better than another if
it has less overload, and then fewer cliques. A *region* is the sum of some cliques of a draft.

*Stripping* takes off nearly certain cliques before a search, and what it leaves is the *core*.
*Work* is counted in elementary steps of the local search, and an `Effort` is a search's budget.
"""

import math
from collections.abc import Iterator
from random import Random

from wecp.auto.heuristics import annealing, decoding, regions
from wecp.auto.heuristics.drafting import peeled
from wecp.auto.heuristics.effort import Effort
from wecp.auto.heuristics.schedules import FADING, LASTING, SPARING, Schedule, has_large_cliques
from wecp.auto.heuristics.settings import (
    AGREEMENT_CHANCE,
    AROUND_ALL_CHANCE,
    AROUND_ALL_SHARE,
    DECODING_CHANCE,
    DECODING_SWEEPS,
    FEW_OVERLOADED,
    LEAST_WORK_PER_CLIQUE,
    MOST_EDGES_ROUNDED,
    MOST_WIDENINGS,
    MOST_WORK_PER_CLIQUE,
    REGION_SWEEPS,
    ROUNDING_CHANCE,
    STRIPPING_CHANCE,
    STRIPPING_ROUNDS,
    WARM_CHANCE,
    WORK_PER_REGION,
    WORK_PER_REGION_EDGE,
)
from wecp.auto.heuristics.stripping import strip
from wecp.instance import Instance, Solution, Vertices
from wecp.runtime import switches
from wecp.runtime.deadline import NEVER, Deadline
from wecp.structures.crossover import crossover
from wecp.structures.drafts import Weighted, as_draft, excess, overloaded
from wecp.structures.solutions import combined, difference, remainder, without_excess

#: `improved` divides its work by this number of regions, to get the most that one region may take.
LEAST_REGIONS = 4

#: The chance that peeling is *bold*: it trusts any neighbourhood that is a clique, whatever its
#: weights.
BOLD_CHANCE = 0.5


def rebuilt(
    instance: Instance, old: Solution, schedule: Schedule, effort: Effort, random: Random
) -> Solution:
    """Return a new draft of the whole instance, by one long search. It may be worse than `old`."""
    stripped = _stripped_cliques(instance, old, random) if schedule.strips else {}
    return _with_core_redrafted(
        stripped, instance, old=old, schedule=schedule, effort=effort, random=random, warm=False
    )


def improved(
    instance: Weighted, draft: Solution, work: int, random: Random, deadline: Deadline = NEVER
) -> Iterator[Solution]:
    """Solve one small region after another, and yield the draft after each. It never gets worse.

    While any vertices are overloaded, the regions lie around those vertices. The search ends when
    `work` is spent, or at the deadline.
    """
    most_work_a_region = work // LEAST_REGIONS
    while work > 0 and draft and deadline.left() != 0:
        chosen = _next_cliques(instance, draft, random)
        # `old` is the chosen cliques, in the region's own vertex numbers.
        region, old = regions.region_of(instance, draft, chosen)
        work_a_clique = _log_uniform(LEAST_WORK_PER_CLIQUE, MOST_WORK_PER_CLIQUE, random)
        region_work = min(int(work_a_clique * len(old)), most_work_a_region)
        effort = Effort(work=region_work, sweeps=REGION_SWEEPS, deadline=deadline)
        redrafted = _redrafted_region(region.instance, old, effort, random)
        new = _best_of(region.instance, old, redrafted)
        draft = regions.exchanged(draft, region, old, new)
        # Setting up the region is charged too, besides the budget of its search.
        work -= WORK_PER_REGION + WORK_PER_REGION_EDGE * region.instance.m + effort.work
        yield draft


def _log_uniform(low: float, high: float, random: Random) -> float:
    """Return a random number from `low` to `high` whose logarithm is uniform."""
    return low * math.pow(high / low, random.random())


def _best_of(instance: Weighted, old: Solution, new: Solution) -> Solution:
    """Return a draft that is no worse than `old` or `new`.

    `crossover` may take cliques from both. If the user has switched it off, the better draft is
    returned, or `new` on a tie.
    """
    if switches.is_on("crossover"):
        return crossover(instance, old, new)
    return min(new, old, key=lambda draft: (excess(instance, draft), instance.size(draft)))


def _next_cliques(instance: Weighted, draft: Solution, random: Random) -> list[Vertices]:
    """Return the cliques whose sum is the next region.

    Usually they are a cluster around one overloaded vertex, or around a random clique if no vertex
    is overloaded. If many are, they are sometimes the cliques around all overloaded vertices,
    provided that those are a small enough share of the draft.
    """
    centres = overloaded(instance, draft).tolist()
    if len(centres) > FEW_OVERLOADED and random.random() < AROUND_ALL_CHANCE:
        # The cliques through any centre, widened a few times by the cliques that overlap them.
        cliques = regions.through_vertices(draft, centres, steps=random.randint(1, MOST_WIDENINGS))
        if len(cliques) < AROUND_ALL_SHARE * len(draft):
            return cliques
    centre = random.choice(centres) if centres else None
    return regions.random_cluster(draft, centre, random)


def _redrafted_region(region: Instance, old: Solution, effort: Effort, random: Random) -> Solution:
    """Return a new draft of a small region, by a method and settings drawn at random.

    A region that annealing cannot take is sometimes drafted by rounding its LP relaxation.
    Otherwise the region is perhaps stripped, and its core is searched.
    """
    roundable = not annealing.suits(region) and region.m <= MOST_EDGES_ROUNDED
    if roundable and switches.is_on("rounding") and random.random() < ROUNDING_CHANCE:
        from wecp.auto.heuristics.rounding import rounded

        return rounded(region, old, effort, random)
    stripped = _stripped_cliques(region, old, random) if random.random() < STRIPPING_CHANCE else {}
    # Of the annealing schedules, the first two suit large or nested cliques, `LASTING` small ones.
    schedule = random.choice([FADING, SPARING]) if has_large_cliques(old) else LASTING
    warm = random.random() < WARM_CHANCE
    return _with_core_redrafted(
        stripped, region, old=old, schedule=schedule, effort=effort, random=random, warm=warm
    )


def _stripped_cliques(instance: Instance, old: Solution, random: Random) -> Solution:
    """Return the nearly certain cliques that stripping finds in a random number of rounds.

    If `old` overloads no vertex, they are sometimes cut down to those that `old` has too.
    """
    found = as_draft(strip(instance, random.choice(STRIPPING_ROUNDS)))
    if random.random() < AGREEMENT_CHANCE and not len(overloaded(instance, old)):
        return {clique: weight for clique, weight in found.items() if old.get(clique, 0) >= weight}
    return found


def _with_core_redrafted(
    stripped: Solution,
    instance: Instance,
    *,
    old: Solution,
    schedule: Schedule,
    effort: Effort,
    random: Random,
    warm: bool,
) -> Solution:
    """Return the `stripped` cliques together with a new draft of the core that they leave.

    `old` is the present draft of `instance`. A core that suits annealing is annealed, from the old
    cliques if `warm` and else from none. Any other core is improved by ruin and recreate, from the
    best of up to three drafts:

    - one *peeled*, by greedily subtracting one likely clique after another;
    - one *decoded*, by recognising cliques from their weights, where those vary widely;
    - the old one.
    """
    core = remainder(instance, stripped)
    if annealing.suits(core):  # its weights are small, and count the uses of cliques
        start: Solution = {}
        if warm:  # the old cliques that were not stripped, and that exceed no edge of the core
            start = without_excess(core.without_vertex_weights(), difference(old, stripped))
        return combined(stripped, annealing.annealed(core, start, schedule, effort, random))

    start = peeled(core, bold=random.random() < BOLD_CHANCE)
    if _should_decode(core, instance, old, random):
        decoded = decoding.decoded(core, effort._replace(sweeps=DECODING_SWEEPS), random)
        start = _best_of(core, start, decoded)
    old_has_all_stripped = not difference(stripped, old)
    if old_has_all_stripped:  # then the rest of `old` is a draft of the core
        start = _best_of(core, difference(old, stripped), start)
    return combined(stripped, _recreated(start, core, effort, random))


def _should_decode(core: Instance, instance: Instance, old: Solution, random: Random) -> bool:
    """Whether to decode a core that suits it: if `old` overloads many vertices, or by chance."""
    if not switches.is_on("decoding") or not decoding.has_varied_weights(core):
        return False
    return len(overloaded(instance, old)) > FEW_OVERLOADED or random.random() < DECODING_CHANCE


@switches.technique("recreating", otherwise=lambda start: start)
def _recreated(start: Solution, core: Instance, effort: Effort, random: Random) -> Solution:
    """Return a draft no worse than `start`, by removing a few cliques at a time and covering anew.

    If the technique `recreating` is switched off, the decorator returns `start` unchanged.
    """
    from wecp.auto.heuristics.compiled.recreating import recreated

    return _best_of(core, start, recreated(core, start, effort.work, random))
