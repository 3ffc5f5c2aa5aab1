"""Partition crossover: combine two drafts by taking the better one wherever they differ.

A *draft* is a set of weighted cliques that adds up to the edges, but may miss the vertex weights.
Its *overload* is what it gives vertices beyond their weights.

The cliques in which two drafts differ fall into *groups* that share no edge and no weighted vertex.
Within a group both drafts have the same sum on the edges, so each group can come from whichever
does it better: with less overload, and then with fewer cliques.

`diagonal` has the vertex weights, with `WILDCARD` for a vertex that has none. With `distinct`,
cliques have real weights and each counts once, however heavy. Otherwise a clique counts as often as
its weight.
"""

import numpy as np

from wecp.instance import WILDCARD, Array, Solution, Vertices
from wecp.structures.components import component_roots
from wecp.structures.drafts import Weighted, lacking
from wecp.structures.solutions import memberships, pairs


def crossover(instance: Weighted, old: Solution, new: Solution) -> Solution:
    """Return a draft that is no worse than either. In a tie it follows `new`."""
    cliques, group = _grouped(instance, old, new)
    n = len(instance.diagonal)
    count = len(cliques)

    # For each group: how much less overload `new` has than `old`, and how many fewer cliques.
    # `group` covers the `count` cliques and then the n vertices, and so does `uses`.
    relief, saving = np.zeros((2, count + n), np.int64)
    for draft, sign in (old, 1), (new, -1):
        lack = lacking(instance, draft)  # for each vertex; negative where it is overloaded
        weights = np.array([draft.get(clique, 0) for clique in cliques], np.int64)
        uses = np.append(weights, lack.clip(0))  # what a vertex lacks takes one-vertex cliques
        np.add.at(saving, group, sign * (np.sign(uses) if instance.distinct else uses))
        np.add.at(relief, group[count:], sign * (-lack).clip(0))
    new_wins = (relief > 0) | ((relief == 0) & (saving >= 0))

    taken = {cliques[c] for c in np.flatnonzero(new_wins[group[:count]]).tolist()}
    kept = {clique: weight for clique, weight in old.items() if clique not in taken}
    return kept | {clique: weight for clique, weight in new.items() if clique in taken}


def independent_groups(
    instance: Weighted, old: Solution, new: Solution
) -> list[tuple[Solution, Solution]]:
    """Return for each group its cliques in `old`, and its cliques in `new`."""
    cliques, group = _grouped(instance, old, new)
    found: dict[int, tuple[Solution, Solution]] = {}
    for clique, number in zip(cliques, group[: len(cliques)].tolist(), strict=True):
        in_old, in_new = found.setdefault(number, ({}, {}))
        if clique in old:
            in_old[clique] = old[clique]
        if clique in new:
            in_new[clique] = new[clique]
    return list(found.values())


def _grouped(instance: Weighted, old: Solution, new: Solution) -> tuple[list[Vertices], Array]:
    """Return the cliques in which the two drafts differ, and an array of group numbers.

    The array has the group of each of those cliques, and then that of each vertex.
    """
    cliques = [clique for clique in old | new if old.get(clique) != new.get(clique)]
    n = len(instance.diagonal)
    count = len(cliques)

    # Join each clique to the first clique through each of its pairs.
    keys, pair_owners = pairs(cliques, n)
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    group = component_roots(count + n, pair_owners, pair_owners[first[same]])

    # Join it to its weighted vertices, too.
    vertices, owners = memberships(cliques)
    weighted = instance.diagonal[vertices] != WILDCARD
    group = component_roots(count + n, owners[weighted], count + vertices[weighted], group)
    return cliques, group
