"""Check saved DRAT proofs, each of which claims that k cliques are too few for a graph.

A formula encodes a *kernel*: the graph with each large *block* of twins (vertices with the same
weights to all others) collapsed into one vertex. It breaks symmetry by *pins*: edges of which no
two fit in one clique, and which get cliques of their own. Three things are checked:

1. The independent checker accepts the kernel and the pins for this graph.
2. Encoding that kernel with those pins gives the saved clauses.
3. The proof derives the empty clause from the saved clauses.

The solver's reductions are not trusted. They only propose the twins, and also the pins if the saved
formula has no *key*, the record of how it was encoded.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from wecp.checker.drat import check_drat
from wecp.checker.kinds import Edges
from wecp.checker.ranges import check_bound
from wecp.checker.remainders import collapsed
from wecp.checker.require import require
from wecp.checker.values import as_pairs
from wecp.encodings import cnf
from wecp.encodings.formula import Formula
from wecp.encodings.pinning import pinned_layout
from wecp.encodings.statement import formula_of
from wecp.errors import InputError, VerificationError
from wecp.formats.solvers.proofs import Proof, load_proofs
from wecp.instance import WILDCARD, Array, Instance
from wecp.ranged import Problem, Ranged
from wecp.reductions.pins import Pin, find_pins
from wecp.reductions.twins import twin_blocks
from wecp.runtime.options import CARDINALITIES, Options
from wecp.structures.bitsets import closed_neighbourhoods


def refuted(instance: Problem, folder: Path) -> int:
    """Return the highest k that the folder refutes. Raise `VerificationError` for a bad proof."""
    if instance.distinct:  # its cliques have real weights, which no formula encodes
        raise InputError("a folder of proofs says nothing about --distinct")
    highest = 0
    for proof in load_proofs(folder):
        # `flat` is all literals with a 0 after each clause, as in the saved `proof.literals`.
        candidates = (formula.flat() for formula in _formulas(instance, proof))
        require(
            any(np.array_equal(literals, proof.literals) for literals in candidates),
            f"{proof.path} is not the formula of this graph for k = {proof.k}",
        )
        _check_steps(proof)
        highest = max(highest, proof.k)
    return highest


def _formulas(instance: Problem, proof: Proof) -> Iterator[Formula]:
    """Yield the formulas that the proof may be about, the likeliest first.

    Each formula is satisfiable if `proof.k` cliques are enough for the instance.
    """
    cardinalities = list(CARDINALITIES)  # the encodings of counting constraints to try
    if proof.key:  # it names the one that was used
        cardinalities = [c for c in cardinalities if c == proof.key.get("cardinality")]
    is_clique_model = proof.key is not None and proof.key.get("model") == "cliques"
    for kernel in checked_kernels(instance, proof.k):
        if is_clique_model:
            yield from _clique_formulas(kernel, proof.k, cardinalities)
        else:
            yield from _assignment_formulas(kernel, proof, cardinalities)


def _clique_formulas(kernel: Problem, k: int, cardinalities: list[str]) -> Iterator[Formula]:
    """Yield for each cardinality encoding the formula that chooses at most k listed cliques."""
    for cardinality in cardinalities:
        with suppress(InputError):  # too large to have been written
            options = Options(model="cliques", cardinality=cardinality)
            yield formula_of(kernel, k, options, tuned=False)


def _assignment_formulas(
    kernel: Problem, proof: Proof, cardinalities: list[str]
) -> Iterator[Formula]:
    """Yield for each pinning and cardinality encoding the formula that puts vertices in cliques."""
    # If the kernel has any solution, it has one with at most `ceiling` cliques.
    k = min(proof.k, kernel.ceiling())
    for pins in _pinnings(kernel, k, proof):
        with suppress(InputError):  # too large to have been written
            layout = pinned_layout(kernel, k, pins)
            for cardinality in cardinalities:
                yield cnf.encode(kernel, layout, cardinality)


def checked_kernels(instance: Problem, k: int) -> Iterator[Problem]:
    """Yield the kernels for k that the checker accepts, from the smallest to the graph itself.

    The first kernel has all blocks of over k twins collapsed. Each later kernel collapses fewer
    blocks, by leaving out the smallest. Each has a solution with k cliques if the graph has one.
    """
    # A problem with ranges of weights is not reduced, unless its ranges amount to exact weights.
    if isinstance(instance, Ranged):
        exact = instance.exact()
        if exact is None:
            yield instance.spelled_out()  # the same problem, with each possible edge listed
            return
        instance = exact
    for blocks in _blocks_to_collapse(instance, k):
        require(all(len(block) > k for block in blocks), "a block is too small to collapse")
        kernel = collapsed(instance, blocks)
        has_edge_or_weight = (kernel.degrees > 0) | (kernel.diagonal != WILDCARD)
        yield kernel.induced(np.flatnonzero(has_edge_or_weight))
    yield instance  # unlike the last kernel, it keeps the vertices without an edge or a weight


def _blocks_to_collapse(instance: Instance, k: int) -> Iterator[list[Array]]:
    """Yield ever shorter lists of the blocks of over k twins, ending with the empty list.

    For k = 3 and blocks of 2, 4 and 6 twins, those are the blocks of 4 and 6, that of 6, and none.
    """
    leader = twin_blocks(instance).leader  # for each vertex, the one that stands for its block
    sizes = np.bincount(leader, minlength=1)  # of each block, by its leader
    is_collapsible = (sizes > k) & (sizes > 1)  # a single vertex has no twin to merge with
    for least_size in np.unique(sizes[is_collapsible]).tolist():
        large_leaders = np.flatnonzero(sizes >= least_size)
        yield [np.flatnonzero(leader == v) for v in large_leaders]
    yield []


def _pinnings(kernel: Problem, k: int, proof: Proof) -> Iterator[list[Pin] | None]:
    """Yield each candidate list of pins that the checker accepts, or None for no pinning."""
    if proof.key:
        proposals = [proof.key.get("pins")]
    else:  # try the pins that the solver would choose, and then none
        solver_pins = [[pin.u, pin.v] for pin in find_pins(kernel, k)]
        proposals = [solver_pins, None]
    # For each vertex, a bitset of itself and the vertices with which it may share a clique.
    closed = closed_neighbourhoods(kernel.pattern)
    for proposal in proposals:
        if proposal is None:
            yield None
            continue
        with suppress(VerificationError):  # the pins may belong to another kernel
            pairs = as_pairs(proposal, "pins", kernel.n)
            check_bound(Edges(pairs), kernel)  # raises if two pins fit in one clique
            # The bound from one pin alone is the number of cliques that it needs.
            needs = [check_bound(Edges(pair[np.newaxis]), kernel) for pair in pairs]
            yield [
                Pin(u, v, cliques, closed[u] & closed[v])
                for (u, v), cliques in zip(pairs.tolist(), needs, strict=True)
            ]


def _check_steps(proof: Proof) -> None:
    """Raise `VerificationError` unless the proof derives the empty clause."""
    try:
        check_drat(proof.literals, proof.steps)
    except VerificationError as fault:
        raise VerificationError(f"{proof.path.with_suffix('.drat')} is no proof: {fault}") from None
