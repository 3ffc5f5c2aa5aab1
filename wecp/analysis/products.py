"""A graph's solutions are the choices of one for each piece. These jobs list and count them."""

import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from wecp.analysis import listing
from wecp.analysis.backbone import Backbone, Part, backbones
from wecp.analysis.settings import MOST_KEPT, SECONDS_BETWEEN_COUNTS
from wecp.backends import driver
from wecp.checker.solution import verify_cover
from wecp.errors import SolverError, VerificationError
from wecp.instance import Cover
from wecp.runtime.options import Options
from wecp.structures.covers import combined


@dataclass(frozen=True)
class Space:
    """The solutions with up to `room` cliques more than the parts' covers. None has fewer."""

    whole: Backbone
    room: int
    backend: str
    options: Options

    def listed(self) -> Iterator[Cover]:
        """Each solution once. The choices turn like an odometer, the largest piece's slowest."""
        sure, parts = self._backbone()
        wheels: list[tuple[Part, list[Cover] | None]] = []
        for part in parts:
            alone = part is parts[0] and len(part.piece.copies) == 1
            kept = None if alone else list(islice(self._of(part, self.room), MOST_KEPT + 1))
            if kept and len(kept) == 1:
                sure = combined(sure, part.piece.lift(kept[0]))
                continue
            kept = kept if kept and len(kept) <= MOST_KEPT else None
            wheels += [(Part(copy, part.cover), kept) for copy in part.piece.apart()]

        chosen: list[Cover] = []
        stack = [iter([(sure, self.room)])]
        while stack:
            if (choice := next(stack[-1], None)) is None:
                stack.pop()
                continue
            chosen[len(stack) - 1 :] = [choice[0]]
            if len(stack) > len(wheels):
                yield combined(*chosen)
            else:
                stack.append(self._choices(*wheels[len(stack) - 1], choice[1]))

    def counted(self) -> Iterator[int]:
        """Ever higher counts, of which the last is the number of solutions."""
        total, due = Counter({0: 1}), 0.0  # by the cliques to spare that they use
        for part in reversed(self._backbone().parts):
            own = Counter[int]()
            for cover in self._of(part, self.room):
                try:
                    own[verify_cover(part.piece.problem, cover) - part.size] += 1
                except VerificationError as fault:
                    raise SolverError(f"it gave a false solution: {fault}") from fault
                if time.monotonic() > due:
                    yield self._product(total, own).total()
                    due = time.monotonic() + SECONDS_BETWEEN_COUNTS
            for _ in part.piece.copies:
                total = self._product(total, own)
        yield total.total()

    def _backbone(self) -> Backbone:
        """The parts, the largest first. Only `auto` takes them further apart."""
        found = [self.whole]
        if self.backend == "auto" and self.options.kernel != "none":
            found = [Backbone(self.whole.sure, [])]
            for part in self.whole.parts:
                found += backbones(part, self.room) if part.cover else [Backbone({}, [part])]
        parts = sorted((p for _, own in found for p in own), key=lambda p: -p.piece.problem.m)
        return Backbone(combined(*(sure for sure, _ in found)), parts)

    def _of(self, part: Part, room: int) -> Iterator[Cover]:
        if self.backend == "auto":
            return listing.every(part.piece.problem, part.size + room, self.options)
        return driver.every(self.backend, part.piece.problem, part.size + room, self.options)

    def _choices(
        self, part: Part, kept: list[Cover] | None, room: int
    ) -> Iterator[tuple[Cover, int]]:
        """The part's solutions in the graph's numbers, each with the room that it leaves."""
        for cover in self._of(part, room) if kept is None else kept:
            if (left := room + part.size - part.piece.problem.size(cover)) >= 0:
                yield part.piece.lift(cover), left

    def _product(self, first: Counter[int], second: Counter[int]) -> Counter[int]:
        product = Counter[int]()
        for a, times in first.items():
            product.update(
                {a + b: times * more for b, more in second.items() if a + b <= self.room}
            )
        return product
