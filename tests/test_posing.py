"""By every way in, wecp answers the question that `docs/ranges.md` defines."""

import warnings
from fractions import Fraction
from itertools import combinations, combinations_with_replacement
from math import inf
from pathlib import Path
from random import Random
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from brute_ranges import Case, fewest
from pysat.formula import CNF
from pysat.solvers import Solver

import wecp

#: What each way to write a pair means, and what it means with `--weight none`.
CELLS = {
    "1": ((1, 1), (1, 1)),
    "2": ((2, 2), (1, 1)),
    "1..1": ((1, 1), (1, 1)),
    "1..2": ((1, 2), (1, 1)),
    ">0": ((1, inf), (1, 1)),
    "0..0": ((0, 0), (0, 0)),
    "<1": ((0, 0), (0, 0)),
    "<3": ((0, 2), (0, 1)),
    "?": ((0, inf), (0, inf)),
    "NA": ((0, inf), (0, inf)),
}
NAMES = "abcde"


class Drawn(NamedTuple):
    """A graph as the text of each pair that is listed, and the keywords that go with it."""

    n: int
    cells: dict
    keywords: dict

    @property
    def flags(self):
        words = []
        for name, value in self.keywords.items():
            flag = f"--{name.replace('_', '-')}"
            words += [flag] if value is True else [flag, str(value).lower()]
        return words

    @property
    def edges(self):
        return [(NAMES[u], NAMES[v], text) for (u, v), text in self.cells.items()]

    @property
    def matrix(self):
        matrix = np.full((self.n, self.n), "0", object)
        for (u, v), text in self.cells.items():
            matrix[u, v] = matrix[v, u] = text
        return matrix


def drawn(seed):
    random = Random(f"posing {seed}")
    choices = {
        "missing": ["unknown"],
        "weight": [None],
        "cover": [True],
        "threshold": [1, 2, "inf"],
        "min_size": [2, 3],
        "max_size": [3, 4],
    }
    keywords = {name: random.choice(own) for name, own in choices.items() if random.random() < 0.4}
    texts = ["1"] * 6 + [text for text in CELLS if text != "NA" or "missing" in keywords]
    n, listed = random.randint(3, 5), random.choice([0.6, 1])
    pairs = [(u, v) for u, v in combinations(range(n), 2) if v == u + 1 or random.random() < listed]
    return Drawn(n, {pair: random.choice(texts) for pair in pairs}, keywords)


def meaning(question, pair):
    """The range of an entry."""
    keywords, text = question.keywords, question.cells.get(pair)
    if pair[0] == pair[1]:
        return 0, inf
    if text is None:
        return 0, float(keywords.get("threshold", 1)) - 1
    unweighted = "weight" in keywords
    low, high = CELLS[text][unweighted]
    is_single = text.isdecimal() or (unweighted and low > 0)
    return low, inf if is_single and "cover" in keywords else high


def optimum(question):
    pairs = combinations_with_replacement(range(question.n), 2)
    least, most = question.keywords.get("min_size", 1), question.keywords.get("max_size", 5)
    ranges = {pair: meaning(question, pair) for pair in pairs}
    return fewest(Case(question.matrix, {}, ranges, range(least, most + 1)))


@pytest.fixture(scope="module")
def questions():
    return [(question, optimum(question)) for question in map(drawn, range(40))]


def as_list_file(question):
    Path("list.txt").write_text("".join(" ".join(edge) + "\n" for edge in question.edges))
    return "list.txt"


def as_table_file(question):
    as_table(question).to_csv("table.csv", index=False)
    return "table.csv"


def as_matrix_file(question):
    as_square_frame(question).to_csv("matrix.csv")
    return "matrix.csv"


def as_graphml(question):
    nx.write_graphml(as_network(question), "graph.graphml")
    return "graph.graphml"


def as_table(question):
    return pd.DataFrame(question.edges, columns=["source", "target", "weight"])


def as_square_frame(question):
    labels = list(NAMES[: question.n])
    return pd.DataFrame(question.matrix, labels, labels)


def as_network(question):
    network = nx.Graph()
    network.add_weighted_edges_from(question.edges)
    return network


FORMS = {
    "edge list": as_list_file,
    "table": as_table_file,
    "matrix file": as_matrix_file,
    "GraphML": as_graphml,
    "frame of edges": as_table,
    "square frame": as_square_frame,
    "array": lambda question: question.matrix,
    "triples": lambda question: question.edges,
    "networkx": as_network,
}


@pytest.fixture(autouse=True)
def quietly_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        yield


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_a_graph(questions, form):
    for question, best in questions:
        result = wecp.solve(FORMS[form](question), **question.keywords, threads=1)
        assert (result.size, result.infeasible) == (best, best is None), question


@pytest.mark.slow
def test_a_saved_answer(questions):
    for question, best in questions:
        reading = {n: question.keywords[n] for n in ("missing", "weight") if n in question.keywords}
        wecp.solve(question.edges, **question.keywords, certificate=True).save("answer.json")
        assert wecp.load("answer.json", question.edges, **reading).size == best


def around(best):
    """Values of k on both sides of the optimum, each with whether it is enough."""
    return [(3, False)] if best is None else [(k, k == best) for k in {max(best - 1, 0), best}]


@pytest.mark.slow
def test_a_kernel_with_its_terms_repeated_or_not(cli, questions):
    for question, best in questions:
        terms = {n: v for n, v in question.keywords.items() if n not in ("missing", "weight")}
        for k, enough in around(best):
            cli("kernel", as_list_file(question), "-k", k, *question.flags, "-o", "kernel.txt")
            for kernel in "kernel.txt", wecp.kernel(question.edges, k, **question.keywords):
                for repeated in {}, terms:
                    result = wecp.solve(kernel, k, **repeated, threads=1)
                    assert result.infeasible != enough, (question, kernel, repeated)


def test_an_encoding(cli, questions):
    for question, best in questions:
        for k, enough in around(best):
            cli("encode", as_list_file(question), "-k", k, *question.flags, "-o", "q.cnf")
            with Solver(bootstrap_with=CNF("q.cnf")) as solver:
                assert solver.solve() == enough, question
                model = " ".join(map(str, solver.get_model() or ()))
            Path("q.out").write_text(f"SAT\n{model} 0" if enough else "UNSAT")
            result = wecp.decode(question.edges, "q.cnf", "q.out", **question.keywords)
            assert result.size == (best if enough else None)


def test_a_kernel_keeps_real_weights_and_their_tolerance(cli):
    Path("graph.txt").write_text("a b 1\nb c 1\na c 1.5\n")
    cli("kernel", "graph.txt", "-k", 2, "--distinct", "--tolerance", "1/4", "-o", "kernel.txt")
    assert wecp.solve("kernel.txt").size == 1


def test_a_kernel_with_damaged_flags_is_refused():
    Path("kernel.txt").write_text("# wecp kernel, format 4, k = 2\n# solve it with --big\na b 1\n")
    with pytest.raises(wecp.InputError, match="line 2"):
        wecp.read("kernel.txt")


def test_a_second_threshold_is_refused():
    with pytest.raises(wecp.InputError, match="threshold 2, not 3"):
        wecp.solve(wecp.kernel(nx.path_graph(4), 2, threshold=2), threshold=3)


def test_saving_keeps_a_tolerance_that_no_float_holds():
    edges = [("a", "b", 1), ("b", "c", 1), ("a", "c", Fraction(5, 3))]
    wecp.solve(edges, distinct=True, tolerance=Fraction(1, 3)).save("answer.json")
    assert wecp.load("answer.json", edges).tolerance == Fraction(1, 3)


def test_saving_keeps_the_threshold_of_a_fit(davis):
    found = wecp.fit(davis, 3, threshold=2)
    found.save("fit.json")
    assert wecp.load("fit.json", davis).error == found.error


def test_the_log_of_another_formula_is_refused():
    wecp.encode(edges := list(nx.cycle_graph(5).edges), 6, "six.cnf")
    for log in "c found 'p cnf 6 11' header\ns UNSATISFIABLE", "s SATISFIABLE\nv 1 9999 0":
        Path("log.txt").write_text(log)
        with pytest.raises(wecp.InputError, match=r"six\.cnf has \d+ variables"):
            wecp.decode(edges, "six.cnf", "log.txt")


@pytest.mark.slow
def test_a_start_with_real_weights_and_sizes():
    start = [(triple, Fraction(1, 3)) for triple in combinations(range(5), 3)]
    terms = {"distinct": True, "min_size": 3, "max_size": 3, "time_limit": 2}
    assert wecp.solve(nx.complete_graph(5), backend="fpt", start=start, **terms).size == 10


@pytest.mark.parametrize("name", ["threshold", "tolerance"])
def test_a_huge_exponent_is_refused(name):
    with pytest.raises(wecp.InputError, match="too large an exponent"):
        wecp.solve(nx.path_graph(3), distinct=True, **{name: "1e999999999"})


@pytest.mark.slow
def test_a_group_whose_order_has_thousands_of_digits():
    (solution,) = wecp.solutions(nx.star_graph(1600), up_to_isomorphism=True)
    assert solution.automorphisms.bit_length() > 14_000
