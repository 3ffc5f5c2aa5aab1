"""Each method of `auto` by itself is sound."""

import contextlib
from dataclasses import replace
from random import Random

import pytest
from brute import fewest, solved, turn_on

import wecp
from wecp.auto.heuristics.drafting import peeled
from wecp.auto.method import Memory, MethodKind, never
from wecp.auto.methods import EIGENVALUES, FORCING, METHODS
from wecp.bounds.bound import Bound, Draft
from wecp.checker.solution import verify_numbered
from wecp.checker.witnesses import proven
from wecp.reductions.folding import fold
from wecp.structures.drafts import as_solution
from wecp.structures.solutions import graph_of_sets


def heavier(instance):
    return replace(instance, weights=instance.weights * 6000, diagonal=instance.diagonal * 6000)


#: `test_orbits` has graphs that those on orbits apply to.
NARROW = [
    method
    for method in METHODS
    if method.kind is not MethodKind.WIDE and method.on_exact is not never
]


@pytest.mark.slow
@pytest.mark.parametrize("method", NARROW, ids=lambda method: method.name)
def test_each_method_against_brute_force(method):
    """For two turns, of which the second has the memory of the first."""
    cases = solved(80) + solved(40, 4, True) + solved(50, 4, True, 0.5)
    if method.name in ("decoding", "rounding"):
        cases = [(heavier(instance), best) for instance, best in solved(40, 4, True)]
    steps = 0
    for instance, best in cases:
        folded, always = fold(instance), method.name in ("lattice", "decoding")
        if not instance.m or not (always or method.applies(instance, folded)):
            continue
        cover = None if method.name == "sparing" else as_solution(instance, peeled(instance))
        level = -4 * (method.name in ("annealing", "sparing", "lns", "decoding", "rounding"))
        turn = turn_on(instance, cover, level, best)
        for _ in range(2):
            with contextlib.suppress(wecp.GaveUp):
                for step in method.run(turn):
                    steps += 1
                    if isinstance(step, Memory):
                        turn = replace(turn, memory=step.content)
                    elif isinstance(step, Bound):
                        assert best is None or step.value <= best
                        assert not step.witness or proven(instance, step.witness) == step.value
                    elif isinstance(step, Draft):
                        verify_numbered(instance.without_vertex_weights(), step.cliques)
                    else:
                        assert verify_numbered(instance, step) >= best
    assert steps


@pytest.mark.slow
def test_forcing_against_brute_force():
    """Every vertex has a twin here, so that cliques are forced, and forced again in the rest."""
    forced = 0
    for seed in range(120):
        random = Random(seed)
        sets = [random.sample(range(4), random.randint(1, 3)) for _ in range(random.randint(2, 5))]
        doubled = [[v + half for v in chosen for half in (0, 4)] for chosen in sets]
        instance = graph_of_sets(range(8), doubled, diagonal=seed % 3 == 0)
        best = wecp.solve(instance, backend="sat").size
        assert best == fewest(instance.dense()) if instance.weights.sum() < 20 else best
        shattered = None if seed % 3 == 0 else {(u, v): w for u, v, w in instance.edges()}
        for cover in shattered, as_solution(instance, peeled(instance)):
            with contextlib.suppress(wecp.GaveUp):
                for bound in FORCING.run(turn_on(instance, cover)):
                    assert bound.value <= best
                    forced += bound.source != "eigenvalue bound"
    assert forced > 10


def test_a_piece_too_large_to_unfold(monkeypatch):
    monkeypatch.setattr("wecp.auto.method.MOST_UNFOLDED", -1)
    for instance, best in solved(150):
        if instance.m and best:
            cover = as_solution(instance, peeled(instance))
            bound = next(EIGENVALUES.run(turn_on(instance, cover)))
            assert proven(instance, bound.witness) == bound.value <= best
