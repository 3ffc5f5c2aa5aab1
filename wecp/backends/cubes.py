"""A hard question, split into cubes that workers solve side by side.

The question is whether k cliques are enough, and the method is cube-and-conquer. A *cube* gives
truth values to a search's first few *choices*, which are its branching variables. A cube that is
not decided within its budget of effort is replaced by all its extensions by a few more choices. A
cube is *lost* if its worker gave up or died. At any time, each solution lies in exactly one cube
that is waiting, running or lost.
"""

import uuid
from itertools import product, takewhile

from wecp.errors import WecpError

#: The truth values of a search's first choices. The empty cube is the whole question.
Cube = tuple[bool, ...]

#: The number of choices that one split adds to a cube.
CHOICES_PER_SPLIT = 3

#: The effort on the empty cube, which keeps an easy question from being split. A unit of effort
#: takes about half a second.
WHOLE_EFFORT = 4

#: The effort on each later cube, in the same unit.
CUBE_EFFORT = 1


class Cubes:
    """The cubes of the question whether k cliques are enough for one piece (part of a graph)."""

    def __init__(self, k: int) -> None:
        self.k = k
        #: Identifies the question, so that a worker can reuse the search that it has open.
        self.name = uuid.uuid4().hex
        #: The cubes that no worker has taken yet.
        self.waiting: list[Cube] = [()]
        #: The cube that was most recently refuted or split.
        self.last_returned: Cube = ()
        #: How many cubes are not refuted: those that wait, those that run, and those that are lost.
        self.unrefuted = 1
        #: Why the first lost cube was lost. The question can then no longer be refuted.
        self.loss: WecpError | None = None

    @property
    def is_refuted(self) -> bool:
        return self.unrefuted == 0

    def take(self) -> Cube:
        """Remove and return the waiting cube that shares the most splits with `last_returned`.

        Ties go to the cube with the fewest choices. The free worker has just left `last_returned`,
        and what its solver has learnt there helps most on similar cubes. Solving the cubes in the
        order in which they were made takes a third longer.
        """
        cube = max(
            self.waiting, key=lambda cube: (_shared_splits(cube, self.last_returned), -len(cube))
        )
        self.waiting.remove(cube)
        return cube

    def refute(self, cube: Cube) -> None:
        """Note that a cube that was taken has no solution."""
        self.last_returned = cube
        self.unrefuted -= 1

    def split(self, cube: Cube) -> None:
        """Replace a cube that was taken by all its extensions."""
        self.last_returned = cube
        extensions = list(product([False, True], repeat=CHOICES_PER_SPLIT))
        self.waiting.extend(cube + extension for extension in extensions)
        self.unrefuted += len(extensions) - 1


def _shared_splits(one: Cube, other: Cube) -> int:
    """Return the length of the two cubes' common prefix, counted in whole splits."""
    agreements = (mine == theirs for mine, theirs in zip(one, other, strict=False))
    return len(list(takewhile(bool, agreements))) // CHOICES_PER_SPLIT


def effort_for(cube: Cube) -> int:
    """Return the effort that a cube gets before it is split."""
    return CUBE_EFFORT if cube else WHOLE_EFFORT
