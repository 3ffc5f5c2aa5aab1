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


def passes(clauses, steps):
    try:
        check_drat(np.array([x for clause in clauses for x in (*clause, 0)]), "\n".join(steps))
    except VerificationError:
        return False
    return True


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


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_a_walk_of_accepted_steps_never_refutes_a_satisfiable_formula(seed):
    """Every step that passes is kept, so the walk explores what the checker allows."""
    random, kept = Random(seed), 0
    for _ in range(60):
        clauses = [random_clause(random, 4, [1, 2, 2, 3]) for _ in range(random.randint(1, 8))]
        if not has_model(clauses, 4):
            continue
        known, steps = list(clauses), []
        for _ in range(60):
            deletion = random.random() < 0.35
            clause = random.choice(known) if deletion else random_clause(random, 6, [1, 1, 2, 2, 3])
            with pytest.raises(VerificationError) as fault:
                flat = np.array([x for c in clauses for x in (*c, 0)])
                check_drat(flat, "\n".join([*steps, line(clause, deletion)]))
            if "does not reach" in str(fault.value):
                known.append(clause)
                steps.append(line(clause, deletion))
        assert not passes(clauses, [*steps, "0"])
        kept += len(steps)
    assert kept > 1000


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
    assert passes(square, ["c a comment", " 1 1 0 d 1 2 0"])
    assert not passes(square, ["1 0", step])
    assert not passes(square, [" "])
