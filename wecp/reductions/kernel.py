"""The paper's kernel (Theorem 2): refuse too many blocks, and collapse the large ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wecp.instance import WILDCARD, Cover, Instance, exact_array
from wecp.reductions.crowding import crowded
from wecp.reductions.twins import Blocks, twin_blocks
from wecp.structures.covers import combined


@dataclass(frozen=True)
class Kernel:
    """An instance that has a solution of j cliques exactly when the original has, for j ≤ k.

    Its solutions lift for any j, and all the original's within k are lifted ones. It counts without
    the `forced` cliques.
    """

    instance: Instance
    #: The original vertices that each of the kernel's stands for.
    stands_for: Sequence[Sequence[int]]
    #: The largest k that the kernel holds for, or None if it holds for all.
    holds_up_to: int | None
    #: The number of blocks, isolated wildcards aside.
    blocks: int
    #: Whether Rule 1 says that there is no solution within k.
    refuted: bool = False
    #: Cliques of the original that were taken off first.
    forced: Cover = field(default_factory=dict)

    @property
    def spent(self) -> int:
        """How many cliques lifting adds."""
        return self.instance.size(self.forced)

    def lift(self, cover: Cover) -> Cover:
        """The original's solution: twins join the cliques of their leader (Lemma 12)."""
        return combined(self.forced, lift(self.stands_for, cover))


def lift(stands_for: Sequence[Sequence[int]] | Mapping[int, Sequence[int]], cover: Cover) -> Cover:
    """`cover` with each vertex replaced by all those that it stands for."""
    return {
        tuple(sorted(u for v in clique for u in stands_for[v])): weight
        for clique, weight in cover.items()
    }


def kernelize(
    instance: Instance, k: int, rule: str = "fisher", blocks: Blocks | None = None
) -> Kernel:
    """The kernel for k. `blocks` saves finding the twins again for another k.

    The rows of a block are all equal in some solution, or all distinct in every one (Lemma 10).
    The `paper` rule collapses blocks of more than 2^k twins, as there are no more rows. Distinct
    rows with equal inner products number at most k by the nonuniform Fisher inequality, so the
    `fisher` rule collapses blocks of more than k (Jain, Mizutani and Sullivan, arXiv:2206.07286).
    Both need exact weights, so a tolerance turns the kernel off.
    """
    if rule == "none" or instance.tolerance:
        return Kernel(instance, [[v] for v in range(instance.n)], None, instance.n)
    blocks = blocks or twin_blocks(instance)
    sizes, leads = blocks.sizes, blocks.leader == np.arange(instance.n)
    matters = (instance.degrees > 0) | (instance.diagonal != WILDCARD)
    rows = 2 ** min(k, 62)
    large = sizes > (rows if rule == "paper" else min(k, instance.n))
    large &= sizes > 1

    kept = np.flatnonzero(matters & (leads | ~large))
    diagonal = exact_array(np.where(large, blocks.weight, instance.diagonal)[kept])
    labels = [instance.labels[v] for v in kept.tolist()]
    stands_for = {v: [v] for v in kept.tolist()}
    for v in np.flatnonzero(large & ~leads).tolist():
        stands_for[blocks.leader[v]].append(v)

    holds_up_to = None
    if large.any():
        holds_up_to = int(sizes[large].min()) - 1  # fisher holds this far, whatever the rule
    count = int(np.count_nonzero(matters & leads))
    reduced = replace(instance.induced(kept), labels=labels, diagonal=diagonal)
    return Kernel(reduced, list(stands_for.values()), holds_up_to, count, refuted=count > rows)


def crowded_kernel(instance: Instance, k: int) -> Kernel:
    """The kernel of what crowding leaves or, if that refutes k, an edge that outweighs its end."""
    if (forced := crowded(instance, k)) is None:
        hopeless = instance.like(
            np.array([0]), np.array([1]), np.array([2]), np.array([1, WILDCARD])
        )
        return Kernel(hopeless, [[], []], k, 2)
    if not forced.cliques:
        return kernelize(instance, k)
    kernel = kernelize(forced.rest, k - instance.size(forced.cliques))
    return replace(kernel, holds_up_to=k, refuted=False, forced=forced.cliques)
