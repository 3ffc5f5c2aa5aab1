"""Listing and counting all solutions of a graph, as the product of the solutions of its parts.

- The *backbone* is the `sure` cliques, which all solutions have, and the parts that they leave.
- A *part* is an independent `piece` of the graph, with one optimal `solution` of `size` cliques.
  The piece may occur in several `copies`, each a list of the graph's numbers of its vertices.
  `lift` puts cliques in those numbers, and `apart` makes each copy a piece of its own.
- The `room` is how many cliques a solution may have beyond the optimum. The parts share it.
- A *family* is the set of solutions that permuting twins makes of one solution. *Twins* are
  vertices that can trade places.

The backend `AUTO` chooses a search for each part, and `FPT` is the search `BasisGuessing`.
"""

import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from wecp.analysis import listing
from wecp.analysis.backbone import Backbone, PieceShare, backbones
from wecp.analysis.isomorphism import one_of_each
from wecp.analysis.settings import MOST_KEPT, SECONDS_BETWEEN_COUNTS
from wecp.backends import driver
from wecp.backends.fpt.backend import BasisGuessing
from wecp.backends.registry import AUTO, FPT, Entry
from wecp.checker.solution import verify_numbered
from wecp.errors import SolverError, VerificationError
from wecp.instance import Array, Solution
from wecp.ranged import Problem
from wecp.reductions.interchange import first_equal_indices, has_many_twins, twin_classes
from wecp.runtime.options import Options
from wecp.structures.solutions import combined


class _Factor(NamedTuple):
    """One copy of a part, for which each solution of the graph chooses a solution."""

    part: PieceShare
    #: The part's solutions, or None if they are to be found anew each time.
    kept: list[Solution] | None


@dataclass(frozen=True)
class SolutionSpace:
    """The solutions of a graph that have at most `room` cliques more than the optimum."""

    #: The whole graph, as its sure cliques and its parts.
    #: A part that is unsolved has an empty `solution`, so all its cliques count against the `room`.
    whole: Backbone
    room: int
    backend: Entry
    options: Options
    #: If given, `listed` may skip solutions that differ only by permuting vertices of one colour.
    colours: Array | None = None

    def listed(self) -> Iterator[Solution]:
        """Return an iterator over all solutions, each once. The largest part changes slowest."""
        return self._combinations(*self._backbone())

    def up_to_isomorphism(self, problem: Problem) -> Iterator[tuple[Solution, int]]:
        """Return one solution of each isomorphism class, with its number of automorphisms."""
        sure, parts = self._backbone()
        copies = [PieceShare(copy, part.solution) for part in parts for copy in part.piece.apart()]
        coloured = replace(self, colours=_twin_colours(problem, sure, copies))
        return one_of_each(problem, coloured._combinations(sure, copies))

    def _combinations(self, sure: Solution, parts: list[PieceShare]) -> Iterator[Solution]:
        """Yield `sure` with each choice of a solution for every copy of every part."""
        common, factors = self._factors(sure, parts)
        # Depth first. Level 0 has the one choice `common`, and level i + 1 chooses for factor i.
        # For each level, `stack` has the choices still to try, and `chosen` the current one.
        chosen: list[Solution] = []
        stack = [iter([(common, self.room)])]
        while stack:
            choice = next(stack[-1], None)
            if choice is None:
                stack.pop()
                continue
            cliques, room_left = choice
            level = len(stack) - 1
            chosen[level:] = [cliques]  # this also drops the choices of deeper levels
            if level == len(factors):
                yield combined(*chosen)
            else:
                stack.append(self._choices(factors[level], room_left))

    def _factors(self, sure: Solution, parts: list[PieceShare]) -> tuple[Solution, list[_Factor]]:
        """Return the cliques common to all solutions, and a factor for each copy that may vary.

        The common cliques are `sure`, and those of the parts that prove to have just one solution.
        """
        common = sure
        factors: list[_Factor] = []
        for part in parts:
            # The first factor is gone through only once, so its solutions need not be kept.
            is_listed_once = part is parts[0] and len(part.piece.copies) == 1
            kept = None if is_listed_once else self._solutions_if_few(part)
            if kept is not None and len(kept) == 1:
                common = combined(common, part.piece.lift(kept[0]))
                continue
            factors += [
                _Factor(PieceShare(copy, part.solution), kept) for copy in part.piece.apart()
            ]
        return common, factors

    def _solutions_if_few(self, part: PieceShare) -> list[Solution] | None:
        """Return a part's solutions as a list, or None if it has none or too many to keep."""
        solutions = list(islice(self._solutions(part, self.room), MOST_KEPT + 1))
        return solutions if 0 < len(solutions) <= MOST_KEPT else None

    def rising_counts(self) -> Iterator[int]:
        """Yield rising lower bounds on the number of solutions. The last is the exact number.

        The parts are counted smallest first. A count so far is a lower bound, since each part yet
        to come has an optimal solution, which takes no room.
        """
        # Both counters count solutions by how many cliques they have beyond the optimum.
        of_earlier_parts = Counter({0: 1})
        next_report = 0.0
        for part in reversed(self._backbone().parts):
            of_this_part = Counter[int]()
            for solution, family_size in self._families(part, self.room):
                try:
                    extra_cliques = verify_numbered(part.piece.problem, solution) - part.size
                except VerificationError as fault:
                    raise SolverError(f"it gave a false solution: {fault}") from fault
                of_this_part[extra_cliques] += family_size
                if time.monotonic() > next_report:
                    yield self._product(of_earlier_parts, of_this_part).total()
                    next_report = time.monotonic() + SECONDS_BETWEEN_COUNTS
            for _ in part.piece.copies:
                of_earlier_parts = self._product(of_earlier_parts, of_this_part)
        yield of_earlier_parts.total()

    def _backbone(self) -> Backbone:
        """Return the sure cliques, and the parts with the largest first.

        With `AUTO`, the parts of `whole` are reduced further, unless kernels are switched off.
        """
        reduces = self.backend == AUTO and self.options.kernel != "none"
        portions = list(self._reduced_portions()) if reduces else [self.whole]
        parts = [part for portion in portions for part in portion.parts]
        parts.sort(key=lambda part: -part.piece.problem.m)
        return Backbone(combined(*(portion.sure for portion in portions)), parts)

    def _reduced_portions(self) -> Iterator[Backbone]:
        """Yield backbones that together make up `whole`, with its parts broken down further.

        `backbones` finds more sure cliques in a part, and splits what they leave. It starts from
        the part's solution, so a part without one stays as it is. So does one listed by families.
        """
        yield Backbone(self.whole.sure, [])
        for part in self.whole.parts:
            if not part.solution or self._lists_by_families(part, self.room):
                yield Backbone({}, [part])
            else:
                yield from backbones(part, self.room)

    def _solutions(self, part: PieceShare, room: int) -> Iterator[Solution]:
        """Return a part's solutions: all of them or, with `colours`, one of each family."""
        if self.colours is None:
            return self._every(part, room)
        return (solution for solution, _ in self._families(part, room))

    def _every(self, part: PieceShare, room: int) -> Iterator[Solution]:
        """Return all of a part's solutions, from the backend that was asked for."""
        if self.backend == AUTO:
            return listing.solutions_of_piece(part.piece.problem, part.size + room, self.options)
        return driver.all_solutions(
            self.backend, part.piece.problem, part.size + room, self.options
        )

    def _families(self, part: PieceShare, room: int) -> Iterator[tuple[Solution, int]]:
        """Return one solution of each of the part's families, with the family's size.

        If the part is not listed by families, every solution comes, with the size 1.
        """
        if not self._lists_by_families(part, room):
            return ((solution, 1) for solution in self._every(part, room))
        leader = twin_classes(part.piece.problem)  # the first twin of each vertex
        if self.colours is not None:  # then only twins of one colour may be permuted
            colours = self.colours.take(part.piece.copies[0])
            # Each vertex gets the first vertex that has both its leader and its colour.
            leader = first_equal_indices(*zip(leader, colours, strict=True))
        return BasisGuessing(part.piece.problem, self.options).families(part.size + room, leader)

    def _lists_by_families(self, part: PieceShare, room: int) -> bool:
        """Return whether the part is to be listed by families of twins.

        That needs basis guessing with no other model asked for, symmetry breaking switched on,
        whole weights (not `distinct`), and a small, dense part with many twins.
        """
        problem = part.piece.problem
        by_basis_guessing = self.backend in (AUTO, FPT) and self.options.model is None
        wanted = by_basis_guessing and self.options.symmetry and not problem.distinct
        return wanted and has_many_twins(problem, part.size + room)

    def _choices(self, factor: _Factor, room: int) -> Iterator[tuple[Solution, int]]:
        """Yield a factor's solutions that fit `room`, lifted to the graph, with the room left."""
        part, kept = factor
        solutions = self._solutions(part, room) if kept is None else kept
        for solution in solutions:
            extra_cliques = part.piece.problem.size(solution) - part.size
            if extra_cliques <= room:
                yield part.piece.lift(solution), room - extra_cliques

    def _product(self, first: Counter[int], second: Counter[int]) -> Counter[int]:
        """Return the counts of solutions for two parts together, within the `room`.

        Each counter maps a number of cliques beyond the optimum to how many solutions have it.
        """
        product = Counter[int]()
        for first_extra, first_count in first.items():
            for second_extra, second_count in second.items():
                extra_cliques = first_extra + second_extra
                if extra_cliques <= self.room:
                    product[extra_cliques] += first_count * second_count
        return product


def _twin_colours(problem: Problem, sure: Solution, parts: list[PieceShare]) -> Array:
    """Return a colour for each vertex, such that vertices of one colour can be permuted in a part.

    Twins get one colour if they lie in the same sure cliques, and none lies in several parts. Each
    of the `parts` is a single copy.
    """
    parts_at = Counter(v for part in parts for v in part.piece.copies[0])
    in_several_parts = [v for v, count in parts_at.items() if count > 1]
    # Vertices with equal signatures get one colour. A signature starts with the twin class.
    signatures = [[twin_class] for twin_class in twin_classes(problem).tolist()]
    for clique_number, clique in enumerate(sure):
        for v in clique:
            signatures[v].append(clique_number)
    # A number that no other vertex has gives a vertex a colour of its own.
    for unique_number, v in enumerate(in_several_parts, start=len(sure)):
        signatures[v].append(unique_number)
    return first_equal_indices(*map(tuple, signatures))
