"""Any solution is also one of the graph without vertex weights, which falls into pieces."""

from collections.abc import Iterator

from wecp.auto.method import Kind, Method, Turn, can_unfold
from wecp.auto.methods.remainders import bounded
from wecp.auto.settings import MOST_DEPTH
from wecp.bounds.bound import Bound
from wecp.errors import GaveUp
from wecp.instance import Instance
from wecp.reductions.folding import Folded
from wecp.structures.bitsets import MAX_BITSET_VERTICES
from wecp.tracking.certificate import division_of

SOURCE = "search without vertex weights"


def between_wildcards(turn: Turn) -> Iterator[Bound]:
    edges = turn.instance.without_vertex_weights()
    rest = bounded(edges, turn.upper, turn, MOST_DEPTH)
    yield Bound(rest.lower, SOURCE)
    if turn.claimed is not None:
        yield Bound(int(rest.witnessed), SOURCE, {"kind": "wildcards", "rest": division_of(rest)})
    if edges.n > MAX_BITSET_VERTICES:
        raise GaveUp


def _applies(piece: Instance, folded: Folded) -> bool:
    return bool(piece.diagonal.any()) and can_unfold(folded)


EDGES_ALONE = Method("edges-alone", Kind.BOUND, between_wildcards, _applies)
