"""Iterated greedy for a clique cover (Culberson 1992), compiled with Numba.

A *needy entry* is an edge or a vertex that must be covered. Two needy entries *agree* if they fit
in one clique. A cover puts the entries in *groups* within which all agree. If first fit takes the
entries group by group, it never makes more groups than there were. So it is run again and again,
with the groups in new orders.

A *follower* is an entry that can always join the group of some other entry. Followers are left out
of the search and placed last. The other entries are *leaders*.

Entries are numbered with the m edges first and then the n vertices, and `graph.low` is non-zero for
the needy ones. Inside the search, an entry is known by its position in `needy`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wecp.auto.heuristics.settings import DOMINATION_ROUNDS, REVERSING_CHANCE, WORK_A_PASS
from wecp.instance import Array, Solution
from wecp.ranged import Ranged
from wecp.runtime.jit import compiled
from wecp.structures.entries import places_of
from wecp.structures.solutions import gather, incidence


class Lists(NamedTuple):
    """A list of numbers for each node: those of node i are `items[starts[i] : starts[i + 1]]`."""

    starts: Array
    items: Array

    @classmethod
    def of(cls, nodes: int, owners: Array, items: Array) -> "Lists":
        """Return the lists in which `items[i]` belongs to node `owners[i]`."""
        starts = np.append(0, np.bincount(owners, minlength=nodes).cumsum())
        return cls(starts, items[owners.argsort(kind="stable")].astype(np.int32))

    def among(self, kept: Array) -> "Lists":
        """Return the lists restricted to the nodes in the mask `kept`. Other lists are empty."""
        owners = np.repeat(np.arange(len(kept)), np.diff(self.starts))
        both = kept[owners] & kept[self.items]
        starts = np.append(0, np.bincount(owners[both], minlength=len(kept)).cumsum())
        return Lists(starts, self.items[both])


class Regrouping:
    """The search for a cover in which each needy entry must be covered at least once.

    `needy` holds the numbers of those entries, and `ends` their two vertices, which are equal for a
    vertex's entry. `agreeing` lists, for each needy entry, the others that agree with it.
    """

    def __init__(self, graph: Ranged, needy: Array, ends: Array, agreeing: Lists) -> None:
        self.graph = graph
        self.needy = needy
        self.ends = ends
        self.agreeing = agreeing
        #: Whether each entry is a leader.
        self.is_leader = np.ones(len(needy), bool)
        followers, hits = np.zeros((2, len(needy)), np.int64)
        count = _find_followers(agreeing, self.is_leader, followers, hits, DOMINATION_ROUNDS)
        #: The followers, the last found first, so that each comes after the entry it follows.
        self.followers = followers[:count][::-1]
        #: The lists of `agreeing`, among the leaders only.
        self.agreeing_leaders = agreeing.among(self.is_leader)

    @classmethod
    def of(cls, graph: Ranged, most_pairs: int) -> "Regrouping | None":
        """Return the search for a graph, or None if over `most_pairs` ordered pairs agree."""
        every = np.arange(graph.n)
        needy = np.flatnonzero(graph.low)
        # The two ends of each entry, and from them each vertex's closed neighbourhood.
        us, vs = np.append(graph.tails, every), np.append(graph.heads, every)
        closed = Lists.of(graph.n, np.append(us, graph.heads), np.append(vs, graph.tails))
        ends = np.stack([us[needy], vs[needy]], 1)
        by_first_end = Lists.of(graph.n, ends[:, 0], np.arange(len(needy)))
        found = Lists(np.zeros(len(needy) + 1, np.int64), np.empty(most_pairs, np.int32))
        if not _list_agreeing(closed, by_first_end, ends, np.zeros(graph.n, np.int64), found):
            return None
        return cls(graph, needy, ends, found._replace(items=found.items[: found.starts[-1]]))

    def improved(
        self, solution: Solution, work: int, work_a_report: int, seed: int
    ) -> Iterator[Solution]:
        """Yield covers that are each no larger than the last, starting from `solution`.

        One is yielded after about every `work_a_report` steps, until `work` steps are spent.
        """
        random = np.random.default_rng(seed)
        entry, clique = incidence(self.graph.pattern, list(solution))
        # Each needy entry starts in the group of one of the solution's cliques that hold it.
        # `incidence` skips some vertices in its numbering, and `places_of` converts that to ours.
        group = np.zeros(len(self.graph.low), np.int64)
        group[places_of(self.graph.pattern)[entry]] = clique
        group = group[self.needy]
        order = np.flatnonzero(self.is_leader)
        count = len(solution)
        work_a_pass = len(self.agreeing_leaders.items) + 20 * len(order) + WORK_A_PASS
        for _ in range(work // work_a_report + 1):
            for _ in range(min(work, work_a_report) // work_a_pass + 1):
                is_reversed = random.random() < REVERSING_CHANCE
                rank = np.arange(count)[::-1] if is_reversed else random.permutation(count)
                # Take the groups in the order of `rank`, keeping the entries of each together.
                order = order[_ascending(rank[group[order]], count)]
                group, count = self._grouped(self.agreeing_leaders, order)
            yield self._solution(order[_ascending(group[order], count)])

    def _grouped(self, agreeing: Lists, order: Array) -> tuple[Array, int]:
        """Return each entry's group by first fit, and the number of groups."""
        group = np.full(len(self.needy), len(self.needy), np.int32)
        size, agreeing_in, seen = np.zeros((3, len(self.needy) + 1), np.int32)
        return group, _first_fit(agreeing, order, group, size, agreeing_in, seen)

    def _solution(self, order: Array) -> Solution:
        """Return the cliques of first fit on the leaders in this order, then on the followers."""
        group, count = self._grouped(self.agreeing, np.append(order, self.followers))
        members: list[set[int]] = [set() for _ in range(count)]
        for number, ends in zip(group.tolist(), self.ends.tolist(), strict=True):
            members[number].update(ends)
        return gather(self.graph.pattern, ((vertices, 1) for vertices in members))


def _ascending(keys: Array, count: int) -> Array:
    """Return the stable order of keys below `count`. NumPy sorts short integers far faster."""
    return keys.astype(np.min_scalar_type(count)).argsort(kind="stable")


@compiled
def _list_agreeing(
    closed: Lists, by_first_end: Lists, ends: Array, mark: Array, found: Lists
) -> bool:
    """Fill `found` with the entries that agree with each entry. Return whether it had room.

    `closed` lists each vertex's closed neighbourhood, and `by_first_end` the entries that start at
    each vertex. `mark` is zeroed scratch space, with a place for each vertex.
    """
    count = 0
    for e in range(len(ends)):
        u, v = ends[e, 0], ends[e, 1]
        # These marks are unique to e, so `mark` never needs clearing.
        beside_u, beside_both = 2 * e + 1, 2 * e + 2
        for x in closed.items[closed.starts[u] : closed.starts[u + 1]]:
            mark[x] = beside_u
        for x in closed.items[closed.starts[v] : closed.starts[v + 1]]:
            if mark[x] == beside_u:
                mark[x] = beside_both
        for x in closed.items[closed.starts[u] : closed.starts[u + 1]]:
            if mark[x] != beside_both:
                continue
            for f in by_first_end.items[by_first_end.starts[x] : by_first_end.starts[x + 1]]:
                if f != e and mark[ends[f, 1]] == beside_both:
                    if count == len(found.items):
                        return False
                    found.items[count] = f
                    count += 1
        found.starts[e + 1] = count
    return True


@compiled
def _find_followers(
    agreeing: Lists, is_leader: Array, followers: Array, hits: Array, rounds: int
) -> int:
    """Find each entry f that agrees with a leader e, and with all leaders that e agrees with.

    Whatever group e is in, f can then join it. Clear `is_leader[f]`, list f in `followers`, and
    return the number of followers. `hits` is zeroed scratch space.
    """
    count, level = 0, 0
    for _ in range(rounds):
        for e in range(len(is_leader)):
            if not is_leader[e]:
                continue
            # `hits[f] == level` for as long as f agrees with e and with every leader g seen so far.
            # Each g raises the level, and takes along only itself and those that agree with it.
            agree_with_e = agreeing.items[agreeing.starts[e] : agreeing.starts[e + 1]]
            level += 1
            for f in agree_with_e:
                hits[f] = level
            for g in agree_with_e:
                if not is_leader[g]:
                    continue
                survivors = 0
                if hits[g] == level:
                    hits[g] = level + 1
                    survivors = 1
                for f in agreeing.items[agreeing.starts[g] : agreeing.starts[g + 1]]:
                    if hits[f] == level and is_leader[f]:
                        hits[f] = level + 1
                        survivors += 1
                level += 1
                if not survivors:
                    break
            for f in agree_with_e:
                if is_leader[f] and hits[f] == level:
                    is_leader[f] = False
                    followers[count] = f
                    count += 1
    return count


@compiled
def _first_fit(
    agreeing: Lists, order: Array, group: Array, size: Array, agreeing_in: Array, seen: Array
) -> int:
    """Put each entry of `order` in the first group whose members all agree with it.

    Fill `group`, and return the count. Entries start in a dummy last group, whose size stays 0. The
    other arrays are zeroed scratch space: `size` counts each group's members, `agreeing_in` counts
    those that agree with the present entry, and `seen` lists the groups to reset.
    """
    count = 0
    for e in order:
        first, length = agreeing.starts[e], agreeing.starts[e + 1] - agreeing.starts[e]
        best = count  # a new group, unless an earlier one will do
        for at in range(length):
            other = group[agreeing.items[first + at]]
            seen[at] = other
            agreeing_in[other] += 1
            best = min(best, other if agreeing_in[other] == size[other] else count)
        for at in range(length):
            agreeing_in[seen[at]] = 0
        group[e] = best
        size[best] += 1
        count = max(count, best + 1)
    return count
