"""wecp verify

The flags pose the problem. What the file says of itself is only ever a claim to be checked.
"""

import argparse
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from wecp.checker.certificate import Checked, check_certificate
from wecp.checker.solution import verify_cliques
from wecp.checker.witnesses import require
from wecp.cli import common
from wecp.cli.answers import counted, leeway
from wecp.errors import InputError, VerificationError
from wecp.formats import solutions
from wecp.formats.solutions.saved import Saved
from wecp.instance import Instance


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the graph")
    add("solution", metavar="SOLUTION", help="a file from solve's -o, --json or --certificate")
    add("-k", type=common.count, help="require at most K cliques, or a certificate against K")
    add("--certificate", metavar="FILE", help="the witnesses for SOLUTION's lower bound")
    add("--strict", action="store_true", help="fail unless witnesses prove the whole lower bound")
    common.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    instance, saved = common.load(args, args.file), solutions.load(args.solution)
    holder = solutions.load(args.certificate) if args.certificate else saved
    certificate = holder.claims.get("certificate")
    if certificate is None and (args.certificate or args.strict or saved.cliques is None):
        raise InputError(f"{args.certificate or args.solution} holds no certificate")
    try:
        size = None if saved.cliques is None else _check_cliques(instance, saved, args.k)
        checked = None if certificate is None else check_certificate(instance, certificate)
        if checked:
            _check_claims(checked, saved.claims, size, args.k)
    except VerificationError as fault:
        raise VerificationError(f"not valid: {fault}{_hint(instance, saved.claims)}") from None

    if size is not None:
        within = leeway(Fraction(instance.tolerance, instance.scale))
        print(f"valid: {counted(size, instance.distinct)} add up to the graph{within}")
    if checked:
        print(*_describe(checked, size, instance.distinct), sep="\n")
    elif saved.claims.get("lower_bound"):
        common.tell("the lower bound is not checked: that takes solve's --certificate")
    require(not (args.strict and checked and checked.on_trust), "--strict takes nothing on trust")
    return common.Exit.OK


def _check_cliques(instance: Instance, saved: Saved, k: int | None) -> int:
    size, claims = verify_cliques(instance, saved.labelled(instance.labels), k), saved.claims
    require(claims.get("size", size) == size, f"its size is {size}, not {claims.get('size')!r}")
    if isinstance(bound := claims.get("lower_bound"), int):
        fits = bound == size if claims.get("status") == "optimal" else bound <= size
        require(fits, f"its status and lower bound do not fit its size, {size}")
    return size


def _check_claims(checked: Checked, claims: Mapping[str, Any], size: int | None, k: Any) -> None:
    total = checked.proven + sum(checked.on_trust.values())
    claimed = size if claims.get("status") == "optimal" else claims.get("lower_bound", 0)
    require(
        isinstance(claimed, int) and claimed <= total,
        f"it claims {claimed}, and its parts give {total}",
    )
    require(size is None or total <= size, f"its parts give {total}, yet {size} cliques do")
    if claims.get("status") == "infeasible" or (size is None and k is not None):
        k = claims.get("k") if k is None else k
        refuted = checked.impossible or (isinstance(k, int) and total > k)
        require(
            refuted,
            f"the bound of {total} does not refute {'every k' if k is None else f'k = {k}'}",
        )


def _describe(checked: Checked, size: int | None, distinct: bool) -> Iterator[str]:
    if checked.impossible and not checked.on_trust:
        yield "proven: there is no solution of any size"
        return
    yield f"proven: no solution has fewer than {counted(checked.proven, distinct)}"
    for source, share in checked.on_trust.items():
        yield f"on trust: {share:,} more, on the word of the {source}"
    if checked.proven == size:
        yield "so the solution is optimal, on no solver's word"


def _hint(instance: Instance, claims: Mapping[str, Any]) -> str:
    flags = ["--distinct"] * (claims.get("distinct") is True and not instance.distinct)
    if claims.get("tolerance") not in (None, 0, "0.0") and not instance.tolerance:
        flags.append(f"--tolerance {claims['tolerance']}")
    return f" (it was solved with {' '.join(flags)})" if flags else ""
