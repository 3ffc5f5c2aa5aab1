"""What `--stats` lists of a named backend's questions."""

import json

import networkx as nx
import pytest

import wecp
from wecp import generate
from wecp.runtime import switches


@pytest.mark.parametrize(
    ("backend", "work"),
    [("sat", "conflicts"), ("external", "conflicts"), ("ilp", "nodes"), ("fpt", "steps")],
)
def test_each_question_has_its_size_and_cost(need, backend, work):
    need("cadical")
    graph = nx.complete_multipartite_graph(2, 2, 2, 2)
    for k, answer in (7, "infeasible"), (8, "feasible"):
        (question,) = wecp.solve(graph, k, backend=backend, stats=True, threads=1).questions
        assert (question["k"], question["vertices"], question["answer"]) == (k, 8, answer)
        assert min(question[name] for name in ("variables", "constraints", "seconds")) > 0
        assert question["encoding_seconds"] > 0
        assert question.get(work, 0) > 0 or k == 8 or backend == "ilp"


def test_a_question_that_is_cut_short_is_listed():
    def interrupt_once_it_is_built(_):
        asked = switches.present().log.questions
        if asked and asked[0].variables:
            raise KeyboardInterrupt

    settings = {"backend": "sat", "threads": 1, "progress": interrupt_once_it_is_built}
    (question,) = wecp.solve(generate.plane_graph(6), 43, stats=True, **settings).questions
    assert (question["answer"], question["variables"] > 0) == ("unknown", True)


def test_questions_are_shown_and_saved(cli, davis):
    out = cli("solve", davis, "-k", 13, "--backend", "sat", "--stats", "-o", "saved.json").out
    assert "conflicts" in out
    assert wecp.load("saved.json").questions[0]["answer"] == "infeasible"
    assert "questions" not in json.loads(cli("solve", davis, "--stats", "--json").out)
