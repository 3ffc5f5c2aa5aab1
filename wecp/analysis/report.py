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
    if any(map(all, zip(certain, absent, strict=True))):
        raise SolverError("a clique is said to be in every solution, and one does without it")
    words = [
        "certain" if c else "avoidable" if a else "undecided"
        for c, a in zip(certain, absent, strict=True)
    ]
    return replace(result, certainty=words, alternatives=alternatives)
