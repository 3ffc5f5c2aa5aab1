"""Peeling for ranges: grow a clique around what is needy, take it off, and go on.

Where all that a vertex still needs fits in one clique, that is likely a true one, and the largest
such comes first. Failing that, the entry with the fewest common neighbours leaves the least choice.
A pair that is unknown neither draws a vertex in nor keeps it out.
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
from wecp.reductions.ranges import after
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
    """A solution, unless a vertex's upper end or the least size has foiled it."""
    if graph.unlisted:
        return _under_a_blanket(graph, deadline)
    runs = runs_of(graph.pattern)
    if runs is not None:
        return _run_by_run(graph, runs, deadline) or bare_solution(graph)
    needs = Needs(graph)
    for sure in sure_choices(graph, deadline):
        needs.take(sure.clique, sure.uses)
    for seed, keys in _seeds(needs, graph.max_size):
        bits = _grown(needs, seed, graph.min_size, graph.max_size if deadline.left() != 0 else 0)
        if not graph.min_size <= bits.bit_count() <= graph.max_size:
            return None
        clique = tuple(members(bits))
        wanted = min(needs.lack[key] for key in keys)
        keys = needs.keys(clique)
        if graph.distinct:  # more weight costs nothing
            wanted = max(needs.lack.get(key, 0) for key in keys)
        weight = min(wanted, *(needs.room.get(key, wanted) for key in keys))
        if not weight:
            return None
        needs.take(clique, weight)
    return needs.taken


def _run_by_run(graph: Ranged, runs: list[Array], deadline: Deadline) -> Solution | None:
    """Cover each run of vertices by itself, and then the pairs between the runs."""
    inside: Solution = {}
    for rows in runs:
        solution = greedy_solution(graph.induced(rows), deadline)
        if solution is None:
            return None
        inside |= Subproblem(graph, [rows.tolist()]).lift(solution)
    rest = after(graph, inside)
    is_smaller = rest.problem.n < graph.n
    solution = greedy_solution(rest.ranged, deadline) if is_smaller else bare_solution(rest.ranged)
    return None if solution is None else rest.lift(solution)


def _seeds(needs: Needs, largest: float) -> Iterator[tuple[int, list[int]]]:
    """Vertices to grow the next clique from, and the needy entries that it is for."""
    n, needy = needs.n, needs.needy
    waiting: list[tuple[int, int]] = []  # a heap of vertices, those with most needy pairs first

    def wake(vertices: Iterable[int]) -> None:
        for v in vertices:
            if needy[v] & ~(1 << v):
                heapq.heappush(waiting, (-needy[v].bit_count(), v))

    wake(range(n))
    hardest = iter(_hardest_first(needs))
    entry = next(hardest, None)
    while entry is not None:
        if waiting:
            size, v = heapq.heappop(waiting)
            seed = needy[v] | 1 << v
            if -size != needy[v].bit_count() or seed.bit_count() > largest:
                continue
            if any(seed & needs.open[x] != seed for x in each(seed)):
                continue
            keys = [min(v, x) * n + max(v, x) for x in members(needy[v])]
        elif needy[entry[0]] >> entry[1] & 1:
            u, v = entry
            seed = 1 << u | 1 << v
            keys = [u * n + v]
        else:
            entry = next(hardest, None)
            continue
        yield seed, keys
        wake(needs.last)


def _hardest_first(needs: Needs) -> list[tuple[int, int]]:
    """The needy pairs, and then the needy vertices as (v, v)."""
    entries = (divmod(key, needs.n) for key, lack in needs.lack.items() if lack > 0)
    return sorted(
        entries, key=lambda e: (e[0] == e[1], (needs.open[e[0]] & needs.open[e[1]]).bit_count())
    )


def _grown(needs: Needs, clique: int, least: int, most: float) -> int:
    """Return the clique grown to at least `least` vertices, and further while that meets needs.

    The next vertex has the most needy pairs to the clique, and then to those that could join. Sets
    of vertices are the bits of integers.
    """
    needy, open_ = needs.needy, needs.open
    candidates = reduce(and_, (open_[v] for v in members(clique)))
    ranked: list[tuple[int, int, int]] = []
    while (size := clique.bit_count()) < max(least, most):
        if not ranked:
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
        if candidates & ~open_[x]:
            candidates &= open_[x]
            ranked = []
    return clique


def _under_a_blanket(graph: Ranged, deadline: Deadline) -> Solution | None:
    """All vertices as one clique, as often as every range allows; then the listed pairs alone."""
    times = int(min(graph.unlisted, graph.high.min(), graph.low.max()))
    if not graph.min_size <= graph.n <= graph.max_size:
        times = 0
    rest = replace(graph, low=np.maximum(graph.low - times, 0), high=graph.high - times, unlisted=0)
    solution = greedy_solution(rest.tidied(), deadline)
    if solution is None or not times:
        return solution
    return combined(solution, {tuple(range(graph.n)): times})
