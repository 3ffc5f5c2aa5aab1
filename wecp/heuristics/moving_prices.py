"""Annealing with moving prices: the local search of `wecp.search`, driven to an exact draft."""

from collections.abc import Iterator
from random import Random
from typing import TYPE_CHECKING

import numpy as np

from wecp.heuristics.drafting import completed
from wecp.heuristics.edge_covers import as_draft, with_singles
from wecp.heuristics.effort import Effort
from wecp.heuristics.guesses import likely_folded
from wecp.heuristics.schedules import Schedule
from wecp.instance import Cover, Instance, Vertices
from wecp.reductions.folding import Folded
from wecp.structures.covers import gather

if TYPE_CHECKING:
    from wecp.search.search import Search

#: The search has a column for each use of a clique, so it suits entries of up to this weight.
HEAVIEST = 2000

#: A vertex weight is as stiff as this many edges of the same weight.
VERTEX_STIFFNESS = 3

#: What Python does around a sweep. On a tiny graph, that takes longer than the sweep.
WORK_A_SWEEP = 5000

#: Overtime ends after so many sweeps, or when the work or the misses have grown by these factors.
OVERTIME_SWEEPS, OVERTIME, HOPELESS = 400, 2.5, 3

#: Twins may do better apart. In a graph of few edges, that is tried with this chance.
FEW_EDGES, UNFOLDED_CHANCE = 15_000, 0.5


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
    for progress in effort.progress(lambda: search.work + WORK_A_SWEEP * search.sweeps):
        search.sweep(schedule.at(progress))
        if progress > schedule.growing and not search.misses:
            break
    columns = _mended(search, schedule, effort) if instance.diagonal.any() else search.columns()
    cover = gather(folded.graph, ((clique, 1) for clique, _ in columns))
    return completed(instance, _uses(folded.lift(with_singles(folded.graph, cover))))


def _mended(search: "Search", schedule: Schedule, effort: Effort) -> list[tuple[Vertices, float]]:
    """The columns after overtime, if that does good. Peeling what is missed overloads vertices."""
    columns, misses, most_work = search.columns(), search.misses, OVERTIME * search.work
    settings = schedule.overtime
    for _ in range(OVERTIME_SWEEPS):
        hopeless = search.misses > HOPELESS * (misses + 20)
        if not search.misses or hopeless or search.work > most_work or effort.deadline.left() == 0:
            break
        search.sweep(settings)
    return search.columns() if search.misses < misses else columns


def _search(instance: Instance, start: Cover, random: Random) -> "Search":
    """Heavy entries are softer, as the variance of a count grows with it."""
    from wecp.search.search import Search, entries_of

    on_vertices = VERTEX_STIFFNESS / np.sqrt(instance.diagonal.clip(1))
    entries = entries_of(instance, np.append(1 / np.sqrt(instance.weights), on_vertices))
    columns = [clique for clique, _ in _uses(as_draft(start))]
    slots = min(int(instance.weights.sum()), 2 * instance.m + 10 * instance.heaviest + len(columns))
    return Search(entries, columns, 1, slots + 20, random.getrandbits(62))


def _uses(cover: Cover) -> Iterator[tuple[Vertices, int]]:
    return ((clique, 1) for clique, weight in cover.items() for _ in range(int(weight)))
