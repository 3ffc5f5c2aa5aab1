"""A saved refutation is checked link by link.

The checker passes the kernel and the pins against the graph. The encoder must make the saved
clauses from those, and the proof must derive the empty clause from them. Twins, and the pins of a
file that does not list them, are only proposed by the code that solvers use.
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
from wecp.instance import WILDCARD
from wecp.ranged import Problem, Ranged
from wecp.reductions.pins import Pin, find_pins
from wecp.reductions.twins import twin_blocks
from wecp.runtime.options import CARDINALITIES, Options
from wecp.structures.bitsets import closed_neighbourhoods


def refuted(instance: Problem, folder: Path) -> int:
    """The highest k that the folder refutes. Raises `VerificationError` if any proof is faulty."""
    if instance.distinct:
        raise InputError("a folder of proofs says nothing about --distinct")
    highest = 0
    for proof in load_proofs(folder):
        made = (formula.flat() for formula in _formulas(instance, proof))
        require(
            any(np.array_equal(literals, proof.literals) for literals in made),
            f"{proof.path} is not the formula of this graph for k = {proof.k}",
        )
        _check_steps(proof)
        highest = max(highest, proof.k)
    return highest


def _formulas(instance: Problem, proof: Proof) -> Iterator[Formula]:
    """Formulas that are satisfiable if k cliques are enough, the likeliest first."""
    named = [proof.key.get("cardinality")] if proof.key else CARDINALITIES
    for kernel in checked_kernels(instance, proof.k):
        if proof.key and proof.key.get("model") == "cliques":
            for cardinality in (c for c in CARDINALITIES if c in named):
                with suppress(InputError):
                    options = Options(model="cliques", cardinality=cardinality)
                    yield formula_of(kernel, proof.k, options, tuned=False)
            continue
        k = min(proof.k, kernel.ceiling())
        for pins in _pinnings(kernel, k, proof):
            with suppress(InputError):  # too large to have been written
                layout = pinned_layout(kernel, k, pins)
                yield from (cnf.encode(kernel, layout, c) for c in CARDINALITIES if c in named)


def checked_kernels(instance: Problem, k: int) -> Iterator[Problem]:
    """Yield the kernels for k that the checker passes, from the smallest to the graph itself.

    The first has all blocks of over k twins collapsed, and each later one has fewer.
    """
    if isinstance(instance, Ranged):
        exact = instance.exact()
        if exact is None:
            yield instance.spelled_out()
            return
        instance = exact
    leader = twin_blocks(instance).leader
    sizes = np.bincount(leader, minlength=1)
    for least in [*np.unique(sizes[sizes > max(k, 1)]).tolist(), instance.n + 1]:
        blocks = [np.flatnonzero(leader == first) for first in np.flatnonzero(sizes >= least)]
        require(all(len(block) > k for block in blocks), "a block is too small to collapse")
        kernel = collapsed(instance, blocks)
        yield kernel.induced(np.flatnonzero((kernel.degrees > 0) | (kernel.diagonal != WILDCARD)))
    yield instance


def _pinnings(kernel: Problem, k: int, proof: Proof) -> Iterator[list[Pin] | None]:
    """Pins that the checker has passed, or None for a formula without."""
    if proof.key:
        proposed = [proof.key.get("pins")]
    else:
        proposed = [[[pin.u, pin.v] for pin in find_pins(kernel, k)], None]
    closed = closed_neighbourhoods(kernel.pattern)
    for listed in proposed:
        if listed is None:
            yield None
            continue
        with suppress(VerificationError):  # they may be those of another kernel
            pairs = as_pairs(listed, "pins", kernel.n)
            check_bound(Edges(pairs), kernel)
            needs = [check_bound(Edges(pair[None]), kernel) for pair in pairs]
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
