"""A bound that a search has found, proven again in a form that the checker can follow."""

from collections.abc import Iterator

import numpy as np

from wecp.auto.turn import Turn
from wecp.bounds.bound import Bound, Step
from wecp.checker.remainders import collapsed
from wecp.instance import Array
from wecp.reductions.twins import twin_blocks

#: The linear programs of a first turn.
PROGRAMS = 4000


def prove_again(turn: Turn) -> Iterator[Step]:
    """A tree for the claimed bound, on the kernel."""
    from wecp.bounds.trees import tree_witness

    if turn.claimed is None or turn.claimed <= turn.lower:
        return
    instance, target = turn.instance, min(turn.claimed, turn.instance.ceiling() + 1)
    blocks = _large_blocks(turn, target) if turn.options.reduces and not instance.tolerance else []
    kernel = collapsed(instance, blocks)
    witness = tree_witness(kernel, target, turn.budget(PROGRAMS))
    if witness is not None:
        witness = {"kind": "twins", "blocks": blocks, "kernel": witness} if blocks else witness
        yield Bound(target, "case split", witness)


def _large_blocks(turn: Turn, least: int) -> list[Array]:
    leader = twin_blocks(turn.instance).leader
    large = np.flatnonzero(np.bincount(leader) >= max(least, 2))
    return [np.flatnonzero(leader == first) for first in large]
