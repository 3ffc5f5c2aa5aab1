"""One run of an ILP solver for the `ilp` backend, and what may be concluded from it.

ILP solvers work in floating point. So a solution is always verified, and a bound is *believed* only
if `bounds.linear.trust` finds no reason for *doubt*.

The file also lists all solutions of the *assignment model*. That model has a 0/1 variable for each
undecided *cell* of the matrix B, which has a row for each vertex and a column for each clique. Its
*layout* says which cells are fixed beforehand, and which columns are interchangeable.
"""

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
from wecp.encodings.program import Program
from wecp.errors import GaveUp, Spent
from wecp.instance import Array, Solution
from wecp.ranged import Problem, Ranged
from wecp.runtime import questions
from wecp.runtime.deadline import OUT_OF_TIME
from wecp.runtime.options import Options

#: The seconds before the deadline at which a solver is asked to stop and return what it has.
SECONDS_TO_HAND_IN = 0.5

#: About how many times HiGHS checks its limits during one node with strong branching.
LOOKS_A_NODE = 4

#: The nodes in one unit of effort, which take about half a second.
NODES_AN_EFFORT = 200

#: The nodes of a glance, which is an effort of 0.
NODES_A_GLANCE = 5

#: A node limit from here on counts as no limit: more effort would not help such a run.
ENDLESS_NODES = 2**30


class Outcome(NamedTuple):
    """What a run of the solver has given, and how much of it is believed."""

    #: The solver's solution, which has been verified, or None.
    solution: Solution | None
    #: The lower bound, as far as it is believed. It is infinite if there is no solution.
    bound: float
    #: The values of the program's variables, if the solver gave any.
    values: Array | None = None
    #: Whether the solver says that there is no solution, believed or not.
    refutes: bool = True
    #: Why the solver's bound is not believed, or None.
    doubt: str | None = None


def run(
    instance: Problem, model: Model, options: Options, nodes: int | None, any_will_do: bool = False
) -> Outcome:
    """Run the solver on the model, for at most `nodes` nodes and until shortly before the deadline.

    With `any_will_do`, it may stop at its first solution.
    """
    left = options.deadline.left()
    solver = solvers.solver_named(options.solver)
    seconds = None if left is None else max(left - SECONDS_TO_HAND_IN, left / 2)
    # A glance, or a minimising run with a limit on its nodes, is to be short. HiGHS is then limited
    # by how often it checks its limits (`looks`), in place of nodes.
    is_short = nodes is not None and (nodes <= NODES_A_GLANCE or not any_will_do)
    looks = LOOKS_A_NODE * nodes if nodes and is_short else None
    patience = solvers.Patience(seconds, nodes, any_will_do, looks=looks)
    questions.note_size(*model.program.size)
    answer = solvers.solve(model.program, solver, patience, options.threads, options.option)
    if answer.nodes is not None:
        questions.note_work("nodes", answer.nodes)
    solution, bound = read_answer(instance, model, answer, solver, options.trust_solver)
    doubt = doubt_about(instance, model, solver, options.trust_solver)
    return Outcome(solution, bound, answer.values, refutes=answer.bound == math.inf, doubt=doubt)


def any_solution(
    instance: Problem, model: Model | None, options: Options, nodes: int | None
) -> Solution | None:
    """Return a solution of the model, or None if there is believed to be none.

    A model of None means that the encoder has already refuted k, by edges that share no clique.
    """
    return None if model is None else _decided(instance, model, options, nodes).solution


def _decided(instance: Problem, model: Model, options: Options, nodes: int | None) -> Outcome:
    """Return the outcome of a run that has a solution, or a refutation that is believed.

    Otherwise it raises `Spent` if more nodes may help, and else `GaveUp`.
    """
    outcome = run(instance, model, options, nodes, any_will_do=True)
    if outcome.solution is not None or outcome.bound == math.inf:
        return outcome
    why = why_not(outcome, options)
    unfinished = not outcome.refutes and outcome.values is None and why != OUT_OF_TIME
    if unfinished and nodes and nodes < ENDLESS_NODES:
        raise Spent(why)
    raise GaveUp(why)


def why_not(outcome: Outcome, options: Options) -> str:
    """Return why a run has not settled its question, in words."""
    left = options.deadline.left()
    if left is not None and left <= SECONDS_TO_HAND_IN:
        return OUT_OF_TIME
    return outcome.doubt or "the ILP solver stopped without a proof"


class _Part(NamedTuple):
    """A part of the assignment model's search space, given by fixing some undecided cells."""

    #: The variables that are fixed to 1.
    ones: list[int]
    #: The variables that are fixed to 0.
    zeros: list[int]
    #: Whether some cell besides `ones` must be 1.
    needs_more: bool


def every_assignment(instance: Problem, k: int, options: Options) -> Iterator[Solution]:
    """Yield each solution of at most k cliques once, on the assignment model.

    Each solution that is found splits the rest of its part, as in Lawler's method. Any other
    solution has a 0 in some cell where the found one has a 1, and the first such cell decides its
    new part. With ranges of weights, another solution may also have all those 1s and more, which
    makes one more part.
    """
    layout = lay_out(instance, k, options.symmetry, every=True)
    if layout is None:
        return
    layout = layout.sortable()
    model = assignment.encode(instance, layout)
    assignment.forbid_lone_wildcards(model, instance.pattern)
    cells = model.cell[layout.undecided]
    parts = [_Part([], [], needs_more=False)]
    while parts:
        part = parts.pop()
        program = _confined(model.program, cells, part)
        outcome = _decided(instance, replace(model, program=program), options, None)
        if outcome.solution is None or outcome.values is None:
            continue
        matrix = model.matrix(outcome.values)
        # Several matrices give the same cliques, so yield only the canonical one.
        if _is_sorted(matrix[model.order], layout) and layout.is_canonical(matrix):
            yield outcome.solution
        ones, zeros, needs_more = part
        new_ones = [x for x in model.cell[matrix & layout.undecided].tolist() if x not in ones]
        for at, lacking in enumerate(new_ones):
            parts.append(_Part(ones + new_ones[:at], [*zeros, lacking], needs_more and at == 0))
        if isinstance(instance, Ranged):
            parts.append(_Part(ones + new_ones, zeros, needs_more=True))


def _confined(program: Program, cells: Array, part: _Part) -> Program:
    """Return a copy of the program for this part alone. `cells` are all the undecided cells."""
    program = replace(program, top=program.top.copy())
    program.top[part.zeros] = 0
    program.add_at_most(-1, (-1, np.array(part.ones, np.int64)))  # -x ≤ -1 for each x
    if part.needs_more:  # one row: Σ cells > len(ones)
        least = np.array([len(part.ones) + 1])
        program.add_sums(np.zeros_like(cells), cells, 1, least, np.array([np.inf]))
    return program


def _is_sorted(matrix: Array, layout: Layout) -> bool:
    """Whether the interchangeable columns of each group are in descending lexicographic order.

    The model itself orders such columns by their first rows only.
    """
    columns = matrix.T.tolist()
    return all(columns[a] >= columns[b] for group in layout.groups for a, b in pairwise(group))
