from collections import Counter
from itertools import combinations, islice
from random import Random

import pytest
from brute import solved

from wecp import generate
from wecp.auto.heuristics import annealing, decoding, regions, rounding, schedules
from wecp.auto.heuristics.annealing import annealed
from wecp.auto.heuristics.drafting import peeled
from wecp.auto.heuristics.effort import Effort
from wecp.auto.heuristics.lns import improved, rebuilt
from wecp.auto.heuristics.rounding import rounded
from wecp.auto.heuristics.stripping import strip
from wecp.checker.solution import verify_numbered
from wecp.runtime.deadline import NEVER, Deadline
from wecp.structures.crossover import crossover
from wecp.structures.drafts import as_solution, lacking
from wecp.structures.solutions import graph_of_sets


def shattered(instance):
    return {(u, v): weight for u, v, weight in instance.edges()}


@pytest.mark.slow
@pytest.mark.parametrize(
    "schedule", [schedules.FADING, schedules.LASTING, schedules.PATIENT, schedules.SPARING]
)
def test_annealing_gives_a_draft_and_mostly_the_optimum(schedule):
    cases = [(instance, best) for instance, best in solved(150) if instance.m and best]
    met = 0
    for instance, best in cases:
        draft = annealed(instance, {}, schedule, Effort(1, 300, NEVER), Random(0))
        verify_numbered(instance.without_vertex_weights(), draft)
        cover = as_solution(instance, draft)
        met += cover is not None and verify_numbered(instance, cover) == best
    assert met > 0.7 * len(cases)


def test_annealing_without_time_still_gives_a_draft():
    instance = generate.planted(30, 10, Random(0))
    draft = annealed(instance, {}, schedules.FADING, Effort(10**15, 1, Deadline(0)), Random(0))
    assert verify_numbered(instance, draft) >= 10


@pytest.mark.slow
@pytest.mark.parametrize("diagonal", [False, True])
@pytest.mark.parametrize("heaviest", [2, 2**31])
def test_a_shattered_draft_is_mended(diagonal, heaviest):
    random = Random(2)
    sets = [random.sample(range(40), 8) for _ in range(12)]
    weights = [random.randint(heaviest // 2, heaviest) for _ in sets]
    instance = graph_of_sets(range(40), sets, weights, diagonal)
    draft = rebuilt(
        instance, shattered(instance), schedules.FADING, Effort(10**8, 100, NEVER), random
    )
    *_, draft = improved(instance, draft, 3 * 10**8, random)
    assert verify_numbered(instance, as_solution(instance, draft)) <= sum(weights)


def test_crossover_is_no_worse_than_either_parent():
    better = 0
    for seed in range(80):
        random = Random(seed)
        instance = generate.planted(24, 12, random, 0.12, 2, diagonal=seed % 2)
        cliques = list(peeled(instance).items())
        parents = [_half_shattered(cliques, random) for _ in range(2)]

        def score(draft, instance=instance):
            lack = lacking(instance, draft)
            return -lack.clip(None, 0).sum(), instance.size(draft) + lack.clip(0).sum()

        child = crossover(instance, *parents)
        verify_numbered(instance.without_vertex_weights(), child)
        assert score(child) <= min(map(score, parents))
        better += score(child) < min(map(score, parents))
    assert better > 10


def _half_shattered(cliques, random):
    draft = Counter()
    for clique, weight in cliques:
        parts = [clique] if random.random() < 0.5 else combinations(clique, 2)
        draft.update(dict.fromkeys(parts, weight))
    return dict(draft)


def test_stripping_finds_nested_sets_without_vertex_weights():
    sets = [range(20), range(8), range(3), range(6, 14), range(12, 26)]
    found = strip(graph_of_sets(range(26), sets, [1, 2, 1, 7, 1]), rounds=8)
    assert found == dict(zip(map(tuple, sets), [1, 2, 1, 7, 1], strict=True))


def test_weights_that_vary_widely_give_the_cliques_away():
    random = Random(0)
    sets = {tuple(sorted(random.sample(range(30), 4))) for _ in range(25)}
    planted = {clique: random.randint(10**6, 10**7) for clique in sets}
    instance = graph_of_sets(range(30), list(planted), list(planted.values()))
    assert decoding.has_varied_weights(instance)
    assert decoding.decoded(instance, Effort(1, 30, NEVER), random) == planted


@pytest.mark.slow
@pytest.mark.parametrize("diagonal", [False, True])
def test_rounding_the_lp_loses_next_to_nothing(diagonal):
    random = Random(1)
    sets = [random.sample(range(14), random.randint(3, 7)) for _ in range(20)]
    weights = [random.randint(2**29, 2**30) for _ in sets]
    instance = graph_of_sets(range(14), sets, weights, diagonal)
    draft = rounded(instance, shattered(instance), Effort(10**9, 40, NEVER), random)
    assert verify_numbered(instance.without_vertex_weights(), draft) < 1.01 * sum(weights)
    assert verify_numbered(instance, as_solution(instance, draft)) < 1.02 * sum(weights)


@pytest.mark.slow
def test_rounding_a_rough_lp_loses_little(monkeypatch):
    monkeypatch.setattr(rounding, "MOST_SOLVED", 0)
    random = Random(1)
    sets = [random.sample(range(14), random.randint(3, 7)) for _ in range(20)]
    weights = [random.randint(2**29, 2**30) for _ in sets]
    instance = graph_of_sets(range(14), sets, weights)
    draft = rounded(instance, shattered(instance), Effort(10**9, 40, NEVER), random)
    assert verify_numbered(instance, draft) < 1.05 * sum(weights)


def test_decoding_gives_a_draft_whatever_the_weights():
    for seed in range(60):
        random = Random(seed)
        heaviest = random.choice([1, 5, 10**4, 2**26])
        instance = generate.planted(random.randint(3, 25), 12, random, 0.3, heaviest, seed % 2)
        draft = decoding.decoded(instance, Effort(1, 5, NEVER), random)
        verify_numbered(instance.without_vertex_weights(), draft)


@pytest.mark.slow
def test_extra_sweeps_mend_what_a_short_search_misses(monkeypatch):
    def solutions():
        found = 0
        for seed in range(10):
            random = Random(seed)
            sizes = random.choices([2, 2, 2, 3, 3, 4, 8], k=600)
            sets = [random.sample(range(random.choice([25, 25, 60])), size) for size in sizes]
            instance = graph_of_sets(range(60), sets, diagonal=True)
            draft = annealed(instance, {}, schedules.LASTING, Effort(1, 60, NEVER), random)
            found += as_solution(instance, draft) is not None
        return found

    with_extra = solutions()
    monkeypatch.setattr(annealing, "EXTRA_SWEEPS", 0)
    assert with_extra > solutions() + 3


def test_a_whole_corner_of_the_lp_loses_nothing():
    sets, weights = [(0, 1, 2), (1, 2, 3), (0, 3, 4), (2, 4)], [10**6, 2 * 10**6, 30_001, 77_777]
    instance = graph_of_sets(range(5), sets, weights, diagonal=True)
    draft = rounded(instance, shattered(instance), Effort(10**9, 40, NEVER), Random(0))
    assert verify_numbered(instance, as_solution(instance, draft)) <= sum(weights)


def test_later_rounds_of_stripping_keep_a_clique_of_twins_alone():
    sets = {(0, 1, 2): 3, (3, 4): 2, (4, 5): 1, (3, 5): 1, (5, 6): 1, (4, 6): 1}
    instance = graph_of_sets(range(7), list(sets), list(sets.values()), diagonal=True)
    assert (0, 1, 2) in strip(instance, rounds=1)
    assert strip(instance, rounds=1).items() <= strip(instance, rounds=8).items()


def test_many_overloaded_places_of_a_large_draft_are_mended_together():
    triangles = [(v, v + 1, v + 2) for v in range(0, 6000, 2)]
    instance = graph_of_sets(range(6001), triangles, diagonal=True)
    broken = triangles[::150]
    draft = dict.fromkeys(set(triangles) - set(broken), 1)
    draft |= {edge: 1 for triangle in broken for edge in combinations(triangle, 2)}
    faults = [v for triangle in broken for v in triangle]
    assert len(regions.through_vertices(draft, faults, 1)) == 5 * len(broken) - 1
    drafts = islice(improved(instance, draft, 10**9, Random(0)), len(broken) // 2)
    assert dict.fromkeys(triangles, 1) in drafts
