"""Annealing with moving prices: the local search of `wecp.search`, driven to an exact draft."""

from collections.abc import Iterator
from itertools import count
from random import Random
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wecp.heuristics.edge_covers import as_draft, completed, with_singles
from wecp.heuristics.guesses import likely_folded
from wecp.heuristics.schedules import END, GROWN, Schedule
from wecp.instance import Cover, Instance, Vertices
from wecp.reductions.folding import Folded
from wecp.runtime.deadline import Deadline
from wecp.structures.covers import gather

if TYPE_CHECKING:
    from wecp.search.search import Search

#: The search has a column for each use of a clique, so it suits entries of up to this weight.
HEAVIEST = 2000

#: A vertex weight is as stiff as this many edges of the same weight.
VERTEX_STIFFNESS = 3

#: Twins may do better apart. In a graph of few edges, that is tried with this chance.
FEW_EDGES, UNFOLDED_CHANCE = 15_000, 0.5


def suits(instance: Instance) -> bool:
    """Whether the search can take these weights."""
    return not instance.distinct and instance.heaviest <= HEAVIEST


class Effort(NamedTuple):
    """A search takes this much work or these sweeps, whichever is more; less if time is short."""

    work: int
    sweeps: int
    deadline: Deadline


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
    for progress in _progress(search, effort):
        search.sweep(schedule.at(progress))
        if progress > GROWN and not search.misses:
            break
    cover = gather(folded.graph, ((clique, 1) for clique, _ in search.columns()))
    return completed(instance, _uses(folded.lift(with_singles(folded.graph, cover))))


def _progress(search: "Search", effort: Effort) -> Iterator[float]:
    """Before each sweep, how much of the effort is spent."""
    seconds = effort.deadline.left()
    for sweeps in count():
        spent = min(search.work / max(effort.work, 1), sweeps / effort.sweeps)
        if seconds is not None:
            spent = max(spent, 1 - (effort.deadline.left() or 0) / max(seconds, 1e-9))
        if spent >= END:
            return
        yield spent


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
