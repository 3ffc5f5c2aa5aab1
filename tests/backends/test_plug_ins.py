"""A class in place of a name, and the two ways in which it can answer."""

import subprocess
import sys

import networkx as nx
import pytest
from brute import all_solutions, solved

import wecp
from wecp.backends.registry import BUILT_IN
from wecp.backends.sat.backend import Sat, SatSearch


class Deciding(wecp.Backend):
    def decide(self, instance, k, options):
        return Sat().decide(instance, k, options)


class Reluctant(wecp.Search):
    def ask(self, k, effort=None):
        if effort is not None and effort < 4:
            raise wecp.Spent
        return SatSearch(self.instance, self.options).ask(k)


class Searching(wecp.Backend):
    takes_pieces = heeds_effort = True

    def open_search(self, instance, options):
        return Reluctant(instance, options)


@pytest.mark.slow
@pytest.mark.parametrize("backend", [Deciding, Searching])
def test_a_class_against_brute_force(backend):
    for instance, best in solved(40):
        result = wecp.solve(instance, backend=backend, threads=1)
        assert (result.size, result.backend) == (best, backend.__name__)


def test_a_backend_that_only_decides_lists_all_solutions():
    for instance, best in solved(40, 4):
        if best is not None and best < 5:
            listed = list(wecp.solutions(instance, best + 1, backend=Deciding, threads=1))
            assert len(listed) == len(set(map(tuple, listed)))
            assert len(listed) == len(all_solutions(instance.dense(), best + 1))


@pytest.mark.slow
def test_a_class_of_a_script(tmp_path):
    (tmp_path / "script.py").write_text(
        "import wecp\n"
        "def edges(graph): return {(u, v): w for u, v, w in graph.edges()}\n"
        "class Mine(wecp.Backend):\n"
        "    def decide(self, graph, k, options): return edges(graph) if graph.m <= k else None\n"
        "path = [(1, 2), (2, 3), (3, 4), (4, 5)]\n"
        "print(wecp.solve(path, backend=Mine).size, wecp.count(path, backend=Mine))\n"
        "print(*wecp.compare(path, backends=['sat', Mine]))\n"
        "print(dict(wecp.solve_many({0: path}, backend=Mine))[0].size)"
    )
    printed = subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True)
    assert printed.split() == ["4", "1", "sat", "Mine", "4"]


def test_a_search_that_ends_early_proves_nothing():
    class Quitting(Reluctant):
        def narrow(self, lower, upper, effort=1):
            yield lower

    class Quitter(wecp.Backend):
        def open_search(self, instance, options):
            return Quitting(instance, options)

    assert wecp.solve(nx.cycle_graph(5), backend=Quitter).status == "unknown"


@pytest.mark.parametrize(
    ("backend", "message"), [(wecp.Backend, "neither a `decide`"), (Deciding(), "a subclass of")]
)
def test_what_is_no_backend(backend, message):
    with pytest.raises(wecp.InputError, match=message):
        wecp.solve(nx.path_graph(3), backend=backend)


@pytest.mark.parametrize("name", ["fpt", "sat", "ilp", "external"])
def test_our_own_have_only_what_is_public(name):
    own = {attribute for attribute in vars(type(BUILT_IN[name].load())) if attribute[:2] != "__"}
    assert own <= {attribute for attribute in vars(wecp.Backend) if attribute[0] != "_"}
