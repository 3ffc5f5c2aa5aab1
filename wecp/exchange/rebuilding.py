"""Check a DRAT proof for a file from `wecp encode`, and that the file encodes the given graph.

The file does not say which flags made it, so each combination of flags is tried until one
reproduces its clauses. The independent checker then validates, where it can, the formula's *kernel*
(the reduced graph) and its *pins* (edges of which no two fit in one clique, used to break
symmetry). Steps that have no checker are reported as *on trust*.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wecp.checker.drat import check_drat
from wecp.checker.kinds import Edges
from wecp.checker.ranges import check_bound
from wecp.checker.require import require
from wecp.encodings.formula import Formula
from wecp.encodings.statement import formula_of, is_assignment
from wecp.errors import InputError, VerificationError
from wecp.exchange.encoding import encoded_kernel
from wecp.exchange.key import Key
from wecp.exchange.proofs import checked_kernels
from wecp.formats.reading.source import opened, unpack
from wecp.formats.solvers.proofs import clause_literals
from wecp.formats.writing.versions import by_label, fingerprint
from wecp.limits import PastLimit
from wecp.ranged import Problem
from wecp.reductions.interchange import has_many_twins
from wecp.reductions.pins import cliques_needed, find_pins
from wecp.runtime.options import CARDINALITIES, KERNELS, Options
from wecp.structures.labels import numbered
from wecp.structures.subproblem import Subproblem


class _Rebuilt(NamedTuple):
    """A formula, and the choices that it was made with."""

    #: Its `fixed` cliques are those that the reductions have chosen and taken off the graph. They
    #: use up `kernel.spent` of the k cliques.
    kernel: Subproblem
    formula: Formula
    options: Options
    #: Whether this is the formula that the `sat` backend solves, which has further implied clauses.
    tuned: bool


def check_refutation(problem: Problem, key: Key, name: str, text: str, proof: Path) -> list[str]:
    """Check the proof against the CNF in `text`, and describe each step that stays on trust.

    `name` is the CNF file's name, and `key` is that file's record of the kernel and of k.
    """
    with opened(proof) as stream:
        proof_steps = unpack(stream.read())
    try:
        literals = clause_literals(text)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    matches = (
        each for each in _formulas(problem, key) if np.array_equal(each.formula.flat(), literals)
    )
    rebuilt = next(matches, None)
    if rebuilt is None:
        raise InputError(
            f"{name} cannot be rebuilt from this graph, so a proof of it shows nothing: its clauses"
            " have been changed, or the graph's vertices are in another order"
        )
    trusted = list(_on_trust(problem, key.limit, rebuilt))
    try:
        check_drat(literals, proof_steps)
    except VerificationError as fault:
        raise VerificationError(f"{proof} is no proof: {fault}") from None
    return trusted


def _formulas(problem: Problem, key: Key) -> Iterator[_Rebuilt]:
    """Yield the formulas that `encode` can write with the key's kernel, the likeliest first."""
    k = key.limit  # the most cliques that the file allows
    rank = by_label(problem.labels).argsort()  # the key names a vertex by its place in label order
    for options, tuned in _flag_combinations(key):
        kernel = encoded_kernel(problem, k, options, tuned)
        # The key lists the graph's vertices behind each kernel vertex, and then each fixed clique.
        vertex_lists = [*kernel.stands_for, *map(list, kernel.fixed)]
        if [rank[vertices].tolist() for vertices in vertex_lists] == key.vertices:
            with suppress(PastLimit):  # `encode` would have refused so large a formula too
                formula = formula_of(kernel.problem, k - kernel.spent, options, tuned)
                yield _Rebuilt(kernel, formula, options, tuned)


def _flag_combinations(key: Key) -> Iterator[tuple[Options, bool]]:
    """Yield the options that a file with this key may have been written with, and `tuned`."""
    # `key.slots` decodes the variables into cliques. Unless it is empty, its form shows the model.
    if not key.slots:
        models = ["assignment", "cliques"]
    elif is_assignment(key.slots):
        models = ["assignment"]
    else:
        models = ["cliques"]
    for cardinality, model, tuned, symmetry, rule in product(
        CARDINALITIES, models, [False, True], [True, False], KERNELS
    ):
        if model == "cliques" and (tuned or not symmetry):  # it does not use these two flags
            continue
        yield Options(cardinality=cardinality, model=model, symmetry=symmetry, kernel=rule), tuned


def _on_trust(problem: Problem, k: int, rebuilt: _Rebuilt) -> Iterator[str]:
    """Check the steps from the graph to the formula, and yield a phrase for each unchecked one."""
    kernel, formula, options, tuned = rebuilt
    graph = kernel.problem
    # The kernel is checked if, labels aside, it is the graph or one that the checker accepts.
    checked_fingerprints = (
        fingerprint(numbered(each)) for each in chain([problem], checked_kernels(problem, k))
    )
    if kernel.fixed or fingerprint(numbered(graph)) not in checked_fingerprints:
        yield "the reductions from the graph to the kernel; --no-kernel leaves them out"
    if options.model == "cliques":
        yield "the list of cliques, and its encoding (encodings/cliques.md)"
        return
    yield "the encoding (encodings/cnf.md)"
    if options.symmetry:
        _check_pins(graph, k - kernel.spent, formula)
        # The encoder sorts the rows of twins, vertices that can trade places, in just this case.
        if formula.layout is not None and has_many_twins(graph, formula.layout.k):
            yield "the order on twins (encodings/symmetry.md); --no-symmetry leaves it out"
    if tuned:
        yield "the implied clauses of the tuned formula"


def _check_pins(graph: Problem, k: int, formula: Formula) -> None:
    """Have the checker confirm that no two pins share a clique, and how many cliques they need."""
    # The formula keeps its pins in its `layout`. If the pins alone need more than k cliques, it has
    # no layout, and they are found again.
    pins = find_pins(graph, k) if formula.layout is None else formula.layout.pins
    pairs = np.array([[pin.u, pin.v] for pin in pins], np.int64).reshape(-1, 2)
    checked_bound = check_bound(Edges(pairs), graph)
    require(checked_bound == cliques_needed(pins), "the pins need fewer cliques")
