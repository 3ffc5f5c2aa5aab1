#!/usr/bin/env python3
"""The model that one would write without wecp, on CP-SAT: a 0/1 matrix B with B·Bᵀ = A.

    scripts/textbook.py GRAPH K

It prints "found" if K cliques are enough. As a peer in benchmark.py it is told the optimum, and
need not prove it.
"""

import sys
from itertools import combinations

from ortools.sat.python import cp_model

import wecp


def textbook_model(graph: wecp.Instance, k: int) -> cp_model.CpModel:
    model, matrix = cp_model.CpModel(), graph.dense().tolist()
    member = [[model.new_bool_var("") for _ in range(k)] for _ in range(graph.n)]
    for v in range(graph.n):
        if matrix[v][v]:
            model.add(sum(member[v]) == matrix[v][v])
    for u, v in combinations(range(graph.n), 2):
        pairs = list(zip(member[u], member[v], strict=True))
        if not matrix[u][v]:
            for one, other in pairs:
                model.add_bool_or(~one, ~other)
            continue
        both = [model.new_bool_var("") for _ in pairs]
        for product, pair in zip(both, pairs, strict=True):
            model.add_min_equality(product, pair)
        model.add(sum(both) == matrix[u][v])
    return model


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    solver = cp_model.CpSolver()
    status = solver.solve(textbook_model(wecp.read(sys.argv[1]), int(sys.argv[2])))
    print("found" if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else "none")
