import json
import pickle
from collections import Counter
from pathlib import Path
from random import Random

import networkx as nx
import pytest
from brute import all_distinct_solutions, all_solutions, as_tuple, fewest, solved, with_twins

import wecp
from wecp import generate
from wecp.analysis import backbone
from wecp.analysis.backbone import PieceShare, backbones
from wecp.analysis.rivals import ExactRivalSearch
from wecp.backends.fpt.backend import Fpt
from wecp.bounds.eigenvalues import inertia
from wecp.bounds.margins import forced_by_prices
from wecp.formats.graphs.writer import edge_list_lines
from wecp.runtime.options import Options
from wecp.structures.solutions import combined, graph_of_sets
from wecp.structures.subproblem import Subproblem


def cases(distinct):
    """Instances with their optima, and each k with all its solutions."""
    twins = [(i, fewest(i.dense())) for i in map(with_twins, range(40))]
    for instance, best in solved(80, 4, True) if distinct else solved(110) + twins:
        for k in [best, best + 1] if best and best < (4 if distinct else 6) else []:
            every = all_distinct_solutions if distinct else all_solutions
            yield instance, best, k, every(instance.dense(), k)


@pytest.mark.slow
@pytest.mark.parametrize("distinct", [False, True])
def test_each_verdict_against_all_solutions(distinct):
    seen = Counter()
    for instance, best, k, solutions in cases(distinct):
        result = wecp.solve(instance, None if k == best else k, certain=True, threads=1)
        for (clique, _), verdict in zip(result.cliques, result.certainty, strict=True):
            assert verdict == ("certain" if all(clique in s for s in solutions) else "avoidable")
            seen[verdict] += 1
        for remove, add in result.alternatives:
            other = Counter(dict(result.cliques)) - Counter(dict(remove)) + Counter(dict(add))
            assert wecp.verify(instance, other.items(), k, distinct=distinct)
    assert min(seen.values()) > 20


@pytest.mark.slow
@pytest.mark.parametrize("distinct", [False, True])
@pytest.mark.parametrize("method", ["_by_listing", "_by_regions", "_by_forbidding"])
def test_each_method_against_all_solutions(method, distinct):
    findings = 0
    for instance, best, k, solutions in cases(distinct):
        cover = Fpt().decide(instance, best, Options(threads=1))
        for spare in {0, k - best}:
            question = ExactRivalSearch(instance, cover, list(cover), spare, k - best, 0, Options())
            for finding in getattr(question, method)():
                findings += 1
                if isinstance(finding, list):
                    assert all(clique in s for s in solutions for clique in finding)
                else:
                    assert as_tuple(finding.items(), distinct) in solutions
                    assert instance.size(finding) <= best + spare
    assert findings > 50


def test_the_backbone_holds_for_a_solution_that_is_not_optimal():
    for instance, best, k, solutions in cases(False):
        cover = dict(Counter(max(solutions, key=len)))
        part = PieceShare(Subproblem(instance, [list(range(instance.n))]), cover)
        sure = combined(*(step.sure for step in backbones(part, k - best)))
        assert all(Counter(sure) <= Counter(solution) for solution in solutions)


@pytest.mark.slow
def test_probing_against_all_solutions():
    probed = 0
    for seed in range(150):
        random = Random(seed)
        sets = [random.sample(range(5), random.randint(1, 4)) for _ in range(random.randint(3, 6))]
        instance = graph_of_sets(range(10), [[*s, *(v + 5 for v in s)] for s in sets])
        cover = dict(wecp.solve(instance, threads=1).cliques)
        matrix = inertia(instance, instance.degrees.nonzero()[0], cover, 10)
        for room in 0, 1:
            if found := backbone._probed(instance, cover, room, matrix):
                probed += 1
                search = Fpt().open_search(instance, Options())
                for other in search.solutions(instance.size(cover) + room):
                    assert Counter(found) <= Counter(other)
    assert probed > 20


def test_when_time_runs_out_cliques_are_undecided():
    result = wecp.solve(nx.gnp_random_graph(50, 0.6, seed=1), certain=True, time_limit=0)
    assert set(result.certainty) == {"undecided"}


def test_a_result_without_the_flag_has_no_verdicts():
    result = pickle.loads(pickle.dumps(wecp.solve(nx.path_graph(3))))
    assert (result.certainty, result.alternatives) == (None, None)
    assert wecp.solve(nx.path_graph(3), 1, certain=True).certainty is None
    with pytest.raises(wecp.InputError, match="--tolerance"):
        wecp.solve(nx.path_graph(3), certain=True, distinct=True, tolerance=0.1)


@pytest.fixture
def wheel(cli):
    """Two ways to cover a wheel, and an edge that leaves no choice."""
    graph = nx.wheel_graph(5)
    graph.add_edge(1, 5)
    Path("g.txt").write_text("".join(f"v{u} v{v}\n" for u, v in graph.edges))
    return "g.txt"


@pytest.mark.slow
def test_the_text_and_the_files(cli, wheel):
    out = cli("solve", wheel, "--certain", "--plot", "g.png").out
    assert "no larger: 1 certain, 4 avoidable, 0 undecided" in out
    assert (out.count("    -1  "), out.count("    +1  ")) == (4, 4)
    for name in "s.csv", "s.gmt", "s.json":
        cli("solve", wheel, "--certain", "-o", name)
        assert "avoidable" in Path(name).read_text()
        assert cli("verify", wheel, name).code == 0
    Path("large.txt").write_text("".join(edge_list_lines(generate.planted(90, 5, Random(0)))))
    assert cli("solve", "large.txt", "--certain", "--plot", "large.png").code == 0


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (lambda record: record["alternatives"][0]["add"].pop(), "changes the graph"),
        (lambda record: record["alternatives"].clear(), "no alternative does without"),
        (lambda record: record["cliques"][0].update(certainty="certain"), "lacks the certain"),
        (lambda record: record["alternatives"][0]["remove"][0].update(weight=2), "too much"),
    ],
)
def test_verify_checks_the_alternatives(cli, wheel, damage, fault):
    record = json.loads(cli("solve", wheel, "--certain", "--json").out)
    damage(record)
    Path("s.json").write_text(json.dumps(record))
    code, _, err = cli("verify", wheel, "s.json")
    assert (code, fault in err) == (1, True)


@pytest.mark.slow
@pytest.mark.parametrize("margin", [0.3, 0.03])
def test_cliques_forced_by_prices_against_all_solutions(margin):
    forced = 0
    for instance, _, _, solutions in cases(False):
        for solution in sorted(solutions, key=len)[:: max(len(solutions) - 1, 1)]:
            found = Counter(forced_by_prices(instance, Counter(solution), margin, 10**7))
            assert all(
                found <= Counter(other) for other in solutions if len(other) <= len(solution)
            )
            forced += bool(found)
    assert forced > 50
