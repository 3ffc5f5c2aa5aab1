"""Build a draft by simulated annealing on an augmented Lagrangian (see `compiled.state`).

A *draft* is a set of weighted cliques that add up to the edges, but may miss the vertex weights.
The search keeps one *column* for each use of a clique, and a *sweep* lets the vertices choose their
columns anew. On the way it may *miss* an entry (an edge or a vertex weight), by covering it too
often or too seldom. Misses that remain at the end are repaired greedily.
"""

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
    WORK_PER_ANNEALING_SWEEP,
)
from wecp.instance import Instance, Solution, Vertices
from wecp.reductions.folding import Folded
from wecp.structures.drafts import as_draft, with_singles
from wecp.structures.solutions import gather

if TYPE_CHECKING:
    from wecp.auto.heuristics.compiled.search import LocalSearch

#: Misses added to the count before the extra sweeps, so that a small count may grow for a while.
MISSES_TOLERATED = 20

# The search cannot allocate, so it is given empty columns in advance.
#: Empty columns for each edge.
EMPTY_COLUMNS_PER_EDGE = 2
#: Empty columns for each unit of the heaviest weight.
EMPTY_COLUMNS_PER_UNIT = 10
#: Empty columns that are added in any case.
SPARE_COLUMNS = 20

#: The length of the search's seed, which is kept in a signed 64-bit integer.
SEED_BITS = 62


def suits(instance: Instance) -> bool:
    """Whether the search applies: each use of a clique counts, and no weight is too large.

    It does not apply to a `distinct` instance, whose cliques have real weights and count once each.
    """
    return not instance.distinct and instance.heaviest <= HEAVIEST


def annealed(
    instance: Instance, start: Solution, schedule: Schedule, effort: Effort, random: Random
) -> Solution:
    """Return a draft, annealed from the cliques `start`, which need not add up to the edges."""
    if not instance.m:
        return {}
    # Merge the twins (vertices with the same weights to all others) that likely share all their
    # cliques. `lower` takes cliques to the merged graph, and `blocks.lift` takes them back.
    folded = likely_folded(instance)
    if instance.m <= FEW_EDGES and random.random() < UNFOLDED_CHANCE:
        folded = Folded.plain(instance)  # merge none after all, which can do better
    search = _search(folded.graph, folded.lower(start), random)

    def work_done() -> int:
        return search.work + WORK_PER_ANNEALING_SWEEP * search.sweeps

    for progress in effort.progress(work_done):  # the share of the budget spent, from 0 to 1
        search.sweep(schedule.at(progress))
        # Stop once nothing is missed, but not in the first phase, in which large cliques grow.
        if progress > schedule.growing and not search.misses:
            break
    has_vertex_weights = instance.diagonal.any()
    if has_vertex_weights:
        columns = _columns_after_extra_sweeps(search, schedule, effort)
    else:
        columns = search.columns()

    merged_cliques = gather(folded.graph, ((clique, 1) for clique, _ in columns))
    # The edges among merged twins have become a vertex weight. Add the one-vertex cliques that this
    # weight lacks: once lifted, they cover those edges.
    merged_cliques = with_singles(folded.graph, merged_cliques)
    cliques = folded.blocks.lift(merged_cliques)
    return completed(instance, _uses(cliques))  # the greedy repair


def _columns_after_extra_sweeps(
    search: "LocalSearch", schedule: Schedule, effort: Effort
) -> list[tuple[Vertices, float]]:
    """Sweep on to remove the last misses, and return the columns, each as (vertices, weight).

    If the misses do not fall, the columns from before these sweeps are returned. Misses matter with
    vertex weights, as the greedy repair of a missed edge can exceed the weights of its ends.
    """
    columns_before, misses_before = search.columns(), search.misses
    most_work = EXTRA_WORK * search.work
    settings = schedule.finishing
    for _ in range(EXTRA_SWEEPS):
        hopeless = search.misses > HOPELESS_GROWTH * (misses_before + MISSES_TOLERATED)
        if not search.misses or hopeless:
            break
        if search.work > most_work or effort.deadline.left() == 0:
            break
        search.sweep(settings)
    return search.columns() if search.misses < misses_before else columns_before


def _search(instance: Instance, start: Solution, random: Random) -> "LocalSearch":
    """Return a local search from `start`.

    A miss on a heavy entry is penalised less, since large counts vary more.
    """
    from wecp.auto.heuristics.compiled.search import LocalSearch, entries_of

    # An entry's *stiffness* is the factor on its squared miss.
    edge_stiffness = 1 / np.sqrt(instance.weights)
    vertex_stiffness = VERTEX_STIFFNESS / np.sqrt(instance.diagonal.clip(1))  # 0 is "no weight"
    entries = entries_of(instance, np.append(edge_stiffness, vertex_stiffness))
    columns = [clique for clique, _ in _uses(as_draft(start))]
    wanted = EMPTY_COLUMNS_PER_EDGE * instance.m + EMPTY_COLUMNS_PER_UNIT * instance.heaviest
    wanted += len(columns)
    most_columns = int(instance.weights.sum())  # each column of a draft covers an edge
    empty_columns = min(most_columns, wanted) + SPARE_COLUMNS
    seed = random.getrandbits(SEED_BITS)
    return LocalSearch(entries, columns, weights=1, more=empty_columns, seed=seed)


def _uses(solution: Solution) -> Iterator[tuple[Vertices, int]]:
    """Yield each clique as often as it is used, with a weight of 1."""
    return ((clique, 1) for clique, weight in solution.items() for _ in range(int(weight)))
