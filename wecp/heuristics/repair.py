"""Large-neighbourhood search: add up some cliques of a draft, and solve their sum anew.

Without the cliques that are beyond doubt, the sum falls into small pieces that are rich in twins.
Collapsing those, whatever their number, is a good guess. What then has few cliques is solved
exactly, and the rest by annealing.
"""

from collections.abc import Iterator
from functools import partial
from random import Random

from wecp.bounds.edges import edge_bound
from wecp.encodings.cliques import list_cliques
from wecp.encodings.models import clique_model
from wecp.heuristics import regions
from wecp.heuristics.edge_covers import (
    FINE,
    as_draft,
    completed,
    cost,
    in_integers,
    lacking,
    peeled,
)
from wecp.heuristics.peeling import Evidence
from wecp.instance import WILDCARD, Cover, Instance
from wecp.linear import solvers
from wecp.linear.trust import read_answer
from wecp.reductions.kernel import Kernel, kernelize
from wecp.structures.covers import gather

#: Pieces with at most this many cliques in all go to the ILP solver, for this many nodes.
EXACT_CLIQUES, EXACT_NODES = 400, 50

#: Annealing keeps dense tables, and `flipping` a slot for each use of a clique.
MOST_VERTICES, MOST_SLOTS = 1500, 5000

#: Work is counted in moves of `flipping`. This is what other things cost in those.
WORK_A_PAIR, WORK_A_PIECE, WORK_A_PROGRAM, ANNEALING_STEPS_A_MOVE = 4, 20_000, 150_000, 40
MOST_WORK_A_CLIQUE = 100_000

#: For each way to choose a region: how many times less work it gets than it would alone.
SHARES = {regions.latest: 1, regions.nearby: 2}

#: The evidence that puts a clique beyond doubt is drawn from these. None doubts every clique.
DOUBTS = (None, Evidence.PRIVATE_VERTEX, *[Evidence.PRIVATE_EDGES] * 2, Evidence.NEIGHBOURHOOD)


def repair(instance: Instance, draft: Cover, work: int, seed: int) -> Iterator[Cover]:
    """Ever better drafts, until `work` is spent. The last may be only as good as the one before."""
    random, draft = Random(seed), dict(draft)
    spent = {regions.latest: 0, regions.nearby: 0}
    while sum(spent.values()) < work and draft:
        choose = min(spent, key=lambda way: spent[way] * SHARES[way])
        region = choose(draft, random)
        spent[choose] += WORK_A_PIECE + WORK_A_PAIR * sum(len(c) ** 2 // 2 for c in region)
        if region and (weakest := random.choice(DOUBTS)) is not None:
            region = regions.doubtful(instance, region, weakest)
        gained = False
        for piece, old in regions.pieces_of(instance, region, draft) if region else ():
            share = work * len(old) // max(len(region), 300) // random.choice([2, 4, 8])
            share = min(share // SHARES[choose] ** 2, MOST_WORK_A_CLIQUE * len(old))
            new, took = _rework(piece.instance, old, share, random)
            spent[choose] += took
            gain = cost(piece.instance, old) - cost(piece.instance, new)
            if gain >= 0:
                _exchange(draft, piece.lift(old), piece.lift(new))
                gained |= gain > 0
        if gained:
            yield dict(draft)
    yield draft


def _exchange(draft: Cover, old: Cover, new: Cover) -> None:
    for clique, weight in old.items():
        if rest := draft.pop(clique) - weight:
            draft[clique] = rest
    for clique, weight in new.items():
        draft[clique] = draft.get(clique, 0) + weight


def _rework(instance: Instance, old: Cover, work: int, random: Random) -> tuple[Cover, int]:
    """Another draft for a piece, and the work that it took."""
    draft = min(old, peeled(instance, bold=random.random() < 0.5), key=partial(cost, instance))
    if instance.n > MOST_VERTICES or cost(instance, draft) <= edge_bound(instance, draft).value:
        return draft, WORK_A_PIECE
    kernel = kernelize(instance, random.choice([1, 1, 1, 2, 3, instance.n]))
    if (cover := _solved(kernel.instance)) is not None:
        return as_draft(kernel.lift(cover)), WORK_A_PROGRAM
    if instance.distinct or instance.size(draft) > MOST_SLOTS or random.random() < 0.25:
        heat = 0.3 * random.random()
        return _annealed(instance, draft, heat, work // 4, random), work // 4 + WORK_A_PIECE
    draft = _flipped(instance, kernel, draft, work, random)
    return _annealed(instance, draft, 0.05, work // 16, random), work + WORK_A_PIECE


def _solved(instance: Instance) -> Cover | None:
    """The ILP solver's best, if there are few cliques and its weights are whole."""
    if (listed := list_cliques(instance, EXACT_CLIQUES)) is None:
        return None
    model = clique_model(instance, listed)
    cover, _ = read_answer(instance, model, solvers.solve_with_highs(model.program, EXACT_NODES))
    return None if cover is None else in_integers(cover)


def _flipped(instance: Instance, kernel: Kernel, draft: Cover, work: int, random: Random) -> Cover:
    """Flip the kernel's B: hot from nothing, or warm from the draft."""
    from wecp.heuristics.flipping import flip

    start, heat = [], random.uniform(0.4, 0.9)
    if random.random() < 0.5:
        number = {block[0]: v for v, block in enumerate(kernel.stands_for)}
        shrunk = ([number[v] for v in clique if v in number] for clique in _one_by_one(draft))
        start, heat = [clique for clique in shrunk if len(clique) > 1], random.uniform(0.2, 0.6)
    slots = instance.size(draft) + 20
    columns = flip(kernel.instance, start, slots, heat, work, random.getrandbits(62))
    lifted = kernel.lift(gather(kernel.instance, ((column, 1) for column in columns)))
    return completed(instance, ((list(clique), 1) for clique in _one_by_one(lifted)))


def _one_by_one(draft: Cover) -> Iterator[tuple[int, ...]]:
    return (clique for clique, weight in draft.items() for _ in range(int(weight)))


def _annealed(instance: Instance, draft: Cover, heat: float, work: int, random: Random) -> Cover:
    from wecp.heuristics.annealing import anneal

    cliques = [(clique, int(weight)) for clique, weight in draft.items()]
    lack, fines = lacking(instance, draft), FINE * (instance.diagonal != WILDCARD)
    schedule = heat, work * ANNEALING_STEPS_A_MOVE, random.getrandbits(31)
    return gather(instance, anneal(cliques, lack, fines, instance.distinct, *schedule))
