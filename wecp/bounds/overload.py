"""A quick test for infeasibility: an edge that needs more cliques than one of its ends allows.

Each clique that holds an edge also holds its ends. So the `least` weight that an edge may have must
not exceed the `most` that either end may have.
"""

import numpy as np

from wecp.bounds.bound import Bound
from wecp.instance import WILDCARD, exact_text
from wecp.ranged import ANY, Problem, Ranged
from wecp.runtime.switches import technique


@technique("overload", otherwise=lambda _: None)
def overload(problem: Problem) -> Bound | None:
    """Return a bound that proves infeasibility if an edge outweighs one of its ends, or else None.

    Its value is `problem.ceiling()` + 1: a feasible problem needs at most `ceiling()` cliques.
    """
    if isinstance(problem, Ranged):
        # `low` and `high` hold the limits of the m pairs, and then those of the n vertices.
        least, most = problem.low[: problem.m], problem.high[problem.m :]
        slack = 0
        has_limit = most != ANY
    else:
        least, most = problem.weights, problem.diagonal
        slack = 2 * problem.tolerance  # the edge and the vertex may each miss by the tolerance
        has_limit = most != WILDCARD
    if not has_limit.any():
        return None
    labels = problem.labels
    for ends, others in (problem.tails, problem.heads), (problem.heads, problem.tails):
        too_heavy = np.flatnonzero(has_limit[ends] & (least - most[ends] > slack))
        if len(too_heavy):
            e = too_heavy[0]
            v, other = int(ends[e]), int(others[e])
            weight, limit = (exact_text(int(w), problem.scale) for w in (least[e], most[v]))
            reason = (
                f"edge {labels[v]} - {labels[other]} has weight {weight}, "
                f"more than the {limit} of vertex {labels[v]}"
            )
            return Bound(problem.ceiling() + 1, reason, {"kind": "overload", "edge": [v, other]})
    return None
