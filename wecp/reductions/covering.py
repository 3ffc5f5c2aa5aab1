"""The reduction for covers, after Gramm, Guo, Hüffner and Niedermeier (2008).

In a *cover*, each *entry* (a pair or a vertex) must lie in at least some number of cliques, and
there is no upper limit. An entry is *needy* while it lacks a clique.

The cliques through an edge lie among its ends and their common neighbours. Of those vertices, only
the ones in a needy entry among them *matter*. If these form a clique, it covers all that any other
clique through the edge could. So it is *sure*: some smallest solution has it.

A graph's `low` has those least numbers, for its m pairs and then its n vertices.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from wecp.instance import Solution, Vertices
from wecp.ranged import Ranged
from wecp.runtime.deadline import NEVER, Deadline
from wecp.runtime.switches import technique
from wecp.structures.sparse import closed_sets, neighbour_sets


class Sure(NamedTuple):
    """A sure clique, which can replace `uses` of a solution's cliques through the entry (u, v)."""

    clique: Vertices
    uses: int
    u: int
    v: int


@technique("covering", otherwise=lambda _: [])
def sure_choices(graph: Ranged, deadline: Deadline = NEVER) -> list[Sure]:
    """Return cliques that some smallest solution has, each given those before it."""
    # The rule counts uses of cliques. With `distinct`, a clique counts once, however heavy.
    if not graph.is_cover or graph.distinct:
        return []
    rule = _Rule(graph)
    found: list[Sure] = []
    due = set(range(graph.n))  # the vertices at which the rule is to be tried
    while due:
        before = len(found)
        for u in sorted(due, key=rule.rank.__getitem__):
            if rule.needy[u] and deadline.left() != 0:  # None is no limit
                found += rule.apply_at(u)
        changed = {v for sure in found[before:] for v in sure.clique}
        # Around any other entry, the same vertices matter as before.
        due = set().union(*(rule.around[v] for v in changed))
    return found


def chosen_cliques(choices: list[Sure]) -> Solution:
    """Return the sure choices as a solution."""
    solution: Solution = {}
    for sure in choices:
        solution[sure.clique] = solution.get(sure.clique, 0) + sure.uses
    return solution


def without_replaced(choices: list[Sure], solution: Solution) -> Solution:
    """Return `solution` without the cliques that the sure cliques of `choices` can stand in for.

    For each choice, those are `uses` of the cliques through its entry.
    """
    rest = dict(solution)
    through = defaultdict(set)
    for clique in solution:
        for v in clique:
            through[v].add(clique)
    for sure in choices:
        wanted = sure.uses
        for clique in sorted(through[sure.u] & through[sure.v]):
            taken = min(wanted, int(rest[clique]))
            rest[clique] -= taken
            wanted -= taken
    return {clique: uses for clique, uses in rest.items() if uses}


class _Rule:
    """The state of the reduction: what a cover still needs, as sure cliques are taken.

    An entry is a pair of vertices, or one vertex twice.
    """

    def __init__(self, graph: Ranged) -> None:
        self.min_size, self.max_size = graph.sizes
        every = np.arange(graph.n)
        us, vs = np.append(graph.tails, every), np.append(graph.heads, every)
        #: For each vertex: itself and its neighbours.
        self.around = closed_sets(graph.n, graph.tails, graph.heads)
        # `needy` has, for each vertex, those with which it has an entry that lacks a clique.
        all_pairs_and_no_vertices = graph.low[: graph.m].all() and not graph.low[graph.m :].any()
        if all_pairs_and_no_vertices:  # copying is faster
            self.needy = [closed - {v} for v, closed in enumerate(self.around)]
        else:
            self.needy = neighbour_sets(graph.n, us[graph.low > 0], vs[graph.low > 0])
        heavy = graph.low > 1
        entries = zip(us[heavy].tolist(), vs[heavy].tolist(), strict=True)
        #: How many cliques an entry (u, v) with u ≤ v lacks. A needy entry not in here lacks one.
        self.lack: dict[tuple[int, int], int] = dict(
            zip(entries, graph.low[heavy].tolist(), strict=True)
        )
        by_degree = np.argsort(list(map(len, self.around)), kind="stable")
        #: Each vertex's place in the order of work. Low degrees come first, since they show their
        #: cliques most plainly.
        self.rank: list[int] = by_degree.argsort().tolist()

    def apply_at(self, u: int) -> list[Sure]:
        """Take and return the sure cliques of the entries between u and later vertices."""
        found = []
        needy = self.needy[u]
        for v in sorted(needy, key=self.rank.__getitem__):
            # A clique that was taken in this loop may have covered (u, v).
            if v not in needy or self.rank[v] < self.rank[u] or self._fails_quick_test(u, v):
                continue
            clique = self._dominant_clique(u, v)
            if self.min_size <= len(clique) <= self.max_size:
                uses = self.lack.get((min(u, v), max(u, v)), 1)
                self._take(clique, uses)
                found.append(Sure(tuple(sorted(clique)), uses, u, v))
        return found

    def _fails_quick_test(self, u: int, v: int) -> bool:
        """Return True if a quick test shows that the vertices that matter at (u, v) are no clique.

        A neighbour x of v matters if the entry (u, x) is needy. The test takes the first such x,
        and looks for another that is not adjacent to it.
        """
        beside_v = self.around[v]
        beside_first = None
        for x in self.needy[u]:
            if x not in beside_v or x == v:
                continue
            if beside_first is None:
                beside_first = self.around[x]
            elif x not in beside_first:
                return True
        return False

    def _dominant_clique(self, u: int, v: int) -> set[int]:
        """Return the vertices that matter at (u, v) if they form a clique, or else no vertices."""
        around, needy = self.around, self.needy
        common = around[u] & around[v]
        clique: set[int] = set()
        for x in common:
            if not needy[x].isdisjoint(common):
                if not clique <= around[x]:
                    return set()
                clique.add(x)
        return clique

    def _take(self, clique: set[int], uses: int) -> None:
        """Take so many uses of a clique off what the entries inside it lack."""
        if not self.lack:  # no entry lacks more than one clique
            for u in clique:
                self.needy[u] -= clique
            return
        for u in clique:
            for v in self.needy[u] & clique:
                if u > v:  # each pair is handled once, from its smaller end
                    continue
                left = self.lack.pop((u, v), 1) - uses
                if left > 0:
                    self.lack[u, v] = left
                else:
                    self.needy[u].discard(v)
                    self.needy[v].discard(u)
