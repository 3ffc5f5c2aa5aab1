"""The reduction for covers, after Gramm, Guo, Hüffner and Niedermeier (2008).

In a *cover*, each *entry* (a pair or a vertex) must lie in at least some number of cliques, and
there is no upper limit. An entry is *needy* while it lacks a clique.

Every clique through a needy entry (u, v) lies in the set S of u, v and their common neighbours. A
vertex of S *matters* if it is in a needy entry inside S. If the vertices that matter form a clique,
it covers every needy entry that another clique through (u, v) could. So that clique is *sure*: some
smallest solution has it.

`graph.low` has the least number of cliques for each entry: the m pairs, and then the n vertices.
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
    """Return sure cliques. Each is sure for what the earlier ones in the list leave uncovered."""
    # The rule counts uses of cliques. With `distinct`, a clique counts once, however heavy.
    if not graph.is_cover or graph.distinct:
        return []
    rule = _Rule(graph)
    found: list[Sure] = []
    due = set(range(graph.n))  # the vertices at which the rule is to be tried
    while due:
        before = len(found)
        for u in sorted(due, key=rule.rank.__getitem__):
            if rule.needy_partners[u] and deadline.left() != 0:  # None is no limit
                found += rule.apply_at(u)
        changed = {v for sure in found[before:] for v in sure.clique}
        # Only in or next to a new clique can there be a change in which vertices matter.
        due = set().union(*(rule.closed_neighbours[v] for v in changed))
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
        self.closed_neighbours = closed_sets(graph.n, graph.tails, graph.heads)
        # `needy_partners[u]` has each v for which the entry (u, v) is needy.
        all_pairs_and_no_vertices = graph.low[: graph.m].all() and not graph.low[graph.m :].any()
        if all_pairs_and_no_vertices:  # copying is faster
            self.needy_partners = [closed - {v} for v, closed in enumerate(self.closed_neighbours)]
        else:
            self.needy_partners = neighbour_sets(graph.n, us[graph.low > 0], vs[graph.low > 0])
        heavy = graph.low > 1
        entries = zip(us[heavy].tolist(), vs[heavy].tolist(), strict=True)
        #: How many cliques an entry (u, v) with u ≤ v lacks. A needy entry not in here lacks one.
        self.deficit: dict[tuple[int, int], int] = dict(
            zip(entries, graph.low[heavy].tolist(), strict=True)
        )
        by_degree = np.argsort(list(map(len, self.closed_neighbours)), kind="stable")
        #: Each vertex's place in the order of work. Low degrees come first, since they show their
        #: cliques most plainly.
        self.rank: list[int] = by_degree.argsort().tolist()

    def apply_at(self, u: int) -> list[Sure]:
        """Take and return the sure cliques of the entries (u, v) with rank[u] ≤ rank[v]."""
        found = []
        partners = self.needy_partners[u]  # shrinks as cliques are taken in this loop
        for v in sorted(partners, key=self.rank.__getitem__):
            if v not in partners or self.rank[v] < self.rank[u] or self._fails_quick_test(u, v):
                continue
            clique = self._dominant_clique(u, v)
            if self.min_size <= len(clique) <= self.max_size:
                uses = self.deficit.get((min(u, v), max(u, v)), 1)
                self._take(clique, uses)
                found.append(Sure(tuple(sorted(clique)), uses, u, v))
        return found

    def _fails_quick_test(self, u: int, v: int) -> bool:
        """Return True if a quick test shows that the vertices that matter at (u, v) are no clique.

        A neighbour x of v matters if the entry (u, x) is needy. The test takes the first such x,
        and looks for another that is not adjacent to it.
        """
        around_v = self.closed_neighbours[v]
        around_first = None
        for x in self.needy_partners[u]:
            if x not in around_v or x == v:
                continue
            if around_first is None:
                around_first = self.closed_neighbours[x]
            elif x not in around_first:
                return True
        return False

    def _dominant_clique(self, u: int, v: int) -> set[int]:
        """Return the vertices that matter at (u, v) if they form a clique, or else no vertices."""
        closed_neighbours, needy_partners = self.closed_neighbours, self.needy_partners
        common = closed_neighbours[u] & closed_neighbours[v]
        clique: set[int] = set()
        for x in common:
            if not needy_partners[x].isdisjoint(common):  # x matters
                if not clique <= closed_neighbours[x]:
                    return set()
                clique.add(x)
        return clique

    def _take(self, clique: set[int], uses: int) -> None:
        """Subtract `uses` from what each entry inside `clique` lacks."""
        if not self.deficit:  # no entry lacks more than one clique
            for u in clique:
                self.needy_partners[u] -= clique
            return
        for u in clique:
            for v in self.needy_partners[u] & clique:
                if u > v:  # each pair is handled once, from its smaller end
                    continue
                left = self.deficit.pop((u, v), 1) - uses
                if left > 0:
                    self.deficit[u, v] = left
                else:
                    self.needy_partners[u].discard(v)
                    self.needy_partners[v].discard(u)
