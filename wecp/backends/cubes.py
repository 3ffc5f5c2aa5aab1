"""A hard question, split into cubes that workers solve side by side.

A cube gives truth values to a search's first few open choices. One that its effort does not decide
is replaced by all its extensions by a few more. So at any time the cubes that are open, refuted or
lost cover every solution, and each just once.
"""

import uuid
from collections import deque
from itertools import product

from wecp.errors import WecpError

Cube = tuple[bool, ...]

#: A cube is split on so many choices at once.
CHOICES_A_SPLIT = 3

#: The effort on the whole question, which keeps an easy one from being split.
WHOLE_EFFORT = 4

#: The effort on each later cube.
CUBE_EFFORT = 1


class Cubes:
    """The question whether k cliques are enough for one piece."""

    def __init__(self, k: int) -> None:
        self.k = k
        #: By this, a worker knows that it can go on with the search that it has open.
        self.name = uuid.uuid4().hex
        self.waiting: deque[Cube] = deque([()])
        #: How many cubes are not refuted: those that wait, those that run, and those that are lost.
        self.open = 1
        #: Why the first lost cube was lost. The question can then no longer be refuted.
        self.loss: WecpError | None = None

    @property
    def is_refuted(self) -> bool:
        return self.open == 0

    def refute(self) -> None:
        """Note that one cube, which was taken from `waiting`, has no solution."""
        self.open -= 1

    def split(self, cube: Cube) -> None:
        extensions = list(product([False, True], repeat=CHOICES_A_SPLIT))
        self.waiting.extend(cube + extension for extension in extensions)
        self.open += len(extensions) - 1


def effort_for(cube: Cube) -> int:
    return CUBE_EFFORT if cube else WHOLE_EFFORT
