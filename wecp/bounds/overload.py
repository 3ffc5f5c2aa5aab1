"""A quick test for infeasibility: an edge that needs more cliques than one of its ends allows.

It compares the `least` weight of each edge with the `most` that each vertex may have. With ranges,
`low` and `high` hold the m pairs and then the n vertices. A vertex has no limit if its upper end is
`ANY`, or its weight is `WILDCARD`.
"""

import numpy as np

from wecp.bounds.bound import Bound
from wecp.instance import WILDCARD, exact_text
from wecp.ranged import ANY, Problem, Ranged
from wecp.runtime.switches import technique


@technique("overload", otherwise=lambda _: None)
def overload(problem: Problem) -> Bound | None:
    """Return a bound that proves infeasibility if an edge outweighs one of its ends, or else None.

    Its value is one above `problem.ceiling()`, which no optimum exceeds.
    """
    if isinstance(problem, Ranged):
        least, most = problem.low[: problem.m], problem.high[problem.m :]
        slack = 0
        limited = most != ANY
    else:
        least, most = problem.weights, problem.diagonal
        slack = 2 * problem.tolerance  # both the edge and the vertex may be off
        limited = most != WILDCARD
    if not limited.any():
        return None
    labels = problem.labels
    for ends, others in (problem.tails, problem.heads), (problem.heads, problem.tails):
        for e in np.flatnonzero(limited[ends] & (least - most[ends] > slack))[:1]:
            v, other = int(ends[e]), int(others[e])
            weight, limit = (exact_text(int(w), problem.scale) for w in (least[e], most[v]))
            reason = (
                f"edge {labels[v]} - {labels[other]} has weight {weight}, "
                f"more than the {limit} of vertex {labels[v]}"
            )
            return Bound(problem.ceiling() + 1, reason, {"kind": "overload", "edge": [v, other]})
    return None
