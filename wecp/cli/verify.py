"""wecp verify

The flags pose the problem. What the file says of itself is only ever a claim to be checked.
"""

import argparse
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from wecp.checker.certificate import Checked
from wecp.checker.claims import Verdict, check_fit, check_saved, claimed_bound
from wecp.checker.exchanges import avoided
from wecp.checker.marks import check_marks
from wecp.checker.parsing import parse_certificate, parse_claims
from wecp.checker.require import require
from wecp.checker.witnesses import most_needed
from wecp.cli import common
from wecp.cli.answers import counted, leeway
from wecp.errors import InputError, VerificationError
from wecp.formats import solutions
from wecp.formats.solutions.saved import Saved
from wecp.instance import exact_text
from wecp.ranged import Problem, Ranged
from wecp.solve import refuse_measured, tolerance_of
from wecp.structures.terms import flags_of


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the graph")
    add("solution", metavar="SOLUTION", help="from solve's -o, --json, --certificate or --proof")
    add("-k", type=common.count, help="require at most K cliques, or a certificate against K")
    add("--certificate", metavar="FILE", help="the witnesses for SOLUTION's lower bound")
    add("--strict", action="store_true", help="fail if any claim is on trust or not checked")
    add("--fit", action="store_true", help="give the error of cliques that need not add up")
    common.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    if Path(args.solution).is_dir():
        return _verify_proofs(args, common.load(args, args.file))
    saved = solutions.load(args.solution)
    instance = common.load(args, args.file, signed=(is_fit := saved.error is not None or args.fit))
    if is_fit:
        return _verify_fit(args, instance, saved)
    refuse_measured(instance)
    holder = solutions.load(args.certificate) if args.certificate else saved
    written = holder.claims.get("certificate")
    if written is None and (args.certificate or args.strict or saved.cliques is None):
        raise InputError(f"{args.certificate or args.solution} holds no certificate")
    cliques = None if saved.cliques is None else saved.labelled(instance.labels)
    try:
        claims = parse_claims(saved.claims)
        certificate = None if written is None else parse_certificate(written)
        verdict = check_saved(instance, cliques, claims, certificate, args.k)
        absent = None
        if cliques is not None and saved.alternatives is not None:
            absent = avoided(instance, cliques, saved.exchanges(instance.labels), claims.k)
        unchecked = check_marks(saved.marks, absent)
    except VerificationError as fault:
        raise VerificationError(f"not valid: {fault}{_hint(instance, saved.claims)}") from None

    print(*_describe(verdict, instance), sep="\n")
    if absent is not None and "alternatives" in saved.claims:
        print(f"valid: alternatives do without {sum(absent):,} of them")
    if verdict.checked is None and claimed_bound(claims, verdict.size):
        unchecked.append("the lower bound, which takes solve's --certificate")
    unchecked += _of_other_questions(instance, saved.claims)
    _admit(unchecked)
    on_trust = verdict.checked is not None and verdict.checked.on_trust
    require(not (args.strict and (on_trust or unchecked)), "--strict takes nothing on trust")
    return common.Exit.OK


def _of_other_questions(instance: Problem, claims: Mapping[str, Any]) -> Iterator[str]:
    """What a solution's file claims that the flags have not asked about."""
    if "status" in claims and claims.get("distinct", instance.distinct) != instance.distinct:
        yield f"its status {'without' if instance.distinct else 'with'} --distinct"
    if "status" in claims and (theirs := _terms(claims)) != _own_terms(instance):
        yield f"its status with {' '.join(theirs) or 'none of --cover, --threshold and the sizes'}"
    tolerance = float(tolerance_of(instance))
    if str(claims.get("tolerance", tolerance)) not in (str(tolerance), f"{tolerance:g}"):
        yield f"its status at its own tolerance of {claims['tolerance']}"
    if fields := [name for name in ("error", "explained", "noise") if name in claims]:
        yield f"{_listed(fields)}, which only a fit has"


def _own_terms(instance: Problem) -> list[str]:
    return sorted(flags_of(instance.terms)) if isinstance(instance, Ranged) else []


def _terms(claims: Mapping[str, Any]) -> list[str]:
    """The flags that a file says it was solved with."""
    terms = claims.get("terms")
    return sorted(flags_of(terms)) if isinstance(terms, Mapping) else []


def _admit(unchecked: list[str]) -> None:
    for claim in unchecked:
        common.tell(f"not checked: {claim}")


def _listed(fields: list[str]) -> str:
    return ", ".join(f'"{name}"' for name in fields)


def _verify_proofs(args: argparse.Namespace, instance: Problem) -> int:
    from wecp.proofs.folders import refuted

    if args.certificate or args.fit:
        raise InputError("a folder of proofs goes with neither --certificate nor --fit")
    try:
        k = refuted(instance, Path(args.solution))
        enough = args.k is None or min(args.k, most_needed(instance)) <= k
        require(enough, f"the proofs refute k = {k}, and not k = {args.k}")
    except VerificationError as fault:
        raise VerificationError(f"not valid: {fault}") from None
    print(*_describe_bound(Checked(k + 1, {}, k >= most_needed(instance)), distinct=False))
    print(
        "checked: the kernel and the pins against the graph, the CNF against those, and the proof"
    )
    return common.Exit.OK


def _verify_fit(args: argparse.Namespace, instance: Problem, saved: Saved) -> int:
    require(not (args.strict or args.certificate), "not valid: a fit proves no optimum")
    try:
        measured = check_fit(
            instance, saved.labelled(instance.labels), saved.error, saved.claims, args.k
        )
        unchecked = check_marks(saved.marks, None)
    except VerificationError as fault:
        raise VerificationError(f"not valid: {fault}{_hint(instance, saved.claims)}") from None
    error = measured.errors[-1]
    verdict = "they do not add up to the graph" if error else "they add up to the graph"
    print(f"fit: {counted(measured.size, instance.distinct)}, error {exact_text(error)}; {verdict}")
    if saved.claims.get("status", "fit") != "fit":
        unchecked.append("its status, which --fit does not ask about")
    if fields := [name for name in ("lower_bound", "certificate") if saved.claims.get(name)]:
        unchecked.append(f"{_listed(fields)}, since a fit proves no optimum")
    if "noise" in saved.claims:
        unchecked.append('"support", and "noise" other than "gaps", which are estimates')
    _admit(unchecked)
    return common.Exit.OK


def _describe(verdict: Verdict, instance: Problem) -> Iterator[str]:
    if verdict.size is not None:
        within = leeway(tolerance_of(instance))
        meet = "fit the ranges and sizes" if isinstance(instance, Ranged) else "add up to the graph"
        yield f"valid: {counted(verdict.size, instance.distinct)} {meet}{within}"
    if verdict.checked is not None:
        yield from _describe_bound(verdict.checked, instance.distinct)
    if verdict.optimal:
        yield "so the solution is optimal, on no solver's word"


def _describe_bound(checked: Checked, distinct: bool) -> Iterator[str]:
    if checked.impossible and not checked.on_trust:
        yield "proven: there is no solution of any size"
        return
    yield f"proven: no solution has fewer than {counted(checked.proven, distinct)}"
    for source, share in checked.on_trust.items():
        yield f"on trust: {share:,} more, on the word of the {source}"


def _hint(instance: Problem, claims: Mapping[str, Any]) -> str:
    flags = ["--distinct"] * (claims.get("distinct") is True and not instance.distinct)
    if claims.get("tolerance") not in (None, 0, "0.0") and not tolerance_of(instance):
        flags.append(f"--tolerance {claims['tolerance']}")
    flags += [flag for flag in _terms(claims) if flag not in _own_terms(instance)]
    return f" (it was solved with {' '.join(flags)})" if flags else ""
