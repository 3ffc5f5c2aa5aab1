"""Check what a saved file claims about itself: its status, size, lower bound and k.

The claims are compared with the file's cliques and with its *certificate*, the data from which a
lower bound can be checked. The size is the number of cliques, and k is the most that were allowed.
A *fit* is a file whose cliques only approximate the graph, and which also claims an error. A
certificate adds up bounds on *parts* of the graph, and what it claims without proof is taken *on
trust*. Its `total` includes that.
"""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from wecp.answers import Status
from wecp.checker.certificate import Checked, check_certificate
from wecp.checker.error import Cliques, Measured, measure
from wecp.checker.kinds import Certificate
from wecp.checker.parsing import Claims, parse_claims
from wecp.checker.require import require
from wecp.checker.solution import verify_cliques
from wecp.checker.values import Fields, as_count, as_fields, as_list, as_real
from wecp.instance import Weight, exact_text
from wecp.ranged import Problem

#: How far a claimed share may be from the true one. Shares are saved to six decimals.
SHARE_PRECISION = 1e-6


class Verdict(NamedTuple):
    """The verified size of a file's cliques, and its checked lower bound. Either may be None."""

    size: int | None
    checked: Checked | None

    @property
    def optimal(self) -> bool:
        """Whether the certificate proves that no solution is smaller, with nothing on trust."""
        return self.checked is not None and self.checked.proven == self.size


def check_saved(
    instance: Problem,
    cliques: Iterable[tuple[Sequence[Hashable], Weight]] | None,
    claims: Claims,
    certificate: Certificate | None,
    k: int | None = None,
) -> Verdict:
    """Return a file's verified size and bound. Raises `VerificationError` if a claim is false.

    With `k`, the cliques must number at most k or, if there are no cliques, the certificate must
    refute k. Without a certificate, the claimed lower bound is only compared with the size.
    """
    size = None if cliques is None else verify_cliques(instance, cliques, k)
    if size is None:
        _require_no_solution_claimed(claims)
        require(certificate is not None, "it has neither cliques nor a certificate")
    else:
        _check_size(claims, size)
    if certificate is None:
        return Verdict(size, None)

    checked = check_certificate(instance, certificate)
    _check_bound(claims, size, checked)
    if claims.status == Status.INFEASIBLE:
        _require_refuted(claims.k, checked)
    if size is None and k is not None:
        _require_refuted(k, checked)
    return Verdict(size, checked)


def check_fit(
    instance: Problem, cliques: Cliques, error: Weight | None, fields: Fields, k: int | None
) -> Measured:
    """Return a fit's true errors. Raises `VerificationError` if one of its figures differs.

    `error` is the error that the file claims, if any, and `fields` has its other claims.
    """
    claims = parse_claims({name: fields.get(name) for name in ("size", "k")})
    measured = measure(instance, cliques, k)
    _check_size(claims, measured.size)
    if error is not None:
        true_error = measured.errors[-1]
        require(
            error == true_error, f"its error is {exact_text(true_error)}, not {exact_text(error)}"
        )
    if fields.get("status") == "fit":
        _check_figures(fields, measured)
    return measured


def _check_figures(fields: Fields, measured: Measured) -> None:
    """Check the shares of the error that a fit claims to explain, and its number of gaps.

    There is a share for the whole fit and one for each clique: the drop in error, over the error
    without any clique. `measured.errors` has that error first, and then the error after each
    clique. A *gap* is a pair that shares a clique but has no edge.
    """
    errors = measured.errors
    listed = as_list(fields.get("cliques"), "cliques")
    total_gain = errors[0] - errors[-1]
    gains = [before - after for before, after in pairwise(errors)]
    _check_share(fields, total_gain, errors[0], "it")
    for number, (clique, gain) in enumerate(zip(listed, gains, strict=True), 1):
        _check_share(clique, gain, errors[0], f"clique {number}")
    gaps = as_fields(fields.get("noise", {}), "noise").get("gaps", measured.gaps)
    require(as_count(gaps, "gaps") == measured.gaps, f"it has {measured.gaps} gaps, not {gaps}")


def _check_share(holder: object, gain: Weight, whole: Weight, what: str) -> None:
    """Check that the field "explained" of `holder`, if present, is `gain` / `whole`.

    `holder` is the JSON object of a fit or of one clique, and `what` names it in the message.
    """
    claimed = as_fields(holder, "cliques").get("explained")
    if claimed is None:
        return
    share = Fraction(gain, whole) if whole else Fraction(gain)
    is_close = abs(as_real(claimed, "explained") - share) <= SHARE_PRECISION
    require(is_close, f"{what} explains {float(share):.6f}, not {claimed}")


def claimed_bound(claims: Claims, size: int | None) -> int:
    """Return the lower bound that a file claims, outright or by calling its cliques optimal."""
    bound = size if claims.status == Status.OPTIMAL else claims.lower_bound
    return 0 if bound is None else bound


def _require_no_solution_claimed(claims: Claims) -> None:
    """Check that a file without cliques claims no solution, by its status or by a size."""
    solved = claims.status in (Status.OPTIMAL, Status.FEASIBLE) or claims.size is not None
    require(not solved, "it claims a solution, and has no cliques")


def _check_size(claims: Claims, size: int) -> None:
    """Check a file's size, status, k and lower bound against the true `size` of its cliques."""
    require(claims.size in (None, size), f"its size is {size}, not {claims.size}")
    require(claims.status != Status.INFEASIBLE, "its status is infeasible, yet it has cliques")
    require(claims.k is None or size <= claims.k, f"its size is {size}, above its k = {claims.k}")
    bound = claims.lower_bound
    if bound is not None:
        fits = bound == size if claims.status == Status.OPTIMAL else bound <= size
        require(fits, f"its status and lower bound do not fit its size, {size}")


def _check_bound(claims: Claims, size: int | None, checked: Checked) -> None:
    """Check that a certificate reaches the claimed bound, and allows the file's own solution."""
    claimed = claimed_bound(claims, size)
    total = checked.total
    require(claimed <= total, f"it claims {claimed}, and its parts give {total}")
    if size is not None:
        require(total <= size, f"its parts give {total}, yet {size} cliques do")
        require(not checked.impossible, f"a part leaves no solution, yet {size} cliques do")


def _require_refuted(k: int | None, checked: Checked) -> None:
    """Check that a certificate rules out k cliques or, if k is None, any number of them."""
    refuted = checked.impossible or (k is not None and checked.total > k)
    question = "every k" if k is None else f"k = {k}"
    require(refuted, f"the bound of {checked.total} does not refute {question}")
