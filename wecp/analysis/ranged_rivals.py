"""Deciding which cliques of a solution can be avoided, for ranges and limits on sizes.

A clique is *avoidable* if it is missing from a *rival*: another solution, with at most `spare` more
cliques than ours. It is *certain* if it is in every solution with at most `room` more cliques.
`room` equals `spare` if our solution is proven optimal. Otherwise it is larger, since the problem
may be one part of a graph, and a solution could save cliques in the other parts.

`level` counts the earlier turns of search. The budget doubles with each turn.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import combinations

import numpy as np

from wecp.analysis.rivals import Finding, RivalSearch
from wecp.analysis.settings import CONFLICTS, MOST_LISTED, PROGRAMS
from wecp.backends.sat.engines import Incremental
from wecp.bounds.counting import tightened
from wecp.bounds.linear import belief, solvers
from wecp.bounds.linear.trust import read_answer
from wecp.encodings import cnf
from wecp.encodings.cliques import useful_cliques
from wecp.encodings.models import clique_model
from wecp.errors import GaveUp, InputError
from wecp.instance import Solution, Vertices
from wecp.ranged import Ranged
from wecp.runtime.options import Options
from wecp.structures.bitsets import members
from wecp.structures.needs import Needs
from wecp.structures.solutions import columns_as_solution, combined, difference, gather

#: The limit on the cliques listed for an ILP doubles with each turn, but at most this many times.
MOST_LIST_DOUBLINGS = 8


class RangedRivalSearch(RivalSearch[Ranged]):
    """A `RivalSearch` on a problem with ranges."""

    def findings(self) -> Iterator[Finding]:
        """Yield rivals, and each certain clique as a list of one.

        It first tries to change each undecided clique by one vertex. For each clique where that
        fails, it searches for a solution without it.
        """
        graph = self.instance.spelled_out()  # with every pair listed that a clique may hold
        needs = Needs(graph)  # will tell how far the solution is from the ends of each range
        for clique, times in self.solution.items():
            needs.take(clique, int(times))
        unchangeable = []
        for clique in self.undecided:
            changed = self._one_vertex_fewer(needs, clique)
            if changed is None:
                changed = self._one_vertex_more(needs, clique)
            if changed is None:
                unchangeable.append(clique)
            else:
                old = {clique: self.solution[clique]}
                new = gather(graph.pattern, [(changed, self.solution[clique])])
                yield combined(difference(self.solution, old), new)
        if unchangeable:
            yield from self._by_forbidding(graph, unchangeable)

    def _one_vertex_fewer(self, needs: Needs, clique: Vertices) -> Vertices | None:
        """Return `clique` less one vertex, so that no range's lower end is missed, or None."""
        if len(clique) <= self.instance.min_size:
            return None
        times = self.solution[clique]
        # `needs.lack` says how far each sum is below its lower end, so a surplus is negative. It
        # omits the ranges that start at 0, which can do without all uses of the clique.
        lack_if_no_lower_end = -int(times)
        for v in clique:
            keys = _keys(needs, v, clique)
            surpluses = (-needs.lack.get(key, lack_if_no_lower_end) for key in keys)
            if all(surplus >= times for surplus in surpluses):
                return tuple(u for u in clique if u != v)
        return None

    def _one_vertex_more(self, needs: Needs, clique: Vertices) -> Vertices | None:
        """Return `clique` plus one vertex, so that no range's upper end is exceeded, or None."""
        if len(clique) >= self.instance.max_size:
            return None
        times = self.solution[clique]
        # As a bitset, the vertices that may share one more clique with each member.
        joinable = (1 << needs.n) - 1
        for v in clique:
            joinable &= needs.open[v] | 1 << v
        for v in members(joinable):
            # `needs.room` has only the ranges with an upper end, and how far below it each is.
            slacks = (needs.room[key] for key in _keys(needs, v, clique) if key in needs.room)
            if v not in clique and all(slack >= times for slack in slacks):
                return tuple(sorted([*clique, v]))
        return None

    def _by_forbidding(self, graph: Ranged, waiting: list[Vertices]) -> Iterator[Finding]:
        """Seek a solution without each `waiting` clique. Yield a rival, or the clique as certain.

        A clique stays undecided if the budget runs out, or only too large a solution avoids it.
        """
        # The cliques for an ILP to choose from, or None if they are too many.
        listed = useful_cliques(graph, MOST_LISTED << min(self.level, MOST_LIST_DOUBLINGS))
        while waiting:
            clique = waiting.pop()
            with suppress(GaveUp, InputError):
                finding = self._decided(clique, partial(self._without, clique, listed))
                if isinstance(finding, dict):  # a rival also decides the other cliques it lacks
                    waiting = [other for other in waiting if other in finding]
                if finding is not None:
                    yield finding

    def _without(self, clique: Vertices, listed: list[Vertices] | None, k: int) -> Solution | None:
        """Return a solution of at most k cliques that avoids `clique`, or None if there is none.

        It solves the ILP over the `listed` cliques if there is such a list and HiGHS is trusted,
        and otherwise a SAT formula. Raises `GaveUp` if the budget does not decide.
        """
        graph = self.instance.spelled_out()
        if listed is None or not solvers.can_be_trusted(graph):
            return _by_sat(graph, clique, k, conflicts=self._budget(CONFLICTS))
        return _by_ilp(graph, clique, listed, k, nodes=self._budget(PROGRAMS))


def _keys(needs: Needs, v: int, clique: Vertices) -> Iterator[int]:
    """Return the keys in `needs` of v itself and of its pairs with the clique."""
    return (min(u, v) * needs.n + max(u, v) for u in {*clique, v})


def _by_sat(graph: Ranged, forbidden: Vertices, k: int, conflicts: int) -> Solution | None:
    """Return a solution of at most k cliques without the `forbidden` one, or None if none exists.

    Raises `GaveUp` when the SAT solver has used up `conflicts`.
    """
    # The variable `formula.cell[v, j]` says that vertex v is in clique j.
    formula = cnf.tuned(graph, k, symmetry=True, cardinality=None)
    inside = np.isin(np.arange(len(formula.cell)), forbidden)
    # One clause for each of the k cliques: it differs from the forbidden one at some vertex.
    formula.add_table(np.where(inside, -formula.cell.T, formula.cell.T))
    model = Incremental(formula, Options()).model(k, conflicts)  # the SAT solver's assignment
    return None if model is None else columns_as_solution(graph.pattern, formula.decode(model))


def _by_ilp(
    graph: Ranged, forbidden: Vertices, listed: list[Vertices], k: int, nodes: int
) -> Solution | None:
    """Return a solution of at most k cliques without the `forbidden` one, or None if none exists.

    It chooses among the `listed` cliques, and raises `GaveUp` if `nodes` branch-and-bound nodes
    do not decide.
    """
    # If no range has an upper end, only maximal cliques are listed. The subsets with one vertex
    # fewer stand in for all smaller cliques inside the forbidden one.
    can_shrink = len(forbidden) > graph.min_size
    subsets = combinations(forbidden, len(forbidden) - 1) if can_shrink else ()
    others = [c for c in dict.fromkeys([*listed, *subsets]) if c != forbidden]
    graph = tightened(graph)  # with the vertices' lower ends raised by counting
    model = clique_model(graph, others)
    model.limit(k)
    patience = solvers.StopLimits(nodes=nodes, any_will_do=True)
    answer = solvers.solve(model.program, belief.HIGHS, patience)
    solution, bound = read_answer(graph, model, answer)
    if solution is None and bound <= k:
        raise GaveUp
    return solution
