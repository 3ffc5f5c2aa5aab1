"""Verdicts in the user's labels, with each alternative verified."""

from dataclasses import replace

from wecp.analysis.certainty import Verdicts
from wecp.answers import Exchange, labelled
from wecp.checker.exchanges import avoided
from wecp.errors import SolverError, VerificationError
from wecp.ranged import Problem
from wecp.result import Result


def with_certainty(result: Result, instance: Problem, verdicts: Verdicts) -> Result:
    """`result`, which has cliques, with a verdict on each."""
    cliques = result.cliques or []
    alternatives = [
        Exchange(*(labelled(instance, side) for side in pair)) for pair in verdicts.exchanges
    ]
    try:
        absent = avoided(instance, cliques, alternatives, result.k)
    except VerificationError as fault:
        raise SolverError(f"a search gave a false alternative: {fault}") from fault
    number = {label: v for v, label in enumerate(instance.labels)}
    certain = [tuple(number[v] for v in clique.vertices) in verdicts.certain for clique in cliques]
    words = []
    for is_certain, is_avoided in zip(certain, absent, strict=True):
        if is_certain and is_avoided:
            raise SolverError("a clique is said to be in every solution, and one does without it")
        if is_certain:
            words.append("certain")
        else:
            words.append("avoidable" if is_avoided else "undecided")
    return replace(result, certainty=words, alternatives=alternatives)
