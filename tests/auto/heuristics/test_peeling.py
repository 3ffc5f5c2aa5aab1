from random import Random

import pytest

from wecp import generate
from wecp.auto.heuristics import drafting
from wecp.checker.solution import verify_numbered
from wecp.runtime.deadline import Deadline, OutOfTime
from wecp.structures import residual


@pytest.mark.parametrize("seconds", [None, 0])
def test_peeling_adds_up(seconds, monkeypatch):
    monkeypatch.setattr("wecp.auto.heuristics.peeling.SECONDS_BETWEEN_CHECKS", 0)
    for seed in range(30):
        instance = generate.planted(30, seed, Random(seed), 0.2, 1 + seed % 3 * 500)
        assert verify_numbered(instance, drafting.peeled(instance, Deadline(seconds))) >= 0


@pytest.mark.parametrize("seconds", [None, 0])
def test_peeling_a_graph_too_large_for_bitsets(seconds, few_bitsets):
    instance = generate.planted(100, 30, Random(0), 0.05)
    assert (
        verify_numbered(instance, drafting.peeled(instance, Deadline(seconds)))
        <= instance.ceiling()
    )


@pytest.mark.parametrize("seconds", [None, 0])
@pytest.mark.parametrize("sparse", [0, 100])
def test_a_graph_of_many_planes_is_peeled_folded_or_apart(seconds, sparse, monkeypatch):
    monkeypatch.setattr(drafting, "MOST_BITSETS", 0)
    monkeypatch.setattr(drafting, "SPARSE", sparse)
    for seed in range(30):
        instance = generate.planted(80, 3 + seed // 2, Random(seed), 0.15, 10 ** (seed % 3 * 4))
        assert verify_numbered(instance, drafting.peeled(instance, Deadline(seconds))) > 0


def test_peeling_apart_adds_up_when_time_runs_out_midway(monkeypatch):
    def late(*_):
        raise OutOfTime

    monkeypatch.setattr(drafting, "MOST_BITSETS", 0)
    monkeypatch.setattr(drafting, "split", late)
    instance = generate.planted(40, 60, Random(0), 0.08)
    assert verify_numbered(instance, drafting.peeled(instance)) > 0


def test_peeling_that_runs_out_of_time_does_not_begin_again(monkeypatch):
    calls = []

    def hurried(instance, *_, **__):
        calls.append(instance)
        yield [int(instance.tails[0]), int(instance.heads[0])], 1
        raise OutOfTime

    monkeypatch.setattr(drafting, "peel", hurried)
    instance = generate.planted(20, 5, Random(0), 0.4)
    assert verify_numbered(instance, drafting.peeled(instance)) > 0
    assert len(calls) == 1


def test_small_graphs_have_the_same_bit_planes():
    for seed in range(30):
        instance = generate.planted(34 + seed, 8, Random(seed), 0.3, 10 ** (seed % 3 * 4))
        assert residual._in_words(instance) == residual._in_planes(instance)


def test_any_cliques_can_be_completed():
    for seed in range(60):
        random = Random(seed)
        instance = generate.planted(12, 6, random, 0.4, 3)
        wild = [(sorted(random.sample(range(12), 4)), random.randint(1, 2)) for _ in range(5)]
        assert verify_numbered(instance, drafting.completed(instance, wild)) > 0
