"""A lower bound, and the steps in which a search reports: smaller solutions and higher bounds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from wecp.instance import Solution


@dataclass(frozen=True)
class Bound:
    """No solution has fewer than `value` cliques.

    A witness holds what `wecp verify` needs to check that. Without one, the bound rests on the
    word of its source.
    """

    value: int
    source: str
    witness: Mapping[str, Any] | None = field(default=None, repr=False)


#: The trivial bound. Its witness proves 0 by an empty list of edges.
NO_BOUND = Bound(0, "no bound", {"kind": "edges", "edges": []})


@dataclass(frozen=True)
class Draft:
    """What a heuristic finds: cliques that add up to the edges, but may exceed a vertex weight."""

    cliques: Solution


#: One report of a search: a higher lower bound, or a solution with fewer cliques.
Step = Bound | Solution
