"""Fill in the unknown diagonal entries (wildcards) of the weight matrix A to give it a low rank.

A solution of k different cliques makes the n×n matrix A positive semidefinite, of rank at most k.
When (n - k)² is well above n + k, the entries off the diagonal allow only one diagonal of rank k,
which is then the true one.

A wildcard is stored as `WILDCARD`, which is 0.
"""

import numpy as np

from wecp.auto.heuristics.settings import NEGLIGIBLE, NEWTON_STEPS
from wecp.instance import WILDCARD, Array

#: A rank r is tried only if (n - r)² is more than this many times n + r.
_MARGIN = 1.2

#: Newton's method stops once no diagonal entry moves by this much. They are then rounded.
_SMALL_STEP = 0.01


def gram_matrix(matrix: Array, tries: int) -> Array | None:
    """Return `matrix` with a diagonal that makes it positive semidefinite of low rank, or None.

    If the rank cannot be read from the entries off the diagonal, up to `tries` ranks are tried.
    """
    for rank in _ranks_to_try(matrix, tries):
        gram = _completed(matrix, rank)
        if gram is not None:
            return gram
    return None


def _ranks_to_try(matrix: Array, tries: int) -> list[int]:
    """Return guesses of the rank that `matrix` has with its true diagonal, in rising order."""
    n = len(matrix)
    if matrix.diagonal().all():  # there is no wildcard to fill in, so any rank will do
        return [n]
    # The block of even rows and odd columns avoids the diagonal. Unless it has full rank, its rank
    # is as a rule that of the whole matrix.
    block_rank = int(np.linalg.matrix_rank(matrix[0::2, 1::2].astype(float)))
    if block_rank < n // 2:
        return [block_rank]
    # Otherwise spread the guesses between n / 2 and the highest rank that determines the diagonal.
    # `_completed` takes a rank as an upper limit, so a guess need not be exact.
    highest = max((r for r in range(n) if (n - r) ** 2 > _MARGIN * (n + r)), default=0)
    return list(np.unique(np.linspace(n // 2, highest, tries).round()).astype(int).tolist())


def _completed(matrix: Array, rank: int) -> Array | None:
    """Return `matrix` with integers for its wildcards, positive semidefinite and within `rank`.

    Return None if no such integers are found. Let Λ hold the n - rank lowest eigenvalues, which
    should be 0, and V their eigenvectors, in the rows of the wildcards. Each Gauss-Newton step
    lowers the wildcards by the d that minimises ‖Λ - Vᵀ·diag(d)·V‖. Its normal equations are
    (V·Vᵀ)²·d = V²·Λ, where the squares are taken entry by entry.
    """
    full = matrix.astype(float)
    unknown = np.flatnonzero(matrix.diagonal() == WILDCARD)
    # Start each wildcard at the weight of its heaviest edge, which is a lower bound.
    full[unknown, unknown] = full[unknown].max(1, initial=0)
    for _ in range(NEWTON_STEPS if len(unknown) else 0):
        values, vectors = np.linalg.eigh(full)
        lowest_values = values[: len(full) - rank]
        v = vectors[unknown, : len(full) - rank]
        step = np.linalg.lstsq((v @ v.T) ** 2, v**2 @ lowest_values)[0]
        full[unknown, unknown] -= step
        if abs(step).max() < _SMALL_STEP:
            break
    full = np.rint(full)
    values = np.linalg.eigvalsh(full)
    noise = NEGLIGIBLE * values[-1]
    return full if values[0] > -noise and (values > noise).sum() <= rank else None
