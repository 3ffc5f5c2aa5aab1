"""Adding to a result which of its cliques are in every solution, with each alternative verified."""

from dataclasses import replace

from wecp.analysis.certainty import Verdicts
from wecp.answers import Exchange, labelled
from wecp.checker.exchanges import avoided
from wecp.errors import SolverError, VerificationError
from wecp.ranged import Problem
from wecp.result import Result


def with_certainty(result: Result, instance: Problem, verdicts: Verdicts) -> Result:
    """Return `result` with each of its cliques marked as certain, avoidable or undecided.

    An *alternative* is an exchange, cliques to remove and cliques to add, that gives another
    solution. A clique is avoidable if a verified alternative does without it. Raises `SolverError`
    if an alternative is false, or avoids a clique that is said to be certain.
    """
    cliques = result.cliques or []
    alternatives = [
        Exchange(*(labelled(instance, side) for side in pair)) for pair in verdicts.exchanges
    ]
    try:
        # This verifies the alternatives, and tells for each clique whether one does without it.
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
