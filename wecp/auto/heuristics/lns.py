"""Large neighbourhood search: add up some cliques of a draft, and solve their sum anew.

A *draft* is a set of weighted cliques that add up to the edges, but may miss the vertex weights. A
vertex is *overloaded* if its cliques weigh more than it does. One draft is better than another if
it has less overload, and then fewer cliques. A *region* is the sum of some cliques of a draft.

*Stripping* takes off nearly certain cliques before a search, and what it leaves is the *core*.
*Work* is counted in elementary steps of the local search.
"""

from collections.abc import Iterator
from random import Random

from wecp.auto.heuristics import annealing, decoding, regions
from wecp.auto.heuristics.drafting import peeled
from wecp.auto.heuristics.effort import Effort
from wecp.auto.heuristics.schedules import FADING, LASTING, SPARING, Schedule, has_large_cliques
from wecp.auto.heuristics.settings import (
    AGREEMENT_CHANCE,
    DECODING_CHANCE,
    DECODING_SWEEPS,
    FEW_FAULTS,
    LEAST_WORK_A_CLIQUE,
    MOST_ROUNDED,
    MOST_STEPS,
    MOST_WORK_A_CLIQUE,
    REGION_SWEEPS,
    ROUNDING_CHANCE,
    STRIPPING_CHANCE,
    STRIPPING_ROUNDS,
    SWEEPING_CHANCE,
    TROUBLED_SHARE,
    WARM_CHANCE,
    WORK_A_PAIR,
    WORK_A_REGION,
)
from wecp.auto.heuristics.stripping import strip
from wecp.instance import Instance, Solution, Vertices
from wecp.runtime import switches
from wecp.runtime.deadline import NEVER, Deadline
from wecp.structures.crossover import crossover
from wecp.structures.drafts import Weighted, as_draft, excess, overloaded
from wecp.structures.solutions import combined, difference, fitting, remainder


def rebuilt(
    instance: Instance, old: Solution, schedule: Schedule, effort: Effort, random: Random
) -> Solution:
    """Return a new draft of the whole instance, by one long search. It may be worse than `old`."""
    stripped = _stripped_cliques(instance, old, random) if schedule.strips else {}
    return _solved_around(stripped, instance, old, schedule, effort, random, warm=False)


def improved(
    instance: Weighted, draft: Solution, work: int, random: Random, deadline: Deadline = NEVER
) -> Iterator[Solution]:
    """Solve one small region after another, and yield the draft after each. It never gets worse.

    While any vertices are overloaded, the regions lie around those vertices.
    """
    most_work_a_region = work // 4
    while work > 0 and draft and deadline.left() != 0:
        region, old = regions.region_of(instance, draft, _next_cliques(instance, draft, random))
        # The work for each clique is drawn log-uniformly.
        work_a_clique = (
            LEAST_WORK_A_CLIQUE * (MOST_WORK_A_CLIQUE / LEAST_WORK_A_CLIQUE) ** random.random()
        )
        effort = Effort(
            min(int(work_a_clique * len(old)), most_work_a_region), REGION_SWEEPS, deadline
        )
        new = _best_of(region.instance, old, _reworked(region.instance, old, effort, random))
        draft = regions.exchanged(draft, region, old, new)
        work -= WORK_A_REGION + WORK_A_PAIR * region.instance.m + effort.work
        yield draft


def _best_of(instance: Weighted, old: Solution, new: Solution) -> Solution:
    """Return a draft that is no worse than either. Without `crossover` it is one of the two."""
    if switches.is_on("crossover"):
        return crossover(instance, old, new)
    return min(new, old, key=lambda draft: (excess(instance, draft), instance.size(draft)))


def _next_cliques(instance: Weighted, draft: Solution, random: Random) -> list[Vertices]:
    """Return the cliques of the next region.

    They cluster around one overloaded vertex, or anywhere if there is none. With many overloaded
    vertices they may lie around all of them, provided that this is a small share of the draft.
    """
    centres = overloaded(instance, draft).tolist()
    if len(centres) > FEW_FAULTS and random.random() < SWEEPING_CHANCE:
        cliques = regions.troubled(draft, centres, random.randint(1, MOST_STEPS))
        if len(cliques) < TROUBLED_SHARE * len(draft):
            return cliques
    return regions.nearby(draft, random.choice(centres) if centres else None, random)


def _reworked(region: Instance, old: Solution, effort: Effort, random: Random) -> Solution:
    """Return a new draft of a small region, by a method and settings drawn at random."""
    roundable = not annealing.suits(region) and region.m <= MOST_ROUNDED
    if roundable and switches.is_on("rounding") and random.random() < ROUNDING_CHANCE:
        from wecp.auto.heuristics.rounding import rounded

        return rounded(region, old, effort, random)
    stripped = _stripped_cliques(region, old, random) if random.random() < STRIPPING_CHANCE else {}
    schedule = random.choice([FADING, SPARING]) if has_large_cliques(old) else LASTING
    warm = random.random() < WARM_CHANCE
    return _solved_around(stripped, region, old, schedule, effort, random, warm)


def _stripped_cliques(instance: Instance, old: Solution, random: Random) -> Solution:
    """Return the cliques that stripping finds.

    If `old` overloads no vertex, then at random only the cliques that `old` has too are returned.
    """
    found = as_draft(strip(instance, random.choice(STRIPPING_ROUNDS)))
    if random.random() < AGREEMENT_CHANCE and not len(overloaded(instance, old)):
        return {clique: weight for clique, weight in found.items() if old.get(clique, 0) >= weight}
    return found


def _solved_around(
    stripped: Solution,
    instance: Instance,
    old: Solution,
    schedule: Schedule,
    effort: Effort,
    random: Random,
    warm: bool,
) -> Solution:
    """Return the `stripped` cliques together with a new draft of the core that they leave.

    The core is annealed if its weights allow, starting from the `old` cliques if `warm`. Otherwise
    the best of a peeled, a decoded and the old draft is improved by ruin and recreate.
    """
    core = remainder(instance, stripped)
    if annealing.suits(core):
        start = fitting(core.without_vertex_weights(), difference(old, stripped)) if warm else {}
        return combined(stripped, annealing.annealed(core, start, schedule, effort, random))

    start = peeled(core, bold=random.random() < 0.5)
    if _should_decode(core, instance, old, random):
        decoded = decoding.decoded(core, effort._replace(sweeps=DECODING_SWEEPS), random)
        start = _best_of(core, start, decoded)
    if not difference(stripped, old):  # `old` has them all, so its rest is a draft of the core
        start = _best_of(core, difference(old, stripped), start)
    return combined(stripped, _recreated(start, core, effort, random))


def _should_decode(core: Instance, instance: Instance, old: Solution, random: Random) -> bool:
    """Whether to decode a core that suits it: if `old` overloads many vertices, or by chance."""
    if not switches.is_on("decoding") or not decoding.suits(core):
        return False
    return len(overloaded(instance, old)) > FEW_FAULTS or random.random() < DECODING_CHANCE


@switches.technique("recreating", otherwise=lambda start: start)
def _recreated(start: Solution, core: Instance, effort: Effort, random: Random) -> Solution:
    """Return a draft no worse than `start`, by ruin and recreate."""
    from wecp.auto.heuristics.compiled.recreating import recreated

    return _best_of(core, start, recreated(core, start, effort.work, random))
