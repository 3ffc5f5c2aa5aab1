"""A piece's core, and the way back from it."""

from random import Random

import pytest

from wecp import GaveUp, generate
from wecp.checker.solution import verify_cover
from wecp.heuristics import cores
from wecp.heuristics.cores import Core
from wecp.heuristics.drafting import peeled
from wecp.reductions.folding import fold


def with_twins(seed):
    """Deeply overlapping sets, and some on vertices of their own. Each vertex has a twin."""
    random = Random(seed)
    sets = [random.sample(range(10), 5) for _ in range(12)]
    sets += [[*random.sample(range(10), 2), *range(v, v + 4)] for v in range(10, 22, 4)]
    doubled = [sorted([*members, *(v + 22 for v in members)]) for members in sets]
    weights = [random.randint(1, 10 ** (seed % 3 * 2)) for _ in sets]
    return generate.summed(range(44), doubled, weights, seed % 2 == 1)


@pytest.mark.parametrize("agreeing", [False, True])
def test_a_draft_of_the_core_lifts(agreeing):
    stripped = 0
    for seed in range(30):
        instance = with_twins(seed)
        start = peeled(instance)
        core = Core.of(fold(instance), start if agreeing else None)
        draft = core.lower(start) if agreeing else peeled(core.graph)
        verify_cover(core.graph.without_vertex_weights(), draft)
        verify_cover(instance.without_vertex_weights(), core.lift(draft))
        assert core.graph.m < instance.m / 4
        stripped += bool(core.sure and core.graph.m)
    assert stripped > 20


def test_a_core_too_large_to_unfold_is_given_up(monkeypatch):
    monkeypatch.setattr(cores, "MOST_UNFOLDED", 10)
    with pytest.raises(GaveUp):
        Core.of(fold(with_twins(2)))
