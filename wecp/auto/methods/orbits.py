"""Two heuristic methods that assume a group of automorphisms, and search on its orbits.

A failure proves nothing. A *race* tries many groups, and gives more time to the promising ones.

- `orbits` runs a race on a *piece*: a subgraph that is solved by itself.
- `regular-part` runs one on each *regular part*: a graph close to the piece, with some vertices
  more or fewer, that cliques of one size could solve.

A *turn* is one run of a method on a piece, within a budget. `turn.lower` is the piece's lower
bound, and `turn.upper` the number of cliques to beat. A yielded `Memory` comes back as the next
`turn.memory`. Raising `GaveUp` ends the method's turns on the piece.
"""

from collections.abc import Iterator
from random import Random
from typing import TYPE_CHECKING

from wecp.auto import settings
from wecp.auto.first_pass import first_pass
from wecp.auto.heuristics.drafting import peeled
from wecp.auto.heuristics.greedy import greedy_solution
from wecp.auto.heuristics.orbits.regular import Regular, regular_parts
from wecp.auto.method import Memory, Method, MethodKind, Report, Turn, always, in_64_bits, is_listed
from wecp.auto.methods.drafts import repaired
from wecp.bounds.sizes import with_forced_sizes
from wecp.errors import GaveUp
from wecp.instance import Instance, Solution
from wecp.ranged import Problem
from wecp.reductions.interchange import has_many_twins, twin_classes
from wecp.runtime.deadline import NEVER
from wecp.structures.drafts import as_draft
from wecp.structures.entries import remaining_ranges, solves
from wecp.structures.solutions import combined, remainder
from wecp.tracking.scoreboard import Scoreboard

if TYPE_CHECKING:
    from wecp.auto.heuristics.orbits.race import Race


def at_the_bound(turn: Turn) -> Iterator[Report]:
    """Yield a solution as small as the lower bound, or else save the race for the next turn.

    If k cliques must all have one size, a solution of k cliques is a design. Once the lower bound
    is k + 1, there is no such design. This method then gives up, and leaves the piece to the other
    heuristics, which do better far above the bound.
    """
    problem = turn.problem
    # `with_forced_sizes(problem, k)` limits the problem to the size that k cliques must all have.
    # It is None if k cliques may differ in size.
    design_is_refuted = with_forced_sizes(problem, turn.lower - 1) is not None
    if design_is_refuted or _claim(problem, turn.lower) == 0:
        raise GaveUp
    race_by_bound = turn.memory or {}
    saved_race = race_by_bound.get(turn.lower)  # None in a first turn, or if the bound has risen
    steps = turn.budget(settings.ORBIT_STEPS)
    sized = with_forced_sizes(problem, turn.lower) or problem
    solution, race = _raced(saved_race, sized, turn.lower, steps, turn)
    if solution:
        yield solution
    else:
        yield Memory({turn.lower: race})


def on_regular_parts(turn: Turn) -> Iterator[Report]:
    """Search the regular parts that could beat the best solution, until one is solved.

    Each part gets half the steps of the one before. A part's solution is cut down to the piece's
    vertices, completed and yielded, for other methods to improve.
    """
    problem = turn.problem
    # By its index, each part tried so far has its saved race, or None once it is solved.
    races: dict[int, Race | None] = dict(turn.memory or {})
    steps = turn.budget(settings.ORBIT_STEPS)
    solved = {index for index, race in races.items() if race is None}
    promising = [
        (index, part)
        for index, part in enumerate(regular_parts(problem))
        if index not in solved and _is_promising(part, turn)
    ]
    if not promising:
        raise GaveUp
    for index, part in promising:
        saved_race = races.get(index)  # None if this part has not been tried yet
        solution, race = _raced(saved_race, part.graph, part.k, steps, turn)
        if solution:
            yield from _completed(turn, part.lift(solution, problem.pattern, Random(turn.seed)))
            races[index] = None  # marks the part as solved
            break
        races[index] = race
        steps //= 2
    yield Memory(races)


def _is_promising(part: Regular, turn: Turn) -> bool:
    """Whether the part may have a solution, and one that would beat the piece's best.

    The part's k cliques, and those for the piece's vertices that it omits, should solve the piece.
    If they are fewer than the piece's lower bound, the part is taken to have no solution.
    """
    respects_lower_bound = part.k + part.cliques_for_omitted >= turn.lower
    return respects_lower_bound and part.estimated_size < turn.upper


def _completed(turn: Turn, cliques: Solution) -> Iterator[Report]:
    """Yield `cliques` together with greedy cliques for the weight that they leave.

    With exact weights (an `Instance`) the result is a *draft*: it meets the edge weights, but may
    exceed the vertex weights. With ranges of weights, it is yielded only if it is a solution.
    """
    problem = turn.problem
    if isinstance(problem, Instance):
        rest = remainder(problem, cliques)
        # Reduce the rest and solve it greedily. If that gives no solution, take a greedy draft.
        board = Scoreboard(rest, k=None, report=None)
        first_pass(board, NEVER)
        cliques_for_rest = board.solution() or peeled(rest)
        draft = as_draft(combined(cliques, cliques_for_rest))
        yield repaired(turn, draft)  # a local search reduces the excess at the vertices
        return
    others = greedy_solution(remaining_ranges(problem, cliques))
    if others is not None:
        solution = combined(cliques, others)
        if solves(problem, solution):
            yield solution


def _raced(
    race: "Race | None", problem: Problem, k: int, steps: int, turn: Turn
) -> "tuple[Solution | None, Race]":
    """Run `race`, or a new race if it is None, for `steps` steps.

    Returns a solution of k cliques or None, and the race, which can be resumed.
    """
    from wecp.auto.heuristics.orbits.race import Race
    from wecp.auto.heuristics.orbits.trials import Target

    race = race or Race()
    target = Target(problem, k, twin_classes(problem))
    return race.run(target, steps, Random(turn.seed)), race


def _claim(problem: Problem, lower: int) -> float:
    """Return the minimum scheduling weight of `orbits`, or 0 if it does not apply.

    It needs a *symmetric* piece: a small and dense one, with many interchangeable vertices. It does
    not take a `distinct` piece, whose cliques have real weights.
    """
    if problem.distinct or not has_many_twins(problem, lower):
        return 0
    return settings.STRONG_CLAIM if with_forced_sizes(problem, lower) else settings.SLIGHT_CLAIM


def _claim_for_parts(piece: Problem, lower: int) -> float:
    """Return the minimum scheduling weight of `regular-part`, or 0 if it does not apply.

    If the piece's own cliques are forced to one size, searching the piece itself (`orbits`) is the
    first choice, and this method gets only the least weight.
    """
    if piece.distinct or piece.m > settings.MOST_EDGES_TO_MAKE_REGULAR or not piece.m:
        return 0
    if with_forced_sizes(piece, lower) is not None:
        return settings.LEAST_WEIGHT
    return settings.FAIR_CLAIM if regular_parts(piece) else 0


ORBITS = Method(
    "orbits", MethodKind.WIDE, at_the_bound, on_exact=always, on_ranges=always, claim=_claim
)
PART_ORBITS = Method(
    "regular-part",
    MethodKind.WIDE,
    on_regular_parts,
    on_exact=lambda piece, _: in_64_bits(piece),
    on_ranges=is_listed,
    claim=_claim_for_parts,
)
