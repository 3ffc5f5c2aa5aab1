"""One vertex leaves all its cliques, and an LP says how much of which others it should join."""

from collections import Counter

import numpy as np

from wecp.encodings.program import Program
from wecp.heuristics.ledger import Ledger
from wecp.instance import Array, Vertices
from wecp.linear import solvers
from wecp.structures.covers import memberships

#: Beside fines of 1 or more: the cost of a membership, and the gain of keeping an edge's clique.
MEMBERSHIP, LOYALTY = 0.01, 0.2

#: For what rounding adds, a vertex tries to keep so many units free for each of its edges.
MARGIN = 2


def rejoin(ledger: Ledger, v: int, fines: Array, spared: set[int]) -> None:
    """Lower the sum of the overloads, each times its fine. Cliques of `spared` vertices stay."""
    own = {
        clique: ledger.draft[clique] for clique in ledger.through[v] if spared.isdisjoint(clique)
    }
    former = {ledger.eject(v, clique, weight): weight for clique, weight in own.items()}
    left: Counter[int] = Counter()
    for clique, weight in former.items():
        left.update(dict.fromkeys(clique, weight))
    if not left:
        return
    cliques = ledger.among(set(left))
    shares = _shares(ledger, v, left, cliques, np.array([former.get(c, 0) for c in cliques]), fines)
    for c in np.flatnonzero(shares > 0).tolist():
        clique = cliques[c]
        share = min(int(shares[c]), ledger.draft[clique], *(left[u] for u in clique))
        ledger.add(clique, -share)
        ledger.add((*clique, v), share)
        left.subtract(dict.fromkeys(clique, share))
    for u, weight in left.items():
        ledger.add((u, v), weight)


def _shares(
    ledger: Ledger, v: int, left: Counter[int], cliques: list[Vertices], former: Array, fines: Array
) -> Array:
    """How much of each clique v joins. The rest of an edge stays bare, and loads both its ends."""
    neighbours, weights = np.array(sorted(left.items())).T
    around, unit = np.append(neighbours, v), float(np.median(weights))
    spare = np.array([ledger.spare[u] for u in around], float)
    spare = (spare - MARGIN * ledger.instance.degrees[around]) / unit
    members, owner = memberships(cliques)

    program, edges = Program(), np.arange(len(neighbours))
    joined = program.fresh(
        len(cliques),
        top=np.array([ledger.draft[clique] for clique in cliques]) / unit,
        cost=MEMBERSHIP - LOYALTY * (former > 0) * np.bincount(owner),
    )
    free = program.fresh(len(edges), top=spare[:-1].clip(0), cost=2 * MEMBERSHIP)
    fined = program.fresh(len(edges), top=np.inf, cost=2 * MEMBERSHIP + fines[neighbours])
    overload = program.fresh(1, top=np.inf, cost=fines[v])
    rows = np.concatenate([neighbours.searchsorted(members), edges, edges])
    variables = np.concatenate([joined[owner], free, fined])
    program.add_sums(rows, variables, 1, weights / unit, weights / unit)
    load = np.concatenate([joined, free, fined, overload])
    signs = np.where(load == overload, -1, 1)
    program.add_sums(np.zeros_like(load), load, signs, np.array([-np.inf]), spare[-1:])
    values = solvers.corner(program, small=True)
    return former if values is None else np.floor(values[joined] * unit + 0.02)
