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

from wecp.auto.heuristics.settings import DOMINATION_ROUNDS, REVERSING_CHANCE, WORK_PER_PASS
from wecp.instance import Array, Solution
from wecp.ranged import Ranged
from wecp.runtime.jit import compiled
from wecp.structures.entries import entry_indices
from wecp.structures.solutions import gather, incidence

#: The fixed cost of placing one leader by first fit, in looks at a pair of entries.
WORK_PER_LEADER = 20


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
        followers, stamp = np.zeros((2, len(needy)), np.int64)
        count = _find_followers(agreeing, self.is_leader, followers, stamp, DOMINATION_ROUNDS)
        #: The followers, the last found first, so that each comes after the entry it follows.
        self.followers = followers[:count][::-1]
        #: The lists of `agreeing`, among the leaders only.
        self.agreeing_leaders = agreeing.among(self.is_leader)

    @classmethod
    def of(cls, graph: Ranged, most_pairs: int) -> "Regrouping | None":
        """Return the search for a graph, or None if over `most_pairs` ordered pairs agree."""
        needy = np.flatnonzero(graph.low)
        # The two ends of each entry: (u, v) for an edge, and (v, v) for a vertex.
        vertices = np.arange(graph.n)
        us, vs = np.append(graph.tails, vertices), np.append(graph.heads, vertices)
        # Each vertex's closed neighbourhood: the pairs above, and each edge again as (v, u).
        closed = Lists.of(graph.n, np.append(us, graph.heads), np.append(vs, graph.tails))
        ends = np.stack([us[needy], vs[needy]], 1)
        by_first_end = Lists.of(graph.n, ends[:, 0], np.arange(len(needy)))

        starts, items = np.zeros(len(needy) + 1, np.int64), np.empty(most_pairs, np.int32)
        mark = np.zeros(graph.n, np.int64)
        had_room = _list_agreeing(closed, by_first_end, ends, mark, Lists(starts, items))
        if not had_room:
            return None
        return cls(graph, needy, ends, agreeing=Lists(starts, items[: starts[-1]]))

    def improved(
        self, solution: Solution, work: int, work_a_report: int, seed: int
    ) -> Iterator[Solution]:
        """Yield covers that are each no larger than the last, starting from `solution`.

        A *pass* reorders the groups and runs first fit once. Work is counted in looks at a pair of
        entries. A cover is yielded after about every `work_a_report` looks, until `work` is spent.
        """
        random = np.random.default_rng(seed)
        group, group_count = self._groups_in(solution), len(solution)
        order = np.flatnonzero(self.is_leader)
        work_a_pass = (
            len(self.agreeing_leaders.items) + WORK_PER_LEADER * len(order) + WORK_PER_PASS
        )
        reports = work // work_a_report + 1
        passes_a_report = min(work, work_a_report) // work_a_pass + 1
        for _ in range(reports):
            for _ in range(passes_a_report):
                if random.random() < REVERSING_CHANCE:
                    rank = np.arange(group_count)[::-1]
                else:
                    rank = random.permutation(group_count)
                # Take the groups in the order of `rank`, keeping the entries of each together.
                order = order[_ascending(rank[group[order]], group_count)]
                group, group_count = self._grouped(self.agreeing_leaders, order)
            yield self._solution(order[_ascending(group[order], group_count)])

    def _groups_in(self, solution: Solution) -> Array:
        """Return, for each needy entry, the number of a clique of `solution` that holds it."""
        pattern = self.graph.pattern  # the graph of the pairs that a clique may hold
        # Clique `cliques[i]` holds entry `entries[i]`. These entry numbers skip the vertices that
        # have no weight, so `entry_indices` converts them to ours, which count every vertex.
        entries, cliques = incidence(pattern, list(solution))
        clique_of_entry = np.zeros(len(self.graph.low), np.int64)
        clique_of_entry[entry_indices(pattern)[entries]] = cliques
        groups: Array = clique_of_entry[self.needy]
        return groups

    def _grouped(self, agreeing: Lists, order: Array) -> tuple[Array, int]:
        """Return each entry's group by first fit, and the number of groups."""
        unplaced = len(self.needy)  # above the number of any real group
        group = np.full(len(self.needy), unplaced, np.int32)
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
    """Return the indices that sort `keys` stably. Every key must be below `count`."""
    # NumPy sorts short integers far faster.
    return keys.astype(np.min_scalar_type(count)).argsort(kind="stable")


@compiled
def _list_agreeing(
    closed: Lists, by_first_end: Lists, ends: Array, mark: Array, found: Lists
) -> bool:
    """Fill `found` with the entries that agree with each entry. Return whether it had room.

    An entry f agrees with e = (u, v) if both ends of f lie in the closed neighbourhoods of both u
    and v. `closed` lists each vertex's closed neighbourhood, and `by_first_end` the entries that
    start at each vertex. `mark` is zeroed scratch space, with a place for each vertex.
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
        # List the other entries whose first end x and second end are both marked `beside_both`.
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
    agreeing: Lists, is_leader: Array, followers: Array, stamp: Array, rounds: int
) -> int:
    """Turn leaders into followers, in `rounds` sweeps, and return the number of followers.

    f follows the leader e if f agrees with e, and with every other leader that agrees with e.
    Whatever group e is in, f can then join it. Each follower is cleared in `is_leader` and appended
    to `followers`. `stamp` is zeroed scratch space.
    """
    # The candidates to follow e are the entries whose stamp is `current`. To narrow them down, give
    # the next stamp to those that stay. The others then drop out without being touched.
    count, current = 0, 0
    for _ in range(rounds):
        for e in range(len(is_leader)):
            if not is_leader[e]:
                continue
            agree_with_e = agreeing.items[agreeing.starts[e] : agreeing.starts[e + 1]]
            current += 1
            for f in agree_with_e:  # at first, all of these are candidates
                stamp[f] = current
            for g in agree_with_e:
                if not is_leader[g]:
                    continue
                # Keep only the candidates that can share a group with g: g itself, and those that
                # agree with g.
                staying = 0
                if stamp[g] == current:
                    stamp[g] = current + 1
                    staying = 1
                for f in agreeing.items[agreeing.starts[g] : agreeing.starts[g + 1]]:
                    if stamp[f] == current and is_leader[f]:
                        stamp[f] = current + 1
                        staying += 1
                current += 1
                if not staying:
                    break
            for f in agree_with_e:  # the candidates that are left follow e
                if is_leader[f] and stamp[f] == current:
                    is_leader[f] = False
                    followers[count] = f
                    count += 1
    return count


@compiled
def _first_fit(
    agreeing: Lists, order: Array, group: Array, size: Array, agreeing_in: Array, seen: Array
) -> int:
    """Put each entry of `order` in the first group whose members all agree with it.

    Fill `group`, and return the number of groups. An entry that is not yet placed has a group
    number above all real ones. That group's size stays 0, so it is never chosen.

    The other arrays are zeroed scratch space: `size` counts each group's members, `agreeing_in`
    counts those that agree with the present entry, and `seen` lists the groups to reset.
    """
    group_count = 0
    for e in order:
        first, length = agreeing.starts[e], agreeing.starts[e + 1] - agreeing.starts[e]
        chosen = group_count  # a new group, unless an earlier one will do
        for at in range(length):
            candidate = group[agreeing.items[first + at]]
            seen[at] = candidate
            agreeing_in[candidate] += 1
            # The group will do once all its members have turned up among those that agree with e.
            all_agree = agreeing_in[candidate] == size[candidate]
            chosen = min(chosen, candidate if all_agree else group_count)
        for at in range(length):
            agreeing_in[seen[at]] = 0
        group[e] = chosen
        size[chosen] += 1
        group_count = max(group_count, chosen + 1)
    return group_count
