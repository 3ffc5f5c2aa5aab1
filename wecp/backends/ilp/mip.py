"""One run of an ILP solver for the `ilp` backend, and what may be concluded from it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wecp.bounds.linear import solvers
from wecp.bounds.linear.trust import doubt_about, read_answer
from wecp.encodings import assignment
from wecp.encodings.models import Model
from wecp.encodings.pinning import Layout, lay_out
from wecp.errors import GaveUp, Spent
from wecp.instance import Array, Solution
from wecp.ranged import Problem, Ranged
from wecp.runtime import questions
from wecp.runtime.deadline import OUT_OF_TIME
from wecp.runtime.options import Options

#: A solver is asked to stop this long before the deadline, to hand in what it has.
SECONDS_TO_HAND_IN = 0.5

#: HiGHS looks at its limits about so often in the time of a node with trial branches.
LOOKS_A_NODE = 4

#: The nodes of about half a second, and those of a glance.
NODES_AN_EFFORT, NODES_A_GLANCE = 200, 5


class Outcome(NamedTuple):
    #: Verified, or None.
    solution: Solution | None
    #: What is believed of its bound: infinite if there is no solution.
    bound: float
    values: Array | None = None
    #: Whether it says that there is no solution, believed or not.
    refutes: bool = True
    #: Why it is not believed, or None.
    doubt: str | None = None


def run(
    instance: Problem, model: Model, options: Options, nodes: int | None, any_will_do: bool = False
) -> Outcome:
    left, solver = options.deadline.left(), solvers.solver_named(options.solver)
    seconds = None if left is None else max(left - SECONDS_TO_HAND_IN, left / 2)
    is_short = nodes is not None and (nodes <= NODES_A_GLANCE or not any_will_do)
    looks = LOOKS_A_NODE * nodes if nodes and is_short else None
    patience = solvers.Patience(seconds, nodes, any_will_do, looks=looks)
    questions.note_size(*model.program.size)
    answer = solvers.solve(model.program, solver, patience, options.threads, options.option)
    if answer.nodes is not None:
        questions.note_work("nodes", answer.nodes)
    solution, bound = read_answer(instance, model, answer, solver, options.trust_solver)
    doubt = doubt_about(instance, model, solver, options.trust_solver)
    return Outcome(solution, bound, answer.values, answer.bound == math.inf, doubt)


def any_solution(
    instance: Problem, model: Model | None, options: Options, nodes: int | None
) -> Solution | None:
    """A cover, or None if there is believed to be none. Without a model, pinning has refuted k."""
    return None if model is None else _decided(instance, model, options, nodes).solution


def _decided(instance: Problem, model: Model, options: Options, nodes: int | None) -> Outcome:
    outcome = run(instance, model, options, nodes, any_will_do=True)
    if outcome.solution is not None or outcome.bound == math.inf:
        return outcome
    why = why_not(outcome, options)
    unfinished = not outcome.refutes and outcome.values is None and why != OUT_OF_TIME
    raise Spent(why) if unfinished and nodes and nodes < 2**30 else GaveUp(why)


def why_not(outcome: Outcome, options: Options) -> str:
    """Why a run has not settled its question."""
    if (left := options.deadline.left()) is not None and left <= SECONDS_TO_HAND_IN:
        return OUT_OF_TIME
    return outcome.doubt or "the ILP solver stopped without a proof"


def every_assignment(instance: Problem, k: int, options: Options) -> Iterator[Solution]:
    """Each solution of the assignment model. Any other lacks a first of one solution's ones
    or, with ranges, has them all and more.
    """
    if (layout := lay_out(instance, k, options.symmetry, every=True)) is None:
        return
    model = assignment.encode(instance, layout := layout.sortable())
    assignment.forbid_lone_wildcards(model, instance.pattern)
    cells = model.cell[layout.undecided]
    parts: list[tuple[list[int], list[int], bool]] = [([], [], False)]
    while parts:
        ones, zeros, more = parts.pop()
        program = replace(model.program, top=model.program.top.copy())
        program.top[zeros] = 0
        program.add_at_most(-1, (-1, np.array(ones, np.int64)))
        if more:
            program.add_sums(0 * cells, cells, 1, np.array([len(ones) + 1]), np.array([np.inf]))
        outcome = _decided(instance, replace(model, program=program), options, None)
        if outcome.solution is None or outcome.values is None:
            continue
        matrix = model.matrix(outcome.values)
        if _is_sorted(matrix[model.order], layout) and layout.is_first_of_its_kind(matrix):
            yield outcome.solution
        new = [x for x in model.cell[matrix & layout.undecided].tolist() if x not in ones]
        parts += [(ones + new[:at], [*zeros, x], more and not at) for at, x in enumerate(new)]
        parts += [(ones + new, zeros, True)] * isinstance(instance, Ranged)


def _is_sorted(matrix: Array, layout: Layout) -> bool:
    """The model orders interchangeable columns by their first rows only."""
    columns = matrix.T.tolist()
    return all(columns[a] >= columns[b] for group in layout.groups for a, b in pairwise(group))
