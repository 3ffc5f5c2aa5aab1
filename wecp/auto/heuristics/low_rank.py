"""Fill in the unknown diagonal entries (wildcards) of the weight matrix A to give it a low rank.

A solution of k different cliques makes the n×n matrix A positive semidefinite, of rank at most k.
When (n - k)² is well above n + k, the entries off the diagonal allow only one diagonal of rank k,
which is then the true one.

A wildcard is stored as `WILDCARD`, which is 0.
"""

import numpy as np

from wecp.auto.heuristics.settings import NEGLIGIBLE, NEWTON_STEPS
from wecp.instance import WILDCARD, Array


def gram_matrix(matrix: Array, tries: int) -> Array | None:
    """Return `matrix` with a diagonal that makes it positive semidefinite of low rank, or None.

    If the rank cannot be read from the entries off the diagonal, up to `tries` ranks are tried.
    """
    n = len(matrix)
    # The block of even rows and odd columns avoids the diagonal, so its rank is known.
    block_rank = int(np.linalg.matrix_rank(matrix[0::2, 1::2].astype(float)))
    if matrix.diagonal().all():  # there is no wildcard to fill in, so any rank will do
        ranks = [n]
    elif block_rank < n // 2:
        ranks = [block_rank]
    else:
        # The block has full rank, so it is too small to show the rank of the matrix. Guess ranks up
        # to the highest that still determines the diagonal. Too high a guess does no harm.
        highest = max((r for r in range(n) if (n - r) ** 2 > 1.2 * (n + r)), default=0)
        ranks = np.unique(np.linspace(n // 2, highest, tries).round()).astype(int).tolist()
    for rank in ranks:
        gram = _completed(matrix, rank)
        if gram is not None:
            return gram
    return None


def _completed(matrix: Array, rank: int) -> Array | None:
    """Return `matrix` with integers for its wildcards, positive semidefinite and within `rank`.

    Return None if no such integers are found. Each Gauss-Newton step makes the matrix vanish, as
    nearly as it can, on the span of its n - rank lowest eigenvectors.
    """
    full = matrix.astype(float)
    unknown = np.flatnonzero(matrix.diagonal() == WILDCARD)
    # Start each wildcard at the weight of its heaviest edge, which is a lower bound.
    full[unknown, unknown] = full[unknown].max(1, initial=0)
    for _ in range(NEWTON_STEPS if len(unknown) else 0):
        values, vectors = np.linalg.eigh(full)
        low = vectors[unknown, : len(full) - rank]
        # The normal equations for the step that best cancels the n - rank lowest eigenvalues.
        step = np.linalg.lstsq((low @ low.T) ** 2, low**2 @ values[: len(full) - rank])[0]
        full[unknown, unknown] -= step
        if abs(step).max() < 0.01:
            break
    full = np.rint(full)
    values = np.linalg.eigvalsh(full)
    noise = NEGLIGIBLE * values[-1]
    return full if values[0] > -noise and (values > noise).sum() <= rank else None
