"""Regions: some of a draft's cliques, whose sum is an instance to be solved anew."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from random import Random

import numpy as np

from wecp.heuristics.edge_covers import lacking
from wecp.heuristics.peeling import Evidence, attested
from wecp.instance import WILDCARD, Cover, Instance
from wecp.reductions.pieces import Piece, split
from wecp.structures.covers import gather, summed

#: The most pairs of vertices, over all its cliques, that a region may have.
MOST_PAIRS = 1_500_000


def latest(draft: Cover, _: Random | None = None) -> Cover:
    """As many of the last cliques as a region may have. Those are the most doubtful."""
    region, pairs = [], 0
    for clique in reversed(draft):
        if (pairs := pairs + len(clique) ** 2 // 2) > MOST_PAIRS:
            break
        region.append(clique)
    return {clique: draft[clique] for clique in reversed(region)}


def nearby(draft: Cover, random: Random) -> Cover:
    """The cliques that lie mostly within the surroundings of a random one."""
    cliques = list(draft)
    lengths = np.array([len(clique) for clique in cliques])
    vertex, owner = np.concatenate(cliques), np.repeat(np.arange(len(cliques)), lengths)
    area = np.zeros(vertex.max() + 1, bool)
    area[list(random.choice(cliques))] = True
    wanted = 8 * 50 ** random.random()
    for _ in range(50):
        through = owner[vertex == random.choice(np.flatnonzero(area).tolist())]
        area[vertex[np.isin(owner, through[lengths[through] <= wanted])]] = True
        if area.sum() >= wanted:
            break
    inside = np.bincount(owner, area[vertex]) >= random.uniform(0.5, 1) * lengths
    return latest({cliques[c]: draft[cliques[c]] for c in np.flatnonzero(inside).tolist()})


def doubtful(instance: Instance, region: Cover, weakest: Evidence) -> Cover:
    """`region` without the cliques that peeling its sum confirms with this much evidence."""
    left = dict(region)
    for piece, _ in pieces_of(instance, region, {}):
        for clique, weight in piece.lift(
            gather(piece.instance, attested(piece.instance, weakest))
        ).items():
            if (rest := left.get(clique, 0) - weight) > 0:
                left[clique] = rest
            else:
                left.pop(clique, None)
    return left


def pieces_of(instance: Instance, region: Cover, draft: Cover) -> Iterator[tuple[Piece, Cover]]:
    """The pieces of the region's sum that may have better covers, each with its present one.

    A weighted vertex gets what the rest of `draft` leaves of its weight, or 1 if that is nothing.
    """
    total = summed(range(instance.n), list(region), [int(w) for w in region.values()])
    total = replace(total, distinct=instance.distinct)
    if draft and instance.diagonal.any():
        inside = instance.diagonal - lacking(instance, region)
        share = np.maximum(lacking(instance, draft) + inside, 1)
        total = replace(
            total,
            diagonal=np.where((inside > 0) & (instance.diagonal != WILDCARD), share, WILDCARD),
        )
    parts = split(total)
    pieces = [Piece(piece.instance, [copy]) for piece in parts.pieces for copy in piece.copies]
    for clique in parts.trivial.keys() - region.keys():
        vertices = np.array(clique)
        pieces.append(Piece(total.induced(vertices), [list(clique)]))

    by_first_edge = defaultdict(list)
    for clique in region:
        by_first_edge[clique[:2]].append(clique)
    for piece in pieces:
        names = piece.copies[0]
        number = {v: i for i, v in enumerate(names)}
        edges = ((names[u], names[v]) for u, v, _ in piece.instance.edges())
        own = [c for u, v in edges for c in by_first_edge.get((u, v) if u < v else (v, u), ())]
        yield piece, {tuple(sorted([number[v] for v in c])): region[c] for c in own}
