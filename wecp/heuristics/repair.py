"""Large-neighbourhood search: add up some cliques of a draft, and solve their sum anew.

Only the vertex weights and the objective are read of the instance, so its outline will do.
"""

from collections.abc import Iterator
from random import Random

from wecp.heuristics import decoding, moving_prices, regions
from wecp.heuristics.crossover import crossover
from wecp.heuristics.drafting import peeled
from wecp.heuristics.edge_covers import as_draft, overloaded
from wecp.heuristics.effort import Effort
from wecp.heuristics.schedules import FADING, LASTING, SPARING, Schedule, has_large_cliques
from wecp.heuristics.stripping import strip
from wecp.instance import Cover, Instance, Vertices
from wecp.runtime.deadline import NEVER, Deadline
from wecp.structures.covers import difference, fitting, gather, remainder

#: Work is counted in the steps of the local search. Setting up a region costs so much,
WORK_A_REGION, WORK_A_PAIR = 5_000_000, 300
#: and the search of a small one gets between so much and so much for each clique.
LEAST_WORK_A_CLIQUE, MOST_WORK_A_CLIQUE = 50_000, 2_000_000

#: The rounds of stripping are drawn from these.
STRIPPING_ROUNDS = 1, 8, 8

#: The chance that a stripped clique must also be in the old draft.
AGREEMENT_CHANCE = 0.6

#: The chances that a small region is stripped, that its search starts from the old cliques, and
#: that it is recreated even where moving prices would suit.
STRIPPING_CHANCE, WARM_CHANCE, RECREATING_CHANCE = 0.4, 0.3, 0.25

#: Where weights are heavy: the chance that a region is decoded, if they also vary widely; and that
#: its LP is rounded, if it has no more edges than these.
DECODING_CHANCE, ROUNDING_CHANCE, MOST_ROUNDED = 0.25, 0.3, 5000

#: With more overloaded vertices, the chance that a region lies around them all; how many steps it
#: may reach from them; and the share of the draft that it may have.
FEW_FAULTS, SWEEPING_CHANCE, MOST_STEPS, TROUBLED_SHARE = 4, 0.5, 3, 0.1

#: The fewest sweeps of a small region's search.
REGION_SWEEPS = 20


def rebuilt(region: regions.Region, schedule: Schedule, effort: Effort, random: Random) -> Cover:
    """Another draft of a large region's sum, by one long search. It may be worse."""
    sure = _sure(region, random) if schedule.strips else {}
    core = remainder(region.instance, sure)
    if moving_prices.suits(core):
        new = moving_prices.annealed(core, {}, schedule, effort, random)
    else:
        new = _recreated(region, sure, core, effort, random)
    return gather(core, [*sure.items(), *new.items()])


def repair(
    instance: Instance, draft: Cover, work: int, random: Random, deadline: Deadline = NEVER
) -> Iterator[Cover]:
    """Drafts that are each no worse than the last, a small region at a time.

    Regions lie around overloaded vertices for as long as there are any.
    """
    most = work // 4
    while work > 0 and draft and deadline.left() != 0:
        region = regions.region_of(instance, draft, _next_cliques(instance, draft, random))
        each = LEAST_WORK_A_CLIQUE * (MOST_WORK_A_CLIQUE / LEAST_WORK_A_CLIQUE) ** random.random()
        effort = Effort(min(int(each * len(region.cliques)), most), REGION_SWEEPS, deadline)
        new = _reworked(region, effort, random)
        draft = region.exchanged(draft, crossover(region.instance, region.cliques, new))
        work -= WORK_A_REGION + WORK_A_PAIR * region.instance.m + effort.work
        yield draft


def _next_cliques(instance: Instance, draft: Cover, random: Random) -> list[Vertices]:
    """Those around one overloaded vertex or, if that is little of the draft, around all of them."""
    faults = overloaded(instance, draft).tolist()
    if len(faults) > FEW_FAULTS and random.random() < SWEEPING_CHANCE:
        cliques = regions.troubled(draft, faults, random.randint(1, MOST_STEPS))
        if len(cliques) < TROUBLED_SHARE * len(draft):
            return cliques
    return regions.nearby(draft, random.choice(faults) if faults else None, random)


def _reworked(region: regions.Region, effort: Effort, random: Random) -> Cover:
    """Another draft of a small region's sum, by one of several ways."""
    heavy = not moving_prices.suits(region.instance)
    if heavy and region.instance.m <= MOST_ROUNDED and random.random() < ROUNDING_CHANCE:
        from wecp.heuristics.rounding import rounded

        return rounded(region.instance, region.cliques, effort, random)
    sure = _sure(region, random) if random.random() < STRIPPING_CHANCE else {}
    core = remainder(region.instance, sure)
    if moving_prices.suits(core) and random.random() >= RECREATING_CHANCE:
        large = has_large_cliques(region.cliques)
        schedule = random.choice([FADING, SPARING]) if large else LASTING
        warm = random.random() < WARM_CHANCE
        start = (
            fitting(core.without_vertex_weights(), difference(region.cliques, sure)) if warm else {}
        )
        new = moving_prices.annealed(core, start, schedule, effort, random)
    else:
        new = _recreated(region, sure, core, effort, random)
    return gather(core, [*sure.items(), *new.items()])


def _sure(region: regions.Region, random: Random) -> Cover:
    """What stripping shows; often only as far as the old cliques agree, if those are a solution."""
    found = as_draft(strip(region.instance, random.choice(STRIPPING_ROUNDS)))
    if random.random() < AGREEMENT_CHANCE and not len(overloaded(region.instance, region.cliques)):
        return {c: weight for c, weight in found.items() if region.cliques.get(c, 0) >= weight}
    return found


def _recreated(
    region: regions.Region, sure: Cover, core: Instance, effort: Effort, random: Random
) -> Cover:
    """A draft of the `core` that the `sure` cliques leave, by peeling, ruining and recreating."""
    from wecp.heuristics.recreating import recreated

    start = peeled(core, bold=random.random() < 0.5)
    if decoding.suits(core) and (_has_many_faults(region) or random.random() < DECODING_CHANCE):
        decoded = decoding.decoded(core, effort._replace(sweeps=decoding.SWEEPS), random)
        start = crossover(core, start, decoded)
    if not difference(sure, region.cliques):
        start = crossover(core, difference(region.cliques, sure), start)
    return crossover(core, start, recreated(core, start, effort.work, random))


def _has_many_faults(region: regions.Region) -> bool:
    return len(overloaded(region.instance, region.cliques)) > FEW_FAULTS
