"""Rounding the LP. Where weights are heavy, that loses next to nothing."""

from dataclasses import replace
from random import Random

import numpy as np

from wecp.auto.heuristics import annealing
from wecp.auto.heuristics.drafting import completed
from wecp.auto.heuristics.effort import Effort
from wecp.auto.heuristics.guesses import likely_folded
from wecp.auto.heuristics.schedules import SPARING
from wecp.auto.heuristics.settings import (
    GAP,
    HEAVIEST,
    MARGIN,
    MARGIN_PENALTY,
    MOST_SOLVED,
    NEARLY,
    OVERLOAD_PENALTY,
    SPARSITY,
)
from wecp.bounds.linear import solvers
from wecp.bounds.relaxation import Relaxation
from wecp.bounds.settings import UNIT
from wecp.encodings.program import Program
from wecp.instance import WILDCARD, Array, Instance, Solution, Vertices
from wecp.structures.drafts import as_draft, overloaded
from wecp.structures.solutions import as_far_as_they_fit, combined, incidence, remainder, targets


def rounded(instance: Instance, draft: Solution, effort: Effort, random: Random) -> Solution:
    """A draft from the LP on the cliques of `draft` and those that pricing finds."""
    folded = likely_folded(instance)
    graph = folded.graph
    start = as_draft(folded.lower(draft))
    if not graph.m:
        return draft
    rough = _relaxed(graph, start, effort)
    if graph.m > MOST_SOLVED:
        whole = _rounded_down(graph, rough.cliques, rough.uses)
        return completed(instance, folded.blocks.lift(whole).items())
    pool = list(dict.fromkeys([*start, *rough.cliques]))
    for margin in 0, MARGIN:
        uses = _corner(graph, pool, margin)
        if uses is None:
            break
        whole = _rounded_down(graph, pool, uses)
        draft = completed(instance, folded.blocks.lift(whole).items())
        if margin and len(overloaded(instance, draft)):
            whole = combined(whole, _fine_work(remainder(graph, whole), effort, random))
            draft = completed(instance, folded.blocks.lift(whole).items())
        if not len(overloaded(instance, draft)):
            break
    return draft


def _relaxed(instance: Instance, draft: Solution, effort: Effort) -> Relaxation:
    """Return the LP from these cliques on, improved until it has settled or the effort is spent."""
    relaxation = Relaxation(instance, draft, SPARSITY)
    for _ in effort.progress(lambda: relaxation.work):
        costliest = relaxation.improve(relaxation.work + effort.work).costliest
        total = relaxation.uses.sum()
        if costliest < (1 + GAP) * UNIT and abs(relaxation.value - total) < GAP * total:
            break
    return relaxation


def _rounded_down(instance: Instance, pool: list[Vertices], uses: Array) -> Solution:
    """The cliques of two or more, with the whole part of their uses."""
    whole = dict(zip(pool, np.floor(uses + NEARLY).astype(np.int64).tolist(), strict=True))
    largest_first = sorted(pool, key=len, reverse=True)
    return as_far_as_they_fit(instance, as_draft({c: whole[c] for c in largest_first if whole[c]}))


def _fine_work(rest: Instance, effort: Effort, random: Random) -> Solution:
    """Cliques for what rounding leaves, if that is light. A vertex with much to spare is free."""
    diagonal = np.where(rest.diagonal > HEAVIEST, WILDCARD, rest.diagonal)
    rest = replace(rest, diagonal=diagonal, distinct=False)
    light = annealing.suits(rest)
    return annealing.annealed(rest, {}, SPARING, effort, random) if light else {}


def _corner(instance: Instance, pool: list[Vertices], margin: int) -> Array | None:
    """The best uses of the cliques, with the vertices' margins kept where they can be."""
    unit = float(np.median(instance.weights))
    wanted = targets(instance) / unit
    weighted = np.arange(instance.m, len(wanted))
    margins = margin * instance.degrees[instance.diagonal != WILDCARD] / unit
    wanted[weighted] -= margins
    program = Program()
    uses = program.fresh(len(pool), top=np.inf, cost=1, integer=False)
    given_up = program.fresh(len(weighted), top=margins, cost=MARGIN_PENALTY, integer=False)
    overloads = program.fresh(len(weighted), top=np.inf, cost=OVERLOAD_PENALTY, integer=False)
    entry, clique = incidence(instance, pool)
    signs = np.append(np.ones(len(entry)), -np.ones(2 * len(weighted)))
    variables = np.concatenate([uses[clique], given_up, overloads])
    program.add_sums(np.concatenate([entry, weighted, weighted]), variables, signs, wanted, wanted)
    values = solvers.corner(program)
    return None if values is None else values[uses] * unit
