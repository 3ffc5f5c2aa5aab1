"""The LP bound for ranges, by column generation on HiGHS.

Each *entry* (a pair or a vertex) must be covered between `low` and `high` times, and gets its dual
value as a price. The cliques of a solution then cost at least `total`: Σ price·low over the
positive prices, plus Σ price·high over the negative ones. If no clique costs more than z, there are
at least `total` / z cliques. The prices are rounded to integers, with `UNIT` for 1, and the rest is
exact.

`low`, `high` and the prices hold the m pairs and then the n vertices, and `ANY` stands for no upper
end. *Pricing* is the search for the costliest cliques. It finds z, and its *trace*, the list of
its nodes, lets a checker confirm that.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from wecp.bounds.bound import Bound
from wecp.bounds.counting import tightened
from wecp.bounds.linear.solvers import relaxation
from wecp.bounds.lp import Prices, witness_of
from wecp.bounds.pricing import Priced, price
from wecp.bounds.settings import TRACE_NODES, UNIT
from wecp.encodings.program import Program
from wecp.errors import GaveUp
from wecp.instance import Array, Vertices
from wecp.ranged import ANY, Ranged
from wecp.structures.entries import ends_of, entry_indices
from wecp.structures.solutions import incidence

#: The cost of missing a lower end by one, in cliques.
PENALTY = 1000

#: What a pivot costs for each row, in the steps of pricing.
WORK_PER_PIVOT = 10

#: The most pivots that HiGHS is allowed in one round, however much work is left.
MOST_PIVOTS = 2**30

#: A bound that is this close below the LP's value counts as meeting it: a thousandth of a clique.
CLOSE_ENOUGH = UNIT // 1000


class _Rows(NamedTuple):
    """The rows of the LP: one for each entry whose range constrains anything."""

    #: Each row's entry as `incidence` numbers it, which skips the vertices that have no weight.
    entries: Array
    #: Each row's index in `low`, `high` and the prices, which have all vertices.
    places: Array
    #: The two ends of each row's range.
    least: Array
    most: Array


def ranged_lp(graph: Ranged, cliques: list[Vertices], work: int) -> Iterator[Bound]:
    """Yield rising lower bounds, until `work` steps of pricing are spent.

    `cliques` are the first columns, and the generated ones are appended to that list. Raises
    `GaveUp` once the LP is solved so far that no higher bound can come.
    """
    graph = tightened(graph)  # with the vertices' lower ends raised by counting
    pattern = graph.pattern  # the graph of the pairs that a clique may hold
    rows = _rows_of(graph)
    row_count = len(rows.entries)
    highs = _without_cliques(rows.least, rows.most)
    new = list(cliques)
    best = 0
    while work > 0 and row_count:
        # Solve the LP with the new columns.
        _add_columns(highs, graph, rows.entries, new)
        highs.setOptionValue("simplex_iteration_limit", min(work // row_count + 1, MOST_PIVOTS))
        highs.run()

        # Search for cliques that cost more than `UNIT`. A complete search proves a bound.
        prices = _integer_prices(highs, graph, rows)
        largest = int(min(graph.max_size, graph.n))
        priced = price(pattern, prices, UNIT, work=work, traced=TRACE_NODES, largest=largest)
        pivots = highs.getInfo().simplex_iteration_count + 1
        work -= priced.work + WORK_PER_PIVOT * row_count * pivots
        total = _least_total(graph, prices)
        value = -(-total // priced.costliest)  # the quotient, rounded up
        if priced.complete and value > best:
            best = value
            yield Bound(value, "LP bound", _witness(graph, prices, total, priced))

        # Those cliques are the next columns.
        known = set(cliques)
        new = [clique for clique in priced.cliques if clique not in known]
        cliques += new
        is_optimal = highs.getModelStatus().name == "kOptimal" and priced.complete
        # The LP's value, total / UNIT, only falls as columns are added.
        best_meets_lp = best * UNIT >= total - CLOSE_ENOUGH
        if is_optimal and (not new or best_meets_lp):
            raise GaveUp
        if not new:  # HiGHS or pricing has stopped early
            return


def _rows_of(graph: Ranged) -> _Rows:
    """Return a row for each entry that has a positive lower end, or an upper end."""
    least, most = ends_of(graph)
    entries = np.flatnonzero((least > 0) | (most != ANY))
    return _Rows(entries, entry_indices(graph.pattern)[entries], least[entries], most[entries])


def _witness(graph: Ranged, prices: Array, total: int, priced: Priced) -> dict[str, Any] | None:
    """Return the LP witness for a certificate, or None if pricing has kept no trace."""
    if priced.trace is None:
        return None
    proof = Prices(prices, total, priced.costliest)
    return witness_of(graph.pattern, np.arange(graph.n), proof, priced.trace)


def _integer_prices(highs: Any, graph: Ranged, rows: _Rows) -> Array:
    """Return the rounded duals as a price for each pair and then each vertex of `graph`.

    A row without an upper end gets no negative price, which would make `total` infinitely low.
    """
    duals = np.nan_to_num(highs.getSolution().row_dual).clip(-PENALTY, PENALTY)
    prices = np.zeros(len(graph.low), np.int64)
    lowest_allowed = np.where(rows.most == ANY, 0, -np.inf)
    prices[rows.places] = np.maximum(np.rint(duals * UNIT), lowest_allowed)
    return prices


def _least_total(graph: Ranged, prices: Array) -> int:
    """Return the least that the cliques of any solution cost together, at these prices."""
    ends = np.where(prices < 0, graph.high, graph.low)[prices != 0].astype(np.int64)
    return int(prices[prices != 0].astype(object) @ ends.astype(object))


def _without_cliques(least: Array, most: Array) -> Any:
    """Return HiGHS with a row for each range, and only the variables that pay for missing it."""
    program = Program()
    rows = np.arange(len(least))
    misses = program.add_variables(len(rows), upper_bounds=np.inf, cost=PENALTY)
    program.add_sums(rows, misses, coefficients=1, lower=least, upper=most)
    return relaxation(program, presolve="off")


def _add_columns(highs: Any, graph: Ranged, entries: Array, cliques: Sequence[Vertices]) -> None:
    """Add a variable of cost 1 for each clique. `entries` has each row's entry, ascending."""
    # The nonzero coefficients are the pairs (entry, clique) whose entry has a row.
    entry, clique = incidence(graph.pattern, cliques)
    has_row = np.isin(entry, entries)
    row, column = entries.searchsorted(entry[has_row]), clique[has_row]

    # HiGHS takes them column after column, with the offset at which each column starts.
    count, nonzeros = len(cliques), len(row)
    by_column = column.argsort(kind="stable")
    starts = column[by_column].searchsorted(np.arange(count))
    costs, lower, upper = np.ones(count), np.zeros(count), np.full(count, np.inf)
    highs.addCols(count, costs, lower, upper, nonzeros, starts, row[by_column], np.ones(nonzeros))
