"""The scoreboard's bounds and witnesses as a certificate. `docs/files.md` describes the format."""

from collections import defaultdict
from typing import Any

import numpy as np

from wecp.checker.certificate import Subgraphs
from wecp.tracking.scoreboard import Scoreboard


def certificate_of(board: Scoreboard) -> dict[str, Any]:
    """The certificate of the board's lower bound."""
    return {"labels": [str(label) for label in board.instance.labels], **division_of(board)}


def division_of(board: Scoreboard) -> dict[str, Any]:
    """Its forced cliques and its parts."""
    subgraphs, parts = Subgraphs(board.rest), []
    alike: dict[tuple[int, int], list[dict[str, Any]]] = defaultdict(list)
    for clique, weight in board.trivial.items():
        alike[len(clique), board.instance.size({clique: weight})].append({"vertices": clique})
    for (count, size), copies in alike.items():
        witness = {"kind": "edges", "edges": [[0, count - 1]]}
        parts.append({"copies": copies, "bound": size, "source": "edge bound", "witness": witness})

    for standing in board.standings:
        piece, copies = standing.piece.instance, []
        for vertices in standing.piece.copies:
            codes, _ = subgraphs.edges_among(np.array(vertices, np.int64))
            foreign = np.setdiff1d(codes, piece.tails * piece.n + piece.heads, assume_unique=True)
            copies.append(
                {
                    "vertices": list(vertices),
                    "without": np.stack(np.divmod(foreign, piece.n or 1), 1),
                }
            )
        bound = {"bound": standing.bound.value, "source": standing.bound.source}
        parts.append({"copies": copies, **bound, "witness": standing.witnessed.witness})
    forced = [{"vertices": x.vertices, "coefficients": x.coefficients} for x in board.forced]
    return {"parts": parts} | ({"forced": forced} if forced else {})
