"""The usual exact method for a clique cover, as a peer: set cover on the maximal cliques.

python scripts/setcover.py EDGES SECONDS
"""

import math
import sys
from itertools import combinations

import networkx as nx
import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array


def main() -> None:
    graph = nx.read_edgelist(sys.argv[1], data=[("weight", int)])
    number = {frozenset(edge): e for e, edge in enumerate(graph.edges)}
    cliques = list(nx.find_cliques(graph))
    places = [
        (number[frozenset(pair)], c)
        for c, clique in enumerate(cliques)
        for pair in combinations(clique, 2)
    ]
    matrix = csr_array((np.ones(len(places)), np.transpose(places)))
    weights = [weight for _, _, weight in graph.edges(data="weight", default=1)]
    found = milp(
        np.ones(len(cliques)),
        constraints=LinearConstraint(matrix, weights),
        integrality=1,
        options={"time_limit": float(sys.argv[2]), "mip_rel_gap": 0},
    )
    size = None if found.fun is None else round(found.fun)
    print(f"{math.ceil((found.mip_dual_bound or 0) - 1e-6)}..{size}")


if __name__ == "__main__":
    main()
