"""Whether a saved file is right about itself: its status, size, lower bound and k."""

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

#: Shares are saved to six decimals.
SHARE_PRECISION = 1e-6


class Verdict(NamedTuple):
    """The size of a file's cliques and what its certificate shows, where it has them."""

    size: int | None
    checked: Checked | None

    @property
    def optimal(self) -> bool:
        """Whether witnesses alone prove that no solution is smaller."""
        return self.checked is not None and self.checked.proven == self.size


def check_saved(
    instance: Problem,
    cliques: Iterable[tuple[Sequence[Hashable], Weight]] | None,
    claims: Claims,
    certificate: Certificate | None,
    k: int | None = None,
) -> Verdict:
    """What a file shows. Raises `VerificationError` if that falls short of its claims.

    With `k`, its cliques must number at most k or, if it has none, its certificate must refute k.
    Without a certificate, its lower bound is only compared with its size.
    """
    size = None if cliques is None else verify_cliques(instance, cliques, k)
    if size is None:
        _require_no_solution_claimed(claims)
        require(certificate is not None, "it has neither cliques nor a certificate")
    else:
        _require_fitting_size(claims, size)
    if certificate is None:
        return Verdict(size, None)

    checked = check_certificate(instance, certificate)
    _require_fitting_bound(claims, size, checked)
    if claims.status == Status.INFEASIBLE:
        _require_refuted(claims.k, checked)
    if size is None and k is not None:
        _require_refuted(k, checked)
    return Verdict(size, checked)


def check_fit(
    instance: Problem, cliques: Cliques, error: Weight | None, fields: Fields, k: int | None
) -> Measured:
    """A fit's true errors. Raises `VerificationError` if one of its figures differs from them."""
    claims = parse_claims({name: fields.get(name) for name in ("size", "k")})
    measured = measure(instance, cliques, k)
    _require_fitting_size(claims, measured.size)
    if error is not None:
        true = measured.errors[-1]
        require(error == true, f"its error is {exact_text(true)}, not {exact_text(error)}")
    if fields.get("status") == "fit":
        _require_fitting_figures(fields, measured)
    return measured


def _require_fitting_figures(fields: Fields, measured: Measured) -> None:
    """The shares that a fit explains, in all and clique by clique, and its gaps."""
    errors, listed = measured.errors, as_list(fields.get("cliques"), "cliques")
    gains = [errors[0] - errors[-1], *(a - b for a, b in pairwise(errors))]
    for number, (holder, gain) in enumerate(zip([fields, *listed], gains, strict=True)):
        if (claimed := as_fields(holder, "cliques").get("explained")) is not None:
            share, what = Fraction(gain, errors[0] or 1), f"clique {number}" if number else "it"
            fits = abs(as_real(claimed, "explained") - share) <= SHARE_PRECISION
            require(fits, f"{what} explains {float(share):.6f}, not {claimed}")
    gaps = as_fields(fields.get("noise", {}), "noise").get("gaps", measured.gaps)
    require(as_count(gaps, "gaps") == measured.gaps, f"it has {measured.gaps} gaps, not {gaps}")


def claimed_bound(claims: Claims, size: int | None) -> int:
    """The lower bound that a file claims, outright or by calling its cliques optimal."""
    return (size if claims.status == Status.OPTIMAL else claims.lower_bound) or 0


def _require_no_solution_claimed(claims: Claims) -> None:
    solved = claims.status in (Status.OPTIMAL, Status.FEASIBLE) or claims.size is not None
    require(not solved, "it claims a solution, and has no cliques")


def _require_fitting_size(claims: Claims, size: int) -> None:
    require(claims.size in (None, size), f"its size is {size}, not {claims.size}")
    require(claims.status != Status.INFEASIBLE, "its status is infeasible, yet it has cliques")
    require(claims.k is None or size <= claims.k, f"its size is {size}, above its k = {claims.k}")
    if (bound := claims.lower_bound) is not None:
        fits = bound == size if claims.status == Status.OPTIMAL else bound <= size
        require(fits, f"its status and lower bound do not fit its size, {size}")


def _require_fitting_bound(claims: Claims, size: int | None, checked: Checked) -> None:
    claimed, total = claimed_bound(claims, size), checked.total
    require(claimed <= total, f"it claims {claimed}, and its parts give {total}")
    if size is not None:
        require(total <= size, f"its parts give {total}, yet {size} cliques do")
        require(not checked.impossible, f"a part leaves no solution, yet {size} cliques do")


def _require_refuted(k: int | None, checked: Checked) -> None:
    refuted = checked.impossible or (k is not None and checked.total > k)
    question = "every k" if k is None else f"k = {k}"
    require(refuted, f"the bound of {checked.total} does not refute {question}")
