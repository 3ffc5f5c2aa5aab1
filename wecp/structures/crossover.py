"""Partition crossover: combine two drafts by taking the better one wherever they differ.

A *draft* is a set of weighted cliques that adds up to the edges, but may miss the vertex weights.
Its *overload* is the total by which its cliques exceed the vertex weights. Where they fall short,
one-vertex cliques make up the rest, and count towards its size.

The cliques in which two drafts differ fall into *groups* that share no edge and no weighted vertex.
Within a group both drafts have the same sum on the edges, so each group can come from whichever
does it better: with less overload, and then with fewer cliques.

`diagonal` has the vertex weights, with `WILDCARD` for a vertex that has none. With `distinct`,
cliques have real weights and each counts once, however heavy. Otherwise a clique counts as often as
its weight.
"""

from typing import NamedTuple

import numpy as np

from wecp.instance import WILDCARD, Array, Solution, Vertices
from wecp.structures.components import component_roots
from wecp.structures.drafts import Weighted, lacking
from wecp.structures.solutions import memberships, pairs


class _Groups(NamedTuple):
    """The cliques in which two drafts differ, and the group of each of them and of each vertex."""

    cliques: list[Vertices]
    of_clique: Array
    of_vertex: Array
    #: All group numbers are below this, but not each number below it is used.
    number_limit: int


def crossover(instance: Weighted, old: Solution, new: Solution) -> Solution:
    """Return a draft that is no worse than either. In a tie it follows `new`."""
    groups = _grouped(instance, old, new)
    old_overload, old_size = _costs(instance, old, groups)
    new_overload, new_size = _costs(instance, new, groups)
    same_overload = new_overload == old_overload
    new_wins = (new_overload < old_overload) | (same_overload & (new_size <= old_size))

    # In the groups that `new` wins, its cliques replace those of `old`.
    in_won_groups = {groups.cliques[c] for c in np.flatnonzero(new_wins[groups.of_clique]).tolist()}
    from_old = {clique: weight for clique, weight in old.items() if clique not in in_won_groups}
    from_new = {clique: weight for clique, weight in new.items() if clique in in_won_groups}
    return from_old | from_new


def _costs(instance: Weighted, draft: Solution, groups: _Groups) -> tuple[Array, Array]:
    """Return for each group the overload that `draft` has there, and its number of cliques."""
    overload, size = np.zeros((2, groups.number_limit), np.int64)
    lack = lacking(instance, draft)  # for each vertex; negative where it is overloaded
    np.add.at(overload, groups.of_vertex, (-lack).clip(0))

    clique_weights = np.array([draft.get(clique, 0) for clique in groups.cliques], np.int64)
    single_weights = lack.clip(0)  # of the one-vertex cliques that make up for the lack
    if instance.distinct:  # a clique in use counts once
        clique_weights = np.sign(clique_weights)
        single_weights = np.sign(single_weights)
    np.add.at(size, groups.of_clique, clique_weights)
    np.add.at(size, groups.of_vertex, single_weights)
    return overload, size


def independent_groups(
    instance: Weighted, old: Solution, new: Solution
) -> list[tuple[Solution, Solution]]:
    """Return for each group its cliques in `old`, and its cliques in `new`."""
    groups = _grouped(instance, old, new)
    found: dict[int, tuple[Solution, Solution]] = {}
    for clique, number in zip(groups.cliques, groups.of_clique.tolist(), strict=True):
        in_old, in_new = found.setdefault(number, ({}, {}))
        if clique in old:
            in_old[clique] = old[clique]
        if clique in new:
            in_new[clique] = new[clique]
    return list(found.values())


def _grouped(instance: Weighted, old: Solution, new: Solution) -> _Groups:
    """Return the cliques in which the two drafts differ, with their groups."""
    cliques = [clique for clique in old | new if old.get(clique) != new.get(clique)]
    n = len(instance.diagonal)

    # The groups are the components of a graph whose nodes are the cliques, and then the vertices.
    first_vertex_node = len(cliques)
    nodes = first_vertex_node + n

    # Join the cliques that share a pair of vertices, by linking each to the first that has it.
    # `keys[i]` identifies a pair, and `pair_owners[i]` is a clique that has that pair.
    keys, pair_owners = pairs(cliques, n)
    _, first_occurrence, pair_number = np.unique(keys, return_index=True, return_inverse=True)
    first_owner = pair_owners[first_occurrence]  # for each different pair
    group = component_roots(nodes, pair_owners, first_owner[pair_number])

    # Also join each clique to its weighted vertices. Clique `owners[i]` has `vertices[i]`.
    vertices, owners = memberships(cliques)
    weighted = instance.diagonal[vertices] != WILDCARD
    group = component_roots(nodes, owners[weighted], first_vertex_node + vertices[weighted], group)
    return _Groups(cliques, group[:first_vertex_node], group[first_vertex_node:], nodes)
