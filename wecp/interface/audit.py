"""Checking everything that an answer claims, for `wecp.verify` and the command `wecp verify`.

An answer is a solution, a *fit* (cliques whose sum is only close to the graph), or a folder of DRAT
proofs. A solution may come with a *certificate*, whose witnesses prove its lower bound; with
*marks* that say which cliques are in every solution; and with *alternatives*, other solutions that
avoid some of its cliques. A part of a bound without a witness is *on trust*.

The caller states the problem. What a file says about the problem is only a claim to be checked, and
`claims` are the file's fields. The *terms* of a problem are --cover, --threshold and the limits on
clique size. Its *objective* is set by `distinct`: whether cliques have real weights and count once.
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
from wecp.structures.terms import flags_of, refuse_fit_only_weights, tolerance_of


class NoCertificate(VerificationError):
    """The answer has no certificate, but the requested check needs one."""


class Audit(NamedTuple):
    """The result of checking an answer: what holds, and what could not be checked."""

    #: The number of verified cliques, or None if the answer has no solution.
    size: int | None
    #: The lower bound from a certificate or from proofs, if there is one.
    checked: Checked | None
    #: The claims that could not be checked, in words.
    unchecked: list[str]
    #: The number of the solution's cliques that some alternative lacks, if the file has any.
    avoided: int | None = None
    #: A fit's error.
    error: Weight | None = None
    #: Whether the witnesses alone prove that no solution is smaller.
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
    certificate_file: Saved | None = None,
    as_fit: bool = False,
) -> Audit:
    """Check a saved solution or fit, or a folder of proofs, and return the audit.

    Raises `VerificationError` if a claim is false. The certificate in `certificate_file`, if given,
    is used in place of the answer's. `as_fit` checks any cliques as a fit. `strict` refuses a fit,
    and a solution without a certificate. It does not refuse `Audit.doubts`: the caller must.
    """
    if isinstance(answer, Path):
        return _audit_proofs(problem, answer, k)
    if as_fit or is_fit(answer):
        require(not (strict or certificate_file), "not valid: a fit proves no optimum")
        return _audit_fit(problem, answer, k)
    certificate = (certificate_file or answer).claims.get("certificate")
    needs_certificate = certificate_file or strict or answer.cliques is None
    if certificate is None and needs_certificate:
        raise NoCertificate("to prove its bound, solve with certificate=True")
    return _audit_solution(problem, answer, certificate, k)


def _audit_solution(problem: Problem, saved: Saved, certificate: object, k: int | None) -> Audit:
    """Check a solution's cliques, status, certificate, marks and alternatives."""
    refuse_fit_only_weights(problem)  # refuse weights that only a fit takes, such as negative ones
    cliques = None if saved.cliques is None else saved.labelled(problem.labels)
    with _explaining_faults(problem, saved.claims):
        parsed_claims = parse_claims(saved.claims)
        parsed_certificate = None if certificate is None else parse_certificate(certificate)
        verdict = check_saved(problem, cliques, parsed_claims, parsed_certificate, k)
        # For each clique, whether an alternative lacks it. None if the format has no alternatives.
        avoided_by_clique = None
        if cliques is not None and saved.alternatives is not None:
            # An alternative is saved as an *exchange*: the cliques to remove, and those to add.
            exchanges = saved.exchanges(problem.labels)
            avoided_by_clique = avoided(problem, cliques, exchanges, parsed_claims.k)
        unchecked = check_marks(saved.certainty, avoided_by_clique)
    size, certified_bound = verdict
    if certified_bound is None and claimed_bound(parsed_claims, size) != 0:
        unchecked.append("the lower bound, which takes solve's --certificate")
    unchecked += _claims_about_other_problems(problem, saved.claims)
    avoided_count = None
    if avoided_by_clique is not None and "alternatives" in saved.claims:
        avoided_count = sum(avoided_by_clique)
    return Audit(size, certified_bound, unchecked, avoided_count, optimal=verdict.optimal)


def _audit_fit(problem: Problem, saved: Saved, k: int | None) -> Audit:
    """Check a fit's cliques and its error."""
    claims = saved.claims
    with _explaining_faults(problem, claims):
        measured = check_fit(problem, saved.labelled(problem.labels), saved.error, claims, k)
        unchecked = check_marks(saved.certainty, absent=None)  # a fit has no alternatives
    if claims.get("status", "fit") != "fit":
        unchecked.append("its status, which --fit does not ask about")
    bound_fields = [name for name in ("lower_bound", "certificate") if claims.get(name)]
    if bound_fields:
        unchecked.append(f"{_quoted(bound_fields)}, since a fit proves no optimum")
    if "noise" in claims:
        unchecked.append('"support", and "noise" other than "gaps", which are estimates')
    error = measured.errors[-1]  # the last error is that of all the cliques together
    return Audit(measured.size, checked=None, unchecked=unchecked, error=error)


def _audit_proofs(problem: Problem, folder: Path, k: int | None) -> Audit:
    """Check a folder of DRAT proofs, which must refute k if that is given."""
    from wecp.exchange.proofs import refuted

    with _explaining_faults(problem, {}):
        refuted_k = refuted(problem, folder)
        enough = most_needed(problem)  # if this k is refuted, there is no solution of any size
        require(
            k is None or min(k, enough) <= refuted_k,
            f"the proofs refute k = {refuted_k}, and not k = {k}",
        )
    checked = Checked(proven=refuted_k + 1, on_trust={}, impossible=refuted_k >= enough)
    return Audit(size=None, checked=checked, unchecked=[])


@contextmanager
def _explaining_faults(problem: Problem, claims: Mapping[str, Any]) -> Iterator[None]:
    """Prefix "not valid" to a `VerificationError` from this block, and add a hint.

    The hint names the flags that the file says it was solved with, and that `problem` lacks.
    """
    try:
        yield
    except VerificationError as fault:
        flags = []
        if claims.get("distinct") is True and not problem.distinct:
            flags.append("--distinct")
        # A file's decimals are read as text, so 0 may come as "0.0".
        claims_a_tolerance = claims.get("tolerance") not in (None, 0, "0.0")
        if claims_a_tolerance and not tolerance_of(problem):
            flags.append(f"--tolerance {claims['tolerance']}")
        flags += [flag for flag in _claimed_flags(claims) if flag not in _posed_flags(problem)]
        hint = f" (it was solved with {' '.join(flags)})" if flags else ""
        raise VerificationError(f"not valid: {fault}{hint}") from None


def _claims_about_other_problems(problem: Problem, claims: Mapping[str, Any]) -> Iterator[str]:
    """Yield, in words, the claims of a solution's file that are about a different problem.

    They stay unchecked. They are its status under another objective, other terms or another
    tolerance than `problem` has, and any fields that belong to a fit.
    """
    if "status" in claims and claims.get("distinct", problem.distinct) != problem.distinct:
        yield f"its status {'without' if problem.distinct else 'with'} --distinct"
    claimed = _claimed_flags(claims)
    if "status" in claims and claimed != _posed_flags(problem):
        in_words = " ".join(claimed) or "none of --cover, --threshold and the sizes"
        yield f"its status with {in_words}"
    tolerance = float(tolerance_of(problem))
    # A file's decimals are read as text, so 1 may come as "1.0" or as 1.
    if str(claims.get("tolerance", tolerance)) not in (str(tolerance), f"{tolerance:g}"):
        yield f"its status at its own tolerance of {claims['tolerance']}"
    fit_fields = [name for name in ("error", "explained", "noise") if name in claims]
    if fit_fields:
        yield f"{_quoted(fit_fields)}, which only a fit has"


def _posed_flags(problem: Problem) -> list[str]:
    """Return the flags, such as --cover, that state the terms of `problem`."""
    return sorted(flags_of(problem.terms)) if isinstance(problem, Ranged) else []


def _claimed_flags(claims: Mapping[str, Any]) -> list[str]:
    """Return the flags, such as --cover, that a file says it was solved with."""
    terms = claims.get("terms")
    return sorted(flags_of(terms)) if isinstance(terms, Mapping) else []


def _quoted(fields: list[str]) -> str:
    return ", ".join(f'"{name}"' for name in fields)
