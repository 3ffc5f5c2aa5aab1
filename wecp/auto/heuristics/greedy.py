"""A greedy solution for a problem with ranges: grow a clique, subtract it, and repeat.

Each *entry* (a pair or a vertex) must lie in a number of cliques within its range. An entry is
*needy* while it is below its lower end, and *open* while it is below its upper end.

If all the needy pairs of a vertex fit in one clique, that clique is likely right, and the largest
such clique comes first. Otherwise the next clique starts from the needy entry with the fewest
common neighbours, which leaves the least choice. A pair that is open but not needy neither draws a
vertex into a clique nor keeps it out. Sets of vertices are the bits of integers.

`graph.low` and `graph.high` hold the ends of the ranges: first for the listed pairs, then for the
vertices. Any other pair may lie in up to `graph.unlisted` cliques. With `distinct`, cliques have
real weights and each counts once, however heavy.

In `Needs`, `needy[v]` and `open[v]` are the vertices whose entry with v is needy or open, where bit
v stands for v's own entry. `lack` and `room` give an entry's distance to its lower and upper end,
by its *key* u·n + v with u ≤ v. An entry without an upper end is not in `room`.
"""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import reduce
from operator import and_

import numpy as np

from wecp.instance import Array, Solution
from wecp.ranged import Ranged
from wecp.reductions.covering import sure_choices
from wecp.reductions.ranges import subproblem_after
from wecp.runtime.deadline import NEVER, Deadline
from wecp.runtime.switches import technique
from wecp.structures.bitsets import each, members
from wecp.structures.entries import bare_solution
from wecp.structures.needs import Needs
from wecp.structures.solutions import combined
from wecp.structures.sparse import runs_of
from wecp.structures.subproblem import Subproblem


@technique("peeling", otherwise=bare_solution)
def greedy_solution(graph: Ranged, deadline: Deadline = NEVER) -> Solution | None:
    """Return a solution, or None if an upper end or a limit on clique sizes blocks the greedy.

    If the technique `peeling` is switched off, the decorator tries only pairs and lone vertices.
    """
    if graph.unlisted:
        return _with_clique_of_all(graph, deadline)
    runs = runs_of(graph.pattern)
    if runs is not None:  # the graph is too large and sparse for bitsets
        # The fallback uses only pairs and lone vertices as cliques.
        return _run_by_run(graph, runs, deadline) or bare_solution(graph)
    needs = Needs(graph)
    for choice in sure_choices(graph, deadline):  # cliques that some smallest solution has
        needs.take(choice.clique, choice.uses)
    for seed, served_keys in _seeds(needs, graph.max_size):
        # Past the deadline, a clique grows only to the least size allowed.
        is_out_of_time = deadline.left() == 0
        most = graph.min_size if is_out_of_time else graph.max_size
        bits = _grown(needs, seed, graph.min_size, most)
        if not graph.min_size <= bits.bit_count() <= graph.max_size:
            return None
        clique = tuple(members(bits))
        clique_keys = needs.keys(clique)
        if graph.distinct:  # more weight costs nothing, so aim at the most that any entry lacks
            wanted = max(needs.lack.get(key, 0) for key in clique_keys)
        else:  # each use counts, so aim at the least that a served entry lacks
            wanted = min(needs.lack[key] for key in served_keys)
        # The weight is cut down to what every entry of the clique has room for.
        weight = min(wanted, *(needs.room.get(key, wanted) for key in clique_keys))
        if not weight:
            return None
        needs.take(clique, weight)
    return needs.taken


def _run_by_run(graph: Ranged, runs: list[Array], deadline: Deadline) -> Solution | None:
    """Cover each run (a group of nearby vertices) alone, and then the pairs between the runs."""
    inside: Solution = {}
    for rows in runs:
        solution = greedy_solution(graph.induced(rows), deadline)
        if solution is None:
            return None
        run = Subproblem(graph, copies=[rows.tolist()])
        inside |= run.lift(solution)  # in the vertex numbers of `graph`
    # `rest.ranged` is what `inside` leaves to do, without the vertices that need nothing more.
    # `rest.lift` restores the vertex numbers, and adds `inside` back.
    rest = subproblem_after(graph, inside)
    # Recurse only on fewer vertices, so that the recursion ends.
    is_smaller = rest.ranged.n < graph.n
    solution = greedy_solution(rest.ranged, deadline) if is_smaller else bare_solution(rest.ranged)
    return None if solution is None else rest.lift(solution)


def _seeds(needs: Needs, largest: float) -> Iterator[tuple[int, list[int]]]:
    """Yield (seed, keys) until no entry is needy. The caller takes one clique after each.

    The seed is the set of vertices to grow that clique from. The keys name the needy entries to be
    served. There are two kinds of seed:

    - A *star* is a vertex with all its needy pairs, such as {a, b, c} if a needs just ab and ac.
      It must have at most `largest` vertices, and all its entries (bc too) must be open.
    - Only while no star is waiting, the hardest entry that is still needy is a seed by itself. It
      stays the hardest, and comes again, until the caller's cliques have met its need.
    """
    n, needy = needs.n, needs.needy
    stars: list[tuple[int, int]] = []  # a heap of (-needy entries, centre), so the largest is first

    def enqueue(vertices: Iterable[int]) -> None:
        """Put on the heap the star of each of these vertices that has a needy pair."""
        for v in vertices:
            needy_neighbours = needy[v] & ~(1 << v)
            if needy_neighbours:
                heapq.heappush(stars, (-needy[v].bit_count(), v))

    enqueue(range(n))
    entries = iter(_hardest_first(needs))
    hardest = next(entries, None)
    while hardest is not None:
        if stars:
            minus_count, v = heapq.heappop(stars)
            seed = needy[v] | 1 << v
            is_stale = -minus_count != needy[v].bit_count()  # v was served since it was queued
            if is_stale or seed.bit_count() > largest:
                continue
            if not _is_open(needs, seed):
                continue
            keys = [min(v, x) * n + max(v, x) for x in members(needy[v])]
        else:
            u, v = hardest
            still_needy = needy[u] >> v & 1
            if not still_needy:
                hardest = next(entries, None)
                continue
            seed = 1 << u | 1 << v
            keys = [u * n + v]
        yield seed, keys
        enqueue(needs.last)  # the vertices of the clique that the caller has taken


def _is_open(needs: Needs, clique: int) -> bool:
    """Whether all pairs and vertices of `clique` are open."""
    # Unlike `members`, `each` is lazy, and most sets fail at their first vertex.
    return all(clique & needs.open[x] == clique for x in each(clique))


def _hardest_first(needs: Needs) -> list[tuple[int, int]]:
    """Return the needy pairs, then the needy vertices as (v, v), fewest common neighbours first."""

    def ease(entry: tuple[int, int]) -> tuple[bool, int]:
        """Return the sort key: whether the entry is a vertex, and how many could join it."""
        u, v = entry
        return u == v, (needs.open[u] & needs.open[v]).bit_count()

    entries = (divmod(key, needs.n) for key, lack in needs.lack.items() if lack > 0)
    return sorted(entries, key=ease)


def _grown(needs: Needs, clique: int, least: int, most: float) -> int:
    """Return `clique` grown to `least` vertices, and up to `most` while that serves needy pairs.

    The *candidates* are the vertices whose pairs with all members are open. The next to join is the
    one with the most needy pairs to the clique, and then to the other candidates. To save time,
    they are ranked again only when some drop out or the ranking is used up. If the candidates run
    out, the result may have fewer than `least` vertices.
    """
    needy, open_ = needs.needy, needs.open
    candidates = reduce(and_, (open_[v] for v in members(clique)))
    ranked: list[tuple[int, int, int]] = []  # the candidates with their scores, the best last
    while (size := clique.bit_count()) < max(least, most):
        if not ranked:
            # A vertex can join only if its own entry is open.
            others = (x for x in members(candidates & ~clique) if open_[x] >> x & 1)
            ranked = sorted(
                ((needy[x] & clique).bit_count(), (needy[x] & candidates).bit_count(), x)
                for x in others
                if needy[x] & clique or size < least
            )
            if not ranked:
                break
        x = ranked.pop()[-1]
        clique |= 1 << x
        ruled_out = candidates & ~open_[x]
        reaches_least = size + 1 == least  # from now on, a candidate must serve a needy pair
        if ruled_out or reaches_least:
            candidates &= open_[x]
            ranked = []
    return clique


def _with_clique_of_all(graph: Ranged, deadline: Deadline) -> Solution | None:
    """Return a solution, or None, for a graph whose unlisted pairs may lie in cliques too.

    Take the clique of all vertices as often as the ranges allow and need. Then cover what is left
    using only the listed pairs.
    """
    allowed = min(graph.unlisted, graph.high.min())
    needed = graph.low.max()
    times = int(min(allowed, needed))
    if not graph.min_size <= graph.n <= graph.max_size:
        times = 0
    rest = replace(graph, low=np.maximum(graph.low - times, 0), high=graph.high - times, unlisted=0)
    solution = greedy_solution(rest.tidied(), deadline)
    if solution is None or not times:
        return solution
    return combined(solution, {tuple(range(graph.n)): times})
