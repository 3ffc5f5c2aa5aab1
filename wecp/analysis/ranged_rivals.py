"""Deciding which cliques of a solution can be avoided, for ranges and limits on sizes.

A *rival* is another solution, which shows the cliques that it lacks to be avoidable. It may have
`spare` cliques more. A clique is *certain* if no solution with up to `room` more does without it.
The `level` counts the earlier turns of search, and each doubles the budget.

The two differ if the solution is not proven optimal: `room` is then the larger, since a solution
could save cliques elsewhere in the graph.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np

from wecp.analysis.rivals import Doubt, Finding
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


class RangedQuestion(Doubt[Ranged]):
    """Which `undecided` cliques of `solution` can be avoided, in a problem with ranges."""

    def findings(self) -> Iterator[Finding]:
        """Yield rivals, and each certain clique as a list of one.

        It first tries to change each undecided clique by one vertex. For each clique where that
        fails, it searches for a solution without it.
        """
        graph = self.instance.spelled_out()  # with every pair listed that a clique may hold
        size = self.instance.size(self.solution)
        undecided = []
        needs = Needs(graph)
        for clique, times in self.solution.items():
            needs.take(clique, int(times))
        for clique in self.undecided:
            other = self._one_vertex_off(needs, clique)
            if other is None:
                undecided.append(clique)
            else:
                old = {clique: self.solution[clique]}
                new = gather(graph.pattern, [(other, self.solution[clique])])
                yield combined(difference(self.solution, old), new)

        # The cliques for an ILP to choose from, or None if they are too many or not needed.
        listed = useful_cliques(graph, MOST_LISTED << min(self.level, 8)) if undecided else None
        while undecided:
            clique = undecided.pop()
            with suppress(GaveUp, InputError):
                rival = self._without(clique, listed, size + self.spare)
                if rival is not None:
                    undecided = [other for other in undecided if other in rival]
                    yield rival
                elif self.room == self.spare or not self._without(clique, listed, size + self.room):
                    yield [clique]

    def _one_vertex_off(self, needs: Needs, clique: Vertices) -> Vertices | None:
        """Return `clique` with one vertex removed or added so that all ranges still hold, or None.

        Under the whole solution, `needs.lack` has how far each pair and vertex is below its lower
        end, and `needs.room` how far below its upper end.
        """
        times = self.solution[clique]
        n = needs.n

        def keys(v: int) -> Iterator[int]:
            """Return the keys in `needs` of v itself and of its pairs with the clique."""
            return (min(u, v) * n + max(u, v) for u in {*clique, v})

        if len(clique) > self.instance.min_size:
            for v in clique:
                # A negative lack is a surplus. A missing key has no lower end, so it can spare all.
                surpluses = (-needs.lack.get(key, -int(times)) for key in keys(v))
                if all(surplus >= times for surplus in surpluses):
                    return tuple(u for u in clique if u != v)

        if len(clique) < self.instance.max_size:
            # As a bitset, the vertices that may share one more clique with each member.
            joinable = -1
            for v in clique:
                joinable &= needs.open[v] | 1 << v
            for v in members(joinable):
                # A key that is missing has no upper end.
                allowances = (needs.room[key] for key in keys(v) if key in needs.room)
                if v not in clique and all(room >= times for room in allowances):
                    return tuple(sorted([*clique, v]))
        return None

    def _without(self, clique: Vertices, listed: list[Vertices] | None, k: int) -> Solution | None:
        """Return a solution of at most k cliques that avoids `clique`, or None if there is none.

        It solves the ILP over the `listed` cliques if there is such a list and HiGHS is trusted,
        and otherwise a SAT formula. Raises `GaveUp` if the budget does not decide.
        """
        graph = self.instance.spelled_out()
        effort = 1 << min(self.level, 24)  # the factor on a first turn's budget
        if listed is None or not solvers.can_be_trusted(graph):
            return _by_sat(graph, clique, k, conflicts=CONFLICTS * effort)
        return _by_ilp(graph, clique, listed, k, nodes=PROGRAMS * effort)


def _by_sat(graph: Ranged, forbidden: Vertices, k: int, conflicts: int) -> Solution | None:
    """Return a solution of at most k cliques without the `forbidden` one, or None if none exists.

    Raises `GaveUp` after so many `conflicts`.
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

    It chooses among the `listed` cliques, and raises `GaveUp` after so many `nodes`.
    """
    # If no range has an upper end, only maximal cliques are listed. The subsets with one vertex
    # fewer stand in for all smaller cliques inside the forbidden one.
    can_shrink = len(forbidden) > graph.min_size
    subsets = combinations(forbidden, len(forbidden) - 1) if can_shrink else ()
    others = [c for c in dict.fromkeys([*listed, *subsets]) if c != forbidden]
    graph = tightened(graph)  # with the vertices' lower ends raised by counting
    model = clique_model(graph, others)
    model.limit(k)
    patience = solvers.Patience(nodes=nodes, any_will_do=True)
    answer = solvers.solve(model.program, belief.HIGHS, patience)
    solution, bound = read_answer(graph, model, answer)
    if solution is None and bound <= k:
        raise GaveUp
    return solution
