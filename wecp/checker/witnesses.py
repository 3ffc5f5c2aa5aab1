"""Check the basic witnesses of lower bounds, in exact integers and without search.

A *witness* is data from which a lower bound on the number of cliques follows. A is the graph's
weight matrix. Its diagonal has the number of cliques that each *weighted* vertex must lie in, and 0
for a *wildcard*, which may lie in any number. *Twins* are vertices with equal weights to all
others. With `distinct`, a clique has a real weight and counts once, and a sum may miss its entry of
A by the `tolerance`.

The eigenvalue bound uses a matrix M, which is A with a diagonal that is at most each vertex's true
number of cliques. A solution's vertex-by-clique matrix B has BBᵀ = M plus a diagonal of at least 0.
So the rank of B, and with it the number of cliques, is at least M's number of positive eigenvalues.

This shares no logic with the code that finds the witnesses. `docs/algorithms.md` has the proofs.
Vertices are numbers of the instance, and `parsing` has already checked shapes and ranges.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import singledispatch

import numpy as np

from wecp.checker.kinds import Edges, Eigenvalues, Overload, Witness
from wecp.checker.parsing import parse_witness
from wecp.checker.require import require
from wecp.checker.values import FITS_INT64
from wecp.errors import VerificationError
from wecp.instance import WILDCARD, Array, Instance
from wecp.ranged import ANY, Problem, Ranged

#: Matrices are multiplied in blocks of this many rows and columns, to save memory.
ROWS_AT_ONCE = 512

#: A float holds every integer of up to this many bits exactly.
FLOAT_BITS = 53

#: An int64 has this many bits beside its sign.
INT64_BITS = 63


def proven(instance: Instance, witness: Mapping[str, object]) -> int:
    """Parse and check a witness as solvers make it, and return the lower bound that it proves."""
    return check_witness(parse_witness(witness, instance.n), instance)


@singledispatch
def check_witness(witness: Witness, instance: Instance) -> int:
    """Return the lower bound that `witness` proves. Raises `VerificationError` if it is faulty.

    Each kind of witness registers its own check: below, or in a module of its own.
    """
    raise VerificationError("a witness is for ranges or sizes, and its part has neither")


def most_needed(instance: Problem) -> int:
    """Return an upper bound on the optimum, valid if there is any solution.

    A lower bound above this number thus shows that there is no solution. Each clique adds to a
    weighted vertex, or else to an edge between wildcards. With `distinct`, one clique for each
    equation is enough, by Carathéodory's theorem. With ranges, a clique can be dropped unless the
    lower end of some range needs it.
    """
    if isinstance(instance, Ranged):
        exact = instance.exact()
        if exact is not None:  # the ranges amount to exact weights
            return most_needed(exact)
        # `low` and `high` have the range of each pair and each vertex. 0..`ANY` is no constraint.
        if instance.distinct:
            ranges = zip(instance.low.tolist(), instance.high.tolist(), strict=True)
            return sum(1 for low, high in ranges if low > 0 or high != ANY)
        return int(sum(instance.low.tolist()))
    diagonal: list[int] = instance.diagonal.tolist()
    if instance.distinct:
        return instance.m + len(diagonal) - diagonal.count(WILDCARD)
    is_wildcard = instance.diagonal == WILDCARD
    between_wildcards = is_wildcard[instance.tails] & is_wildcard[instance.heads]
    # A wildcard has 0 on the diagonal, and adds nothing to its sum.
    return int(sum(diagonal) + sum(instance.weights[between_wildcards].tolist()))


def divided_up(numerator: int, denominator: int) -> int:
    """Return the quotient, rounded up."""
    return -(-numerator // denominator)


def row_of(instance: Instance, v: int) -> dict[int, int]:
    """Return v's neighbours, with the weights to them."""
    starts, neighbours, edges = instance.rows
    span = slice(starts[v], starts[v + 1])
    return dict(zip(neighbours[span].tolist(), instance.weights[edges[span]].tolist(), strict=True))


@check_witness.register
def _edge_bound(witness: Edges, instance: Instance) -> int:
    """Return the number of cliques that the witness's *pinned* edges need together.

    No two pinned edges may fit in one clique, so their needs add up. A weighted vertex counts as a
    loop.
    """
    edges = witness.edges.tolist()
    pinned_from: dict[int, list[int]] = {}  # for each u, the v of its pinned edges (u, v)
    for u, v in edges:
        pinned_from.setdefault(u, []).append(v)
    total = 0
    for u, v in edges:
        row = row_of(instance, u) | {u: int(instance.diagonal[u])}
        require(row.get(v, 0) > instance.tolerance, "a pinned edge needs no clique")
        # A clique through u and v holds only `common` vertices. Count the pinned edges among them.
        common = row.keys() & (row_of(instance, v).keys() | {v})
        fitting = sum(y in common for x in common for y in pinned_from.get(x, ()))
        require(fitting == 1, "two pinned edges fit in one clique")  # the 1 is (u, v) itself
        total += 1 if instance.distinct else row[v]
    return total


@check_witness.register
def _overload_bound(witness: Overload, instance: Instance) -> int:
    """Check that an edge outweighs one of its ends, and return a bound that no solution meets."""
    vertex_weight = int(instance.diagonal[witness.vertex])
    weight = row_of(instance, witness.vertex).get(witness.neighbour, 0)
    # The tolerance counts twice: once for the edge, and once for the vertex.
    require(
        vertex_weight != WILDCARD and weight > vertex_weight + 2 * instance.tolerance,
        "the edge is not too heavy",
    )
    return most_needed(instance) + 1


@check_witness.register
def _eigenvalue_bound(witness: Eigenvalues, instance: Instance) -> int:
    """Return the number of M's positive eigenvalues shown, plus the gain from repeated cliques."""
    positive, diagonal = inertia_of(witness, instance)
    return positive + _gain_of_repeats(instance, witness.repeats, diagonal)


def inertia_of(witness: Eigenvalues, instance: Instance) -> tuple[int, dict[int, int]]:
    """Return how many positive eigenvalues the witness shows M to have, and M's diagonal by vertex.

    M is restricted to the witness's `rows`. Let X be the witness's `vectors`. Suppose p rows of
    XᵀMX are strictly diagonally dominant, with a positive diagonal entry. Their principal submatrix
    is then positive definite, so M has at least p positive eigenvalues.
    """
    graph = instance if len(witness.rows) == instance.n else instance.induced(witness.rows)
    # Asking for −w − 1 gives the smallest signed type that holds w, as int8 spans −128..127.
    smallest_signed_type = np.min_scalar_type(-graph.heaviest - 1)
    matrix = np.zeros((graph.n, graph.n), smallest_signed_type)
    matrix[graph.tails, graph.heads] = matrix[graph.heads, graph.tails] = graph.weights
    diagonal = [
        _low_diagonal(
            matrix, v, star, vertex_weight=int(graph.diagonal[v]), tolerance=instance.tolerance
        )
        for v, star in enumerate(witness.stars)
    ]
    used = np.flatnonzero(witness.vectors.any(1))  # the other rows of X add nothing
    vectors = witness.vectors[used]
    image = _image(matrix, diagonal, graph.heaviest, used, vectors)
    return _dominant_rows(vectors, image), dict(zip(witness.rows.tolist(), diagonal, strict=True))


def _image(matrix: Array, diagonal: list[int], heaviest: int, used: Array, vectors: Array) -> Array:
    """Return MX, for M among the `used` rows and X = `vectors`.

    M is `matrix`, whose entries are at most `heaviest`, with this `diagonal`.
    """
    largest_entry = max(heaviest, *map(abs, diagonal), 0)
    entry_type = np.int64 if largest_entry < FITS_INT64 else object
    images = [np.zeros((0, vectors.shape[1]), np.int64)]
    for start in range(0, len(used), ROWS_AT_ONCE):
        rows = used[start : start + ROWS_AT_ONCE]
        block = matrix[np.ix_(rows, used)].astype(entry_type)
        # Row i of the block is the vertex `used[start + i]`, and so is column start + i.
        i = np.arange(len(rows))
        block[i, start + i] = [diagonal[v] for v in rows]
        images.append(_product(block, vectors))
    return np.concatenate(images)


def _dominant_rows(vectors: Array, image: Array) -> int:
    """Return how many rows of XᵀMX are strictly dominated by a positive diagonal entry.

    X is `vectors`, and MX is `image`.
    """
    dominant = 0
    for start in range(0, vectors.shape[1], ROWS_AT_ONCE):
        form = _product(vectors[:, start : start + ROWS_AT_ONCE].T, image).astype(object)
        # d > Σ|others| is 2d > Σ|row|, where d is the row's diagonal entry.
        dominant += int((2 * form.diagonal(start) > abs(form).sum(1)).sum())
    return dominant


def _low_diagonal(matrix: Array, v: int, star: Array, vertex_weight: int, tolerance: int) -> int:
    """Return M's diagonal entry at v: a lower bound on the number of cliques that v lies in.

    The bound is the better of v's `vertex_weight` and the bound from its `star`, a set of other
    vertices. That bound is Σ w(v,a) − Σ w(a,b), over the star's members a and its pairs a, b. It
    holds since a clique with v and t members adds t − t(t − 1)/2 ≤ 1 to it, and any other adds ≤ 0.

    `matrix` is A with a diagonal of zeros, and each weight may be off by `tolerance`.
    """
    among = matrix[np.ix_(star, star)].astype(object)  # it has each pair twice
    least_to_star: int = matrix[v, star].sum(dtype=object) - tolerance * len(star)
    most_within_star: int = (among.sum() + tolerance * int(np.count_nonzero(among))) // 2
    least = max(least_to_star - most_within_star, vertex_weight - tolerance)
    # Each of v's edges may differ from the solution's sum by the tolerance. Lowering the diagonal
    # by all these errors makes the solution's matrix minus M diagonally dominant, so that M has no
    # more positive eigenvalues than the solution's matrix.
    degree = int(np.count_nonzero(matrix[v]))
    return least - tolerance * degree


def _gain_of_repeats(
    instance: Instance, blocks: Sequence[Array], diagonal: Mapping[int, float]
) -> int:
    """Return what these blocks of twins add to the eigenvalue bound on an M with this `diagonal`.

    A block is t twins whose edges all have weight w. It adds min(t, w) − 1, by two cases:

    - A twin lies in just w cliques. Each of them must then be its whole neighbourhood. The rank
      counts these w equal cliques once, which leaves w − 1 to add.
    - Every twin lies in more than w cliques. Raising M's diagonal to match adds t − 1 positive
      eigenvalues.

    With `distinct` a repeated clique counts once, so there is no gain.
    """
    require(not (blocks and instance.distinct), "repeats do not count for distinct cliques")
    total = 0
    seen: set[frozenset[int]] = set()
    for listed in blocks:
        block = listed.tolist()
        around, weight = shared_neighbourhood({v: row_of(instance, v) for v in block})
        require(around not in seen, "two blocks have the same neighbours")
        # The twins add eigenvalues only if M does not already put them in more than w cliques.
        require(all(diagonal.get(v, 0) <= weight for v in block), "a block is raised")
        seen.add(around)
        total += min(len(block), weight) - 1
    return total


def shared_neighbourhood(rows: Mapping[int, Mapping[int, int]]) -> tuple[frozenset[int], int]:
    """Return the closed neighbourhood that some twins share, and the weight of all their edges.

    `rows` has each twin's `row_of`. Raises `VerificationError` if the neighbourhoods or the weights
    are not all equal.
    """
    weights = {weight for row in rows.values() for weight in row.values()}
    around = {frozenset([v, *row]) for v, row in rows.items()}
    require(len(weights) == len(around) == 1, "a block is not twins of one weight")
    return around.pop(), weights.pop()


def _product(left: Array, right: Array) -> Array:
    """Return the exact product of two integer matrices.

    Both are cut into digits so short that floating point multiplies and adds them without rounding.
    """
    left_bits, right_bits = _bits(left), _bits(right)
    carry_bits = left.shape[1].bit_length()  # what summing a row's products can add
    room = FLOAT_BITS - carry_bits  # for a left digit and a right one together
    left_width, right_width = _digit_widths(room, left_bits, right_bits)
    fits_int64 = left_bits + right_bits + carry_bits < INT64_BITS
    total = np.zeros((len(left), right.shape[1]), np.int64 if fits_int64 else object)
    for left_shift, a in _digits(left, left_bits, left_width):
        for start in range(0, right.shape[1], ROWS_AT_ONCE):
            span = np.s_[:, start : start + ROWS_AT_ONCE]
            for right_shift, b in _digits(right[span], right_bits, right_width):
                shift = left_shift + right_shift
                total[span] += (a @ b).astype(np.int64).astype(total.dtype) << shift
    return total


def _digit_widths(room: int, left_bits: int, right_bits: int) -> tuple[int, int]:
    """Share `room` bits between a left and a right digit, for entries of these bit lengths."""
    # The left digit is offered half the room, or all that the right entries leave if that is more.
    offered = max(room // 2, room - right_bits)
    taken = min(left_bits, offered)
    left_width = max(1, min(taken, room - 1))  # each side keeps at least one bit
    return left_width, room - left_width


def _bits(matrix: Array) -> int:
    """Return the bit length of the largest absolute value in `matrix`."""
    return int(max(matrix.max(initial=0), -matrix.min(initial=0))).bit_length()


def _digits(matrix: Array, bits: int, width: int) -> Iterator[tuple[int, Array]]:
    """Yield pairs (shift, digit), such that `matrix` is the sum of digit · 2^shift.

    The entries of `matrix` have at most `bits` bits. Each digit is a float matrix whose entries are
    below 2^width in absolute value.
    """
    if bits <= width:
        yield 0, matrix.astype(float)
        return
    for shift in range(0, bits, width):
        digit: Array = abs(matrix)
        digit >>= shift
        digit &= 2**width - 1
        yield shift, np.copysign(digit.astype(float), np.where(matrix < 0, -1.0, 1.0))
