"""The LP bound for ranges, by column generation on HiGHS.

Each *entry* (a pair or a vertex) must be covered between `low` and `high` times, and gets its dual
value as a price. The cliques of a solution then cost at least `total`: Σ price·low over the
positive prices, plus Σ price·high over the negative ones. If no clique costs more than z, there are
at least `total` / z cliques. The prices are rounded to integers, with `UNIT` for 1, and the rest is
exact.

`low`, `high` and the prices hold the m pairs and then the n vertices, and `ANY` stands for no upper
end. *Pricing* is the search for the costliest cliques. It finds z, and its *trace* is the proof.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from wecp.bounds.bound import Bound
from wecp.bounds.counting import tightened
from wecp.bounds.linear.solvers import relaxation
from wecp.bounds.lp import Prices, witness_of
from wecp.bounds.pricing import price
from wecp.bounds.settings import TRACE_NODES, UNIT
from wecp.encodings.program import Program
from wecp.errors import GaveUp
from wecp.instance import Array, Vertices
from wecp.ranged import ANY, Ranged
from wecp.structures.entries import ends_of, places_of
from wecp.structures.solutions import incidence

#: The cost of missing a lower end by one, in cliques.
PENALTY = 1000

#: What a pivot costs for each row, in the steps of pricing.
WORK_A_PIVOT = 10

#: The most pivots that HiGHS is allowed in one round, however much work is left.
MOST_PIVOTS = 2**30

#: A bound that is this close below the LP's value counts as meeting it: a thousandth of a clique.
CLOSE_ENOUGH = UNIT // 1000


def ranged_lp(graph: Ranged, cliques: list[Vertices], work: int) -> Iterator[Bound]:
    """Yield rising lower bounds, until `work` steps of pricing are spent.

    `cliques` are the first columns, and the generated ones are appended to that list. Raises
    `GaveUp` once the LP is solved so far that no higher bound can come.
    """
    graph = tightened(graph)  # with the vertices' lower ends raised by counting
    pattern = graph.pattern  # the graph of the pairs that a clique may hold
    # `least` and `most` are `low` and `high` without the vertices that may lie in any number of
    # cliques. The LP has a row for each of their entries that constrains anything.
    least, most = ends_of(graph)
    rows = np.flatnonzero((least > 0) | (most != ANY))  # each row's index in `least` and `most`
    places = places_of(pattern)[rows]  # each row's index in `low`, `high` and the prices
    highs = _without_cliques(least[rows], most[rows])
    new = list(cliques)
    best = 0
    while work > 0 and len(rows):
        _add_columns(highs, graph, rows, new)
        highs.setOptionValue("simplex_iteration_limit", min(work // len(rows) + 1, MOST_PIVOTS))
        highs.run()
        prices = _integer_prices(highs, graph, places, endless=most[rows] == ANY)
        largest = int(min(graph.max_size, graph.n))
        priced = price(pattern, prices, UNIT, work=work, traced=TRACE_NODES, largest=largest)
        pivots = highs.getInfo().simplex_iteration_count + 1
        work -= priced.work + WORK_A_PIVOT * len(rows) * pivots
        total = _least_total(graph, prices)
        value = -(-total // priced.costliest)
        if priced.complete and value > best:
            best = value
            proof = Prices(prices, total, priced.costliest)
            witness = None
            if priced.trace is not None:
                witness = witness_of(pattern, np.arange(graph.n), proof, priced.trace)
            yield Bound(value, "LP bound", witness)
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


def _integer_prices(highs: Any, graph: Ranged, places: Array, endless: Array) -> Array:
    """Return the rounded duals as a price for each pair and then each vertex of `graph`.

    For each row of the LP, `places` has its index in the result, and `endless` whether it has no
    upper end. Such a row gets no negative price.
    """
    duals = np.nan_to_num(highs.getSolution().row_dual).clip(-PENALTY, PENALTY)
    prices = np.zeros(len(graph.low), np.int64)
    lowest_allowed = np.where(endless, 0, -np.inf)
    prices[places] = np.maximum(np.rint(duals * UNIT), lowest_allowed)
    return prices


def _least_total(graph: Ranged, prices: Array) -> int:
    """Return the least that the cliques of any solution cost together, at these prices."""
    ends = np.where(prices < 0, graph.high, graph.low)[prices != 0].astype(np.int64)
    return int(prices[prices != 0].astype(object) @ ends.astype(object))


def _without_cliques(least: Array, most: Array) -> Any:
    """Return HiGHS with a row for each range, and only the variables that pay for missing it."""
    program = Program()
    rows = np.arange(len(least))
    misses = program.fresh(len(rows), top=np.inf, cost=PENALTY)
    program.add_sums(rows, misses, coefficients=1, lower=least, upper=most)
    return relaxation(program, presolve="off")


def _add_columns(highs: Any, graph: Ranged, rows: Array, cliques: Sequence[Vertices]) -> None:
    """Add a variable of cost 1 for each clique. `rows` are the entries that the LP has."""
    # The nonzero coefficients are the pairs (entry, clique) whose entry has a row.
    entry, clique = incidence(graph.pattern, cliques)
    has_row = np.isin(entry, rows)
    row, column = rows.searchsorted(entry[has_row]), clique[has_row]

    # HiGHS takes them column after column, with the offset at which each column starts.
    count, nonzeros = len(cliques), len(row)
    by_column = column.argsort(kind="stable")
    starts = column[by_column].searchsorted(np.arange(count))
    costs, lower, upper = np.ones(count), np.zeros(count), np.full(count, np.inf)
    highs.addCols(count, costs, lower, upper, nonzeros, starts, row[by_column], np.ones(nonzeros))
