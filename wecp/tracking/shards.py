"""The sign of noise in an exact answer: a few large cliques, and a cloud of shards.

A small set inside a large one adds to its edges. A shard is instead all that lies on its edges,
which were part of a large clique until one wrong count broke that.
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

#: The fewest shards that make a cloud.
FEWEST = 12

#: The least share of all cliques that the shards of a cloud make up.
SHARE = 0.4

#: The most small cliques that are looked at. Of more, a sample will do.
MOST_LOOKED_AT = 10_000


def looks_shattered(instance: Instance, solution: Solution) -> bool:
    """Whether `solution` has a large clique and a cloud of shards.

    A small clique passes for a shard if no other clique lies on its first edge, and both ends of
    that edge have neighbours enough for a large clique.
    """
    small = [clique for clique in solution if 2 <= len(clique) <= SHARD]
    enough = max(FEWEST, SHARE * len(solution))
    if len(small) < enough or max(map(len, solution)) < LARGE:
        return False
    stride = len(small) // MOST_LOOKED_AT + 1
    sample = small[::stride]
    u, v = np.array([clique[:2] for clique in sample]).T
    weights = instance.weights[edge_numbers(instance, u * instance.n + v)]
    alone = weights == np.array([solution[clique] for clique in sample])
    crowded = np.minimum(instance.degrees[u], instance.degrees[v]) >= LARGE
    return bool(np.count_nonzero(alone & crowded) >= enough / stride)
