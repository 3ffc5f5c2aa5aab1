"""Deciding which cliques of a solution can be avoided, for ranges and limits on sizes.

A *rival* is another solution, which shows the cliques that it lacks to be avoidable. It may have
`spare` cliques more. A clique is *certain* if no solution with up to `room` more does without it.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np

from wecp.analysis.rivals import Doubt, Finding
from wecp.analysis.settings import CONFLICTS, HANDFUL, PROGRAMS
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
    """The question which `undecided` cliques of `solution` can be avoided, in a problem with
    ranges.
    """

    def findings(self) -> Iterator[Finding]:
        """Yield rivals, and each certain clique as a list of one.

        It first tries to change each undecided clique by one vertex. For each clique where that
        fails, it searches for a solution without it.
        """
        graph = self.instance.spelled_out()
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
                gone = {clique: self.solution[clique]}
                new = gather(graph.pattern, [(other, self.solution[clique])])
                yield combined(difference(self.solution, gone), new)

        listed = useful_cliques(graph, HANDFUL << min(self.level, 8)) if undecided else None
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

        `needs` has what each pair and vertex lacks, and has room for, under the whole solution.
        """
        times = self.solution[clique]
        n = needs.n
        around = -1  # the vertices that may meet all its members, as bits

        def keys(v: int) -> Iterator[int]:
            """Return the keys in `needs` of v itself and of its pairs with the clique."""
            return (min(u, v) * n + max(u, v) for u in {*clique, v})

        for v in clique:
            around &= needs.open[v] | 1 << v
            # A negative lack is a surplus. An entry that is not listed has no lower end.
            can_leave = all(times <= -needs.lack.get(key, -int(times)) for key in keys(v))
            if can_leave and len(clique) > self.instance.min_size:
                return tuple(u for u in clique if u != v)
        if len(clique) >= self.instance.max_size:
            return None
        for v in members(around):
            if v not in clique and all(needs.room.get(key, times) >= times for key in keys(v)):
                return tuple(sorted([*clique, v]))
        return None

    def _without(self, clique: Vertices, listed: list[Vertices] | None, k: int) -> Solution | None:
        """Return a solution of at most k cliques that avoids `clique`, or None if there is none.

        It solves the ILP over the `listed` cliques if there is such a list and HiGHS is trusted,
        and otherwise a SAT formula. Raises `GaveUp` if the budget does not decide.
        """
        graph = self.instance.spelled_out()
        effort = 1 << min(self.level, 24)
        if listed is None or not solvers.can_be_trusted(graph):
            formula = cnf.tuned(graph, k, True, None)
            inside = np.isin(np.arange(len(formula.cell)), clique)
            # One clause for each of the k columns: it differs from `clique` at some vertex.
            formula.add_table(np.where(inside, -formula.cell.T, formula.cell.T))
            model = Incremental(formula, Options()).model(k, CONFLICTS * effort)
            return (
                None if model is None else columns_as_solution(graph.pattern, formula.decode(model))
            )

        # For a cover only maximal cliques are listed. The subsets with one vertex fewer stand in
        # for all smaller cliques inside the forbidden one.
        parts = combinations(clique, len(clique) - 1) if len(clique) > graph.min_size else ()
        others = [c for c in dict.fromkeys([*listed, *parts]) if c != clique]
        graph = tightened(graph)
        program = clique_model(graph, others)
        program.limit(k)
        patience = solvers.Patience(nodes=PROGRAMS * effort, any_will_do=True)
        answer = solvers.solve(program.program, belief.HIGHS, patience)
        solution, bound = read_answer(graph, program, answer)
        if solution is None and bound <= k:
            raise GaveUp
        return solution
