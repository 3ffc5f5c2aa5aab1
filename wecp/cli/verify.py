"""The command `wecp verify`: check a saved solution, fit or proof against its graph.

A *fit* is a set of cliques whose sum is only close to the graph, and only a fit has an `error`. A
part of a lower bound is *on trust* if it rests on a solver's word, with no witness to check.
*Alternatives* are other solutions, saved to show that some cliques can be avoided.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from wecp.answers import short_text
from wecp.checker.require import require
from wecp.cli import common
from wecp.cli.answers import cliques_in_words, leeway
from wecp.errors import InputError
from wecp.formats import solutions
from wecp.instance import Weight
from wecp.interface import audit
from wecp.ranged import Problem, Ranged
from wecp.structures.terms import tolerance_of

#: The last line for a folder of DRAT proofs. The *kernel* is the reduced graph that was encoded,
#: and the *pins* are edges of which no two fit in one clique, fixed to break symmetry.
PROOF_CHECKED = (
    "checked: the kernel and the pins against the graph, the CNF against those, and the proof"
)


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
    """Check the answer, and print what holds. Raises `VerificationError` on a false claim."""
    answer = audit.opened(args.solution)
    is_folder = isinstance(answer, Path)
    if is_folder and (args.certificate or args.fit):
        raise InputError("a folder of proofs goes with neither --certificate nor --fit")
    # Only a fit takes negative (`signed`) weights.
    instance = common.load(args, args.file, signed=args.fit or audit.is_fit(answer))
    certificate_file = solutions.load(args.certificate) if args.certificate else None
    try:
        found = audit.audited(
            instance,
            answer,
            args.k,
            strict=args.strict,
            certificate_file=certificate_file,
            as_fit=args.fit,
        )
    except audit.NoCertificate:
        raise InputError(f"{args.certificate or args.solution} holds no certificate") from None
    print(*_describe(found, instance), sep="\n")
    if is_folder:
        print(PROOF_CHECKED)
    for claim in found.unchecked:
        common.tell(f"not checked: {claim}")
    require(not (args.strict and found.doubts), "--strict takes nothing on trust")
    return common.Exit.OK


def _describe(found: audit.Audit, instance: Problem) -> Iterator[str]:
    """Yield a line for each thing that has been checked."""
    if found.size is not None:
        yield _describe_cliques(found.size, found.error, instance)
    yield from _describe_lower_bound(found, instance)
    if found.optimal:
        yield "so the solution is optimal, on no solver's word"
    if found.avoided is not None:  # the number of cliques that some alternative lacks
        yield f"valid: alternatives do without {found.avoided:,} of them"


def _describe_cliques(count: int, error: Weight | None, instance: Problem) -> str:
    """Return the line for a solution of `count` cliques or, if it has an `error`, for a fit."""
    cliques = cliques_in_words(count, instance.distinct)
    if error is not None:
        verdict = "they do not add up to the graph" if error else "they add up to the graph"
        return f"fit: {cliques}, error {short_text(error)}; {verdict}"
    verdict = "fit the ranges and sizes" if isinstance(instance, Ranged) else "add up to the graph"
    return f"valid: {cliques} {verdict}{leeway(tolerance_of(instance))}"


def _describe_lower_bound(found: audit.Audit, instance: Problem) -> Iterator[str]:
    """Yield the lines for what a certificate or a proof shows, if the answer has one."""
    bound = found.checked
    if bound is None:
        return
    if bound.impossible and not bound.on_trust:
        yield "proven: there is no solution of any size"
        return
    fewest = cliques_in_words(bound.proven, instance.distinct)
    yield f"proven: no solution has fewer than {fewest}"
    yield from (f"on trust: {claim}" for claim in found.on_trust)
