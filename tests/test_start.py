"""Going on from a saved answer."""

import json
from pathlib import Path
from random import Random

import networkx as nx
import pytest
from brute import all_solutions, solved

import wecp
from wecp.formats.solutions import SUFFIXES
from wecp.structures.solutions import graph_of_sets
from wecp.tracking import checkpoints, scoreboard


@pytest.mark.parametrize("backend", ["auto", "sat"])
def test_any_start_leads_to_the_optimum(monkeypatch, backend):
    monkeypatch.setattr(scoreboard, "FORCING_FROM", 0)
    monkeypatch.setattr("wecp.backends.driver.TINY", 0)
    for instance, best in solved(100):
        if best and best < 6:
            worst = max(all_solutions(instance.dense(), best + 2), key=len)
            result = wecp.solve(instance, start=[(c, 1) for c in worst], backend=backend, threads=1)
            assert (result.status, result.size) == ("optimal", best)


@pytest.mark.parametrize("distinct", [False, True])
@pytest.mark.parametrize("diagonal", [False, True])
def test_no_piece_ends_worse_than_it_started(distinct, diagonal):
    random = Random(0)
    sets = [[v for v in range(30) if random.random() < 0.4] for _ in range(25)]
    sets = [[v + shift for v in members] for shift in (0, 30, 59) for members in sets]
    instance = graph_of_sets(range(89), sets, diagonal=diagonal)
    seen = []
    start = [(members, 1) for members in sets]
    result = wecp.solve(instance, 75, distinct=distinct, start=start, progress=seen.append)
    assert {moment.upper <= 75 for moment in seen} == {result.size <= 75} == {True}
    assert wecp.solve(instance, distinct=distinct, start=result, time_limit=0).size <= 75


@pytest.mark.slow
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_from_a_file_of_any_format_to_the_same_file(cli, davis, suffix):
    cli("solve", davis, "-o", saved := f"best{suffix}")
    out = cli("solve", davis, "--start", saved, "-o", saved, "--time-limit", 0, "--json").out
    assert json.loads(out)["size"] == 14


def test_real_weights():
    graph = nx.Graph([(0, 1, {"weight": 0.3}), (0, 2, {"weight": 0.1}), (1, 2, {"weight": 0.1})])
    start = [((0, 1, 2), 0.05), ((0, 1), 0.25), ((0, 2), 0.05), ((1, 2), 0.05)]
    settings = {"distinct": True, "start": start, "backend": "ilp"}
    assert wecp.solve(graph, time_limit=0, **settings).size == 4
    assert wecp.solve(graph, **settings).size == 2


@pytest.mark.parametrize("command", ["solve", "fit"])
def test_a_start_for_another_graph_is_refused(cli, davis, command):
    Path("other.json").write_text('{"cliques": [{"vertices": ["a", "b"]}]}')
    code, _, err = cli(command, davis, "--start", "other.json")
    assert (code, "other.json does not fit this graph: clique 1" in err) == (2, True)


def test_a_start_without_cliques_is_no_start(cli, davis):
    cli("solve", davis, "-k", 1, "-o", "none.json")
    assert cli("solve", davis, "--start", "none.json").out.startswith("optimal: 14")


@pytest.mark.slow
@pytest.mark.parametrize("penalty", [None, 2])
def test_a_fit_is_never_worse(davis, penalty):
    def cost(fit):
        return fit.error + (penalty or 0) * fit.size

    graph = wecp.read(davis.with_name("noisy.csv"))
    good = wecp.fit(graph, penalty=penalty)
    assert cost(wecp.fit(graph, penalty=penalty, start=good, time_limit=0)) == cost(good)
    damaged = [(clique.vertices[1:], 1) for clique in good.cliques[1:]]
    assert cost(wecp.fit(graph, penalty=penalty, start=damaged)) <= cost(good)
    assert wecp.fit(graph, 2, start=good, time_limit=0).size == 2
    assert wecp.fit(graph, start=wecp.solve(graph, time_limit=0)).error == 0


@pytest.mark.slow
@pytest.mark.parametrize("search", [wecp.solve, wecp.fit])
def test_checkpoints_are_answers(monkeypatch, davis, search):
    monkeypatch.setattr(checkpoints, "FIRST_WAIT", 0)
    graph, kept = wecp.read(davis), []
    search(graph, checkpoint=kept.append)
    assert kept[0].notes == (checkpoints.UNFINISHED,)
    assert search(graph, start=kept[0]).cliques


def test_a_backend_that_dies_leaves_a_checkpoint(faulty):
    graph, kept = nx.cycle_graph(5), []
    with pytest.raises(wecp.SolverError):
        wecp.solve(graph, backend="crash", start=wecp.solve(graph), checkpoint=kept.append)
    assert [result.size for result in kept] == [5]
