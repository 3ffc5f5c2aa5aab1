"""Certificates and claims as typed values. `docs/files.md` describes the format.

Every type, shape and range is checked here, before any mathematics, and the rest of the checker
relies on that. The input is what JSON gives, or what solvers make: tuples and NumPy's signed
integers and arrays of them may stand for lists and integers. Nothing else is converted.

A new kind of witness takes a class, a parser and a line in `_PARSERS`, and a check in `witnesses`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wecp.checker.require import require
from wecp.errors import VerificationError
from wecp.instance import Array
from wecp.result import Status

#: Entries of arrays lie strictly between this and its negative, so `abs` cannot overflow.
ENTRY_LIMIT = 2**62

#: The same for the prices of the LP bound.
PRICE_LIMIT = 2**40

#: Numbers of cliques lie below this, so that Python can still print their sums.
COUNT_LIMIT = 10**4000

#: In a trace, a case that is split no further.
LEAF = -1


class Witness:
    """The data behind a bound. Its vertices are numbers of one graph, and its arrays are int64."""


@dataclass(frozen=True)
class Edges(Witness):
    #: Pairs of vertices. A weighted vertex is paired with itself.
    edges: Array


@dataclass(frozen=True)
class Overload(Witness):
    vertex: int
    neighbour: int


@dataclass(frozen=True)
class Eigenvalues(Witness):
    #: Ascending vertices.
    rows: Array
    #: For each row, the places in `rows` of some others, without repeats.
    stars: Sequence[Array]
    #: A matrix with a line for each row, and no more columns than that.
    vectors: Array
    #: Blocks of vertices, without repeats.
    repeats: Sequence[Array]


@dataclass(frozen=True)
class Lp(Witness):
    #: Ascending vertices.
    rows: Array
    #: By pairs u ≤ v of places in `rows`.
    prices: Mapping[tuple[int, int], int]
    #: Positive.
    limit: int
    #: Each entry is `LEAF` or not negative.
    trace: Array


class Copy(NamedTuple):
    """One occurrence of a part."""

    #: Places in the certificate's labels, without repeats.
    vertices: Array
    #: Pairs of places in `vertices`.
    without: Array


class Part(NamedTuple):
    """One or more copies of equal length. The witness numbers vertices by their place in a copy."""

    copies: Sequence[Copy]
    bound: int
    source: str
    witness: Witness


class Vector(NamedTuple):
    """A sparse integer vector."""

    #: Places in the certificate's labels, without repeats.
    vertices: Array
    coefficients: Array


class Certificate(NamedTuple):
    """The parts lie in what the cliques of the `forced` vectors leave."""

    labels: Sequence[str]
    forced: Sequence[Vector]
    parts: Sequence[Part]


class Claims(NamedTuple):
    """What a saved file says of itself. None stands for a field that is missing or null."""

    status: Status | None
    size: int | None
    lower_bound: int | None
    k: int | None


Fields = Mapping[str, object]


def parse_claims(fields: Fields) -> Claims:
    """The claims among a saved file's fields. Raises `VerificationError` if one is malformed."""

    def count(name: str) -> int | None:
        return None if fields.get(name) is None else _count(fields[name], name)

    status = None if fields.get("status") is None else _status(fields["status"])
    return Claims(status, count("size"), count("lower_bound"), count("k"))


def parse_certificate(value: object) -> Certificate:
    """`value` as a certificate. Raises `VerificationError` if it is malformed."""
    fields = _fields(value, "certificate")
    labels = [_text(label, "labels") for label in _list(fields.get("labels"), "labels")]
    parts = [_part(part, len(labels)) for part in _list(fields.get("parts"), "parts")]
    forced = [_sparse(x, len(labels)) for x in _list(fields.get("forced", ()), "forced")]
    return Certificate(labels, forced, parts)


def parse_witness(value: object, n: int) -> Witness:
    """`value` as a witness on n vertices. Raises `VerificationError` if it is malformed."""
    fields = _fields(value, "witness")
    kind = _text(fields.get("kind"), "kind")
    require(kind in _PARSERS, f"unknown kind of witness {kind!r}")
    return _PARSERS[kind](fields, n)


def parse_repeats(value: object, n: int) -> list[Array]:
    """`value` as blocks among n vertices. Raises `VerificationError` if it is malformed."""
    return [_vertex_set(block, "repeats", n) for block in _list(value, "repeats")]


def _status(value: object) -> Status:
    text = _text(value, "status")
    require(text in list(Status), f"unknown status {text!r}")
    return Status(text)


def _sparse(value: object, n: int) -> Vector:
    fields = _fields(value, "forced")
    vertices = _vertex_set(fields.get("vertices"), "vertices", n)
    coefficients = _vector(fields.get("coefficients"), "coefficients")
    _expect(len(coefficients) == len(vertices), "coefficients", "one for each vertex")
    return Vector(vertices, coefficients)


def _part(value: object, n: int) -> Part:
    fields = _fields(value, "parts")
    copies = [_copy(copy, n) for copy in _list(fields.get("copies"), "copies")]
    lengths = {len(copy.vertices) for copy in copies}
    _expect(len(lengths) == 1, "copies", "one or more copies of equal length")
    source = _text(fields.get("source"), "source")
    _expect(source.isprintable(), "source", "a line of text")
    witness = parse_witness(fields.get("witness"), lengths.pop())
    return Part(copies, _count(fields.get("bound"), "bound"), source, witness)


def _copy(value: object, n: int) -> Copy:
    fields = _fields(value, "copies")
    vertices = _vertex_set(fields.get("vertices"), "vertices", n)
    return Copy(vertices, _pairs(fields.get("without", ()), "without", len(vertices)))


# The kinds of witness.


def _edges(fields: Fields, n: int) -> Edges:
    return Edges(_pairs(fields.get("edges"), "edges", n))


def _overload(fields: Fields, n: int) -> Overload:
    ends = _vertex_set(fields.get("edge"), "edge", n)
    _expect(len(ends) == 2, "edge", "two vertices")
    return Overload(*ends.tolist())


def _eigenvalues(fields: Fields, n: int) -> Eigenvalues:
    rows = _ascending(fields.get("rows"), "rows", n)
    stars = [_vertex_set(star, "stars", len(rows)) for star in _list(fields.get("stars"), "stars")]
    _expect(len(stars) == len(rows), "stars", "a star for each row")
    require(not any(v in star for v, star in enumerate(stars)), "a star holds its centre")
    vectors = _matrix(fields.get("vectors"), "vectors")
    _expect(len(vectors) == len(rows), "vectors", "a line for each row")
    _expect(vectors.shape[1] <= len(rows), "vectors", "no more columns than rows")
    return Eigenvalues(rows, stars, vectors, parse_repeats(fields.get("repeats"), n))


def _lp(fields: Fields, n: int) -> Lp:
    rows = _ascending(fields.get("rows"), "rows", n)
    table = _matrix(fields.get("prices"), "prices", width=3)
    _require_known(table[:, :2], "prices", len(rows))
    _expect((table[:, 0] <= table[:, 1]).all(), "prices", "the lower vertex first")
    _expect((abs(table[:, 2]) < PRICE_LIMIT).all(), "prices", "prices of at most 40 bits")
    prices = {(u, v): price for u, v, price in table.tolist()}
    _expect(len(prices) == len(table), "prices", "one price for an entry")
    limit = _count(fields.get("limit"), "limit")
    _expect(limit > 0, "limit", "a positive integer")
    trace = _vector(fields.get("trace"), "trace")
    _expect((trace >= LEAF).all(), "trace", f"nothing below {LEAF}")
    return Lp(rows, prices, limit, trace)


_PARSERS: Mapping[str, Callable[[Fields, int], Witness]] = {
    "edges": _edges,
    "overload": _overload,
    "eigenvalues": _eigenvalues,
    "lp": _lp,
}


# Vertices of a graph with n of them. `name` is the field that holds the value.


def _vertex_set(value: object, name: str, n: int) -> Array:
    vertices = _vector(value, name)
    _require_known(vertices, name, n)
    _expect(len(set(vertices.tolist())) == len(vertices), name, "no vertex twice")
    return vertices


def _ascending(value: object, name: str, n: int) -> Array:
    vertices = _vertex_set(value, name, n)
    _expect((np.diff(vertices) > 0).all(), name, "ascending vertices")
    return vertices


def _pairs(value: object, name: str, n: int) -> Array:
    pairs = _matrix(value, name, width=2)
    _require_known(pairs, name, n)
    return pairs


def _require_known(vertices: Array, name: str, n: int) -> None:
    require(_all_between(vertices, -1, n), f'"{name}" names an unknown vertex')


# Plain values.


def _expect(holds: object, name: str, wanted: str) -> None:
    if not holds:
        raise _malformed(name, wanted)


def _malformed(name: str, wanted: str) -> VerificationError:
    return VerificationError(f'"{name}" is malformed: expected {wanted}')


def _fields(value: object, name: str) -> Fields:
    if not isinstance(value, Mapping):
        raise _malformed(name, "an object")
    return value


def _list(value: object, name: str) -> Sequence[object]:
    if not isinstance(value, list | tuple):
        raise _malformed(name, "a list")
    return value


def _text(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise _malformed(name, "text")
    return value


def _count(value: object, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.signedinteger):
        raise _malformed(name, "an integer")
    _expect(0 <= int(value) < COUNT_LIMIT, name, "0 or more, and at most 4,000 digits")
    return int(value)


def _vector(value: object, name: str) -> Array:
    if isinstance(value, np.ndarray):
        return _array(value, name, dimensions=1)
    entries = _list(value, name)
    kinds = set(map(type, entries))  # by type, since a bool is an instance of int
    whole = all(kind is int or issubclass(kind, np.signedinteger) for kind in kinds)
    _expect(whole, name, "a list of integers")
    try:
        array = np.array(entries, np.int64)
    except OverflowError:
        raise _malformed(name, "integers of at most 62 bits") from None
    return _array(array, name, dimensions=1)


def _matrix(value: object, name: str, width: int | None = None) -> Array:
    if isinstance(value, np.ndarray):
        matrix = _array(value, name, dimensions=2)
    elif lines := [_list(line, name) for line in _list(value, name)]:
        _expect(len(set(map(len, lines))) == 1, name, "lists of equal length")
        entries = _vector([entry for line in lines for entry in line], name)
        matrix = entries.reshape(len(lines), len(lines[0]))
    else:
        matrix = np.empty((0, width or 0), np.int64)
    _expect(width in (None, matrix.shape[1]), name, f"lists of {width} integers")
    return matrix


def _array(array: Array, name: str, dimensions: int) -> Array:
    """An int64 array is read twice, for its least and its greatest entry, and not copied."""
    _expect(array.ndim == dimensions, name, f"a {dimensions}-dimensional array")
    _expect(array.dtype.kind == "i", name, "integers")
    _expect(_all_between(array, -ENTRY_LIMIT, ENTRY_LIMIT), name, "integers of at most 62 bits")
    return array.astype(np.int64, copy=False)


def _all_between(array: Array, below: int, above: int) -> bool:
    return array.size == 0 or (below < int(array.min()) and int(array.max()) < above)
