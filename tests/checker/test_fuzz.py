"""However a saved file is changed, the checker refuses it cleanly or proves only what is true.

Each round has its own seed. One round takes a few seconds; for a long run, ask for more:

    WECP_FUZZ_ROUNDS=500 pytest tests/checker/test_fuzz.py
"""

import json
import os
from contextlib import suppress
from copy import deepcopy
from functools import cache
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest
from brute import fewest, fewest_distinct, instance_of, turn_on
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

import wecp
from wecp.auto.first_pass import first_pass
from wecp.auto.methods import CASE_SPLIT, FORCING
from wecp.bounds import trees
from wecp.bounds.bound import Bound
from wecp.bounds.congruence import congruence_bound
from wecp.bounds.edges import edge_bound
from wecp.bounds.eigenvalues import eigenvalue_bound
from wecp.bounds.lp import lp_bounds
from wecp.bounds.overload import overload
from wecp.bounds.sizes import size_bound
from wecp.checker.certificate import check_certificate
from wecp.checker.claims import check_saved
from wecp.checker.parsing import parse_certificate, parse_claims
from wecp.errors import GaveUp, InputError, VerificationError
from wecp.formats.solutions.record import as_json, as_record
from wecp.reductions.pieces import split
from wecp.reductions.short_vectors import without_forced
from wecp.runtime.deadline import NEVER
from wecp.tracking.certificate import certificate_of, division_of
from wecp.tracking.scoreboard import Scoreboard

ROUNDS = range(int(os.environ.get("WECP_FUZZ_ROUNDS", "1")))
A_ROUND = settings(
    max_examples=300, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


class Graph(NamedTuple):
    #: Words such as `ab2` for an edge of weight 2, and `aa2` for a vertex's weight.
    entries: str
    distinct: bool = False
    tolerance: float = 0

    def matrix(self):
        n = max(ord(letter) for letter in self.entries if letter.isalpha()) - ord("a") + 1
        matrix = np.zeros((n, n), int)
        for u, v, weight in self.entries.split():
            u, v = ord(u) - ord("a"), ord(v) - ord("a")
            matrix[u, v] = matrix[v, u] = int(weight)
        return matrix

    def instance(self):
        return instance_of(self.matrix(), self.distinct, self.tolerance)


GRAPHS = [
    Graph("ab1 ac1 ad1 bc1 bd1 cd1"),
    Graph("ab1 ac1 bc2 bd1 cd1"),
    Graph("ab1 bc2 cd1 ad1"),  # no triangle
    Graph("ab1 bc1 cd1 de1 df1 ef1"),
    Graph("ab2 ac1 bc1 cd1 ce1 de2 ef3"),  # two copies, and a trivial part
    Graph("ab2 ac2 bc3 ad2 bd2 cd2 be1 ce1"),  # repeats
    Graph("ab1 ac1 bc1 bd1 cd1 ce1 de1 df1 ef1 af1"),  # a part without the edge a - f
    Graph("aa2 ab1 ac2 bc1 cc3 cd1 ee1"),
    Graph("aa1 ab1 ac1 bb2 bc2 bd1 cc3 cd1 ce1 de1"),  # forced cliques
    Graph("ab1 ac1 bc1 ad1 bd1 cd1 ae1 be1 ce1 de2"),  # three twins, and two cliques
    Graph("aa1 ab2 bc1 cd1"),  # overloaded
    Graph("aa1 ab1 ac1"),  # impossible, but not overloaded
    Graph("ac1 ad1 ae1 bc1 bd1 be1 cd1 ce1 de1"),  # a hole
    Graph("ac1 ad1 ae1 af1 bc1 bd1 be1 bf1 ce1 cf1 de1 df1"),  # forced sizes
    Graph("aa2 ab1 bb2"),  # a determinant that is no square
    Graph("ab3 ac1 bc1 cd2 ce2 de5", distinct=True),
    Graph("aa4 ab3 ac1 bc1 bd2", distinct=True),
    Graph("ab9 ac4 bc5 cd1", distinct=True, tolerance=1),
    Graph("aa9 ab7 ac2 bc2", distinct=True, tolerance=0.5),
    Graph("aa1 ab4 bc2", distinct=True, tolerance=1),
]


@cache
def optimum(graph):
    if graph.distinct:
        return fewest_distinct(graph.matrix(), graph.tolerance)
    return fewest(graph.matrix())


def by_eigenvalues(piece):
    return eigenvalue_bound(piece, np.arange(piece.n))


def by_lp(piece):
    found = () if piece.distinct else lp_bounds(piece, np.arange(piece.n), None, 0, 10**8)
    return max((bound for bound, _ in found), key=lambda bound: bound.value, default=None)


def by_method(method):
    """The best bound with a witness that a method of `auto` gives on the way to the optimum."""

    def bound_of(piece):
        result = wecp.solve(piece, threads=1)
        turn = turn_on(piece, None, claimed=result.lower_bound)
        bounds = []
        with suppress(GaveUp):
            bounds.extend(step for step in method(turn) if step.witness)
        return max(reversed(bounds), key=lambda bound: bound.value, default=None)

    return bound_of


def by_branching(piece):
    """A tree without the LP's first prices, and with a split above its leaves."""
    if piece.distinct or not (best := fewest(piece.dense())):
        return None
    with mock.patch.object(trees, "lp_bounds", lambda *_: ()):
        witness = trees.tree_witness(piece, best, 1000)
    if len(cases := witness["cases"]) == 1:
        leaf = {"prices": [*cases[0]["prices"], 0]}
        witness["cases"] = [{"vertices": [0], "at_most": 1}, leaf, leaf]
    return Bound(best, "case split", witness)


def without_vertex_weights(turn):
    """Only saved certificates have this witness."""
    if turn.instance.diagonal.any():
        first_pass(rest := Scoreboard(turn.instance.without_vertex_weights(), None, None), NEVER)
        yield Bound(rest.lower, "edges alone", {"kind": "wildcards", "rest": division_of(rest)})


def by_congruence(piece):
    bounds = () if piece.distinct else (congruence_bound(piece, k) for k in range(1, 6))
    return max(bounds, key=lambda bound: bound.value, default=None)


METHODS = FORCING.run, without_vertex_weights, CASE_SPLIT.run
BOUNDS = edge_bound, by_eigenvalues, by_lp, overload, by_branching, *map(by_method, METHODS)
BOUNDS += size_bound, by_congruence


@cache
def certificates():
    """Each graph with a true certificate from each bound, as JSON gives it."""
    found = []
    for graph in GRAPHS:
        for bound_of in BOUNDS:
            board = Scoreboard(graph.instance(), None, None)
            if (pieces := split(board.problem)).pieces:
                board.reset_to_pieces(pieces)
            bounds = [bound_of(incumbent.piece.instance) for incumbent in board.incumbents]
            for incumbent, bound in zip(board.incumbents, bounds, strict=True):
                if bound:
                    board.take(incumbent, bound)
            if any(bound and bound.value for bound in bounds):
                found.append((graph, json.loads(as_json(certificate_of(board)))))
        board = Scoreboard(graph.instance(), None, None)
        board.reset_to_forced(*without_forced(board.problem))
        if board.forced:
            board.take(board.incumbents[0], edge_bound(board.rest))
            found.append((graph, json.loads(as_json(certificate_of(board)))))
    return found


@cache
def answers():
    """Each graph with true answers to a few questions: cliques, claims and certificate."""
    found = []
    for graph in GRAPHS:
        for k in None, 1, 9:
            result = wecp.solve(graph.instance(), k, certificate=True, threads=1)
            claims = {name: as_record(result)[name] for name in CLAIMS}
            found.append((graph, result.cliques, claims, parse_certificate(result.certificate)))
    return found


CLAIMS = "status", "size", "lower_bound", "k"
KINDS = "edges", "overload", "eigenvalues", "lp", "wildcards", "forcing", "twins", "tree"
KINDS += "sizes", "congruence"
WORDS = *KINDS, "optimal", "feasible", "infeasible", "unknown"
EXTREMES = [
    sign * 2**bits + off for bits in (31, 40, 62, 63, 64) for sign in (1, -1) for off in (-1, 0)
]
STRANGERS = [None, True, False, 1.0, 0.5, float("nan"), "", "1", "a\nb", [], [[]], {}, 10**4200]

small = st.integers(-2, 9)
anything = st.one_of(small, st.sampled_from([*EXTREMES, *STRANGERS, *WORDS]).map(deepcopy))


def folded(values, width):
    return [values[start : start + width] for start in range(0, len(values), width)]


def changed_number(draw, number):
    return draw(
        st.sampled_from([number + 1, number - 1, -number, 2 * number, number << 33]) | small
    )


def changed_list(draw, values):
    at = draw(st.integers(0, len(values) - 1))
    forms = [
        values[:at] + values[at + 1 :],
        [*values, deepcopy(values[at])],
        [*values, draw(small)],
        values[:at],
        values[::-1],
        values[at:] + values[:at],
        values[at],
        folded(values, at + 1),
        [x for value in values for x in (value if isinstance(value, list) else [value])],
    ]
    return draw(st.sampled_from(forms))


def as_array(draw, value):
    """The forms in which a solver might hand in `value`."""
    kind = draw(st.sampled_from([np.int64, np.int8, np.uint64, float, bool, object]))
    with suppress(TypeError, ValueError, OverflowError):
        return np.array(value, kind)
    return value


def changed_value(draw, value):
    way = draw(st.sampled_from(["similar"] * 5 + ["anything", "nested", "array"]))
    if way == "similar" and type(value) is int:
        return changed_number(draw, value)
    if way == "similar" and isinstance(value, list) and value:
        return changed_list(draw, value)
    if way == "similar" and isinstance(value, dict) and value:
        dropped = draw(st.sampled_from(list(value)))
        return {name: field for name, field in value.items() if name != dropped}
    if way == "array":
        return as_array(draw, value)
    return [value] if way == "nested" else draw(anything)


def places(holder):
    """Every value inside `holder`, as its own holder and its key there."""
    for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from places(holder[key])


def changed(draw, value, most):
    """A copy of `value` with up to `most` changes, at any depth."""
    top = [deepcopy(value)]
    for _ in range(draw(st.integers(0, most))):
        holder, key = draw(st.sampled_from(list(places(top))))
        holder[key] = changed_value(draw, holder[key])
    return top[0]


def changed_graph(draw, graph):
    """`graph`, or one that differs in an entry or in the objective."""
    way = draw(st.sampled_from(["same", "same", "entry", "objective"]))
    if way == "entry":
        letters = st.sampled_from(sorted(set(filter(str.isalpha, graph.entries))))
        entry = f"{draw(letters)}{draw(letters)}{draw(st.integers(0, 3))}"
        return graph._replace(entries=f"{graph.entries} {entry}")
    if way == "objective" and len(graph.matrix()) <= 4:  # past that, brute force is slow
        return Graph(graph.entries, *draw(st.sampled_from([(False, 0), (True, 0), (True, 1)])))
    return graph


def invented_witness(draw, kind, n):
    """A witness that no solver made, with numbers so small that they often fit together."""
    vertex = st.integers(0, min(draw(st.sampled_from([1, 2, n])), n - 1))
    pair = st.lists(vertex, min_size=2, max_size=2)
    if kind == "edges":
        return {"kind": kind, "edges": draw(st.lists(pair, max_size=4))}
    if kind == "overload":
        return {"kind": kind, "edge": draw(pair)}
    if kind in ("wildcards", "forcing", "twins", "tree"):
        return {"kind": kind, "target": draw(st.integers(1, 6)), **invented_fields(draw, kind, n)}
    rows = list(range(n))[: draw(st.sampled_from([n, 4, 2]))]
    witness = {"kind": kind, "rows": draw(st.sampled_from([rows, folded(rows, 2)]))}
    if kind == "lp":
        price = st.sampled_from([1, 2, -1, 50, 2**39])
        prices = [[*ends, draw(price)] for ends in draw(st.lists(pair, min_size=1, max_size=2))]
        trace = draw(st.just([]) | st.lists(st.integers(-1, 2), max_size=4)) + [-1] * 2 * n
        return witness | {"prices": prices, "limit": draw(st.integers(1, 3)), "trace": trace}
    few = st.lists(vertex, max_size=3, unique=True)
    width = draw(st.integers(0, len(rows)))
    vectors = [draw(st.lists(small, min_size=width, max_size=width)) for _ in rows]
    stars = [[a for a in draw(few) if a != v and a < len(rows)] for v in rows]
    repeats = draw(st.lists(few, max_size=2))
    return witness | {"stars": stars, "vectors": vectors, "repeats": repeats}


def invented_fields(draw, kind, n):
    """For the witnesses that hold others, which are mostly true ones of no strength."""
    blocks = draw(
        st.lists(st.lists(st.integers(0, n - 1), min_size=1, max_size=3, unique=True), max_size=2)
    )
    if kind == "twins":
        stay = max(n - sum(len(block) - 1 for block in blocks), 1)
        return {"blocks": blocks, "kernel": invented_witness(draw, "edges", stay)}
    if kind == "tree":
        trace = draw(st.lists(st.integers(-1, 2), max_size=6)) + [-1] * 4 * n
        cliques = {"rows": list(range(n)), "prices": [], "limit": 1, "trace": trace}
        case = st.fixed_dictionaries({"prices": st.lists(small, min_size=3, max_size=6)})
        return {"cliques": cliques, "cases": draw(st.lists(case, max_size=3))}
    rest = invented_certificate(n, [(list(range(n)), invented_witness(draw, "edges", n))])
    weak = {"rows": [], "stars": [], "vectors": [], "repeats": []}
    eigenvalues = invented_witness(draw, "eigenvalues", n) if draw(st.booleans()) else weak
    return {
        "rest": draw(st.sampled_from([rest, {"parts": []}])),
        "blocks": blocks,
        "eigenvalues": eigenvalues,
    }


def invented_certificate(n, parts):
    """A certificate of these pairs of vertices and a witness, with nothing on trust."""
    listed = [
        {"copies": [{"vertices": vertices}], "bound": 0, "source": "nobody", "witness": witness}
        for vertices, witness in parts
    ]
    return {"labels": [str(v) for v in range(n)], "parts": listed}


def assert_refused_or_true(graph, certificate):
    try:
        checked = check_certificate(graph.instance(), parse_certificate(certificate))
    except (VerificationError, InputError):
        return
    if (best := optimum(graph)) is not None:
        assert checked.proven <= best
        assert checked.on_trust or not checked.impossible


def fuzz(test, round_):
    seed(round_)(A_ROUND(given(st.data())(lambda data: test(data.draw))))()


@pytest.mark.slow
def test_the_samples_are_true_and_of_every_kind():
    for graph, certificate in certificates():
        checked = check_certificate(graph.instance(), parse_certificate(certificate))
        assert checked.proven > 0
        assert not checked.on_trust
        assert_refused_or_true(graph, certificate)
    for graph, cliques, claims, certificate in answers():
        verdict = check_saved(graph.instance(), cliques, parse_claims(claims), certificate)
        assert verdict.size == claims["size"]
    parts = [part for _, certificate in certificates() for part in certificate["parts"]]
    assert {part["witness"]["kind"] for part in parts} == set(KINDS)
    assert any(part["witness"].get("repeats") for part in parts)
    assert any(len(part["copies"]) > 1 for part in parts)
    assert any(copy.get("without") for part in parts for copy in part["copies"])


@pytest.mark.slow
@pytest.mark.parametrize("round_", ROUNDS)
def test_changed_certificates(round_):
    samples = certificates()

    def test(draw):
        graph, certificate = samples[draw(st.integers(0, len(samples) - 1))]
        assert_refused_or_true(changed_graph(draw, graph), changed(draw, certificate, 3))

    fuzz(test, round_)


def test_a_higher_target_is_refused_or_true():
    """The one change that a forger would try first, on each witness and on the graphs nearby."""
    for graph, certificate in certificates():
        forged = deepcopy(certificate)
        for holder, key in places(forged):
            if key == "target":
                holder[key] += 1
        for entry in "", " ab1", " ab2", " bc0", " aa0":
            for tried in certificate, forged:
                assert_refused_or_true(graph._replace(entries=graph.entries + entry), tried)


@pytest.mark.slow
@pytest.mark.parametrize("round_", ROUNDS)
@pytest.mark.parametrize("kind", KINDS)
def test_invented_witnesses(kind, round_):
    def test(draw):
        graph = draw(st.sampled_from(GRAPHS))
        n = len(graph.matrix())
        part = list(range(n)), invented_witness(draw, kind, n)
        assert_refused_or_true(graph, invented_certificate(n, [part]))

    fuzz(test, round_)


@pytest.mark.slow
@pytest.mark.parametrize("round_", ROUNDS)
def test_invented_parts(round_):
    """True witnesses for subgraphs that may overlap, or share a clique."""

    def test(draw):
        graph = draw(st.sampled_from(GRAPHS))
        instance = graph.instance()
        subset = st.sets(st.integers(0, instance.n - 1), min_size=1, max_size=3).map(sorted)
        parts = [
            (vertices, edge_bound(instance.induced(np.array(vertices))).witness)
            for vertices in draw(st.lists(subset, min_size=2, max_size=4))
        ]
        assert_refused_or_true(graph, invented_certificate(instance.n, parts))

    fuzz(test, round_)


@pytest.mark.parametrize("round_", ROUNDS)
def test_changed_claims(round_):
    samples = answers()

    def test(draw):
        graph, cliques, claims, certificate = samples[draw(st.integers(0, len(samples) - 1))]
        graph, cliques = changed_graph(draw, graph), draw(st.sampled_from([cliques, None]))
        claims = claims | draw(st.dictionaries(st.sampled_from(CLAIMS), anything, max_size=2))
        k = draw(st.none() | st.integers(0, 9))
        try:
            verdict = check_saved(graph.instance(), cliques, parse_claims(claims), certificate, k)
        except (VerificationError, InputError):
            return
        if not verdict.checked.on_trust:
            assert_true_claims(claims, verdict.size, k, optimum(graph))

    fuzz(test, round_)


def assert_true_claims(claims, size, k, best):
    assert claims["size"] in (None, size)
    assert size is not None or claims["status"] not in ("optimal", "feasible")
    if best is None:
        assert size is None
        return
    assert (claims["lower_bound"] or 0) <= best
    assert claims["status"] != "optimal" or size == best
    assert claims["status"] != "infeasible" or (claims["k"] is not None and claims["k"] < best)
    assert k is None or (k < best if size is None else size <= k)
