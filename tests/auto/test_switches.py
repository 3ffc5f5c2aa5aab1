"""Any set of techniques is sound, and each one does something."""

import json
import math
from random import Random

import networkx as nx
import numpy as np
import pytest
from brute import solved
from conftest import ROOT

import wecp
from wecp import generate
from wecp.auto.heuristics import lns
from wecp.auto.names import techniques
from wecp.checker.certificate import check_certificate
from wecp.checker.parsing import parse_certificate
from wecp.checker.solution import verify_numbered
from wecp.formats.dispatch import as_instance
from wecp.runtime.switches import REDUCTIONS, switched
from wecp.structures.solutions import bare_edges, graph_of_sets
from wecp.tracking import scoreboard


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    """Each task gets one turn, so that a run ends by itself whatever is off."""
    monkeypatch.setattr("wecp.auto.portfolio.Portfolio._finish", finish_for_good)
    monkeypatch.setattr(scoreboard, "FORCING_FROM", 0)


def finish_for_good(portfolio, task, message):
    portfolio._stop_clock(task)
    assert message.error is None or isinstance(message.error, wecp.GaveUp), message.error


@pytest.mark.slow
def test_any_subset_against_brute_force():
    random = Random(0)
    for instance, best in solved(200) + solved(60, 4, True) + solved(30, 4, True, 0.5):
        share = random.random()
        off = [name for name in techniques() if random.random() < share]
        result = wecp.solve(instance, without=off, stats=True, certificate=True, threads=1)
        assert result.stats.keys().isdisjoint(off)
        assert best is None or result.lower_bound <= best <= (result.size or math.inf), off
        checked = check_certificate(instance, parse_certificate(result.certificate))
        assert checked.total == result.lower_bound, off


@pytest.mark.parametrize("backend", ["fpt", "sat", "ilp"])
def test_any_subset_of_a_named_backends_reductions(backend, monkeypatch):
    monkeypatch.setattr("wecp.backends.driver.TINY", 0)
    random = Random(1)
    for instance, best in solved(40):
        off = [name for name in (*REDUCTIONS, "overload", "edge-bound") if random.random() < 0.5]
        assert wecp.solve(instance, backend=backend, without=off, threads=1).size == best


def planted(*shape, **more):
    return generate.planted(shape[0], shape[1], Random(1), *shape[2:], **more)


def rounded_modules():
    random = np.random.default_rng(0)
    members = random.random((60, 6)) < 0.3
    matrix = np.triu(members * random.uniform(1, 10, 6) @ members.T, 1).round(2)
    return matrix + matrix.T


def nested():
    random = Random(0)
    small = [random.sample(range(14), random.choice([2, 3, 4])) for _ in range(16)]
    return graph_of_sets(range(24), [range(24), *small])


def women():
    return wecp.read(ROOT / "examples" / "davis.csv")


#: Their own tests call them directly.
TESTED_APART = {"covering", "crowding", "stripping", "crossover"}

DISTINCT = {"distinct": True}

#: For each technique: a graph, the techniques that it builds on, and more arguments.
CASES = {
    "short-vectors": (lambda: planted(40, 8, diagonal=True), "", {}),
    "pieces": (lambda: nx.windmill_graph(3, 4), "", {}),
    "overload": (lambda: np.array([[1, 2], [2, 0]]), "", {}),
    "peeling": (women, "", {}),
    "edge-bound": (women, "", {}),
    "folding": (lambda: planted(1000, 8, 0.2), "annealing", {}),
    "kernel": (lambda: planted(100, 3), "peeling,clique-ilp", {}),
    "recreating": (nx.les_miserables_graph, "peeling,annealing", DISTINCT),
    "denoising": (rounded_modules, "peeling", DISTINCT | {"tolerance": 0.005}),
    "clique-ilp": (nx.karate_club_graph, "", {}),
    "lattice": (lambda: planted(80, 20, 0.4), "", {}),
    "decoding": (lambda: planted(30, 25, 0.15, 10**6), "", DISTINCT),
    "rounding": (lambda: planted(14, 20, 0.35, 10**6), "peeling", {}),
    "forcing": (nested, "peeling,pieces,edge-bound,eigenvalues", {}),
    "eigenvalues": (lambda: planted(80, 20, 0.4), "", {}),
    "annealing": (women, "", {}),
    "lp-bound": (women, "", {}),
    "sparing": (lambda: planted(20, 8, diagonal=True), "", {}),
    "lns": (women, "peeling", {}),
    "basis-guessing": (lambda: planted(8, 3, 0.6), "", {}),
    "regrouping": (lambda: nx.gnp_random_graph(40, 0.5, 1), "peeling", {"cover": True}),
    "case-split": (nx.karate_club_graph, "clique-ilp", {"certificate": True}),
    "counting": (lambda: nx.complete_graph(9), "", {"max_size": 3}),
    "congruence": (lambda: generate.plane_graph(6), "counting", {}),
    "orbits": (lambda: generate.design_graph(13, 4, 1), "counting", {}),
    "regular-part": (lambda: generate.design_graph(13, 4, 1).dense()[1:, 1:], "counting", {}),
    "breakout": (lambda: nx.complete_graph(9), "peeling", {"max_size": 3}),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(techniques()) - TESTED_APART))
def test_each_technique_narrows_some_gap(name):
    make, base, arguments = CASES[name]

    def gap(only):
        result = wecp.solve(graph := make(), only=only, threads=1, **arguments)
        lower = result.lower_bound
        if result.certificate:
            instance = as_instance(graph)
            lower = check_certificate(instance, parse_certificate(result.certificate)).proven
        return (result.size or 10**9) - lower

    assert gap(f"{base},{name}") < gap(base)


def test_without_crossover_no_region_is_crossed(monkeypatch):
    monkeypatch.setattr(lns, "crossover", None)
    graph = women()
    with switched(frozenset(["crossover"])):
        *_, draft = lns.improved(graph, bare_edges(graph), 10**7, Random(0))
    assert verify_numbered(graph, draft) < graph.ceiling()


def test_the_gains_add_up(cli, davis):
    answer = json.loads(cli("solve", davis, "--stats", "--json").out)
    gains = {
        side: sum(row[side] for row in answer["stats"].values()) for side in ("lower", "upper")
    }
    assert gains == {
        "lower": answer["lower_bound"],
        "upper": wecp.read(davis).ceiling() - answer["size"],
    }
    assert "stats" not in json.loads(cli("solve", davis, "--json").out)


def test_the_table_and_an_unknown_name(cli, davis):
    rows = cli("solve", davis, "--stats", "--only", "peeling, edge-bound").out.splitlines()[-3:]
    assert [row.split()[0] for row in rows] == ["technique", "peeling", "edge-bound"]
    code, _, err = cli("solve", davis, "--without", "magic")
    assert (code, "no technique 'magic'" in err, "lp-bound" in err) == (2, True, True)
    assert "sat has no technique" in cli("solve", davis, "--backend", "sat", "--only", "lns").err
