"""Ranges, covers and sizes against brute force, on every path that answers a question."""

import contextlib
import json
import math
import os
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from brute import as_tuple
from brute_ranges import all_solutions, fewest, random_case, solved

import wecp
from wecp.analysis.ranged_rivals import RangedRivalSearch
from wecp.auto.heuristics.greedy import greedy_solution
from wecp.auto.method import Memory, Turn, never
from wecp.auto.methods import METHODS
from wecp.bounds.bound import Bound
from wecp.bounds.counting import counting_bound
from wecp.bounds.edges import edge_bound
from wecp.checker.certificate import check_certificate
from wecp.checker.parsing import parse_certificate, parse_witness
from wecp.checker.ranges import check_bound
from wecp.checker.solution import verify_numbered
from wecp.exchange.proofs import refuted
from wecp.formats.solutions.record import as_json
from wecp.limits import MAX_SPELLED_OUT
from wecp.ranged import Ranged
from wecp.reductions.ranges import reduced
from wecp.runtime.options import Options

ROUNDS = int(os.environ.get("WECP_FUZZ_ROUNDS", "1"))

SEARCHES = {
    "auto": {},
    "fpt": {"backend": "fpt"},
    "sat": {"backend": "sat"},
    "ilp": {"backend": "ilp"},
    "assignment": {"backend": "ilp", "model": "assignment"},
    "bare fpt": {"backend": "fpt", "kernel": "none", "symmetry": False},
    "bare sat": {"backend": "sat", "kernel": "none", "symmetry": False, "cardinality": "totalizer"},
}

#: These apply to too few of the random cases, and have tests of their own.
TESTED_APART = ("orbits", "regular-part", "regrouping")


@pytest.fixture(autouse=True)
def nothing_is_tiny(monkeypatch):
    monkeypatch.setattr("wecp.backends.driver.TINY", 0)


def truly_ranged(seeds):
    for case, best in solved(seeds * ROUNDS):
        if isinstance(graph := case.problem(), Ranged) and graph.exact() is None:
            yield graph, best


def proven(graph, witness):
    return check_bound(parse_witness(witness, graph.n), graph)


@pytest.mark.slow
@pytest.mark.parametrize("search", SEARCHES)
def test_the_fewest_and_one_fewer(search):
    for case, best in solved(120 * ROUNDS):
        if best is None and "bare" in search and case.problem().ceiling() > 6:
            continue
        options = SEARCHES[search] | case.terms | {"threads": 1}
        result = wecp.solve(case.matrix, **options)
        assert (result.size, result.infeasible) == (best, best is None), case
        assert best is None or result.status == "optimal", case
        assert not best or wecp.solve(case.matrix, best - 1, **options).infeasible, case


@pytest.mark.slow
@pytest.mark.parametrize("search", ["auto", "fpt", "ilp", "assignment"])
def test_distinct_cliques(search):
    for case, best in solved(40 * ROUNDS, 4, True):
        if best is None and search in ("fpt", "assignment") and case.problem(True).ceiling() > 8:
            continue  # they would refute each k up to that
        result = wecp.solve(case.matrix, distinct=True, threads=1, **SEARCHES[search], **case.terms)
        assert result.size == best, case
        assert result.status == ("infeasible" if best is None else "optimal"), case


@pytest.mark.slow
@pytest.mark.parametrize(
    "method",
    [m for m in METHODS if m.on_ranges is not never and m.name not in TESTED_APART],
    ids=lambda method: method.name,
)
def test_each_method_by_itself(method):
    steps = 0
    for graph, best in truly_ranged(200):
        listed, cover = graph.spelled_out(), None if graph.m % 2 else greedy_solution(graph)
        upper = graph.ceiling() + 1 if cover is None else verify_numbered(graph, cover)
        level = -6 * (method.name == "breakout")
        state = {"solution": cover, "lower": 0, "upper": upper, "level": level}
        turn = Turn(piece=listed, options=Options(threads=1), **state)
        for _ in range(2 * (upper > 0 and method.on_ranges(listed))):
            with contextlib.suppress(wecp.GaveUp):
                for step in method.run(turn):
                    steps += 1
                    if isinstance(step, Memory):
                        turn = replace(turn, memory=step.content)
                    elif isinstance(step, Bound):
                        assert best is None or step.value <= best
                        assert not step.witness or proven(graph, step.witness) == step.value
                    else:
                        assert verify_numbered(graph, step) >= best
    assert steps > 20


@pytest.mark.parametrize("bound", [edge_bound, counting_bound])
def test_the_first_bounds(bound):
    tight = 0
    for graph, best in truly_ranged(400):
        found = bound(graph)
        assert (
            proven(graph, found.witness) == found.value <= (found.value if best is None else best)
        )
        tight += found.value == best != 0
    assert tight > 10


@pytest.mark.slow
def test_the_reductions_keep_the_optimum_as_far_as_they_say():
    collapsed = sure = 0
    for graph, best in truly_ranged(300):
        for k in (0, 1, best or 2):
            kernel = reduced(graph.spelled_out(), k)
            collapsed, sure = collapsed + bool(kernel.twins), sure + bool(kernel.fixed)
            result = wecp.solve(kernel.problem, backend="fpt", kernel="none", threads=1)
            size = None if result.size is None else result.size + kernel.spent
            assert (
                size == best
                if best is not None and best <= kernel.valid_up_to
                else size is None or size > kernel.valid_up_to
            )
            if size is not None:
                number = {label: v for v, label in enumerate(result.labels)}
                cover = {tuple(number[v] for v in c): w for c, w in result.cliques}
                assert verify_numbered(graph, kernel.lift(cover)) == size
    assert collapsed > 10 < sure


@pytest.mark.slow
def test_certificates_prove_what_they_claim():
    strict = 0
    for case, best in solved(200 * ROUNDS):
        result = wecp.solve(case.matrix, certificate=True, threads=1, **case.terms)
        checked = check_certificate(case.problem(), parse_certificate(result.certificate))
        assert checked.impossible if best is None else checked.total == best, case
        strict += checked.proven == best
    assert strict > 100


@pytest.mark.slow
def test_no_certificate_of_a_stricter_problem_proves_too_much():
    """Each is tried on the same graph with other ranges, and with other sizes."""
    refused = 0
    for seed in range(80 * ROUNDS):
        loose = random_case(seed)
        if (best := fewest(loose)) is None:
            continue
        weights = np.zeros([len(loose.matrix)] * 2, int)
        for (u, v), (low, high) in loose.ranges.items():
            weights[u, v] = weights[v, u] = low or (u != v and high > 0 and seed % 2)
        for terms in {}, {"max_size": 2}, {"min_size": 3}:
            strict = wecp.solve(weights, certificate=True, threads=1, **terms)
            try:
                checked = check_certificate(loose.problem(), parse_certificate(strict.certificate))
                assert checked.proven <= best, loose
            except wecp.VerificationError:
                refused += 1
    assert refused > 20


def numbers_in(holder):
    """Each integer of a JSON value, as its list or object and its key there."""
    for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
        if isinstance(value, dict | list):
            yield from numbers_in(value)
        elif isinstance(value, int):
            yield holder, key


@pytest.mark.slow
@pytest.mark.parametrize("only", ["edge-bound,pieces", "lp-bound,pieces", "eigenvalues,counting"])
def test_no_changed_certificate_proves_too_much(only):
    random, passed = Random(only), 0
    for graph, best in truly_ranged(100):
        if not best:
            continue
        found = wecp.solve(graph, certificate=True, threads=1, only=only).certificate
        for _ in range(15):
            certificate = json.loads(as_json(found))
            places = list(numbers_in(certificate))
            for holder, key in random.choices(places, k=random.randint(1, 3)):
                holder[key] = random.choice([holder[key] + 1, -holder[key], 2 * holder[key], 0, 1])
            with contextlib.suppress(wecp.VerificationError):
                assert check_certificate(graph, parse_certificate(certificate)).proven <= best
                passed += 1
    assert passed > 20


def test_proofs(tmp_path):
    for number, (case, best) in enumerate(solved(60 * ROUNDS)):
        if best:
            folder = tmp_path / str(number)
            assert wecp.solve(
                case.matrix, best - 1, backend="sat", proof=folder, **case.terms
            ).infeasible
            assert refuted(case.problem(), folder) == best - 1


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["auto", "fpt", "sat", "ilp"])
def test_lists(backend):
    longest = 0
    for case, best in solved(70 * ROUNDS, 4):
        for k in [] if best is None or best > 3 else [best, best + (backend != "ilp" or best < 2)]:
            found = wecp.solutions(case.matrix, k, backend=backend, threads=1, **case.terms)
            listed = sorted(map(as_tuple, found))
            assert listed == sorted(all_solutions(case, k)), case
            longest = max(longest, len(listed))
    assert longest > 10


def test_certainty():
    marks = set()
    for case, best in solved(100 * ROUNDS, 4):
        for k in [] if best is None or best > 3 else [None, best + 1]:
            result = wecp.solve(case.matrix, k, certain=True, threads=1, **case.terms)
            every = all_solutions(case, best if k is None else k)
            for (clique, _), mark in zip(result.cliques, result.certainty, strict=True):
                assert mark == ("certain" if all(clique in s for s in every) else "avoidable"), case
                marks.add(mark)
    assert len(marks) == 2


def test_certainty_by_the_formula(monkeypatch):
    monkeypatch.setattr("wecp.analysis.ranged_rivals.useful_cliques", lambda *_: None)
    for case, best in solved(100 * ROUNDS, 4):
        if best and best <= 3 and isinstance(graph := case.problem(), Ranged):
            cover, every = dict(wecp.solve(graph, threads=1).cliques), all_solutions(case, best)
            found = list(
                RangedRivalSearch(graph, cover, list(cover), 0, 0, 0, Options()).findings()
            )
            certain = {c for finding in found if isinstance(finding, list) for c in finding}
            assert certain == {c for c in cover if all(c in solution for solution in every)}


@pytest.mark.parametrize(("distinct", "fewest"), [(False, 5), (True, 1)])
def test_the_edge_bound_where_unlisted_pairs_are_too_many_to_list(distinct, fewest):
    matching = [(v, v + 1, 5) for v in range(0, MAX_SPELLED_OUT + 2, 2)]
    result = wecp.solve(matching, distinct=distinct, threshold=math.inf, certificate=True)
    assert (result.size, result.lower_bound) == (fewest, fewest)
    assert wecp.verify(matching, result, strict=True) == fewest
