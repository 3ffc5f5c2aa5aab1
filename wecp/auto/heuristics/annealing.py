"""Annealing on an augmented Lagrangian (`compiled.state`), driven to an exact draft."""

from collections.abc import Iterator
from random import Random
from typing import TYPE_CHECKING

import numpy as np

from wecp.auto.heuristics.drafting import completed
from wecp.auto.heuristics.effort import Effort
from wecp.auto.heuristics.guesses import likely_folded
from wecp.auto.heuristics.schedules import Schedule
from wecp.auto.heuristics.settings import (
    EXTRA_SWEEPS,
    EXTRA_WORK,
    FEW_EDGES,
    HEAVIEST,
    HOPELESS_GROWTH,
    UNFOLDED_CHANCE,
    VERTEX_STIFFNESS,
    WORK_AN_ANNEALING_SWEEP,
)
from wecp.instance import Cover, Instance, Vertices
from wecp.reductions.folding import Folded
from wecp.structures.covers import gather
from wecp.structures.drafts import as_draft, with_singles

if TYPE_CHECKING:
    from wecp.auto.heuristics.compiled.search import Search


def suits(instance: Instance) -> bool:
    """Whether the search can take these weights."""
    return not instance.distinct and instance.heaviest <= HEAVIEST


def annealed(
    instance: Instance, start: Cover, schedule: Schedule, effort: Effort, random: Random
) -> Cover:
    """A draft, annealed from any cliques."""
    if not instance.m:
        return {}
    folded = likely_folded(instance)
    if instance.m <= FEW_EDGES and random.random() < UNFOLDED_CHANCE:
        folded = Folded.plain(instance)
    search = _search(folded.graph, folded.lower(start), random)
    for progress in effort.progress(lambda: search.work + WORK_AN_ANNEALING_SWEEP * search.sweeps):
        search.sweep(schedule.at(progress))
        if progress > schedule.growing and not search.misses:
            break
    columns = _mended(search, schedule, effort) if instance.diagonal.any() else search.columns()
    cover = gather(folded.graph, ((clique, 1) for clique, _ in columns))
    return completed(instance, _uses(folded.blocks.lift(with_singles(folded.graph, cover))))


def _mended(search: "Search", schedule: Schedule, effort: Effort) -> list[tuple[Vertices, float]]:
    """The columns after extra sweeps, if those help. Peeling what is missed overloads vertices."""
    columns, misses, most_work = search.columns(), search.misses, EXTRA_WORK * search.work
    settings = schedule.finishing
    for _ in range(EXTRA_SWEEPS):
        hopeless = search.misses > HOPELESS_GROWTH * (misses + 20)
        if not search.misses or hopeless or search.work > most_work or effort.deadline.left() == 0:
            break
        search.sweep(settings)
    return search.columns() if search.misses < misses else columns


def _search(instance: Instance, start: Cover, random: Random) -> "Search":
    """Heavy entries are softer, as the variance of a count grows with it."""
    from wecp.auto.heuristics.compiled.search import Search, entries_of

    on_vertices = VERTEX_STIFFNESS / np.sqrt(instance.diagonal.clip(1))
    entries = entries_of(instance, np.append(1 / np.sqrt(instance.weights), on_vertices))
    columns = [clique for clique, _ in _uses(as_draft(start))]
    slots = min(int(instance.weights.sum()), 2 * instance.m + 10 * instance.heaviest + len(columns))
    return Search(entries, columns, 1, slots + 20, random.getrandbits(62))


def _uses(cover: Cover) -> Iterator[tuple[Vertices, int]]:
    return ((clique, 1) for clique, weight in cover.items() for _ in range(int(weight)))
