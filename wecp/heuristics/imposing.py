"""One vertex gets cliques that suit its weight, and other cliques give up the edges for them."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from wecp.heuristics.ledger import Ledger
from wecp.instance import Array, Vertices

#: Try by try: the share of its own cliques that the vertex keeps, the largest first; and the chance
#: that a tight vertex keeps its.
TRIES = (0.5, 1), (0.2, 1), (0, 1), (0.2, 0.9), (0, 0.9), (0, 0.7), (0, 0.7), (0.2, 0), (0, 0)

#: The stars that are drawn in each try, and the most that a vertex's priority is blurred.
DRAWS, BLUR = 4, 2


class _Star(NamedTuple):
    """New cliques for a vertex, each as its other members, beside `kept` ones of any vertices."""

    cliques: list[tuple[Vertices, int]]
    kept: set[Vertices]
    #: What the vertex would have to spare.
    spare: int


def impose(ledger: Ledger, v: int, random: np.random.Generator) -> None:
    """End or lower the overload of v, if a way is found. Others may be overloaded instead."""
    best = _Star([], set(), ledger.spare[v])
    for star in _stars(ledger, v, random):
        best = star if star.spare > best.spare else best
        if best.spare >= 0:
            break
    if best.cliques:
        _insert(ledger, v, best)


def _stars(ledger: Ledger, v: int, random: np.random.Generator) -> Iterator[_Star]:
    """Random stars that keep less and less."""
    neighbours, weights = ledger.row(v)
    around, own = set(neighbours.tolist()), sorted(ledger.through[v], key=len, reverse=True)
    near = np.unique(np.concatenate([ledger.row(u)[0] for u in around])).tolist()
    of_the_tight = [
        [clique for clique in ledger.through[u] if len(around.intersection(clique)) > 1]
        for u in filter(ledger.is_tight, near)
    ]
    whole = ledger.instance.induced(neighbours).dense()
    for share, chance in TRIES:
        kept = {
            clique for cliques in of_the_tight if random.random() < chance for clique in cliques
        }
        kept.update(own[: int(share * len(own))])
        room, left, allowed = whole.copy(), weights.copy(), int(ledger.instance.diagonal[v])
        for clique in kept:
            inside = neighbours.searchsorted([u for u in clique if u in around])
            room[np.ix_(inside, inside)] -= ledger.draft[clique]
            if v in clique:
                left[inside] -= ledger.draft[clique]
                allowed -= ledger.draft[clique]
        for _ in range(DRAWS):
            new = [(tuple(neighbours[c].tolist()), w) for c, w in _greedy(left, room, random)]
            yield _Star(new, kept, allowed - sum(weight for _, weight in new))


def _greedy(left: Array, room: Array, random: np.random.Generator) -> Iterator[tuple[Array, int]]:
    """Cliques that add up to what is `left` at each vertex, within each pair's `room`.

    With foresight, a vertex is the more urgent the more is left at one that it cannot be with.
    """
    left, room, others = left.copy(), room.copy(), ~np.eye(len(left), dtype=bool)
    blur, foresight = BLUR * random.random() ** 2, random.integers(2)
    while left.any():
        rival = np.where(others & (room == 0), left, 0).max(1)
        noise, most, members = 1 + blur * random.random(len(left)), left.copy(), []
        weight = int(left.max())
        while most.any():
            u = int(np.argmax((most > 0) * (most + foresight * rival) * noise))
            members.append(u)
            weight, most = min(weight, int(most[u])), np.minimum(most, room[u] * others[u])
        left[members] -= weight
        room[np.ix_(members, members)] -= weight
        yield np.sort(members), weight


def _insert(ledger: Ledger, v: int, star: _Star) -> None:
    """Put `star` in place of v's cliques, at the cost of those whose members have most to spare."""
    tightness = 1 / (np.array(ledger.spare, float).clip(0) + ledger.little / 10)
    wanted: Counter[Vertices] = Counter()
    for clique in ledger.through[v] - star.kept:
        ledger.add(clique, -(weight := ledger.draft[clique]))
        wanted.subtract(dict.fromkeys(combinations([u for u in clique if u != v], 2), weight))
    for members, weight in star.cliques:
        wanted.update(dict.fromkeys(combinations(members, 2), weight))
    for edge in [*+wanted]:
        givers = (ledger.through[edge[0]] & ledger.through[edge[1]]) - star.kept
        for clique in sorted(givers, key=lambda c: tightness[[*c]].sum()):
            if (weight := min(ledger.draft[clique], wanted[edge])) <= 0:
                break
            end = max(edge, key=ledger.spare.__getitem__)
            for u in ledger.eject(end, clique, weight):
                wanted[min(u, end), max(u, end)] -= weight
    for members, weight in star.cliques:
        ledger.add((*members, v), weight)
    for edge, weight in wanted.items():
        ledger.add(edge, -weight)
