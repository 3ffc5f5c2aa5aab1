#!/usr/bin/env python3
"""The model that one would write without wecp, on CP-SAT: a 0/1 matrix B with B·Bᵀ = A.

    scripts/textbook.py GRAPH K [--design]

It prints "found" if K cliques are enough. As a peer of `wecp bench` it is told the optimum, and
need not prove it. With --design it is the usual model of a block design: the blocks have one size,
and both rows and columns are in lexicographic order.
"""

import sys
from collections.abc import Sequence
from itertools import combinations, pairwise

from ortools.sat.python import cp_model

import wecp


def textbook_model(graph: wecp.Instance, k: int, design: bool) -> cp_model.CpModel:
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
    if design:
        columns = list(zip(*member, strict=True))
        for column in columns:
            model.add(sum(column) == int(graph.diagonal.sum()) // k)
        for first, second in [*pairwise(member), *pairwise(columns)]:
            descend(model, first, second)
    return model


def descend(model: cp_model.CpModel, first: Sequence, second: Sequence) -> None:
    equal = model.new_constant(1)
    for a, b in zip(first, second, strict=True):
        still = model.new_bool_var("")
        for clause in (a, ~b), (a, still), (~b, still):
            model.add_bool_or(~equal, *clause)
        equal = still


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[3:] not in ([], ["--design"]):
        sys.exit(__doc__)
    solver = cp_model.CpSolver()
    model = textbook_model(wecp.read(sys.argv[1]), int(sys.argv[2]), len(sys.argv) > 3)
    status = solver.solve(model)
    print("found" if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else "none")
