"""Partition crossover: the best of two drafts, place by place.

Where two drafts differ, their cliques fall into groups that share no entry of A. Within a group
both have the same sum, so each group can come from whichever draft does it better: with less
overload on the vertices, and then with fewer cliques.
"""

import numpy as np

from wecp.instance import WILDCARD, Array, Solution, Vertices
from wecp.structures.components import component_roots
from wecp.structures.drafts import Weighted, lacking
from wecp.structures.solutions import memberships, pairs


def crossover(instance: Weighted, old: Solution, new: Solution) -> Solution:
    """A draft that is no worse than either. In a tie it follows `new`."""
    cliques, group = _grouped(instance, old, new)
    n, count = len(instance.diagonal), len(cliques)
    relief, saving = np.zeros((2, count + n), np.int64)
    for draft, sign in (old, 1), (new, -1):
        lack = lacking(instance, draft)
        uses = np.append(np.array([draft.get(c, 0) for c in cliques], np.int64), lack.clip(0))
        np.add.at(saving, group, sign * (np.sign(uses) if instance.distinct else uses))
        np.add.at(relief, group[count:], sign * (-lack).clip(0))
    better = (relief > 0) | ((relief == 0) & (saving >= 0))

    taken = {cliques[c] for c in np.flatnonzero(better[group[:count]]).tolist()}
    kept = {clique: weight for clique, weight in old.items() if clique not in taken}
    return kept | {clique: weight for clique, weight in new.items() if clique in taken}


def independent_groups(
    instance: Weighted, old: Solution, new: Solution
) -> list[tuple[Solution, Solution]]:
    """For each group, its cliques in the one and in the other."""
    cliques, group = _grouped(instance, old, new)
    found: dict[int, tuple[Solution, Solution]] = {}
    for clique, number in zip(cliques, group.tolist(), strict=False):
        for solution, own in zip((old, new), found.setdefault(number, ({}, {})), strict=True):
            if clique in solution:
                own[clique] = solution[clique]
    return list(found.values())


def _grouped(instance: Weighted, old: Solution, new: Solution) -> tuple[list[Vertices], Array]:
    """The cliques in which the two differ, and the groups of those and then of the vertices."""
    cliques = [clique for clique in old | new if old.get(clique) != new.get(clique)]
    n, count = len(instance.diagonal), len(cliques)
    keys, pair_owners = pairs(cliques, n)
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    group = component_roots(count + n, pair_owners, pair_owners[first[same]])
    vertices, owners = memberships(cliques)
    weighted = instance.diagonal[vertices] != WILDCARD
    group = component_roots(count + n, owners[weighted], count + vertices[weighted], group)
    return cliques, group
