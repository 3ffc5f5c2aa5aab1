"""The one way in: any graph, and the keywords that say what it means, become a `Problem`."""

from dataclasses import fields
from typing import Any

from wecp.answers import FitData, ResultData
from wecp.ranged import Problem
from wecp.structures.terms import Terms


def posed(graph: Any, **keywords: Any) -> Problem:
    """Read `graph`, and put it on the terms among the keywords. The others say how to read it."""
    from wecp.formats.graphs.dispatch import as_instance  # a worker skips the readers

    names = [field.name for field in fields(Terms) if field.name in keywords]
    terms = Terms(**{name: keywords.pop(name) for name in names})
    return terms.applied(as_instance(graph, distinct=terms.distinct, **keywords))


def terms_of(answer: ResultData | FitData) -> Terms:
    """The terms of the question that this answers."""
    tolerance = answer.tolerance if isinstance(answer, ResultData) else 0
    return Terms(**(answer.terms or {}), distinct=answer.distinct, tolerance=tolerance)
