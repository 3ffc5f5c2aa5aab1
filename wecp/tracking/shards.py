"""The sign of noise in an exact answer: a few large cliques, and a cloud of shards.

A small set inside a large one adds to its edges. A shard is instead all that lies on its edges,
which were part of a large clique until one wrong count broke that.
"""

import numpy as np

from wecp.instance import Instance, Solution
from wecp.structures.solutions import edge_numbers

SHATTERED = (
    "this looks like a few large cliques and many shards, as noise makes them; "
    "`wecp fit` allows for noise"
)

#: A shard has at most so many vertices, and a large clique at least so many.
SHARD, LARGE = 6, 15

#: A cloud has so many shards, which are this share of all cliques.
FEWEST, SHARE = 12, 0.4

#: Of more small cliques, a sample will do.
MOST_LOOKED_AT = 10_000


def looks_shattered(instance: Instance, solution: Solution) -> bool:
    small = [clique for clique in solution if 2 <= len(clique) <= SHARD]
    enough = max(FEWEST, SHARE * len(solution))
    if len(small) < enough or max(map(len, solution)) < LARGE:
        return False
    stride = len(small) // MOST_LOOKED_AT + 1
    small, enough = small[::stride], enough / stride
    u, v = np.array([clique[:2] for clique in small]).T
    weights = instance.weights[edge_numbers(instance, u * instance.n + v)]
    alone = weights == np.array([solution[clique] for clique in small])
    crowded = np.minimum(instance.degrees[u], instance.degrees[v]) >= LARGE
    return bool(np.count_nonzero(alone & crowded) >= enough)
