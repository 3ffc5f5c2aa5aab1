"""The scoreboard's bounds and witnesses as a certificate. `docs/files.md` describes the format."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from wecp.instance import Array
from wecp.ranged import Problem
from wecp.structures.arrays import ragged_range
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
    """Return the certificate's parts and forced cliques, which may still hold arrays.

    A part is a piece, with the places where it occurs, its bound and the witness of that.
    """
    parts = _trivial_parts(board)
    parts += [_part_of(incumbent, board.rest) for incumbent in board.incumbents]
    division: dict[str, Any] = {"parts": parts}
    if board.forced:
        division["forced"] = [
            {"vertices": axis.vertices, "coefficients": axis.coefficients} for axis in board.forced
        ]
    return division


def _trivial_parts(board: Scoreboard) -> list[dict[str, Any]]:
    """Return the parts of the pieces that are one clique, with any one edge as the witness.

    Those that agree in their number of vertices and in their bound are copies of one part.
    """
    alike: dict[tuple[int, int], list[dict[str, Any]]] = defaultdict(list)
    for clique, weight in board.trivial.items():
        bound = board.problem.size({clique: weight})
        alike[len(clique), bound].append({"vertices": clique})
    parts: list[dict[str, Any]] = []
    for (length, bound), copies in alike.items():
        witness = {"kind": "edges", "edges": [[0, length - 1]]}
        parts.append({"copies": copies, "bound": bound, "source": "edge bound", "witness": witness})
    return parts


def _part_of(incumbent: Incumbent, whole: Problem) -> dict[str, Any]:
    """Return the part of one piece of the graph `whole`."""
    piece = incumbent.piece
    copies = [
        {"vertices": list(copy), "without": _foreign_edges(whole, piece.problem, copy)}
        for copy in piece.copies
    ]
    return {
        "copies": copies,
        "bound": incumbent.bound.value,
        "source": incumbent.bound.source,
        "witness": incumbent.witnessed.witness,
    }


def _foreign_edges(whole: Problem, piece: Problem, copy: Sequence[int]) -> Array:
    """Return the edges of `whole` among a copy's vertices that are not the piece's.

    `copy[v]` is the number in `whole` of the piece's vertex v. Each row of the result is a pair
    u < v in the piece's numbers.
    """
    if piece.m >= whole.m:
        return np.empty((0, 2), np.int64)
    graph = whole.pattern
    names = np.array(copy, np.int64)
    starts, neighbours, _ = graph.rows
    order = names.argsort()
    degrees = graph.degrees[names]
    degrees[degrees.argmax()] = 0  # a hub's edges are seen from their other ends

    # Each edge from a vertex u of the copy. Its other end is in the copy if it is `names[v]`.
    u, offset = ragged_range(degrees)
    other_ends = neighbours[starts[names[u]] + offset]
    v = order[names.searchsorted(other_ends, sorter=order).clip(max=piece.n - 1)]
    keys = (np.minimum(u, v) * piece.n + np.maximum(u, v))[names[v] == other_ends]
    foreign_keys = np.setdiff1d(keys, piece.tails * piece.n + piece.heads)
    return np.stack(np.divmod(foreign_keys, piece.n), 1)
