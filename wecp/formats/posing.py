"""Turn any graph, and the keywords that say what it means, into a `Problem`.

The *terms* are the keywords that change the question: `cover`, `threshold`, `min_size`, `max_size`,
`distinct` and `tolerance`. To *pose* a graph is to read it and apply its terms.

With `distinct`, cliques have real weights and each counts once, however heavy.
"""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from wecp.answers import FitData, ResultData
from wecp.ranged import Problem
from wecp.structures.terms import Terms

#: The keywords of the public functions that say how a graph is read, and what it means.
POSING = (
    *("distinct", "tolerance", "cover", "threshold", "min_size", "max_size"),
    *("missing", "alpha", "complement", "weight", "vertex_weight", "source", "target"),
)


def posed(graph: Any, **keywords: Any) -> Problem:
    """Read `graph`, apply the terms among the keywords, and return the problem.

    The other keywords say how to read it, and go to `as_instance`.
    """
    # Imported here, so that worker processes do not load the readers.
    from wecp.formats.dispatch import as_instance

    terms = terms_among(keywords)
    reading = {name: value for name, value in keywords.items() if name not in vars(terms)}
    return terms.applied(as_instance(graph, distinct=terms.distinct, **reading))


def terms_among(keywords: Mapping[str, Any]) -> Terms:
    """Return the terms that these keywords state."""
    names = (field.name for field in fields(Terms))
    return Terms(**{name: keywords[name] for name in names if name in keywords})


def terms_of(answer: ResultData | FitData) -> Terms:
    """Return the terms of the question that `answer` was found for."""
    tolerance = answer.tolerance if isinstance(answer, ResultData) else 0
    return Terms(**(answer.terms or {}), distinct=answer.distinct, tolerance=tolerance)
