"""Listing and counting all solutions of a graph, as the product of the solutions of its parts.

- The *backbone* is the `sure` cliques, which all solutions have, and the parts that they leave.
- A *part* is an independent piece of the graph, which may occur in several copies.
- The `room` is how many cliques a solution may have beyond the optimum. The parts share it.
- A *family* is the set of solutions that permuting twins makes of one solution.
"""

import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from wecp.analysis import listing
from wecp.analysis.backbone import Backbone, Part, backbones
from wecp.analysis.isomorphism import one_of_each
from wecp.analysis.settings import MOST_KEPT, SECONDS_BETWEEN_COUNTS
from wecp.backends import driver
from wecp.backends.fpt.backend import BasisGuessing
from wecp.backends.registry import AUTO, FPT, Entry
from wecp.checker.solution import verify_numbered
from wecp.errors import SolverError, VerificationError
from wecp.instance import Array, Solution
from wecp.ranged import Problem
from wecp.reductions.interchange import is_symmetric, numbered_alike, twin_classes
from wecp.runtime.options import Options
from wecp.structures.solutions import combined


@dataclass(frozen=True)
class Space:
    """The solutions with up to `room` cliques more than the parts' own, which are optimal."""

    whole: Backbone
    room: int
    backend: Entry
    options: Options
    #: If given, `listed` may skip solutions that differ only by permuting vertices of one colour.
    colours: Array | None = None

    def listed(self) -> Iterator[Solution]:
        """Return an iterator over all solutions, each once. The largest part changes slowest."""
        return self._listed(*self._backbone())

    def up_to_isomorphism(self, problem: Problem) -> Iterator[tuple[Solution, int]]:
        """Return an iterator over one solution of each isomorphism class, with its number of
        automorphisms.

        To list fewer solutions, twins get one colour if they lie in only one piece and in the same
        sure cliques. They can then be permuted within that piece.
        """
        sure, parts = self._backbone()
        parts = [Part(copy, part.solution) for part in parts for copy in part.piece.apart()]
        pieces = Counter(v for part in parts for v in part.piece.copies[0])
        # Mark a vertex by its twin class and its sure cliques, and uniquely if pieces share it.
        marks = [[first] for first in twin_classes(problem).tolist()]
        for at, vertices in enumerate([*sure, *([v] for v in pieces if pieces[v] > 1)]):
            for v in vertices:
                marks[v].append(at)
        space = replace(self, colours=numbered_alike(*map(tuple, marks)))
        return one_of_each(problem, space._listed(sure, parts))

    def _listed(self, sure: Solution, parts: list[Part]) -> Iterator[Solution]:
        """Yield `sure` with each choice of a solution for every copy of every part."""
        # A factor is one copy of a part, with its solutions if they are few enough to keep.
        factors: list[tuple[Part, list[Solution] | None]] = []
        for part in parts:
            # The first factor is gone through only once, so its solutions need not be kept.
            alone = part is parts[0] and len(part.piece.copies) == 1
            kept = None if alone else list(islice(self._of(part, self.room), MOST_KEPT + 1))
            if kept and len(kept) == 1:
                sure = combined(sure, part.piece.lift(kept[0]))
                continue
            kept = kept if kept and len(kept) <= MOST_KEPT else None
            factors += [(Part(copy, part.solution), kept) for copy in part.piece.apart()]

        # Depth first, with a level for `sure` and then one for each factor.
        chosen: list[Solution] = []
        stack = [iter([(sure, self.room)])]
        while stack:
            choice = next(stack[-1], None)
            if choice is None:
                stack.pop()
                continue
            cliques, room = choice
            chosen[len(stack) - 1 :] = [cliques]
            if len(stack) > len(factors):
                yield combined(*chosen)
            else:
                stack.append(self._choices(*factors[len(stack) - 1], room))

    def rising_counts(self) -> Iterator[int]:
        """Yield lower bounds on the number of solutions as counting goes on, and last the exact
        number.
        """
        total = Counter({0: 1})  # the solutions, by the spare cliques that they use
        due = 0.0
        for part in reversed(self._backbone().parts):
            own = Counter[int]()
            for solution, alike in self._families(part, self.room):
                try:
                    own[verify_numbered(part.piece.problem, solution) - part.size] += alike
                except VerificationError as fault:
                    raise SolverError(f"it gave a false solution: {fault}") from fault
                if time.monotonic() > due:
                    yield self._product(total, own).total()
                    due = time.monotonic() + SECONDS_BETWEEN_COUNTS
            for _ in part.piece.copies:
                total = self._product(total, own)
        yield total.total()

    def _backbone(self) -> Backbone:
        """Return the sure cliques and the parts, the largest first. Only `auto` reduces them
        further.
        """
        found = [self.whole]
        if self.backend == AUTO and self.options.kernel != "none":
            found = [Backbone(self.whole.sure, [])]
            for part in self.whole.parts:
                whole = not part.solution or self._is_symmetric(part, self.room)
                found += [Backbone({}, [part])] if whole else backbones(part, self.room)
        parts = sorted((p for _, own in found for p in own), key=lambda p: -p.piece.problem.m)
        return Backbone(combined(*(sure for sure, _ in found)), parts)

    def _of(self, part: Part, room: int) -> Iterator[Solution]:
        """Return a part's solutions: all of them or, with `colours`, one of each family."""
        if self.colours is None:
            return self._every(part, room)
        return (solution for solution, _ in self._families(part, room))

    def _every(self, part: Part, room: int) -> Iterator[Solution]:
        """Return all of a part's solutions, from the backend that was asked for."""
        if self.backend == AUTO:
            return listing.every(part.piece.problem, part.size + room, self.options)
        return driver.every(self.backend, part.piece.problem, part.size + room, self.options)

    def _families(self, part: Part, room: int) -> Iterator[tuple[Solution, int]]:
        """Return an iterator over one solution of each of the part's families, with the family's
        size.

        If the part is not symmetric, every solution comes, with the size 1.
        """
        if not self._is_symmetric(part, room):
            return ((solution, 1) for solution in self._every(part, room))
        leader = twin_classes(part.piece.problem)
        if self.colours is not None:
            colours = self.colours.take(part.piece.copies[0])
            leader = numbered_alike(*zip(leader, colours, strict=True))
        return BasisGuessing(part.piece.problem, self.options).families(part.size + room, leader)

    def _is_symmetric(self, part: Part, room: int) -> bool:
        """Return whether the part is to be listed by families of twins."""
        problem = part.piece.problem
        by_basis_guessing = self.backend in (AUTO, FPT) and self.options.model is None
        wanted = by_basis_guessing and self.options.symmetry and not problem.distinct
        return wanted and is_symmetric(problem, part.size + room)

    def _choices(
        self, part: Part, kept: list[Solution] | None, room: int
    ) -> Iterator[tuple[Solution, int]]:
        """Yield the part's solutions that fit `room`, lifted to the graph, each with the room left.

        `kept` has the part's solutions, or is None if they must be found anew.
        """
        for solution in self._of(part, room) if kept is None else kept:
            left = room + part.size - part.piece.problem.size(solution)
            if left >= 0:
                yield part.piece.lift(solution), left

    def _product(self, first: Counter[int], second: Counter[int]) -> Counter[int]:
        """Return the counts for two parts together, by the spare cliques that they use."""
        product = Counter[int]()
        for a, times in first.items():
            product.update(
                {a + b: times * more for b, more in second.items() if a + b <= self.room}
            )
        return product
