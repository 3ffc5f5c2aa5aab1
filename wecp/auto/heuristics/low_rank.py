"""Fill in the unknown diagonal entries (wildcards) of the weight matrix A to give it a low rank.

A solution of k different cliques makes the n×n matrix A positive semidefinite, of rank at most k.
Rank k puts (n - k)(n - k + 1)/2 conditions on the n diagonal entries. The conditions outnumber the
entries when (n - k)² > n + k. Then, as a rule, only the true diagonal gives A that rank.

A wildcard is stored as `WILDCARD`, which is 0.
"""

import numpy as np

from wecp.auto.heuristics.settings import NEGLIGIBLE, NEWTON_STEPS
from wecp.instance import WILDCARD, Array

#: A rank r is tried only if (n - r)² is more than this many times n + r.
_MARGIN = 1.2

#: Newton's method stops once no diagonal entry moves by this much. The entries are then rounded.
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

    Return None if no such integers are found.
    """
    full = matrix.astype(float)
    unknown = np.flatnonzero(matrix.diagonal() == WILDCARD)
    # Start each wildcard at the weight of its heaviest edge, which is a lower bound.
    full[unknown, unknown] = full[unknown].max(1, initial=0)
    if len(unknown):
        _fit_diagonal(full, unknown, rank)
    full = np.rint(full)
    eigenvalues = np.linalg.eigvalsh(full)  # ascending
    noise = NEGLIGIBLE * eigenvalues[-1]
    is_semidefinite = eigenvalues[0] > -noise
    return full if is_semidefinite and np.count_nonzero(eigenvalues > noise) <= rank else None


def _fit_diagonal(full: Array, unknown: Array, rank: int) -> None:
    """Adjust the diagonal entries `unknown` of `full`, in place, to bring it close to this rank.

    The n - rank `lowest` eigenvalues should be 0. The columns of `v` are their eigenvectors, cut to
    the rows `unknown`. Each Gauss-Newton `step` minimises ‖diag(lowest) - vᵀ·diag(step)·v‖. Its
    normal equations are (v·vᵀ)²·step = v²·lowest, where the squares are taken entry by entry.
    """
    nullity = len(full) - rank
    for _ in range(NEWTON_STEPS):
        eigenvalues, eigenvectors = np.linalg.eigh(full)  # ascending
        lowest = eigenvalues[:nullity]
        v = eigenvectors[unknown, :nullity]
        step = np.linalg.lstsq((v @ v.T) ** 2, v**2 @ lowest)[0]
        full[unknown, unknown] -= step
        if abs(step).max() < _SMALL_STEP:
            break
