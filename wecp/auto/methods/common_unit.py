"""Anneal as if the weights' common factor were 1, and use each clique that many times."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

import numpy as np

from wecp.auto.method import Kind, Method, Turn, can_unfold, in_64_bits
from wecp.auto.methods.drafts import effort_of
from wecp.auto.settings import SWEEPS
from wecp.bounds.bound import Draft
from wecp.heuristics import lns, schedules
from wecp.heuristics.drafting import peeled
from wecp.heuristics.settings import HEAVIEST
from wecp.instance import Instance
from wecp.reductions.folding import Folded
from wecp.structures.covers import targets


def in_larger_units(turn: Turn) -> Iterator[Draft]:
    piece, unit = turn.instance, _unit(turn.instance)
    weights, diagonal = piece.weights // unit, piece.diagonal // unit
    coarse = replace(piece, weights=weights, diagonal=diagonal, distinct=False)
    start, effort = peeled(coarse), effort_of(turn, turn.budget(SWEEPS))
    schedule = schedules.FADING if schedules.has_large_cliques(start) else schedules.LASTING
    draft = lns.rebuilt(coarse, start, schedule, effort, Random(turn.seed))
    yield Draft({clique: weight * unit for clique, weight in draft.items()})


def _unit(piece: Instance) -> int:
    return int(np.gcd.reduce(targets(piece)))


def _applies(piece: Instance, folded: Folded) -> bool:
    if piece.tolerance or not in_64_bits(piece) or not can_unfold(folded):
        return False
    return (unit := _unit(folded.graph)) > 1 and piece.heaviest <= HEAVIEST * unit


COMMON_UNIT = Method("common-unit", Kind.HEURISTIC, in_larger_units, _applies)
