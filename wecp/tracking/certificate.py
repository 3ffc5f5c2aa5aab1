"""The scoreboard's bounds and witnesses as a certificate. `docs/files.md` describes the format."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from wecp.instance import Array
from wecp.ranged import Problem
from wecp.structures.arrays import ragged_range
from wecp.tracking.scoreboard import Scoreboard


def certificate_of(board: Scoreboard) -> dict[str, Any]:
    """The certificate of the board's lower bound, in plain lists and integers."""
    labels = [str(label) for label in board.problem.labels]
    plain = json.dumps(
        division_of(board),
        default=lambda array: array.tolist() if hasattr(array, "tolist") else list(array),
    )
    return {"labels": labels, **json.loads(plain)}


def division_of(board: Scoreboard) -> dict[str, Any]:
    """Its forced cliques and its parts."""
    parts = []
    alike: dict[tuple[int, int], list[dict[str, Any]]] = defaultdict(list)
    for clique, weight in board.trivial.items():
        alike[len(clique), board.problem.size({clique: weight})].append({"vertices": clique})
    for (count, size), copies in alike.items():
        witness = {"kind": "edges", "edges": [[0, count - 1]]}
        parts.append({"copies": copies, "bound": size, "source": "edge bound", "witness": witness})

    for incumbent in board.incumbents:
        piece = incumbent.piece
        foreign = (_foreign_edges(board.rest, piece.problem, copy) for copy in piece.copies)
        copies = [
            {"vertices": list(vertices), "without": pairs}
            for vertices, pairs in zip(piece.copies, foreign, strict=True)
        ]
        bound = {"bound": incumbent.bound.value, "source": incumbent.bound.source}
        parts.append({"copies": copies, **bound, "witness": incumbent.witnessed.witness})
    forced = [{"vertices": x.vertices, "coefficients": x.coefficients} for x in board.forced]
    return {"parts": parts} | ({"forced": forced} if forced else {})


def _foreign_edges(whole: Problem, piece: Problem, copy: Sequence[int]) -> Array:
    """The graph's edges among a copy's vertices that are not the piece's, as pairs of places."""
    if piece.m >= whole.m:
        return np.empty((0, 2), np.int64)
    graph = whole.pattern
    names, (starts, neighbours, _) = np.array(copy, np.int64), graph.rows
    order, degrees = names.argsort(), graph.degrees[names]
    degrees[degrees.argmax()] = 0  # a hub's edges are seen from their other ends
    u, offset = ragged_range(degrees)
    others = neighbours[starts[names[u]] + offset]
    v = order[names.searchsorted(others, sorter=order).clip(max=piece.n - 1)]
    among = (np.minimum(u, v) * piece.n + np.maximum(u, v))[names[v] == others]
    return np.stack(np.divmod(np.setdiff1d(among, piece.tails * piece.n + piece.heads), piece.n), 1)
