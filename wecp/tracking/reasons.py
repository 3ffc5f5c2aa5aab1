"""Explain in words where a lower bound comes from, for the `reason` of a result.

A bound's *source* is the name of the argument that proved it. *Pins* are edges or weighted vertices
of which no two fit in one clique, and the *edge bound* is the number of cliques that they need.

The `Scoreboard` holds a run's state. Its bound `lower` is a sum over *pieces* of the graph: the
`trivial` ones, which are one clique each, and the others, whose best bounds are in `incumbents`.
A bound's *witness* is the data that proves it.
"""

from collections.abc import Iterator

from wecp.instance import Instance
from wecp.tracking.scoreboard import Scoreboard

#: The most pins that a reason names.
EDGES_SHOWN = 6


def reason(board: Scoreboard) -> str:
    """Return the sources of the board's bound, each with its share if there are several.

    If no solution of any size exists, say why instead. If the edge bound alone refutes k, name its
    pins.
    """
    bound = board.impossible  # the bound that rules out solutions of every size, if any
    if bound is not None:
        if bound.witness and bound.witness["kind"] == "overload":
            # An edge outweighs one of its vertices, and the source already says so in full.
            return bound.source
        limits = "vertex weights" if isinstance(board.problem, Instance) else "ranges and sizes"
        return f"no cliques fit the {limits}, by {bound.source}"
    sources = board.sources()  # the cliques that each source adds to the bound
    refutes_k = board.infeasible  # the bound is above the user's k
    if refutes_k and list(sources) == ["edge bound"]:
        return _reason_by_pins(board)
    if len(sources) > 1:
        return " + ".join(f"{share:,} by {source}" for source, share in sources.items())
    return next(iter(sources), "")


def _reason_by_pins(board: Scoreboard) -> str:
    """Return a sentence that names the pins behind an edge bound."""
    names = list(_pin_names(board))
    listed = ", ".join(names[:EDGES_SHOWN])
    if len(names) > EDGES_SHOWN:
        listed += ", ..."
    if len(names) == 1:
        return f"{listed} alone needs {board.lower:,}"
    apart = f"no two of these {len(names):,} edges fit in one clique"
    return f"{apart}, and they need {board.lower:,}: {listed}"


def _pin_names(board: Scoreboard) -> Iterator[str]:
    """Return the pins of all pieces in the user's labels, each as `a - b` or `vertex a`."""
    labels = board.problem.labels
    # A piece that is a single clique has one pin, between its first and last vertices.
    # A pin (v, v) stands for the weighted vertex v.
    edges = [(clique[0], clique[-1]) for clique in board.trivial]
    for incumbent in board.incumbents:
        pins = (incumbent.bound.witness or {}).get("edges", ())
        # A piece may occur several times. Each copy maps its vertices to those of the graph.
        edges += [(copy[u], copy[v]) for copy in incumbent.piece.copies for u, v in pins]
    return (f"vertex {labels[u]}" if u == v else f"{labels[u]} - {labels[v]}" for u, v in edges)
