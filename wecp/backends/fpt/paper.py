"""`--model paper`: the published algorithm, as a baseline and as a check on the tuned search.

This wraps `algorithm_1`, which seeks a 0/1 matrix B with a row for each vertex and a column for
each clique. A *step* is one test of a candidate vector for a row.
"""

import numpy as np

from wecp.backends.base import Search
from wecp.errors import GaveUp, Spent
from wecp.instance import Instance, Solution
from wecp.runtime import questions
from wecp.structures.entries import count_entries
from wecp.structures.solutions import gather

#: The steps in one unit of *effort*, the caller's budget. They take about half a second.
STEPS_PER_EFFORT = 100_000_000
#: The steps that a *glance*, an effort of 0, allows.
STEPS_PER_GLANCE = 1_000_000
#: The steps that stand for no limit. The counter is a 64-bit integer.
ENDLESS_STEPS = 2**62
#: The most columns of B, as a row must fit in a 64-bit integer. Far fewer are already too slow.
MOST_COLUMNS = 62


class PaperSearch(Search):
    """The published Algorithm 1, which guesses k rows of B as a *basis* and derives the others.

    There are up to 2^(k²) guesses, so it reaches about five cliques.
    """

    def ask(self, k: int, effort: int | None = None) -> Solution | None:
        """Return at most k cliques, or None if none exist. Raises `Spent` if `effort` runs out."""
        from wecp.backends.fpt.algorithm_1 import SOLVED, STOPPED, algorithm_1

        instance = self.instance
        assert isinstance(instance, Instance)
        k = min(k, instance.ceiling())  # a solvable graph needs no more cliques than its ceiling
        if k > MOST_COLUMNS:
            raise GaveUp(f"--model paper takes at most {MOST_COLUMNS} cliques")
        # The algorithm puts the first row in the basis, so no row may be 0. This keeps the
        # vertices that have an edge or, on the `diagonal`, a weight of their own.
        rows = np.flatnonzero((instance.degrees > 0) | (instance.diagonal > 0))
        if not len(rows):
            return {}  # the graph has no weight at all, so the empty set of cliques solves it
        matrix = instance.induced(rows).dense()
        questions.note_size(len(rows) * k, count_entries(instance))  # for `--stats`

        steps = (
            ENDLESS_STEPS if effort is None else max(effort * STEPS_PER_EFFORT, STEPS_PER_GLANCE)
        )
        fuel = np.array([min(steps, ENDLESS_STEPS)])  # the steps left, counted down in place
        # Each row is an integer of k bits. `guess` and `basis` are scratch, and `row_bits` gets B.
        guess = np.zeros(k, np.int64)
        basis, row_bits = np.zeros((2, len(rows)), np.int64)
        outcome = algorithm_1(matrix, instance.heaviest, guess, basis, row_bits, fuel)
        questions.note_work("steps", steps - fuel[0])
        if outcome == STOPPED:
            raise Spent(f"Algorithm 1 stopped after {steps:,} steps")
        if outcome != SOLVED:
            return None
        # Clique j holds the vertices whose row has bit j set, and is used once.
        columns = (rows[(row_bits >> j) & 1 == 1].tolist() for j in range(k))
        return gather(instance, ((column, 1) for column in columns))
