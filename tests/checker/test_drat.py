"""No proof, however it is edited, refutes a formula that has a model."""

import os
from itertools import product
from random import Random

import numpy as np
import pytest
from pysat.solvers import Solver

from wecp import VerificationError
from wecp.checker.drat import check_drat

ROUNDS = int(os.environ.get("WECP_FUZZ_ROUNDS", "1"))


def accepts(clauses, proof):
    try:
        check_drat(np.array([x for clause in clauses for x in (*clause, 0)]), proof)
    except VerificationError:
        return False
    return True


def passes(clauses, steps):
    """Whether the proof passes as text. In binary it must fare the same."""
    as_text = accepts(clauses, "\n".join(steps).encode())
    assert as_text == accepts(clauses, b"".join(map(in_binary, steps)))
    return as_text


def in_binary(step):
    words = step.split()
    data = bytearray(words.pop(0).encode() if words[0] == "d" else b"a")
    for literal in map(int, words):
        number = 2 * abs(literal) + (literal < 0)
        while number >= 128:
            data.append(128 + number % 128)
            number //= 128
        data.append(number)
    return bytes(data)


def line(clause, deletion=False):
    return "d " * deletion + " ".join(map(str, [*clause, 0]))


def random_clause(random, variables, lengths):
    length = random.choice(lengths)
    return [random.choice([-1, 1]) * random.randint(1, variables) for _ in range(length)]


def has_model(clauses, variables):
    models = product(*[(v, -v) for v in range(1, variables + 1)])
    return any(all(set(clause) & set(model) for clause in clauses) for model in models)


def proof_of(clauses, engine="glucose42"):
    with Solver(name=engine, bootstrap_with=clauses, with_proof=True) as solver:
        return None if solver.solve() else [*solver.get_proof(), "0"]


def propagates_to_a_conflict(clauses, true):
    true = set(true)
    while not any(-literal in true for literal in true):
        rests = [{x for x in clause if -x not in true} for clause in clauses]
        if not all(rests):
            return True
        units = {x for rest in rests if len(rest) == 1 for x in rest}
        if units <= true:
            return False
        true |= units
    return True


def is_rat(clauses, lemma):
    pivot = lemma[0]
    rests = ([x for x in clause if x != -pivot] for clause in clauses if -pivot in clause)
    return all(propagates_to_a_conflict(clauses, [-x for x in (*lemma, *rest)]) for rest in rests)


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_a_walk_of_steps_never_refutes_a_satisfiable_formula(seed):
    """The walk is sound. Two opposite units then force a conflict, which rests on some of it."""
    random, kept = Random(seed), 0
    for _ in range(60):
        clauses = [random_clause(random, 4, [1, 2, 2, 3]) for _ in range(random.randint(1, 8))]
        if not has_model(clauses, 4):
            continue
        live, steps = list(clauses), []
        for _ in range(60):
            if live and random.random() < 0.35:
                steps.append(line(live.pop(random.randrange(len(live))), deletion=True))
            elif is_rat(live, lemma := random_clause(random, 6, [1, 1, 2, 2, 3])):
                live.append(lemma)
                steps.append(line(lemma))
            (unit,) = random_clause(random, 6, [1])
            assert not passes(clauses, [*steps, line([unit]), line([-unit]), "0"])
        kept += len(steps)
    assert kept > 1000


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_damaged_bytes_never_refute_a_satisfiable_formula(seed):
    random, proofs = Random(seed), 0
    while proofs < 10:
        clauses = [random_clause(random, 90, [3]) for _ in range(420)]  # literals of two bytes
        if (steps := proof_of(clauses)) is None:
            continue
        proofs += 1
        whole = b"".join(map(in_binary, steps))
        assert accepts(clauses, whole)
        while proof_of(clauses) is not None:
            del clauses[-5:]
        for _ in range(50):
            damaged = bytearray(whole)
            for _ in range(random.randint(1, 4)):
                at = random.randrange(len(damaged))
                damaged[at : at + random.randint(0, 3)] = random.randbytes(random.randint(0, 6))
            assert not accepts(clauses, bytes(damaged))


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_a_true_proof_passes_and_no_edit_fits_it_to_a_satisfiable_formula(seed):
    random, proofs = Random(seed), 0
    for _ in range(40):
        clauses = [random_clause(random, 20, [2, 3, 3, 3, 3, 3]) for _ in range(90)]
        if (steps := proof_of(clauses, random.choice(["glucose42", "cadical195"]))) is None:
            continue
        assert passes(clauses, steps)
        proofs, dropped = proofs + 1, []
        while proof_of(clauses) is not None:
            dropped.append(clauses.pop(random.randrange(len(clauses))))
        for _ in range(25):
            edited = list(steps)
            for _ in range(random.randint(0, 6)):
                clause = random.choice([*clauses, *dropped, random_clause(random, 22, [1, 2])])
                at, new = random.randrange(len(edited) + 1), line(clause, random.random() < 0.5)
                edited[at : at + random.randint(0, 1)] = [new] * random.randint(0, 1)
            assert not passes(clauses, edited)
    assert proofs > 10


def test_a_fixed_literal_outlives_the_clause_that_forced_it():
    assert not passes([[1]], ["2 -1 0", "d 2 -1 0", "-2 0", "0"])
    assert not passes([[1]], ["d 1 0", "-1 0", "0"])


def test_a_deletion_lets_a_variable_be_defined_anew():
    square = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
    first, second = ["4 3 0", "4 -3 0"], ["-4 0", "1 0", "0"]
    assert passes(square, [*first, *(f"d {step}" for step in first), *second])
    assert not passes(square, [*first, *second])


@pytest.mark.parametrize(
    "step", ["1 x 0", "1 - 0", "-0", "1 d 0", "1-2 0", "d1 0", "1.0 0", f"{2**62} 1 0", "1"]
)
def test_a_malformed_step_is_refused(step):
    square = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
    assert accepts(square, b"c a comment\n 1 1 0 d 1 2 0")
    assert not accepts(square, f"1 0\n{step}".encode())
    assert not accepts(square, b" ")


@pytest.mark.parametrize(
    "step", [b"a\x02", b"a\x82", b"x\x02\0", b"a\x01\0", b"a" + b"\xff" * 9 + b"\1\0"]
)
def test_a_malformed_binary_step_is_refused(step):
    square = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
    assert accepts(square, b"a\x02\0")
    assert not accepts(square, b"a\x02\0" + step)
