import json
from collections import Counter
from itertools import islice, product
from pathlib import Path

import networkx as nx
import pytest
from brute import all_distinct_solutions, all_solutions, as_tuple, instance_of, solved

import wecp
from wecp import generate
from wecp.analysis import products
from wecp.backends import driver
from wecp.backends.ilp import backend as ilp
from wecp.backends.registry import entry_of
from wecp.backends.sat import engines
from wecp.backends.sat.backend import Sat
from wecp.comparing.cases import Case
from wecp.comparing.comparison import Comparison
from wecp.comparing.configurations import Configuration
from wecp.comparing.runs import Run
from wecp.formats.dispatch import as_instance
from wecp.formats.graphs.writer import edge_list_lines
from wecp.runtime.options import Options
from wecp.solutions import LISTERS, _space, rising_counts

BACKENDS = ["auto", "fpt", "sat", "ilp"]
PLAIN = {"kernel": "none", "symmetry": False}


def listed(instance, k, **settings):
    return sorted(as_tuple(s, instance.distinct) for s in wecp.solutions(instance, k, **settings))


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [{"backend": name} for name in BACKENDS] + [{"backend": name, **PLAIN} for name in BACKENDS],
    ids=str,
)
def test_against_brute_force(settings):
    for instance, best in solved(70, 5):
        for k in [None, 3] if best is None else [None, max(best - 1, 0), best + (best < 7)]:
            wanted = all_solutions(instance.dense(), (best or 0) if k is None else k)
            assert listed(instance, k, **settings) == sorted(wanted)


@pytest.mark.parametrize(
    "settings", [{"model": "assignment"}, {"solver": "cpsat", "threads": 1}], ids=str
)
def test_the_assignment_model_against_brute_force(settings):
    for instance, best in solved(30, 4):
        if best is not None and best < 5:
            wanted = all_solutions(instance.dense(), best + 1)
            assert listed(instance, best + 1, backend="ilp", **settings) == sorted(wanted)


MODES = [{}, {"kernel": "paper"}, {"symmetry": False}, PLAIN]


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["auto", "fpt"])
def test_weighted_cliques_against_brute_force(backend):
    for number, (instance, best) in enumerate(solved(60, 4, True)):
        for k in [None] if best is None else [None, best + (best < 4)]:
            wanted = all_distinct_solutions(instance.dense(), k or best) if best is not None else ()
            assert listed(instance, k, backend=backend, **MODES[number % 4]) == sorted(wanted)


@pytest.mark.slow
@pytest.mark.parametrize("distinct", [False, True])
@pytest.mark.parametrize("mode", MODES, ids=str)
def test_lists_and_counts_with_more_cliques_than_equations(mode, distinct):
    """Distinct cliques can then still be a solution, whose weights have play."""
    matrices = [[[a, 2, b], [2, c, b], [b, b, 0]] for a in (0, 3) for b in (1, 2) for c in (0, 4)]
    matrices.append([[0, 2, 2, 1], [2, 0, 2, 0], [2, 2, 0, 0], [1, 0, 0, 0]])
    for matrix, k in product(matrices, [4, 5, 10**30]):
        instance = instance_of(matrix, distinct)
        wanted = (all_distinct_solutions if distinct else all_solutions)(matrix, min(k, 12))
        for backend in LISTERS[distinct]:
            assert listed(instance, k, backend=backend, **mode) == sorted(wanted)
            assert max(rising_counts(instance, k, entry_of(backend), Options(**mode))) == len(
                wanted
            )


@pytest.mark.slow
@pytest.mark.parametrize("backend", BACKENDS[1:])
def test_the_reductions_keep_every_solution(backend, monkeypatch):
    monkeypatch.setattr(driver, "TINY", 0)
    monkeypatch.setattr(ilp, "HANDFUL", 0)
    for instance, best in solved(120):
        if best and best < 7:
            found = driver.all_solutions(entry_of(backend), instance, best + 1, Options())
            wanted = all_solutions(instance.dense(), best + 1)
            assert sorted(as_tuple(cover.items()) for cover in found) == sorted(wanted)


@pytest.mark.slow
@pytest.mark.parametrize("backend", BACKENDS)
def test_known_counts(backend):
    questions = [
        (nx.complete_graph(5), 10),
        (nx.complete_graph(6), 15),
        (generate.plane_graph(2), None),
    ]
    counts = [
        max(rising_counts(as_instance(graph), k, entry_of(backend), Options()))
        for graph, k in questions
    ]
    assert counts == [32, 353, 6]


def test_a_sat_solver_forgets_the_models_of_other_parts(monkeypatch):
    monkeypatch.setattr(engines, "MOST_BLOCKED", 4)
    found = [
        frozenset(cover)
        for cover in Sat().open_search(as_instance(nx.complete_graph(5)), Options()).solutions(10)
    ]
    assert len(found) == len(set(found)) == 32


@pytest.mark.parametrize("kept", [1, 1000])
@pytest.mark.parametrize("backend", ["auto", "sat"])
def test_pieces_share_the_cliques_to_spare(monkeypatch, backend, kept):
    monkeypatch.setattr(products, "MOST_KEPT", kept)
    parts = [nx.complete_graph(4), nx.complete_graph(4), nx.complete_graph(3), nx.wheel_graph(5)]
    instance = as_instance(nx.disjoint_union_all(parts))
    sizes = Counter({0: 1})
    for part in parts:
        own = [len(s) for s in all_solutions(nx.to_numpy_array(part), 12)]
        sizes = Counter(a + b for a in sizes.elements() for b in own)
    space = _space(instance, 14, entry_of(backend), Options())
    found = [frozenset(cover) for cover in space.listed()]
    assert len(found) == len(set(found)) == max(space.rising_counts())
    assert len(found) == sum(sizes[s] for s in range(15))


def test_a_count_multiplies_and_a_list_streams():
    instance = as_instance(nx.disjoint_union_all([nx.wheel_graph(5)] * 80))
    assert max(rising_counts(instance, None, entry_of("auto"), Options())) == 2**80
    assert len(list(islice(wecp.solutions(instance), 5))) == 5


def test_a_list_that_is_cut_short_raises():
    with pytest.raises(wecp.GaveUp, match="time limit"):
        list(wecp.solutions(nx.complete_graph(12), 66, time_limit=0.5))


@pytest.mark.slow
def test_the_command(cli):
    Path("g.txt").write_text("".join(edge_list_lines(generate.plane_graph(2))))
    code, out, err = cli("solutions", "g.txt")
    assert (code, [json.loads(line)["size"] for line in out.splitlines()]) == (0, [6] * 6)
    assert err.endswith("\ncomplete: 6 optimal solutions\n")
    Path("one.json").write_text(out.splitlines()[0])
    assert cli("verify", "g.txt", "one.json").code == 0

    code, out, err = cli("solutions", "g.txt", "--limit", 5)
    assert (code, len(out.splitlines()), "incomplete" in err) == (4, 5, True)
    assert cli("solutions", "g.txt", "--limit", 6).code == 0
    assert cli("solutions", "g.txt", "--count")[:2] == (0, "6\n")
    assert cli("solutions", "g.txt", "--count", "-k", 5)[:2] == (3, "0\n")
    assert cli("solutions", "g.txt", "--count", "--time-limit", 0)[:2] == (4, "at least 0\n")
    assert "cannot list" in cli("solutions", "g.txt", "--backend", "external").err
    assert "complete            6" in cli("crosscheck", "g.txt", "--count").out


def test_a_cross_check_blames_the_list_that_lacks_or_repeats():
    lists = {
        "right": ("", "ab"),
        "short": ("", "a"),
        "twice": ("", "aab"),
        "slow": ("time-out", ""),
    }
    runs = [
        Run(Configuration(name, entry_of("sat")), 0, None, failure, "", Counter(found))
        for name, (failure, found) in lists.items()
    ]
    assert set(Comparison(Case("g", None, None), runs, True).faults) == {"short", "twice"}
