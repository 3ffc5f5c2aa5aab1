"""Detect an exact solution that suggests noisy input, so that the user can be pointed to `fit`.

One wrong edge weight breaks a large clique into many small ones, called *shards*. A solution is
*shattered* if it has a large clique and many shards.

A shard must be told from a true small clique nested in a large one. The nested clique shares its
edges with the large one, whereas a shard is the only clique on its edges.
"""

import numpy as np

from wecp.instance import Instance, Solution
from wecp.structures.solutions import edge_numbers

#: The note of an answer that looks shattered.
SHATTERED = (
    "this looks like a few large cliques and many shards, as noise makes them; "
    "`wecp fit` allows for noise"
)

#: The most vertices of a shard.
SHARD = 6

#: The fewest vertices of a large clique.
LARGE = 15

#: The fewest shards in a shattered solution.
FEWEST = 12

#: The least share of all cliques that are shards, in a shattered solution.
SHARE = 0.4

#: The most small cliques that are tested. If there are more, an evenly spaced sample is tested.
MOST_LOOKED_AT = 10_000


def looks_shattered(instance: Instance, solution: Solution) -> bool:
    """Whether `solution` has a large clique and many shards.

    A small clique counts as a shard if no other clique contains the edge between its first two
    vertices, and both of those have degree at least `LARGE`.
    """
    small = [clique for clique in solution if 2 <= len(clique) <= SHARD]
    shards_needed = max(FEWEST, SHARE * len(solution))
    if len(small) < shards_needed or max(map(len, solution)) < LARGE:
        return False
    stride = len(small) // MOST_LOOKED_AT + 1
    sample = small[::stride]
    u, v = np.array([clique[:2] for clique in sample]).T
    # The weight of each edge (u, v), looked up by its key u·n + v.
    weights = instance.weights[edge_numbers(instance, u * instance.n + v)]
    sole_clique = weights == np.array([solution[clique] for clique in sample])
    high_degree = np.minimum(instance.degrees[u], instance.degrees[v]) >= LARGE
    return bool(np.count_nonzero(sole_clique & high_degree) >= shards_needed / stride)
