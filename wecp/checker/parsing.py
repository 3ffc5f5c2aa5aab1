"""Parse the JSON of a saved file's claims and certificate into the typed values of `kinds`.

A *certificate* proves a lower bound on the number of cliques. It divides the graph into forced
cliques and *parts*. A part is a subgraph that occurs in one or more *copies*, and has a *witness*:
the data behind its bound. *Twins* are vertices with equal weights to all others, and a *block* is a
set of twins. `kinds` describes each kind of witness.

Every type, shape and range is checked here, before any mathematics, and the rest of the checker
relies on that. Throughout, n is the number of vertices of the graph that a value refers to. Each
`as_...` function takes a JSON value, the field's name for its message, and n if it reads vertices.
`expect(holds, name, wanted)` and `require(holds, message)` raise `VerificationError` unless
`holds`. What a witness asserts about the graph is not checked here.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from wecp.answers import Status
from wecp.checker.kinds import (
    LEAF,
    Certificate,
    Congruence,
    Copy,
    Counting,
    Division,
    Edges,
    Eigenvalues,
    Floors,
    Forcing,
    Induced,
    Lp,
    Overload,
    Part,
    Sizes,
    Tree,
    TreeCase,
    Twins,
    Vector,
    Wildcards,
    Witness,
)
from wecp.checker.require import require
from wecp.checker.values import (
    Fields,
    as_ascending,
    as_count,
    as_fields,
    as_list,
    as_matrix,
    as_pairs,
    as_text,
    as_vector,
    as_vertex_set,
    expect,
    require_known,
)
from wecp.errors import VerificationError
from wecp.instance import Array

#: Prices lie strictly between this and its negative, so that a clique's cost in a tree fits int64.
PRICE_LIMIT = 2**40

#: A prime lies below this, so that trial division tests it quickly.
PRIME_LIMIT = 2**32


class Claims(NamedTuple):
    """What a saved file says of itself. None stands for a field that is missing or null."""

    status: Status | None
    size: int | None
    lower_bound: int | None
    k: int | None


def parse_claims(fields: Fields) -> Claims:
    """Return the claims in a saved file's fields. Raises `VerificationError` on a malformed one."""

    def count(name: str) -> int | None:
        return None if fields.get(name) is None else as_count(fields[name], name)

    status = None if fields.get("status") is None else _status(fields["status"])
    return Claims(status, count("size"), count("lower_bound"), count("k"))


def parse_certificate(value: object) -> Certificate:
    """Return `value` as a certificate. Raises `VerificationError` if it is malformed."""
    fields = as_fields(value, "certificate")
    labels = [as_text(label, "labels") for label in as_list(fields.get("labels"), "labels")]
    try:
        return Certificate(labels, _division(fields, len(labels)))
    except RecursionError:
        raise VerificationError("the witnesses are nested too deeply") from None


def parse_witness(value: object, n: int) -> Witness:
    """Return `value` as a witness on n vertices. Raises `VerificationError` if it is malformed."""
    fields = as_fields(value, "witness")
    kind = as_text(fields.get("kind"), "kind")
    require(kind in _PARSERS, f"unknown kind of witness {kind!r}")
    return _PARSERS[kind](fields, n)


def _repeats(value: object, n: int) -> list[Array]:
    """Parse the field "repeats": blocks of twins, each as a set of vertices."""
    return [as_vertex_set(block, "repeats", n) for block in as_list(value, "repeats")]


def _status(value: object) -> Status:
    text = as_text(value, "status")
    require(text in list(Status), f"unknown status {text!r}")
    return Status(text)


def _division(value: object, n: int) -> Division:
    """Parse the parts and forced vectors of a whole certificate, or of a witness's field "rest"."""
    fields = as_fields(value, "rest")
    parts = [_part(part, n) for part in as_list(fields.get("parts"), "parts")]
    forced = [_forced_vector(x, n) for x in as_list(fields.get("forced", ()), "forced")]
    return Division(forced, parts)


def _forced_vector(value: object, n: int) -> Vector:
    """Parse a sparse integer vector that forces a clique into every solution."""
    fields = as_fields(value, "forced")
    vertices = as_vertex_set(fields.get("vertices"), "vertices", n)
    coefficients = as_vector(fields.get("coefficients"), "coefficients")
    expect(len(coefficients) == len(vertices), "coefficients", "one for each vertex")
    return Vector(vertices, coefficients)


def _part(value: object, n: int) -> Part:
    """Parse a part. Its witness numbers the vertices by their place in a copy."""
    fields = as_fields(value, "parts")
    copies = [_copy(copy, n) for copy in as_list(fields.get("copies"), "copies")]
    lengths = {len(copy.vertices) for copy in copies}
    expect(len(lengths) == 1, "copies", "one or more copies of equal length")
    source = as_text(fields.get("source"), "source")
    expect(source.isprintable(), "source", "a line of text")
    witness = parse_witness(fields.get("witness"), lengths.pop())
    return Part(copies, as_count(fields.get("bound"), "bound"), source, witness)


def _copy(value: object, n: int) -> Copy:
    """Parse one occurrence of a part: its vertices, and the edges among them that it leaves out."""
    fields = as_fields(value, "copies")
    vertices = as_vertex_set(fields.get("vertices"), "vertices", n)
    return Copy(vertices, as_pairs(fields.get("without", ()), "without", len(vertices)))


# The kinds of witness. Each parser takes a witness's fields and its graph's number of vertices.


def _edges(fields: Fields, n: int) -> Edges:
    """Parse a list of edges of which, it is claimed, no two fit in one clique."""
    return Edges(as_pairs(fields.get("edges"), "edges", n))


def _overload(fields: Fields, n: int) -> Overload:
    """Parse an edge that is claimed to outweigh its first vertex, which leaves no solution."""
    ends = as_vertex_set(fields.get("edge"), "edge", n)
    expect(len(ends) == 2, "edge", "two vertices")
    return Overload(*ends.tolist())


def _eigenvalues(fields: Fields, n: int) -> Eigenvalues:
    """Parse an eigenvalue witness, whose `rows` are the vertices of a submatrix.

    The columns of the matrix `vectors` are directions in which that submatrix is positive. Each of
    the `rows` has a *star*: a set of other rows from which its diagonal entry is bounded below.
    """
    rows = as_ascending(fields.get("rows"), "rows", n)
    stars = [
        as_vertex_set(star, "stars", len(rows)) for star in as_list(fields.get("stars"), "stars")
    ]
    expect(len(stars) == len(rows), "stars", "a star for each row")
    require(not any(v in star for v, star in enumerate(stars)), "a star holds its centre")
    vectors = as_matrix(fields.get("vectors"), "vectors")
    expect(len(vectors) == len(rows), "vectors", "a line for each row")
    expect(vectors.shape[1] <= len(rows), "vectors", "no more columns than rows")
    return Eigenvalues(rows, stars, vectors, _repeats(fields.get("repeats"), n))


def _lp(fields: Fields, n: int) -> Lp:
    """Parse an LP witness, whose prices and twins number vertices by their place in its rows.

    The *prices* are dual values, and `limit` is the most that a clique costs at them. The *trace*
    records a branch and bound that confirms the limit: each node is `LEAF`, or an index to branch
    on.
    """
    rows = as_vertex_set(fields.get("rows"), "rows", n)
    prices = _price_table(fields.get("prices"), len(rows))
    limit = as_count(fields.get("limit"), "limit")
    expect(limit > 0, "limit", "a positive integer")
    trace = as_vector(fields.get("trace"), "trace")
    expect((trace >= LEAF).all(), "trace", f"nothing below {LEAF}")
    listed = as_list(fields.get("twins", ()), "twins")
    twins = [as_ascending(block, "twins", len(rows)) for block in listed]
    expect(all(map(len, twins)), "twins", "no empty block")
    return Lp(rows, prices, limit, trace, twins)


def _price_table(value: object, n: int) -> dict[tuple[int, int], int]:
    """Parse lines [u, v, price] into the price of each pair u < v, and of each vertex u = v."""
    table = as_matrix(value, "prices", width=3)
    require_known(table[:, :2], "prices", n)  # u and v are vertices of the graph
    expect((table[:, 0] <= table[:, 1]).all(), "prices", "the lower vertex first")
    expect((abs(table[:, 2]) < PRICE_LIMIT).all(), "prices", "prices of at most 40 bits")
    prices = {(u, v): price for u, v, price in table.tolist()}
    expect(len(prices) == len(table), "prices", "one price for an entry")
    return prices


def _wildcards(fields: Fields, n: int) -> Wildcards:
    """Parse a bound on the graph without its vertex weights."""
    return Wildcards(_division(fields.get("rest"), n))


def _forcing(fields: Fields, n: int) -> Forcing:
    """Parse blocks of twins that force cliques, and a bound on what those cliques leave.

    The cliques are forced in every solution of fewer than `target` cliques.
    """
    target = as_count(fields.get("target"), "target")
    eigenvalues = _eigenvalues(as_fields(fields.get("eigenvalues"), "eigenvalues"), n)
    expect(not eigenvalues.repeats, "eigenvalues", "no repeats")
    return Forcing(target, eigenvalues, _blocks(fields, n), _division(fields.get("rest"), n))


def _twins(fields: Fields, n: int) -> Twins:
    """Parse disjoint blocks, and a witness for the kernel that keeps one vertex of each."""
    blocks = _blocks(fields, n)
    listed = [v for block in blocks for v in block.tolist()]
    expect(len(set(listed)) == len(listed), "blocks", "no vertex twice")
    kernel_n = n - len(listed) + len(blocks)
    return Twins(blocks, parse_witness(fields.get("kernel"), kernel_n))


def _floors(fields: Fields, n: int) -> Floors:
    """Parse an eigenvalue witness on some vertices of a problem with ranges."""
    rows = as_ascending(fields.get("rows"), "rows", n)
    witness = parse_witness(fields.get("witness"), len(rows))
    expect(isinstance(witness, Eigenvalues), "witness", "one of eigenvalues")
    assert isinstance(witness, Eigenvalues)
    return Floors(rows, witness)


def _induced(fields: Fields, n: int) -> Induced:
    """Parse some vertices, and a witness for the subgraph that they induce."""
    rows = as_ascending(fields.get("rows"), "rows", n)
    return Induced(rows, parse_witness(fields.get("witness"), len(rows)))


def _sizes(fields: Fields, n: int) -> Sizes:
    """Parse a bound from the sizes of cliques, counted without the vertices that are set `apart`.

    The optional witness `rest` raises that bound by one.
    """
    rest = None if fields.get("rest") is None else parse_witness(fields["rest"], n)
    return Sizes(as_vertex_set(fields.get("apart"), "apart", n), rest)


def _congruence(fields: Fields, n: int) -> Congruence:
    """Parse a Bruck–Ryser–Chowla witness: rows and an optional prime, tested by trial division."""
    rows = as_ascending(fields.get("rows"), "rows", n)
    if fields.get("prime") is None:
        return Congruence(rows, None)
    p = as_count(fields["prime"], "prime")
    is_prime = 2 < p < PRIME_LIMIT and all(p % d for d in range(2, math.isqrt(p) + 1))
    expect(is_prime, "prime", "an odd prime of at most 32 bits")
    return Congruence(rows, p)


def _blocks(fields: Fields, n: int) -> list[Array]:
    """Parse the field "blocks": sets of vertices, none of them empty."""
    blocks = [
        as_vertex_set(block, "blocks", n) for block in as_list(fields.get("blocks"), "blocks")
    ]
    expect(all(map(len, blocks)), "blocks", "no empty block")
    return blocks


def _tree(fields: Fields, n: int) -> Tree:
    """Parse a branching tree that refutes every solution of fewer than `target` cliques.

    Its field "cliques" is an LP witness, whose trace lists the cliques that such a solution could
    use. That witness must be on all vertices and have no twins.
    """
    target = as_count(fields.get("target"), "target")
    expect(target > 0, "target", "a positive integer")
    cliques = _lp(as_fields(fields.get("cliques"), "cliques"), n)
    expect(cliques.rows.tolist() == list(range(n)), "rows", "all vertices, ascending")
    expect(not cliques.twins, "cliques", "no twins")
    cases = [_case(as_fields(case, "cases"), n) for case in as_list(fields.get("cases"), "cases")]
    return Tree(target, cliques, cases)


def _case(fields: Fields, n: int) -> TreeCase:
    """Parse a node of a tree, in which every field is optional.

    A split branches on whether at most `at_most` cliques hold all its `vertices`. A leaf has
    `prices` that refute its branch.
    """
    prices = as_vector(fields.get("prices", ()), "prices")
    expect((abs(prices) < PRICE_LIMIT).all(), "prices", "prices of at most 40 bits")
    vertices = as_vertex_set(fields.get("vertices", ()), "vertices", n)
    return TreeCase(vertices, as_count(fields.get("at_most", 0), "at_most"), prices)


#: The parser for each `kind` of witness.
_PARSERS: Mapping[str, Callable[[Fields, int], Witness]] = {
    "edges": _edges,
    "overload": _overload,
    "eigenvalues": _eigenvalues,
    "lp": _lp,
    "wildcards": _wildcards,
    "forcing": _forcing,
    "twins": _twins,
    "tree": _tree,
    "counting": lambda fields, n: Counting(),
    "induced": _induced,
    "floors": _floors,
    "sizes": _sizes,
    "congruence": _congruence,
}
