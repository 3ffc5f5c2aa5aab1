"""wecp verify"""

import argparse
from collections.abc import Iterator

from wecp.certificate import check_certificate
from wecp.cli import common
from wecp.cli.answers import counted
from wecp.decimals import exact_text
from wecp.errors import InputError, VerificationError
from wecp.formats import solutions
from wecp.formats.solutions.saved import Saved
from wecp.instance import Instance
from wecp.verify import verify_cliques


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the graph")
    add("solution", metavar="SOLUTION", help="a file from solve's -o, --json or --certificate")
    add("-k", type=common.count, help="also require at most K cliques")
    add("--certificate", metavar="FILE", help="check this bound beside SOLUTION's cliques")
    common.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    saved = solutions.load(args.solution)
    args.distinct |= saved.claims.get("distinct") is True
    instance = common.load(args, args.file)
    proof = solutions.load(args.certificate) if args.certificate else saved
    if saved.cliques is None and "certificate" not in proof.claims:
        raise InputError(f"{args.solution} holds neither cliques nor a certificate")
    if args.certificate and "certificate" not in proof.claims:
        raise InputError(f"{args.certificate} holds no certificate")

    size = None if saved.cliques is None else _check_cliques(instance, saved, args.k)
    if size is not None:
        within = f" to within {exact_text(instance.tolerance, instance.scale)}" * bool(
            instance.tolerance
        )
        print(f"valid: {counted(size, instance.distinct)} add up to the graph{within}")
    if "certificate" in proof.claims:
        print(*_check_bound(instance, proof, size), sep="\n")
    elif saved.claims.get("lower_bound"):
        common.tell("the lower bound is not checked: that takes solve's --certificate")
    return common.Exit.OK


def _check_cliques(instance: Instance, saved: Saved, k: int | None) -> int:
    try:
        size = verify_cliques(instance, saved.labelled(instance.labels), k)
    except VerificationError as fault:
        tolerance = saved.claims.get("tolerance") not in (None, 0, "0.0") and not instance.tolerance
        hint = f" (it was solved with --tolerance {saved.claims['tolerance']})" if tolerance else ""
        raise VerificationError(f"not valid: {fault}{hint}") from None
    claims = saved.claims
    if claims.get("size", size) != size:
        raise VerificationError(
            f"not valid: its size says {claims['size']}, and its cliques {size}"
        )
    if isinstance(bound := claims.get("lower_bound"), int) and (
        bound > size or (claims.get("status") == "optimal" and bound != size)
    ):
        raise VerificationError(
            f"not valid: its status and lower bound do not fit its size, {size}"
        )
    return size


def _check_bound(instance: Instance, saved: Saved, size: int | None) -> Iterator[str]:
    try:
        checked = check_certificate(instance, saved.claims["certificate"])
    except VerificationError as fault:
        raise VerificationError(f"not a valid certificate: {fault}") from None
    claimed, total = (
        saved.claims.get("lower_bound"),
        checked.proven + sum(checked.on_trust.values()),
    )
    if not isinstance(claimed, int) or claimed > total or (size is not None and total > size):
        raise VerificationError(
            f"not a valid certificate: it claims {claimed}, and its parts give {total}"
        )
    if checked.impossible:
        yield "proven: there is no solution of any size"
        return
    yield f"proven: no solution has fewer than {counted(checked.proven, instance.distinct)}"
    for source, share in checked.on_trust.items():
        yield f"on trust: {share:,} more, on the word of the {source}"
    if checked.proven == size:
        yield "so the solution is optimal, on no solver's word"
