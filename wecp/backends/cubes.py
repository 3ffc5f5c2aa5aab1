"""A hard question, split into cubes that workers solve side by side.

A cube gives truth values to a search's first few open choices. One that its effort does not decide
is replaced by all its extensions by a few more. So at any time the cubes that are open, refuted or
lost cover every solution, and each just once.
"""

import uuid
from itertools import product, takewhile

from wecp.errors import WecpError

#: The truth values of a search's first open choices. The empty cube is the whole question.
Cube = tuple[bool, ...]

#: A cube is split on so many choices at once.
CHOICES_A_SPLIT = 3

#: The effort on the whole question, in half seconds or so. It keeps an easy one from being split.
WHOLE_EFFORT = 4

#: The effort on each later cube, in the same unit.
CUBE_EFFORT = 1


class Cubes:
    """The cubes of the question whether k cliques are enough for one piece."""

    def __init__(self, k: int) -> None:
        self.k = k
        #: By this, a worker knows that it can go on with the search that it has open.
        self.name = uuid.uuid4().hex
        #: The cubes that no worker has taken yet.
        self.waiting: list[Cube] = [()]
        #: The cube that a worker has last handed back.
        self.last: Cube = ()
        #: How many cubes are not refuted: those that wait, those that run, and those that are lost.
        self.open = 1
        #: Why the first lost cube was lost. The question can then no longer be refuted.
        self.loss: WecpError | None = None

    @property
    def is_refuted(self) -> bool:
        return self.open == 0

    def take(self) -> Cube:
        """Remove and return the nearest relative of the last cube, and of those the largest.

        The worker that is free has just left that cube, and what it has learnt there helps most
        close by. In the order of their making, the same cubes take a third longer.
        """
        cube = max(self.waiting, key=lambda cube: (_shared_splits(cube, self.last), -len(cube)))
        self.waiting.remove(cube)
        return cube

    def refute(self, cube: Cube) -> None:
        """Note that a cube that was taken has no solution."""
        self.last = cube
        self.open -= 1

    def split(self, cube: Cube) -> None:
        """Replace a cube that was taken by all its extensions."""
        self.last = cube
        extensions = list(product([False, True], repeat=CHOICES_A_SPLIT))
        self.waiting.extend(cube + extension for extension in extensions)
        self.open += len(extensions) - 1


def _shared_splits(one: Cube, other: Cube) -> int:
    """Return at how many splits, from the first on, two cubes have gone the same way."""
    agreements = (mine == theirs for mine, theirs in zip(one, other, strict=False))
    return len(list(takewhile(bool, agreements))) // CHOICES_A_SPLIT


def effort_for(cube: Cube) -> int:
    """Return the effort that a cube gets before it is split."""
    return CUBE_EFFORT if cube else WHOLE_EFFORT
