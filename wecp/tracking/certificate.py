"""Build the certificate of a run's lower bound. `docs/files.md` describes the format.

A certificate lists forced cliques, which every solution has, and *parts*. A part is a piece of the
remaining graph, with its bound and its *copies*: the places where that piece occurs. The part's
*witness* is the data from which the bound can be checked without a search.

The `Scoreboard` holds a run's state. Its `rest` is the graph without the forced cliques, and each
of its `incumbents` has the best bounds of one piece.
"""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from wecp.instance import Array, Instance
from wecp.ranged import Problem
from wecp.structures.arrays import pair_keys, ragged_range
from wecp.tracking.incumbent import Incumbent
from wecp.tracking.scoreboard import Scoreboard


def certificate_of(board: Scoreboard) -> dict[str, Any]:
    """Return the certificate of the board's lower bound, in plain lists and integers."""
    labels = [str(label) for label in board.problem.labels]
    text = json.dumps(division_of(board), default=_as_list)
    return {"labels": labels, **json.loads(text)}


def _as_list(value: Any) -> Any:
    """Return what JSON can write in place of a NumPy value or of another sequence."""
    return value.tolist() if hasattr(value, "tolist") else list(value)


def division_of(board: Scoreboard) -> dict[str, Any]:
    """Return the certificate's parts and forced cliques, with NumPy arrays not yet made lists."""
    parts = _trivial_parts(board)
    parts += [_part_of(incumbent, board.rest) for incumbent in board.incumbents]
    division: dict[str, Any] = {"parts": parts}
    if board.forced:
        # A forced clique is saved as the sparse integer vector (its `axis`) that proves it forced.
        division["forced"] = [
            {"vertices": axis.vertices, "coefficients": axis.coefficients} for axis in board.forced
        ]
    return division


def _trivial_parts(board: Scoreboard) -> list[dict[str, Any]]:
    """Return the parts for the pieces that are a single clique, with one edge as the witness.

    Cliques with the same number of vertices and the same bound become copies of one part.
    """
    alike: dict[tuple[int, int], list[dict[str, Any]]] = defaultdict(list)
    for clique, weight in board.trivial.items():
        bound = board.problem.size({clique: weight})  # the number of cliques that it counts as
        alike[len(clique), bound].append({"vertices": clique})
    parts: list[dict[str, Any]] = []
    for (length, bound), copies in alike.items():
        # The part numbers its vertices from 0. A lone vertex is paired with itself.
        first_to_last_vertex = [0, length - 1]
        witness = {"kind": "edges", "edges": [first_to_last_vertex]}
        parts.append({"copies": copies, "bound": bound, "source": "edge bound", "witness": witness})
    return parts


def _part_of(incumbent: Incumbent, whole: Problem) -> dict[str, Any]:
    """Return the part for the incumbent's piece, which is a subgraph of `whole`.

    A copy is the subgraph that its "vertices" induce in `whole`, less the edges under "without".
    """
    piece = incumbent.piece
    copies = [
        {"vertices": list(copy), "without": _foreign_edges(whole, piece.problem, copy)}
        for copy in piece.copies
    ]
    return {
        "copies": copies,
        "bound": incumbent.bound.value,
        "source": incumbent.bound.source,
        # The best witness so far, which may prove less than the bound.
        "witness": incumbent.witnessed.witness,
    }


def _foreign_edges(whole: Problem, piece: Problem, copy: Sequence[int]) -> Array:
    """Return the edges of `whole` among a copy's vertices that are not the piece's.

    `copy[v]` is the number in `whole` of the piece's vertex v. Each row of the result is a pair
    u < v in the piece's numbers.
    """
    if piece.m >= whole.m:  # the piece has all the edges
        return np.empty((0, 2), np.int64)
    # `pattern` has the pairs that a clique may hold, as edges.
    u, v = _edges_among(whole.pattern, np.array(copy, np.int64))

    # Compare the edges by their keys: u·n + v for u < v.
    keys = pair_keys(u, v, piece.n)
    foreign_keys = np.setdiff1d(keys, piece.tails * piece.n + piece.heads)
    return np.stack(np.divmod(foreign_keys, piece.n), 1)


def _edges_among(graph: Instance, vertices: Array) -> tuple[Array, Array]:
    """Return the edges among `vertices`, as two arrays (u, v) of indices into `vertices`.

    Each edge is listed in one direction or in both.
    """
    starts, neighbours, _ = graph.rows  # adjacency lists, in compressed sparse rows
    degrees = graph.degrees[vertices]  # a copy, which may be changed
    # Skip the vertex of highest degree: its edges to the others are seen from their other ends.
    degrees[degrees.argmax()] = 0

    # List each neighbour of each vertices[u].
    u, offset = ragged_range(degrees)  # all (u, offset) with offset < degrees[u]
    neighbour = neighbours[starts[vertices[u]] + offset]

    # Seek it in `vertices` by binary search. If it is missing, v is the place of some other vertex.
    order = vertices.argsort()
    rank = vertices.searchsorted(neighbour, sorter=order).clip(max=len(vertices) - 1)
    v = order[rank]
    is_found = vertices[v] == neighbour
    return u[is_found], v[is_found]
