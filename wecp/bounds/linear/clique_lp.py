"""The LP relaxation of the clique model, kept in HiGHS for warm starts in a search tree.

It minimises the total *uses* of the cliques, so that each *entry* (an edge or a weighted vertex)
gets its weight. Every entry may be missed at a penalty, so the LP is always feasible and always has
dual values, the *prices*. They are scaled to integers, so that the caller can work out a lower
bound from them in exact arithmetic.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wecp.bounds.linear.solvers import relaxation
from wecp.encodings.program import Program
from wecp.errors import GaveUp
from wecp.instance import Array, Instance, Vertices
from wecp.structures.solutions import incidence, targets

#: The penalty for missing an entry by one, in cliques.
PENALTY = 1000
#: The scale of the integer prices: a price of `UNIT` is the cost of one clique.
UNIT = 2**22


class Solved(NamedTuple):
    """The LP's optimum: each clique's uses, the integer prices, and the objective."""

    uses: Array
    #: For each entry, then for each added row.
    prices: Array
    value: float


class CliqueLp:
    """The LP over a fixed list of cliques, whose bounds and rows a search can change."""

    def __init__(self, instance: Instance, cliques: Sequence[Vertices]) -> None:
        from scipy.sparse import csr_array

        #: The weight of each entry.
        self.wanted = targets(instance)
        #: The number of cliques. Their uses are the LP's first variables.
        self.count = len(cliques)
        # Clique number `clique[i]` holds entry number `entry[i]`.
        entry, clique = incidence(instance, cliques)
        #: A row for each clique, with ones at its entries.
        self.entries = csr_array(
            (np.ones_like(entry), (clique, entry)), (self.count, len(self.wanted))
        )
        program = Program()
        rows = np.arange(len(self.wanted))
        uses = program.add_variables(self.count, upper_bounds=np.inf, cost=1)
        shortfalls = program.add_variables(len(rows), upper_bounds=np.inf, cost=PENALTY)
        surpluses = program.add_variables(len(rows), upper_bounds=np.inf, cost=PENALTY)
        # Each entry's row says: Σ uses + shortfall − surplus = weight.
        # Term i adds `signs[i]` times `variables[i]` to row `term_rows[i]`.
        term_rows = np.concatenate([entry, rows, rows])
        variables = np.concatenate([uses[clique], shortfalls, surpluses])
        signs = np.append(np.ones(len(entry) + len(shortfalls)), -np.ones(len(surpluses)))
        program.add_sums(term_rows, variables, signs, self.wanted, self.wanted)
        self._highs = relaxation(program, presolve="off")
        self._low, self._high = np.zeros(self.count), np.full(self.count, np.inf)

    def confine(self, low: Array, high: Array) -> None:
        """Bound each clique's uses by its values in `low` and `high`."""
        changed = np.flatnonzero((low != self._low) | (high != self._high))
        self._highs.changeColsBounds(len(changed), changed, low[changed], high[changed])
        self._low, self._high = low, high

    def add_row(self, cliques: Array, least: float, most: float) -> None:
        """Add the row `least` ≤ Σ uses of `cliques` ≤ `most`, which may be missed at the penalty.

        One of the two ends must be infinite.
        """
        highs = self._highs
        row = highs.getNumRow()
        highs.addRow(least, most, len(cliques), cliques, np.ones(len(cliques)))
        sign = 1 if most == np.inf else -1  # a shortfall is added, and a surplus subtracted
        # The variable that pays for a miss: its cost, its bounds, and its one term, in the new row.
        highs.addCol(PENALTY, 0, np.inf, 1, [row], [sign])

    def drop_row(self) -> None:
        """Take back the last row that was added, and its variable for misses."""
        self._highs.deleteCols(1, [self._highs.getNumCol() - 1])
        self._highs.deleteRows(1, [self._highs.getNumRow() - 1])

    def solve(self) -> Solved:
        """Return the optimum under the present bounds and rows, or raise `GaveUp`."""
        self._highs.run()
        solution = self._highs.getSolution()
        if not (solution.value_valid and solution.dual_valid):
            raise GaveUp("HiGHS failed on a linear program")
        duals = np.nan_to_num(solution.row_dual).clip(-PENALTY, PENALTY)
        uses = np.array(solution.col_value[: self.count])
        prices = np.rint(duals * UNIT)
        return Solved(uses, prices.astype(np.int64), self._highs.getObjectiveValue())
