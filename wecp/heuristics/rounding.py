"""Rounding the LP. Where weights are heavy, that loses next to nothing."""

import numpy as np

from wecp.bounds.relaxation import UNIT, Relaxation
from wecp.encodings.program import Program
from wecp.heuristics.edge_covers import as_draft, completed, with_singles
from wecp.heuristics.guesses import likely_folded
from wecp.instance import Array, Cover, Instance, Vertices
from wecp.linear import solvers
from wecp.structures.covers import as_far_as_they_fit, incidence, targets

#: The sparsity of the prices. They have settled when they are right to within this share.
SPARSITY, GAP = 1e-4, 1e-3

#: What a unit of a vertex's overload costs, in cliques.
FINE = 10

#: A use this close to a whole number is taken for it.
NEARLY = 1e-3


def rounded(instance: Instance, draft: Cover, work: int) -> Cover:
    """A draft from a corner of the LP, on the cliques of `draft` and those that pricing finds."""
    folded = likely_folded(instance)
    graph, start = folded.graph, as_draft(folded.lower(draft))
    found = _rounded(graph, start, work) if graph.m else {}
    return completed(instance, folded.lift(with_singles(graph, found)).items())


def _rounded(instance: Instance, draft: Cover, work: int) -> Cover:
    relaxation = Relaxation(instance, draft, SPARSITY)
    while relaxation.work < work:
        dearest, total = relaxation.improve(2 * work).dearest, relaxation.uses.sum()
        if dearest < (1 + GAP) * UNIT and abs(relaxation.value - total) < GAP * total:
            break
    pool = list(dict.fromkeys([*draft, *relaxation.cliques]))
    uses = _corner(instance, pool)
    if uses is None:
        return draft
    whole = dict(zip(pool, np.floor(uses + NEARLY).astype(np.int64).tolist(), strict=True))
    largest_first: Cover = {
        c: whole[c] for c in sorted(pool, key=len, reverse=True) if whole[c] > 0
    }
    return completed(
        instance, as_far_as_they_fit(instance.without_vertex_weights(), largest_first).items()
    )


def _corner(instance: Instance, pool: list[Vertices]) -> Array | None:
    wanted = targets(instance) / (unit := float(np.median(instance.weights)))
    program = Program()
    uses = program.fresh(len(pool), top=wanted.max(), cost=1, integer=False)
    entry, clique = incidence(instance, pool)
    weighted = np.arange(instance.m, len(wanted))
    overloads = program.fresh(len(weighted), top=np.inf, cost=FINE, integer=False)
    signs = np.append(np.ones(len(entry)), -np.ones(len(weighted)))
    variables = np.append(uses[clique], overloads)
    program.add_sums(np.append(entry, weighted), variables, signs, wanted, wanted)
    values = solvers.corner(program)
    return None if values is None else values[uses] * unit
