"""Relief for overloaded vertices, and its parts."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from wecp import generate
from wecp.checker.solution import verify_cover
from wecp.heuristics.drafting import peeled
from wecp.heuristics.edge_covers import as_solution, excess, lacking, with_singles
from wecp.heuristics.imposing import impose
from wecp.heuristics.ledger import Ledger
from wecp.heuristics.rejoining import rejoin
from wecp.heuristics.relieving import PATIENCE, can_be_relieved, relieved
from wecp.linear import solvers
from wecp.runtime.deadline import NEVER
from wecp.structures.covers import bare_edges


def mail(seed):
    """Many small sets among twelve busy vertices, and a few large ones with one other each."""
    random = Random(seed)
    sets = [random.sample(range(12), random.randint(1, 3)) for _ in range(300)]
    sets += [[*random.sample(range(12), 7), 12 + number % 8] for number in range(20)]
    weights = [random.randint(100, 10 ** (4 + seed % 2 * 3)) for _ in sets]
    return generate.summed(range(20), [sorted(members) for members in sets], weights, True)


def test_bare_edges_are_relieved_into_a_solution():
    for seed in range(6):
        instance = mail(seed)
        draft = relieved(instance, bare_edges(instance), PATIENCE, NEVER, Random(seed))
        assert verify_cover(instance, as_solution(instance, draft))


def test_relief_gives_a_draft_whatever_the_weights():
    for seed in range(40):
        random = Random(seed)
        heaviest = random.choice([1, 5, 10**4, 2**26])
        instance = generate.planted(random.randint(3, 12), 8, random, 0.4, heaviest, True)
        known = [random.random() < 0.8 for _ in range(instance.n)]
        instance = replace(instance, diagonal=instance.diagonal * known)
        if instance.m:
            draft = relieved(instance, peeled(instance), 6, NEVER, Random(seed))
            verify_cover(instance.without_vertex_weights(), draft)


def test_spare_weight_is_spent_on_fewer_cliques():
    instance = generate.summed(
        range(5), [range(5), *([v] for v in range(5))], [70] + [99] * 5, True
    )
    start = {(0, 1, 2, 3, 4): 70}
    solution = as_solution(instance, relieved(instance, start, PATIENCE, NEVER, Random(0)))
    assert verify_cover(instance, solution) < instance.size(with_singles(instance, start))


@pytest.mark.parametrize("seed", range(4))
def test_imposing_relieves_its_vertex_and_keeps_the_books(seed):
    instance, random = mail(seed), np.random.default_rng(seed)
    ledger = Ledger(instance, bare_edges(instance))
    for v in range(12, 20):
        if (before := ledger.spare[v]) < 0:
            impose(ledger, v, random)
            assert ledger.spare[v] > before
    verify_cover(instance.without_vertex_weights(), ledger.draft)
    assert ledger.spare == lacking(instance, ledger.draft).tolist()


def test_rejoining_leaves_a_draft_alone_if_the_solver_fails(monkeypatch):
    instance = mail(0)
    ledger = Ledger(instance, start := peeled(instance))
    with monkeypatch.context() as patch:
        patch.setattr(solvers, "corner", lambda *_, **__: None)
        rejoin(ledger, 0, np.ones(20), set())
    assert ledger.draft == start
    ledger = Ledger(instance, start := bare_edges(instance))
    rejoin(ledger, 0, np.ones(20), set())
    assert excess(instance, ledger.draft) < excess(instance, start)


def test_relief_needs_an_overload_and_room_at_most_vertices():
    sets = [range(5), *([v] for v in range(5))]
    for singles, expected in ([9] * 5, False), ([1, 9, 9, 9, 9], True), ([1, 1, 3, 9, 9], False):
        instance = generate.summed(range(5), sets, [1, *singles], True)
        assert can_be_relieved(instance, bare_edges(instance)) == expected
