"""Large-neighbourhood search: add up some cliques of a draft, and solve their sum anew.

Only the vertex weights and the objective are read of the instance, so its outline will do.
"""

from collections.abc import Iterator
from random import Random

from wecp.heuristics import moving_prices, regions
from wecp.heuristics.crossover import crossover
from wecp.heuristics.edge_covers import as_draft, overloaded, peeled
from wecp.heuristics.moving_prices import Effort
from wecp.heuristics.schedules import SPARING, Schedule, schedule_for
from wecp.heuristics.stripping import strip
from wecp.instance import Cover, Instance
from wecp.runtime.deadline import NEVER, Deadline
from wecp.structures.covers import fitting, gather, remainder

#: Work is counted in the steps of the local search. Setting up a region costs so much,
WORK_A_REGION, WORK_A_PAIR = 5_000_000, 300
#: and the search of a small one gets between so much and so much for each clique.
LEAST_WORK_A_CLIQUE, MOST_WORK_A_CLIQUE = 50_000, 2_000_000

#: How many rounds of stripping come before the search is drawn from these.
STRIPPING_ROUNDS = (0, 0, 1, 8)

#: The chance that a stripped clique must also be in the old draft.
AGREEMENT_CHANCE = 0.6

#: The chance that a small region's search starts from the old cliques, and not from nothing;
#: and the chance that it is peeled and recreated, even where prices would suit.
WARM_CHANCE, RECREATING_CHANCE = 0.3, 0.25

#: A sum with more edges is always stripped.
MANY_EDGES = 100_000

#: Of a draft that is too large to rebuild, a share between these is taken to be doubtful.
DOUBTFUL_SHARES = 0.3, 0.7

#: The fewest sweeps of a small region's search.
REGION_SWEEPS = 20


def rebuild(
    instance: Instance, draft: Cover, effort: Effort, random: Random, sparing: bool = False
) -> Cover:
    """A draft, perhaps worse, in which one long search found all or the doubtful cliques anew.

    A `sparing` search would rather keep to the vertex weights than use few cliques.
    """
    too_large = sum(len(clique) ** 2 // 2 for clique in draft) > regions.MOST_PAIRS
    share = random.uniform(*DOUBTFUL_SHARES) if too_large else 1
    region = regions.region_of(instance, draft, regions.doubtful(draft, share, random))
    schedule = SPARING if sparing else schedule_for(region.cliques, random)
    return region.exchanged(draft, _solved(region, schedule, effort, random))


def repair(
    instance: Instance, draft: Cover, work: int, random: Random, deadline: Deadline = NEVER
) -> Iterator[Cover]:
    """Drafts that are each no worse than the last, a small region at a time.

    Regions lie around overloaded vertices for as long as there are any.
    """
    most = work // 4
    while work > 0 and draft and deadline.left() != 0:
        faults = overloaded(instance, draft).tolist()
        cliques = regions.nearby(draft, random.choice(faults) if faults else None, random)
        region = regions.region_of(instance, draft, cliques)
        each = LEAST_WORK_A_CLIQUE * (MOST_WORK_A_CLIQUE / LEAST_WORK_A_CLIQUE) ** random.random()
        effort = Effort(min(int(each * len(region.cliques)), most), REGION_SWEEPS, deadline)
        new = _solved(region, schedule_for(region.cliques, random), effort, random)
        draft = region.exchanged(draft, crossover(region.instance, region.cliques, new))
        work -= WORK_A_REGION + WORK_A_PAIR * region.instance.m + effort.work
        yield draft


def _solved(region: regions.Region, schedule: Schedule, effort: Effort, random: Random) -> Cover:
    """Another draft of the region's sum: what stripping shows, and a search for the rest."""
    instance, old = region.instance, region.cliques
    rounds = random.choice([r for r in STRIPPING_ROUNDS if r or instance.m <= MANY_EDGES])
    sure = as_draft(strip(instance, rounds)) if rounds and instance.m else {}
    if random.random() < AGREEMENT_CHANCE:
        sure = {clique: weight for clique, weight in sure.items() if old.get(clique, 0) >= weight}
    core = remainder(instance, sure)
    if not core.m:
        return sure
    rest = {c: weight - sure.get(c, 0) for c, weight in old.items() if weight > sure.get(c, 0)}
    small = effort.sweeps == REGION_SWEEPS
    if moving_prices.suits(core) and not (small and random.random() < RECREATING_CHANCE):
        warm = small and random.random() < WARM_CHANCE
        start = fitting(core.without_vertex_weights(), rest) if warm else {}
        new = moving_prices.annealed(core, start, schedule, effort, random)
    else:
        from wecp.heuristics.recreating import recreated

        start = peeled(core, bold=random.random() < 0.5)
        if all(old.get(clique, 0) >= weight for clique, weight in sure.items()):
            start = crossover(core, rest, start)
        new = recreated(core, start, effort.work, random)
    return gather(instance, [*sure.items(), *new.items()])
