"""The exact method that solves the *clique model*, an ILP with a variable for each clique.

It lists the cliques of the *kernel*, a smaller graph left after fixing `kernel.spent` cliques, and
gives the model to HiGHS. A *turn* is one run of the method, within a budget, on one piece of the
graph. A turn does nothing if the cliques are too many for its budget. It yields *steps*: solutions
and lower bounds.

A piece has exact weights (`turn.instance`) or ranges of weights (`turn.ranged`). `turn.upper` is
the number of cliques to beat, and `turn.level` the number of earlier turns. `turn.budget(x)` is x
in the first turn, and doubles with each later one. Raising `GaveUp` ends the method's turns on the
piece.
"""

from collections.abc import Iterator
from dataclasses import replace

from wecp.auto.method import (
    Method,
    MethodKind,
    Turn,
    is_listed,
)
from wecp.auto.settings import (
    DISTINCT_CLIQUES,
    FIRST_LISTED_CLIQUES,
    ILP_TURNS_WITH_HEURISTICS,
    LEAST_WEIGHT,
    MOST_CLIQUES,
    MOST_RANGED_CLIQUES,
    RANGED_CLIQUES,
    SHARE_OF_TIME,
    SLIGHT_CLAIM,
    TERM_CALLBACKS_PER_SECOND,
    TERMS_PER_SECOND,
)
from wecp.bounds.bound import Bound, Step
from wecp.bounds.counting import tightened
from wecp.bounds.linear import belief, solvers
from wecp.bounds.linear.trust import read_answer
from wecp.encodings.cliques import list_cliques, useful_cliques
from wecp.encodings.models import clique_model
from wecp.errors import GaveUp
from wecp.instance import Instance, Vertices
from wecp.ranged import Problem, Ranged
from wecp.reductions.folding import Folded
from wecp.reductions.interchange import has_many_twins
from wecp.reductions.kernel import kernelize
from wecp.reductions.ranges import reduced
from wecp.structures.subproblem import Subproblem


def by_the_clique_model(turn: Turn) -> Iterator[Step]:
    """Return the steps of one turn: a better solution if HiGHS finds one, and its bound."""
    return _on_useful_cliques(turn) if isinstance(turn.piece, Ranged) else _on_all_cliques(turn)


def _on_all_cliques(turn: Turn) -> Iterator[Step]:
    """Yield the steps for exact weights, if the kernel's cliques are few enough to be listed."""
    # The most cliques to list in a first turn. It is lower with `distinct`, where cliques have real
    # weights and each counts once.
    at_first = DISTINCT_CLIQUES if turn.instance.distinct else FIRST_LISTED_CLIQUES
    most = turn.budget(turn.budget(at_first))  # four times as many in each turn
    kernel = kernelize(turn.instance, turn.upper - 1, turn.options.kernel)
    listed = list_cliques(kernel.instance, min(most, MOST_CLIQUES))
    if listed is not None:
        yield from solve_over_cliques(kernel, listed, turn.upper - 1, turn)
    elif most >= MOST_CLIQUES:
        raise GaveUp


def _on_useful_cliques(turn: Turn) -> Iterator[Step]:
    """Yield the steps for ranges, if the cliques that a smallest solution may need are few."""
    kernel = reduced(turn.ranged, turn.upper - 1)
    most = turn.budget(RANGED_CLIQUES)
    listed = useful_cliques(kernel.problem, min(most, MOST_RANGED_CLIQUES))
    if listed is not None:
        # If cliques are limited in size, a vertex needs a certain number of them to cover its
        # edges. Raise the lower end of its range to that number.
        kernel = replace(kernel, graph=tightened(kernel.ranged))
        yield from solve_over_cliques(kernel, listed, turn.upper - 1, turn)
    elif most >= MOST_RANGED_CLIQUES:
        raise GaveUp


def solve_over_cliques(
    kernel: Subproblem, listed: list[Vertices], k: int, turn: Turn
) -> Iterator[Step]:
    """Yield a solution of at most k cliques if HiGHS finds one, and then a bound of at most k + 1.

    The caller guarantees that, if a solution of at most k cliques exists, some smallest one uses
    only `listed` cliques. Nothing is yielded if their model is too large for this turn.
    """
    # A *term* is a coefficient of the model, which has about one for each pair in each clique.
    # The added 1 prevents a division by 0 below.
    terms = sum(len(clique) * (len(clique) - 1) // 2 for clique in listed) + 1
    if terms > TERMS_PER_SECOND * turn.seconds:  # HiGHS cannot be stopped before its first LP ends
        return
    model = clique_model(kernel.problem, listed)
    # The turn's budget in seconds is converted to a number of HiGHS's interrupt callbacks, one for
    # each LP. The clock only stops HiGHS just before the deadline, so that its bound is not lost.
    limits = solvers.StopLimits(
        seconds=turn.options.deadline.part(SHARE_OF_TIME).left(),
        callbacks=int(TERM_CALLBACKS_PER_SECOND * turn.seconds / terms),
    )
    if isinstance(kernel.problem, Instance):
        model.limit(k - kernel.spent)  # a constraint on the number of cliques
    else:  # use a cutoff: as a constraint, the limit would slow the bound's rise severalfold
        # Once there is a solution, later turns have HiGHS work on the bound alone.
        only_bounds = turn.solution is not None and turn.level >= ILP_TURNS_WITH_HEURISTICS
        limits = limits._replace(cutoff=k - kernel.spent, only_bounds=only_bounds)
    answer = solvers.solve(model.program, belief.HIGHS, limits)
    solution, bound = read_answer(kernel.problem, model, answer)
    if solution is not None and kernel.problem.size(solution) + kernel.spent <= k:
        yield kernel.lift(solution)
    yield Bound(int(min(bound + kernel.spent, k + 1)), "ilp search")


def _applies(piece: Instance, folded: Folded) -> bool:
    """Whether the piece is small enough, and HiGHS's bounds on it can be trusted.

    `folded` is the piece with its twins merged: vertices with equal weights to all others.
    """
    return folded.graph.m <= MOST_CLIQUES and solvers.can_be_trusted(piece)


def _applies_to_ranges(graph: Ranged) -> bool:
    """Whether the graph stores each pair that a clique may hold, and HiGHS can be trusted on it."""
    return is_listed(graph) and solvers.can_be_trusted(graph)


def _claim(problem: Problem, lower: int) -> float:
    """Return the method's *claim*: the least weight that the scheduler may give it on this piece.

    The claim is higher on a piece with ranges and without many interchangeable vertices. On such a
    piece HiGHS has the best bound, but may need many seconds at a stretch to raise it by one.
    """
    is_favourite = isinstance(problem, Ranged) and not has_many_twins(problem, lower)
    return SLIGHT_CLAIM if is_favourite else LEAST_WEIGHT


CLIQUE_ILP = Method(
    "clique-ilp", MethodKind.EXACT, by_the_clique_model, _applies, _applies_to_ranges, claim=_claim
)
