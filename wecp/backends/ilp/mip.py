"""One run of an ILP solver for the `ilp` backend, and what may be concluded from it.

ILP solvers work in floating point. So a solution is always verified, and a bound is *believed* only
if `bounds.linear.trust` finds no reason for *doubt*. A run's budget is a number of branch-and-bound
nodes, where None sets no limit.

The file also lists all solutions of the *assignment model*. A solution is a 0/1 matrix B, with a
row for each vertex and a column for each clique. The *layout* says which *cells* of B are fixed
beforehand, and which *groups* of columns are interchangeable. Each other cell is *undecided*, and
`model.cell` holds the number of its 0/1 variable.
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

#: About how many times HiGHS calls its interrupt callback during one node with strong branching.
CALLBACKS_PER_NODE = 4

#: The nodes that the backend allows for each unit of a caller's *effort*, about half a second.
NODES_PER_EFFORT = 200

#: The nodes that the backend allows for a *glance*, a question that is worth only milliseconds.
NODES_PER_GLANCE = 5

#: A node limit from here on counts as no limit: more nodes would not help such a run.
ENDLESS_NODES = 2**30


class Outcome(NamedTuple):
    """What a run of the solver has given, and how much of it is believed."""

    #: The solver's solution, if it gave one that passed verification, and else None.
    solution: Solution | None
    #: The believed lower bound on the number of cliques. It is 0 if the solver is not believed, and
    #: infinite if the solver is believed that the model is infeasible.
    bound: float
    #: The raw values of the program's variables, if the solver gave any, even if they are wrong.
    values: Array | None
    #: Whether the solver claims that the model is infeasible, even if `bound` does not believe it.
    refutes: bool
    #: Why the solver's bound is not believed, or None.
    doubt: str | None


def run(
    instance: Problem, model: Model, options: Options, nodes: int | None, any_will_do: bool = False
) -> Outcome:
    """Run the solver on the model, for at most `nodes` nodes and until shortly before the deadline.

    With `any_will_do`, it may stop at its first solution. Otherwise it minimises the number of
    cliques.
    """
    left = options.deadline.left()
    solver = solvers.solver_named(options.solver)
    # Keep back the time to hand in the answer, but at most half of what is left.
    seconds = None if left is None else max(left - SECONDS_TO_HAND_IN, left / 2)
    callbacks = _callbacks(nodes, any_will_do)
    limits = solvers.StopLimits(seconds, nodes, any_will_do=any_will_do, callbacks=callbacks)
    questions.note_size(*model.program.size)  # `questions` is the log behind `--stats`
    answer = solvers.solve(
        model.program, solver, limits, threads=options.threads, options=options.option
    )
    if answer.nodes is not None:
        questions.note_work("nodes", answer.nodes)
    # This verifies the solution, and replaces a bound that is not believed by 0.
    solution, bound = read_answer(instance, model, answer, solver, trusted=options.trust_solver)
    doubt = doubt_about(instance, model, solver, trusted=options.trust_solver)
    return Outcome(solution, bound, answer.values, refutes=answer.bound == math.inf, doubt=doubt)


def _callbacks(nodes: int | None, any_will_do: bool) -> int | None:
    """Return after how many calls of its interrupt callback HiGHS is to stop, or None.

    Unlike a limit on nodes, a limit on callbacks also bounds the work at the root. It is set where
    a limited run must stay short: in a glance, and in a minimising run, whose caller is waiting for
    a first solution. HiGHS then heeds it in place of the nodes; other solvers ignore it.
    """
    if not nodes:
        return None
    is_glance = nodes <= NODES_PER_GLANCE
    is_minimising = not any_will_do
    if is_glance or is_minimising:
        return CALLBACKS_PER_NODE * nodes
    return None


def any_solution(
    instance: Problem, model: Model | None, options: Options, nodes: int | None
) -> Solution | None:
    """Return a solution of the model, or None if there is believed to be none.

    A model of None means that the encoder has already shown that there is no solution.
    """
    return None if model is None else _decided(instance, model, options, nodes).solution


def _decided(instance: Problem, model: Model, options: Options, nodes: int | None) -> Outcome:
    """Run the solver, and return the outcome if it has a solution or a believed refutation.

    If it has neither, raise `Spent` where more nodes may help, and `GaveUp` where they will not.
    """
    outcome = run(instance, model, options, nodes, any_will_do=True)
    if outcome.solution is not None or outcome.bound == math.inf:
        return outcome
    why = why_not(outcome, options)
    # The run was cut short by its nodes if it made no claim at all, and time is left.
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
    #: Whether the part holds only solutions with a 1 in some undecided cell outside `ones`.
    needs_extra_one: bool


def every_assignment(instance: Problem, k: int, options: Options) -> Iterator[Solution]:
    """Yield each solution of at most k cliques once, on the assignment model.

    As in Lawler's method, the solver finds one solution in a part of the search space, and the rest
    of that part is split into new parts.
    """
    layout = lay_out(instance, k, options.symmetry, every=True)
    if layout is None:  # k is refuted already
        return
    # Solutions are told apart by sorting each group of columns. Without `options.symmetry` the
    # layout has no groups, so this makes one group of all columns.
    layout = layout.sortable()
    model = assignment.encode(instance, layout)
    # A wildcard (a vertex without a weight) alone in a clique would only repeat a solution.
    assignment.forbid_lone_wildcards(model, instance.pattern)
    undecided = model.cell[layout.undecided]
    parts = [_Part(ones=[], zeros=[], needs_extra_one=False)]
    while parts:
        part = parts.pop()
        program = _confined(model.program, undecided, part)
        outcome = _decided(instance, replace(model, program=program), options, nodes=None)
        if outcome.solution is None or outcome.values is None:  # the part is empty
            continue
        matrix = model.matrix(outcome.values)
        if _stands_for_its_solution(matrix, model.order, layout):
            yield outcome.solution
        solution_ones = model.cell[matrix & layout.undecided].tolist()
        parts += _rest_of(part, solution_ones, has_ranges=isinstance(instance, Ranged))


def _stands_for_its_solution(matrix: Array, row_order: Array, layout: Layout) -> bool:
    """Whether this is the one matrix to report among those that differ in their columns' order.

    In that matrix each group's columns are sorted, reading their rows in `row_order`. And if a
    clique would fit in two groups, `layout.is_canonical` says in which it must stand.
    """
    return _is_sorted(matrix[row_order], layout) and layout.is_canonical(matrix)


def _rest_of(part: _Part, solution_ones: list[int], has_ranges: bool) -> list[_Part]:
    """Return parts that hold all of `part` but the solution whose 1s are `solution_ones`.

    Let x0, x1, ... be those 1s that the part has not fixed. New part i has 1s at all the x before
    xi, and a 0 at xi. With exact weights, these parts hold all other solutions. With ranges, a
    solution may also have every x and further 1s. Those solutions make one more part.
    """
    x = [variable for variable in solution_ones if variable not in part.ones]
    # If `part` needs an extra 1, only new part 0 inherits that need: in the others, x0 meets it.
    parts = [
        _Part(part.ones + x[:i], [*part.zeros, x[i]], part.needs_extra_one and i == 0)
        for i in range(len(x))
    ]
    if has_ranges:
        parts.append(_Part(part.ones + x, part.zeros, needs_extra_one=True))
    return parts


def _confined(program: Program, undecided: Array, part: _Part) -> Program:
    """Return a copy of the program whose solutions are those in `part`.

    `undecided` holds the variables of all undecided cells, including those that the part fixes.
    """
    # Adding rows makes new arrays, so only the upper bounds need a copy.
    program = replace(program, upper_bounds=program.upper_bounds.copy())
    program.upper_bounds[part.zeros] = 0
    # A program has no lower bounds but 0, so each x in `ones` gets the row -1·x ≤ -1.
    minus_x = (-1, np.array(part.ones, np.int64))
    program.add_at_most(-1, minus_x)
    if part.needs_extra_one:
        program.add_sums(  # Σ undecided ≥ len(ones) + 1
            row=np.zeros_like(undecided),  # all terms go in one new row
            variables=undecided,
            coefficients=1,
            lower=np.array([len(part.ones) + 1]),
            upper=np.array([np.inf]),
        )
    return program


def _is_sorted(matrix: Array, layout: Layout) -> bool:
    """Whether the interchangeable columns of each group are in descending lexicographic order.

    The rows of `matrix` must be in `model.order`. The model itself sorts such columns in that
    order, but by their first few rows only.
    """
    columns = matrix.T.tolist()
    return all(columns[a] >= columns[b] for group in layout.groups for a, b in pairwise(group))
