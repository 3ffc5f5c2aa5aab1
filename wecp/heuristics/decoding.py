"""Decoding: where the cliques' weights vary widely, equal sums are no accident.

The lightest entry that is left is then the weight of one clique. A vertex is in that clique if
taking the weight off its row leaves fewer different numbers there: a zero, or a number that the
row holds already. Cliques only ever grow, and first on the strongest evidence.
"""

import heapq
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from wecp.heuristics.edge_covers import completed
from wecp.instance import WILDCARD, Cover, Instance
from wecp.reductions.folding import fold

#: The most vertices for a dense matrix.
MOST_VERTICES = 3000

#: Weights are telling if a typical one is this many times their common unit.
TELLING_FROM = 200

#: On a wildcard's diagonal: more than any sum.
UNLIMITED = 2**62

#: The repeated numbers that a vertex needs, stage by stage. One zero is always enough.
STAGES = 2, 1


def suits(instance: Instance) -> bool:
    """Whether the weights vary widely, in a graph that is small enough."""
    weights = instance.weights
    if not instance.m or np.median(weights) < TELLING_FROM * np.gcd.reduce(weights):
        return False
    return bool(np.count_nonzero(instance.degrees) <= MOST_VERTICES)


def decoded(instance: Instance) -> Cover:
    """A draft of the cliques that the weights show, and of peeling for the rest."""
    folded = fold(instance)
    rows = np.unique(folded.block[instance.degrees > 0])
    decoder = _Decoder(folded.graph.induced(rows))
    for needed in STAGES:
        while decoder.sweep(needed):
            pass
    blocks = (([rows[v] for v in c.members], c.weight) for c in decoder.cliques)
    cliques = ((sorted(u for v in c for u in folded.members[v]), w) for c, w in blocks)
    return completed(instance, cliques)


@dataclass(eq=False)
class _Clique:
    members: list[int]
    weight: int


class _Decoder:
    def __init__(self, graph: Instance) -> None:
        self.left = graph.dense()
        wildcards = np.flatnonzero(graph.diagonal == WILDCARD)
        self.left[wildcards, wildcards] = UNLIMITED
        self.cliques: list[_Clique] = []
        self.through: dict[int, list[_Clique]] = defaultdict(list)

    def sweep(self, needed: int) -> bool:
        """Grow the cliques, and start new ones at light entries. Says whether any grew."""
        grew = False
        for clique in self.cliques:
            grew |= self._grow(clique, needed)
        tried = np.zeros(self.left.shape, bool)
        queue = [(0, u) for u in range(len(self.left))]
        while queue:
            promised, u = heapq.heappop(queue)
            row = np.where(tried[u] | (self.left[u] == 0), UNLIMITED, self.left[u])
            row[u] = UNLIMITED
            v = int(row.argmin())
            if row[v] == UNLIMITED:
                continue
            heapq.heappush(queue, (int(row[v]), u))
            if row[v] <= promised:
                tried[u, v] = tried[v, u] = True
                changed = self._start(u, v, needed)
                grew |= bool(changed)
                for x in changed:
                    heapq.heappush(queue, (0, x))
        return grew

    def _start(self, u: int, v: int, needed: int) -> list[int]:
        """The vertices whose rows have changed."""
        weight = int(self.left[u, v])
        if min(self.left[u, u], self.left[v, v]) < weight:
            return []
        for a, b in (u, v), (v, u):
            if joined := self._explain(a, b, weight):
                return joined
        clique = _Clique([u, v], weight)
        self._add([u, v], -weight)
        if not self._grow(clique, needed):
            self._add([u, v], weight)
            return []
        self.cliques.append(clique)
        self.through[u].append(clique)
        self.through[v].append(clique)
        return clique.members

    def _explain(self, u: int, v: int, weight: int) -> list[int]:
        """Let v join one or two of u's cliques, if they add up to their entry."""
        seen: dict[int, _Clique] = {}
        for clique in self.through[u]:
            if clique.weight <= weight and self._fits(v, clique):
                both = [clique] if clique.weight == weight else []
                if (other := seen.get(weight - clique.weight)) is not None:
                    both = [clique, other]
                for c in both:
                    if self._fits(v, c):
                        self._join(v, c)
                if both:
                    return [x for c in both for x in c.members]
                seen[clique.weight] = clique
        return []

    def _fits(self, v: int, clique: _Clique) -> bool:
        return v not in clique.members and self.left[v, [v, *clique.members]].min() >= clique.weight

    def _add(self, vertices: list[int], weight: int) -> None:
        self.left[np.ix_(vertices, vertices)] += weight

    def _grow(self, clique: _Clique, needed: int) -> bool:
        size, weight = len(clique.members), clique.weight
        fits = self.left[clique.members[:3]].min(0) >= weight
        fits[clique.members] = False
        candidates = np.flatnonzero(fits & (self.left.diagonal() >= weight))
        while len(candidates):
            among = self.left[candidates[:, None], clique.members]
            fits = among.min(1) >= weight
            candidates, zeros = candidates[fits], (among[fits] == weight).sum(1)
            zeros += self.left[candidates, candidates] == weight
            if zeros.any():
                chosen = candidates[np.argsort(-zeros)[: np.count_nonzero(zeros)]].tolist()
            else:
                chosen = [v for v in candidates.tolist() if self._evidence(v, clique) >= needed]
            if not chosen:
                break
            for v in chosen:
                if self._fits(v, clique):
                    self._join(v, clique)
            candidates = np.setdiff1d(candidates, chosen)
        return len(clique.members) > size

    def _evidence(self, v: int, clique: _Clique) -> int:
        """How many more of v's entries with the clique would repeat a number, than do now."""
        row, inside = self.left[v].copy(), [v, *clique.members]
        now = set(row[inside].tolist())
        row[inside] = 0
        known = set(row[row > 0].tolist()) | {c.weight for c in self.through[v]}
        return sum((x - clique.weight in known) - (x in known) for x in now)

    def _join(self, v: int, clique: _Clique) -> None:
        self.left[v, clique.members] -= clique.weight
        self.left[clique.members, v] -= clique.weight
        self.left[v, v] -= clique.weight
        clique.members.append(v)
        self.through[v].append(clique)
