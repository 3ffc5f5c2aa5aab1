"""Checking all that an answer claims, for `verify` here and on the command line.

The caller poses the problem. What a file says of itself is only ever a claim to be checked.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from wecp.checker.certificate import Checked
from wecp.checker.claims import check_fit, check_saved, claimed_bound
from wecp.checker.exchanges import avoided
from wecp.checker.marks import check_marks
from wecp.checker.parsing import parse_certificate, parse_claims
from wecp.checker.require import require
from wecp.checker.witnesses import most_needed
from wecp.errors import VerificationError
from wecp.formats import solutions
from wecp.formats.solutions import record
from wecp.formats.solutions.saved import Saved
from wecp.instance import Weight
from wecp.ranged import Problem, Ranged
from wecp.result import Fit, Result
from wecp.structures.terms import flags_of, refuse_measured, tolerance_of


class NoCertificate(VerificationError):
    """The answer has no certificate, and what was asked of it takes one."""


class Audit(NamedTuple):
    """What holds of an answer, and in words the claims that could not be checked."""

    size: int | None
    checked: Checked | None
    unchecked: list[str]
    #: The number of cliques that its alternatives do without.
    avoided: int | None = None
    #: A fit's error.
    error: Weight | None = None
    #: The checker's word that witnesses alone prove the size to be the least.
    optimal: bool = False

    @property
    def on_trust(self) -> list[str]:
        """The parts of the lower bound that rest on a solver's word, a line for each source."""
        shares = self.checked.on_trust if self.checked else {}
        return [f"{share:,} more, on the word of the {source}" for source, share in shares.items()]

    @property
    def doubts(self) -> list[str]:
        """All that is claimed and not proven."""
        return [*self.on_trust, *self.unchecked]


def opened(answer: Result | Fit | str | os.PathLike[str]) -> Saved | Path:
    """Return what an answer or its file claims, or the path of a folder of proofs."""
    if isinstance(answer, Result | Fit):
        return record.read(record.saved_json(answer))
    return Path(answer) if Path(answer).is_dir() else solutions.load(answer)


def is_fit(answer: Saved | Path) -> bool:
    """Return whether an opened answer is a fit."""
    return isinstance(answer, Saved) and answer.error is not None


def audited(
    problem: Problem,
    answer: Saved | Path,
    k: int | None = None,
    strict: bool = False,
    holder: Saved | None = None,
    as_fit: bool = False,
) -> Audit:
    """Check a saved solution or fit, or a folder of proofs. Raises `VerificationError`.

    The certificate is the answer's own, or else that of `holder`. `strict` refuses an answer that
    could prove no bound; whether it has left `doubts` is for the caller to judge.
    """
    if isinstance(answer, Path):
        return _of_proofs(problem, answer, k)
    if as_fit or is_fit(answer):
        require(not (strict or holder), "not valid: a fit proves no optimum")
        return _of_fit(problem, answer, k)
    certificate = (holder or answer).claims.get("certificate")
    if certificate is None and (holder or strict or answer.cliques is None):
        raise NoCertificate("to prove its bound, solve with certificate=True")
    return _of_solution(problem, answer, certificate, k)


def _of_solution(problem: Problem, saved: Saved, certificate: object, k: int | None) -> Audit:
    """Check a solution's cliques, status, certificate and marks of certainty."""
    refuse_measured(problem)
    cliques = None if saved.cliques is None else saved.labelled(problem.labels)
    with _not_valid(problem, saved.claims):
        claims = parse_claims(saved.claims)
        parsed = None if certificate is None else parse_certificate(certificate)
        verdict = check_saved(problem, cliques, claims, parsed, k)
        size, checked = verdict
        absent = None
        if cliques is not None and saved.alternatives is not None:
            absent = avoided(problem, cliques, saved.exchanges(problem.labels), claims.k)
        unchecked = check_marks(saved.marks, absent)
    if checked is None and claimed_bound(claims, size):
        unchecked.append("the lower bound, which takes solve's --certificate")
    unchecked += _of_other_questions(problem, saved.claims)
    shown = sum(absent) if absent is not None and "alternatives" in saved.claims else None
    return Audit(size, checked, unchecked, shown, optimal=verdict.optimal)


def _of_fit(problem: Problem, saved: Saved, k: int | None) -> Audit:
    """Check a fit's cliques and its error."""
    claims = saved.claims
    with _not_valid(problem, claims):
        measured = check_fit(problem, saved.labelled(problem.labels), saved.error, claims, k)
        unchecked = check_marks(saved.marks, None)
    if claims.get("status", "fit") != "fit":
        unchecked.append("its status, which --fit does not ask about")
    if fields := [name for name in ("lower_bound", "certificate") if claims.get(name)]:
        unchecked.append(f"{_listed(fields)}, since a fit proves no optimum")
    if "noise" in claims:
        unchecked.append('"support", and "noise" other than "gaps", which are estimates')
    return Audit(measured.size, None, unchecked, error=measured.errors[-1])


def _of_proofs(problem: Problem, folder: Path, k: int | None) -> Audit:
    """Check a folder of DRAT proofs, which must refute k if that is given."""
    from wecp.exchange.proofs import refuted

    with _not_valid(problem, {}):
        most = refuted(problem, folder)
        enough = most_needed(problem)
        require(
            k is None or min(k, enough) <= most, f"the proofs refute k = {most}, and not k = {k}"
        )
    return Audit(None, Checked(most + 1, {}, most >= enough), [])


@contextmanager
def _not_valid(problem: Problem, claims: Mapping[str, Any]) -> Iterator[None]:
    """Reword a `VerificationError`, and add the flags that only the file was solved with."""
    try:
        yield
    except VerificationError as fault:
        flags = []
        if claims.get("distinct") is True and not problem.distinct:
            flags.append("--distinct")
        if claims.get("tolerance") not in (None, 0, "0.0") and not tolerance_of(problem):
            flags.append(f"--tolerance {claims['tolerance']}")
        flags += [flag for flag in _terms(claims) if flag not in _own_terms(problem)]
        hint = f" (it was solved with {' '.join(flags)})" if flags else ""
        raise VerificationError(f"not valid: {fault}{hint}") from None


def _of_other_questions(problem: Problem, claims: Mapping[str, Any]) -> Iterator[str]:
    """Yield, in words, what a solution's file claims and the flags have not asked about."""
    if "status" in claims and claims.get("distinct", problem.distinct) != problem.distinct:
        yield f"its status {'without' if problem.distinct else 'with'} --distinct"
    theirs = _terms(claims)
    if "status" in claims and theirs != _own_terms(problem):
        yield f"its status with {' '.join(theirs) or 'none of --cover, --threshold and the sizes'}"
    tolerance = float(tolerance_of(problem))
    if str(claims.get("tolerance", tolerance)) not in (str(tolerance), f"{tolerance:g}"):
        yield f"its status at its own tolerance of {claims['tolerance']}"
    if fields := [name for name in ("error", "explained", "noise") if name in claims]:
        yield f"{_listed(fields)}, which only a fit has"


def _own_terms(problem: Problem) -> list[str]:
    """Return the flags that the problem was posed with."""
    return sorted(flags_of(problem.terms)) if isinstance(problem, Ranged) else []


def _terms(claims: Mapping[str, Any]) -> list[str]:
    """The flags that a file says it was solved with."""
    terms = claims.get("terms")
    return sorted(flags_of(terms)) if isinstance(terms, Mapping) else []


def _listed(fields: list[str]) -> str:
    return ", ".join(f'"{name}"' for name in fields)
