"""What a bound's witness proves, worked out in exact integers and without search.

Like the verifier, this shares no logic with the code that finds the witnesses. `docs/algorithms.md`
has the proofs. Vertices are numbers of the instance. `parsing` has seen to shapes and ranges.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import singledispatch

import numpy as np

from wecp.checker.kinds import Edges, Eigenvalues, Overload, Witness
from wecp.checker.parsing import parse_witness
from wecp.checker.require import require
from wecp.errors import VerificationError
from wecp.instance import WILDCARD, Array, Instance
from wecp.ranged import ANY, Problem, Ranged

#: Matrices are multiplied in blocks of so many rows and columns, to save memory.
ROWS_AT_ONCE = 512


def proven(instance: Instance, witness: Mapping[str, object]) -> int:
    """`check_witness` for a witness as solvers make it."""
    return check_witness(parse_witness(witness, instance.n), instance)


@singledispatch
def check_witness(witness: Witness, instance: Instance) -> int:
    """The lower bound that `witness` proves. Raises `VerificationError` if it is faulty.

    Each kind of witness registers its own check: below, or in a module of its own.
    """
    raise VerificationError("a witness is for ranges or sizes, and its part has neither")


def most_needed(instance: Problem) -> int:
    """If there is any solution, one has no more cliques than this.

    Each clique adds to a weighted vertex, or else to an edge between wildcards. Of distinct
    cliques, one for each equation is enough, by Carathéodory's theorem. With ranges, a clique
    can go unless a lower end needs it.
    """
    if isinstance(instance, Ranged):
        if (exact := instance.exact()) is not None:
            return most_needed(exact)
        ends = zip(instance.low.tolist(), instance.high.tolist(), strict=True)
        return int(sum(low > 0 or high != ANY if instance.distinct else low for low, high in ends))
    own: list[int] = instance.diagonal.tolist()
    if instance.distinct:
        return instance.m + len(own) - own.count(WILDCARD)
    loads = instance.diagonal[instance.tails] + instance.diagonal[instance.heads]
    return int(sum(own) + sum(instance.weights[loads == 0].tolist()))


def row_of(instance: Instance, v: int) -> dict[int, int]:
    """v's neighbours, with the weights to them."""
    starts, neighbours, edges = instance.rows
    span = slice(starts[v], starts[v + 1])
    return dict(zip(neighbours[span].tolist(), instance.weights[edges[span]].tolist(), strict=True))


@check_witness.register
def _edges(witness: Edges, instance: Instance) -> int:
    """Edges, and weighted vertices as loops, of which no two fit in one clique."""
    edges = witness.edges.tolist()
    at: dict[int, list[int]] = {}
    for u, v in edges:
        at.setdefault(u, []).append(v)
    total = 0
    for u, v in edges:
        row = row_of(instance, u) | {u: int(instance.diagonal[u])}
        require(row.get(v, 0) > instance.tolerance, "a pinned edge needs no clique")
        common = row.keys() & (row_of(instance, v).keys() | {v})
        inside = sum(y in common for x in common for y in at.get(x, ()))
        require(inside == 1, "two pinned edges fit in one clique")
        total += 1 if instance.distinct else row[v]
    return total


@check_witness.register
def _overload(witness: Overload, instance: Instance) -> int:
    """An edge outweighs its vertex, so there is no solution of any size."""
    own = int(instance.diagonal[witness.vertex])
    weight = row_of(instance, witness.vertex).get(witness.neighbour, 0)
    require(own != WILDCARD and weight > own + 2 * instance.tolerance, "the edge is not too heavy")
    return most_needed(instance) + 1


@check_witness.register
def _eigenvalues(witness: Eigenvalues, instance: Instance) -> int:
    positive, diagonal = inertia_of(witness, instance)
    return positive + _repeats(instance, witness.repeats, diagonal)


def inertia_of(witness: Eigenvalues, instance: Instance) -> tuple[int, dict[int, int]]:
    """M is A with a diagonal that is not too high. Its positive directions among X, and that."""
    graph = instance if len(witness.rows) == instance.n else instance.induced(witness.rows)
    matrix = np.zeros((graph.n, graph.n), np.min_scalar_type(-graph.heaviest - 1))
    matrix[graph.tails, graph.heads] = matrix[graph.heads, graph.tails] = graph.weights
    diagonal = [
        _low_diagonal(matrix, v, star, int(graph.diagonal[v]), instance.tolerance)
        for v, star in enumerate(witness.stars)
    ]
    exact = np.int64 if max(graph.heaviest, *map(abs, diagonal), 0) < 2**62 else object
    used = np.flatnonzero(witness.vectors.any(1))
    vectors = witness.vectors[used]
    images = [np.zeros((0, vectors.shape[1]), np.int64)]
    for start in range(0, len(used), ROWS_AT_ONCE):
        rows = used[start : start + ROWS_AT_ONCE]
        block = matrix[np.ix_(rows, used)].astype(exact)
        block[np.arange(len(rows)), start + np.arange(len(rows))] = [diagonal[v] for v in rows]
        images.append(_product(block, vectors))
    image, dominant = np.concatenate(images), 0
    del images
    for start in range(0, vectors.shape[1], ROWS_AT_ONCE):  # rows of the form XᵀMX
        form = _product(vectors[:, start : start + ROWS_AT_ONCE].T, image).astype(object)
        dominant += int((2 * form.diagonal(start) > abs(form).sum(1)).sum())
    return dominant, dict(zip(witness.rows.tolist(), diagonal, strict=True))


def _low_diagonal(matrix: Array, v: int, star: Array, known: int, slack: int) -> int:
    """M's entry at v, from its star or its own weight. `matrix` is A with a diagonal of zeros."""
    among = matrix[np.ix_(star, star)].astype(object)
    least: int = matrix[v, star].sum(dtype=object) - slack * len(star)
    least -= (among.sum() + slack * int(np.count_nonzero(among))) // 2
    # Taking off the most that the row's entries can be off keeps M below the true matrix.
    return max(least, known - slack) - slack * int(np.count_nonzero(matrix[v]))


def _repeats(instance: Instance, blocks: Sequence[Array], diagonal: Mapping[int, float]) -> int:
    """Blocks of t twins with weight w to all their neighbours each add min(t, w) - 1."""
    require(not (blocks and instance.distinct), "repeats do not count for distinct cliques")
    total, seen = 0, set[frozenset[int]]()
    for listed in blocks:
        block = listed.tolist()
        around, weight = private_clique({v: row_of(instance, v) for v in block})
        require(around not in seen, "two blocks have the same neighbours")
        require(all(diagonal.get(v, 0) <= weight for v in block), "a block is raised")
        seen.add(around)
        total += min(len(block), weight) - 1
    return total


def private_clique(rows: Mapping[int, Mapping[int, int]]) -> tuple[frozenset[int], int]:
    """The one neighbourhood of these twins, and the one weight that they have to all of it."""
    weights = {weight for row in rows.values() for weight in row.values()}
    around = {frozenset([v, *row]) for v, row in rows.items()}
    require(len(weights) == len(around) == 1, "a block is not twins of one weight")
    return around.pop(), weights.pop()


def _product(left: Array, right: Array) -> Array:
    """The exact product, from digits so short that floating point adds them without rounding."""
    bits = [int(max(f.max(initial=0), -f.min(initial=0))).bit_length() for f in (left, right)]
    room = 53 - left.shape[1].bit_length()
    left_width = max(1, min(bits[0], max(room // 2, room - bits[1]), room - 1))
    small = sum(bits) + left.shape[1].bit_length() < 63
    total = np.zeros((len(left), right.shape[1]), np.int64 if small else object)
    for left_shift, a in _digits(left, bits[0], left_width):
        for start in range(0, right.shape[1], ROWS_AT_ONCE):
            span = np.s_[:, start : start + ROWS_AT_ONCE]
            for shift, b in _digits(right[span], bits[1], room - left_width):
                total[span] += (a @ b).astype(np.int64).astype(total.dtype) << (left_shift + shift)
    return total


def _digits(matrix: Array, bits: int, width: int) -> Iterator[tuple[int, Array]]:
    """Matrices of entries below 2^width in size that, shifted, add up to `matrix`."""
    if bits <= width:
        yield 0, matrix.astype(float)
        return
    for shift in range(0, bits, width):
        digit: Array = abs(matrix)
        digit >>= shift
        digit &= 2**width - 1
        yield shift, np.copysign(digit.astype(float), 0.5 - (matrix < 0))
