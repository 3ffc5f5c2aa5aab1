"""The public functions `verify`, which checks an answer, and `load`, which opens a saved one.

An *answer* is a `Result` (exact cliques, with a lower bound) or a `Fit` (cliques whose sum is only
close to the graph). `Saved` is an answer as read from a file, and its `claims` are the file's
fields, not yet checked. *Terms* are options that change the problem, such as `cover`. To *pose* a
graph is to read it and apply the terms; `signed` allows negative weights, which only a fit takes.
"""

import os
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import comb
from typing import Any

from wecp.answers import Clique, Exchange
from wecp.checker.error import measure
from wecp.checker.parsing import parse_claims
from wecp.checker.require import require
from wecp.checker.solution import verify_cliques
from wecp.formats import solutions
from wecp.formats.posing import posed, terms_of
from wecp.formats.reading.options import USUAL
from wecp.formats.reading.source import damaged
from wecp.formats.solutions.saved import Labelled, Saved
from wecp.formats.solutions.starts import as_pairs, int_if_whole
from wecp.instance import Weight, exact_number
from wecp.interface import audit
from wecp.result import Fit, Result
from wecp.runtime.deadline import OUT_OF_TIME
from wecp.runtime.helptext import documented
from wecp.runtime.options import checked_k
from wecp.structures.terms import Number, Terms, refuse_fit_only_weights
from wecp.tracking.checkpoints import UNFINISHED


@documented
def verify(
    graph: Any,
    cliques: Any,
    k: int | None = None,
    *,
    distinct: bool = False,
    tolerance: Number = 0,
    cover: bool = False,
    threshold: Number | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    missing: str | None = None,
    alpha: float | str | None = None,
    complement: bool = False,
    weight: str | int | None = USUAL,
    vertex_weight: Any = None,
    source: str | int | None = None,
    target: str | int | None = None,
    strict: bool = False,
) -> int | None:
    """Check cliques, or all that an answer claims, against a graph. The check uses no solver.

    Args:
        {graph}
        cliques: Lists of vertices; pairs of vertices and a weight; a `Result`, with its
            certificate if it has one; a `Fit`, whose error is worked out again; or the path of a
            saved answer or of a folder of proofs. A `Result` or a `Fit` is checked on its own
            terms, unless some are given here. A file's terms are never taken over.
        k: Require at most this many cliques, or a proof that this many are too few.
        strict: Require that every claim is proven, the lower bound too. That takes an answer
            from `solve(..., certificate=True)`.
        {reading}
        {tolerance}
        {terms}

    Returns:
        The number of cliques, repeats included. None if the answer only proves a lower bound.

    Raises:
        VerificationError: A claim is false or, with `strict`, not proven. The message says which.
        InputError: The graph or the answer cannot be read.

    Example:
        >>> edges = [("a", "b", 2), ("a", "c", 1), ("b", "c", 1)]
        >>> wecp.verify(edges, [["a", "b", "c"], ["a", "b"]])
        2
        >>> wecp.verify(edges, wecp.solve(edges, certificate=True), strict=True)
        2
        >>> wecp.verify(edges, [["a", "b", "c"]])
        Traceback (most recent call last):
        wecp.errors.VerificationError: edge a - b has weight 2, but its cliques give 1
    """
    terms = Terms(cover, threshold, min_size, max_size, distinct, tolerance)
    k = checked_k(k)
    caller_gave_terms = distinct or tolerance or terms.given  # `given` omits the first two
    if isinstance(cliques, Result | Fit) and not caller_gave_terms:
        terms = terms_of(cliques)
    reading = {"weight": weight, "vertex_weight": vertex_weight, "source": source, "target": target}
    meaning = {"missing": missing, "alpha": alpha, "complement": complement}
    pose = partial(posed, graph, **vars(terms), **reading, **meaning)
    if not isinstance(cliques, Result | Fit | str | os.PathLike):  # bare cliques
        problem = pose()
        require(not strict, "cliques alone prove no lower bound; strict= takes a Result")
        refuse_fit_only_weights(problem)  # raises for weights that only a fit takes
        return verify_cliques(problem, as_pairs(cliques, problem.labels), k)
    answer = audit.opened(cliques)
    # The audit raises if a claim is false. Its `doubts` are the claims that it cannot prove.
    found = audit.audited(pose(signed=audit.is_fit(answer)), answer, k, strict)
    require(not (strict and found.doubts), f"not proven: {'; '.join(found.doubts)}")
    return found.size


@documented
def load(path: str | os.PathLike[str], graph: Any = None, **problem: Any) -> Result | Fit:
    """Open an answer that `save` or the command line has written.

    Only JSON holds all of an answer. The other formats have no lower bound, so their status is
    `feasible`.

    Args:
        path: A file that ends in .json, .csv, .gmt, .hif, .mtx, .npz, .npy, .graphml or .gexf.
        graph: The graph that it is for, in any form that `solve` takes. With it, the cliques and
            any certificate are verified, the vertices are the graph's own objects, and the answer
            can be plotted. Without it, nothing in the file is checked.
        {problem}

    Returns:
        A `Result`, or a `Fit` if the file holds one.

    Raises:
        InputError: The file cannot be read, or a later release wrote it.
        VerificationError: It does not fit the graph.

    Example:
        >>> edges = [(1, 2), (1, 3), (2, 3), (3, 4)]
        >>> wecp.solve(edges).save("answer.json")
        >>> wecp.load("answer.json", edges)
        <Result: optimal, size 2, lower bound 2>
    """
    saved = solutions.load(path)
    with damaged("saved answer"):  # a malformed field becomes an `InputError`
        answer = _answer(saved, _saved_labels(saved))
    if graph is None:
        return answer
    asked = vars(terms_of(answer)) | problem  # the caller's keywords override the file's terms
    original = posed(graph, signed=isinstance(answer, Fit), **asked)
    if saved.cliques is not None or "certificate" in saved.claims:
        audit.audited(original, saved)  # raises if a claim is false
    answer = _answer(saved, original.labels)  # again, now with the graph's labels
    if isinstance(answer, Fit):
        answer = replace(answer, errors=measure(original, answer.cliques, None).errors)
    return answer._with_graph(original)


def _saved_labels(saved: Saved) -> list[Hashable]:
    """Return the vertex labels that a saved answer names, each once, in the file's order.

    The JSON fields are preferred to `saved.cliques`, since integer labels are still integers there.
    """
    listed = [clique["vertices"] for clique in saved.claims.get("cliques") or ()]
    members = listed or [vertices for vertices, _ in saved.cliques or ()]
    labels = saved.claims.get("labels") or ()
    return list(dict.fromkeys([*labels, *(v for vertices in members for v in vertices)]))


def _answer(saved: Saved, labels: Any) -> Result | Fit:
    """Return what a file holds as a `Result` or a `Fit`, with these labels as its vertices."""
    claims = saved.claims
    cliques = _cliques(saved.labelled(labels))  # `labelled` matches the file's texts to the labels
    parsed = parse_claims({name: claims.get(name) for name in ("lower_bound", "k")})
    shared: dict[str, Any] = {
        "k": parsed.k,
        "distinct": claims.get("distinct") is True,
        "seconds": float(claims.get("seconds", 0)),
        "interrupted": claims.get("interrupted") is True,
        "notes": tuple(claims.get("notes", ())),
        "labels": labels,
        "terms": claims.get("terms"),
    }
    if saved.error is not None:  # only a fit has one
        return Fit(
            cliques=cliques,
            errors=_errors(saved, cliques),
            noise=_with_floats(claims.get("noise", {})),
            penalty=_with_floats(claims.get("penalty")),
            support=[float(share) for share in saved.support if share is not None],
            ranked=_ranked(saved, labels),
            unfinished=_is_unfinished(claims),
            **shared,
        )
    tolerance = claims.get("exact_tolerance", claims.get("tolerance", 0))
    # An exchange gives another solution: it has the cliques to remove, and those to add.
    exchanges = [Exchange(*map(_cliques, pair)) for pair in saved.exchanges(labels)]
    return Result(
        cliques=None if saved.cliques is None else cliques,
        lower_bound=parsed.lower_bound or 0,
        infeasible=claims.get("status") == "infeasible",
        reason=claims.get("reason", ""),
        tolerance=int_if_whole(exact_number(tolerance, "the tolerance")),
        backend=claims.get("backend", ""),
        certificate=claims.get("certificate"),
        # A clique's mark says whether all solutions of this size or less have that clique.
        certainty=list(map(str, saved.certainty)) if any(saved.certainty) else None,
        alternatives=exchanges if "alternatives" in claims else None,
        stats=_with_floats(claims.get("stats")),
        questions=_with_floats(claims.get("questions")),
        **shared,
    )


def _is_unfinished(claims: Mapping[str, Any]) -> bool:
    """Return whether a saved fit was cut short. An earlier release says so only in its notes."""
    is_noted = not {OUT_OF_TIME, UNFINISHED}.isdisjoint(claims.get("notes", ()))
    return is_noted or claims.get("interrupted") is True or claims.get("unfinished") is True


def _ranked(saved: Saved, labels: Any) -> list[tuple[Hashable, ...]]:
    """Return each clique's members in the order of its field "ranked", firmest member first.

    Return an empty list unless every such field holds exactly the members of its clique.
    """
    orders = [list(map(str, one.get("ranked", ()))) for one in saved.claims.get("cliques") or ()]
    ranked_members = [sorted(order) for order in orders]
    clique_members = [sorted(vertices) for vertices, _ in saved.cliques or ()]
    if ranked_members != clique_members:
        return []
    # Passing the orders off as cliques lets `labelled` turn their texts into labels.
    as_cliques = replace(saved, cliques=[(order, Fraction(1)) for order in orders])
    return [tuple(vertices) for vertices, _ in as_cliques.labelled(labels)]


def _cliques(listed: Labelled) -> list[Clique]:
    """Return the cliques with their repeats added up, since a matrix has a column for each use."""
    cliques = Counter[tuple[Hashable, ...]]()
    for vertices, weight in listed:
        cliques[tuple(vertices)] += weight  # type: ignore[assignment]
    return [Clique(vertices, int_if_whole(weight)) for vertices, weight in cliques.items()]


def _errors(saved: Saved, cliques: list[Clique]) -> list[Any]:
    """Estimate a saved fit's errors, where errors[i] is the error with the first i cliques.

    The file holds only `last_error`, and the rounded `shares` that the cliques explain of the
    `total`, which is the error with no clique. So errors[i] = last_error + total · sum(shares[i:]).
    If `load` is given the graph, it replaces this estimate with the exact errors.
    """
    listed = saved.claims.get("cliques") or ()
    shares = [exact_number(clique.get("explained", 0), '"explained"') for clique in listed]
    if not shares:  # the format has none
        shares = [Fraction(0)] * len(cliques)
    last_error = saved.error or 0
    unexplained = 1 - sum(shares, Fraction(0))
    total: Weight
    if last_error and unexplained > 0:
        total = last_error / unexplained  # since last_error = unexplained * total
    else:  # the fit leaves next to no error, so the graph is about the sum of its cliques
        total = sum(weight * comb(len(members), 2) for members, weight in cliques)
    # Take the cliques away from the last to the first. Each raises the error by what it explains.
    errors = [last_error]
    for share in reversed(shares):
        errors.append(errors[-1] + share * total)
    return [int_if_whole(Fraction(error)) for error in reversed(errors)]


def _with_floats(value: Any) -> Any:
    """Return a JSON value with its decimals, which are read as text, turned into floats."""
    if isinstance(value, Mapping):
        return {name: _with_floats(inner) for name, inner in value.items()}
    if isinstance(value, list):
        return list(map(_with_floats, value))
    # A decimal ends in a digit. Other texts are words, such as a question's answer "feasible".
    is_decimal = isinstance(value, str) and value[-1:].isdigit()
    return float(value) if is_decimal else value
