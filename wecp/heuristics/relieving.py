"""Relief for overloaded vertices, where weights are heavy and other vertices have some to spare.

An overloaded vertex rejoins the cliques around it. Where that fails, it most often needs large
cliques that the draft lacks, and those are imposed.
"""

from random import Random

import numpy as np

from wecp.heuristics.edge_covers import lacking
from wecp.heuristics.imposing import impose
from wecp.heuristics.ledger import Ledger
from wecp.heuristics.rejoining import rejoin
from wecp.instance import WILDCARD, Array, Cover, Instance
from wecp.runtime.deadline import Deadline

#: A first search ends after so many sweeps that leave no fewer vertices overloaded than before.
PATIENCE = 32

#: The highest degree of a vertex that rejoins, and of one whose cliques are imposed.
MOST_REJOINING, MOST_IMPOSING = 600, 120

#: A vertex's fine doubles each time that rejoining fails it, up to so many times. From then on its
#: cliques are imposed every other time, and once they fit, they are spared.
STRIKES = 3


def can_be_relieved(instance: Instance, draft: Cover) -> bool:
    """Whether some vertex is overloaded, while most have weight to spare."""
    lack = lacking(instance, draft)
    roomy = (lack > 0) | (instance.diagonal == WILDCARD)
    return bool((lack < 0).any() and roomy[instance.degrees > 0].mean() > 0.5)


def relieved(
    instance: Instance, draft: Cover, patience: int, deadline: Deadline, random: Random
) -> Cover:
    """A draft that likely overloads fewer vertices, and has more different cliques."""
    ledger, generator = Ledger(instance, draft), np.random.default_rng(random.getrandbits(62))
    strikes, fewest, idle = np.zeros(instance.n, np.int64), len(ledger.overloaded()), 0
    while fewest and idle < patience and deadline.left() != 0:
        for v in generator.permutation(ledger.overloaded()).tolist():
            if ledger.spare[v] < 0 and deadline.left() != 0:
                _relieve(ledger, v, strikes, generator)
        idle += 1
        if (faults := len(ledger.overloaded())) < fewest:
            draft, fewest, idle = Cover(ledger.draft), faults, 0
    if fewest or instance.distinct:
        return draft
    _spend(ledger)
    return Cover(ledger.draft)


def _relieve(ledger: Ledger, v: int, strikes: Array, random: np.random.Generator) -> None:
    if (degree := ledger.instance.degrees[v]) > MOST_REJOINING:
        return
    spared = set(filter(ledger.is_tight, np.flatnonzero(strikes >= STRIKES).tolist()))
    rejoin(ledger, v, 2.0 ** strikes.clip(0, STRIKES), spared)
    if ledger.spare[v] < 0:
        strikes[v] += 1
        if strikes[v] >= STRIKES and strikes[v] % 2 and degree <= MOST_IMPOSING:
            impose(ledger, v, random)


def _spend(ledger: Ledger) -> None:
    """Use up spare weight, which counts as one-vertex cliques, by turning memberships into edges.

    Taking a vertex out of a clique of s adds s − 1 edges, and saves 2s − 3 of those.
    """
    weighted = (ledger.instance.diagonal != WILDCARD).tolist()
    for clique in sorted(ledger.draft, key=len, reverse=True):
        while len(clique) > 2 and clique in ledger.draft and all(weighted[u] for u in clique):
            v = max(clique, key=ledger.spare.__getitem__)
            room = min(ledger.spare[v] // (len(clique) - 2), *(ledger.spare[u] for u in clique))
            if not (weight := min(ledger.draft[clique], room)):
                break
            for u in (clique := ledger.eject(v, clique, weight)):
                ledger.add((u, v), weight)
