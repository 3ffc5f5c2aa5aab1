"""Check the type, shape and range of the values in a certificate or a saved file.

Each `as_...` function returns its value, or raises `VerificationError` with a message that gives
`name`, the field that holds the value. The input is what JSON gives, or what solvers make: tuples
and NumPy's signed integers and arrays may stand for lists and integers. Nothing else is converted.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from wecp.checker.require import require
from wecp.errors import VerificationError
from wecp.instance import Array

#: Sums below this are computed in int64, and larger ones in Python's integers.
FITS_INT64 = 2**62

#: Entries of arrays lie strictly between this and its negative, so `abs` cannot overflow.
ENTRY_LIMIT = 2**62

#: Numbers of cliques lie below this, so that Python can still print their sums.
COUNT_LIMIT = 10**4000

#: A JSON object.
Fields = Mapping[str, object]


def as_vertex_set(value: object, name: str, n: int) -> Array:
    """Return `value` as an array of different vertices among 0..n-1."""
    vertices = as_vector(value, name)
    require_known(vertices, name, n)
    expect(len(set(vertices.tolist())) == len(vertices), name, "no vertex twice")
    return vertices


def as_ascending(value: object, name: str, n: int) -> Array:
    """Return `value` as an array of strictly ascending vertices among 0..n-1."""
    vertices = as_vertex_set(value, name, n)
    expect((np.diff(vertices) > 0).all(), name, "ascending vertices")
    return vertices


def as_pairs(value: object, name: str, n: int) -> Array:
    """Return `value` as a matrix with two vertices among 0..n-1 in each line."""
    pairs = as_matrix(value, name, width=2)
    require_known(pairs, name, n)
    return pairs


def require_known(vertices: Array, name: str, n: int) -> None:
    """Raise `VerificationError` unless all `vertices` are among 0..n-1."""
    require(_all_between(vertices, -1, n), f'"{name}" names an unknown vertex')


def expect(holds: object, name: str, wanted: str) -> None:
    """Raise `VerificationError` unless `holds`, saying what was `wanted` of the field."""
    if not holds:
        raise _malformed(name, wanted)


def _malformed(name: str, wanted: str) -> VerificationError:
    return VerificationError(f'"{name}" is malformed: expected {wanted}')


def as_fields(value: object, name: str) -> Fields:
    """Return `value`, which must be a JSON object."""
    if not isinstance(value, Mapping):
        raise _malformed(name, "an object")
    return value


def as_list(value: object, name: str) -> Sequence[object]:
    """Return `value`, which must be a list or a tuple."""
    if not isinstance(value, list | tuple):
        raise _malformed(name, "a list")
    return value


def as_text(value: object, name: str) -> str:
    """Return `value`, which must be a string."""
    if not isinstance(value, str):
        raise _malformed(name, "text")
    return value


def as_count(value: object, name: str) -> int:
    """Return `value` as an integer that is not negative, and below `COUNT_LIMIT`."""
    if isinstance(value, bool) or not isinstance(value, int | np.signedinteger):
        raise _malformed(name, "an integer")
    expect(0 <= int(value) < COUNT_LIMIT, name, "0 or more, and at most 4,000 digits")
    return int(value)


def as_real(value: object, name: str) -> float:
    """Return a JSON number as a float. The reader has kept its decimals as text."""
    try:
        return float(str(value))
    except ValueError:
        raise _malformed(name, "a number") from None


def as_vector(value: object, name: str) -> Array:
    """Return `value` as a one-dimensional int64 array, with entries within `ENTRY_LIMIT`."""
    if isinstance(value, np.ndarray):
        return _checked_array(value, name, dimensions=1)
    entries = as_list(value, name)
    kinds = set(map(type, entries))  # by type, since a bool is an instance of int
    whole = all(kind is int or issubclass(kind, np.signedinteger) for kind in kinds)
    expect(whole, name, "a list of integers")
    try:
        array = np.array(entries, np.int64)
    except OverflowError:
        raise _malformed(name, "integers of at most 62 bits") from None
    return _checked_array(array, name, dimensions=1)


def as_matrix(value: object, name: str, width: int | None = None) -> Array:
    """Return `value` as a two-dimensional int64 array, of `width` columns if that is given."""
    if isinstance(value, np.ndarray):
        matrix = _checked_array(value, name, dimensions=2)
    elif lines := [as_list(line, name) for line in as_list(value, name)]:
        expect(len(set(map(len, lines))) == 1, name, "lists of equal length")
        entries = as_vector([entry for line in lines for entry in line], name)
        matrix = entries.reshape(len(lines), len(lines[0]))
    else:
        matrix = np.empty((0, 0 if width is None else width), np.int64)
    expect(width in (None, matrix.shape[1]), name, f"lists of {width} integers")
    return matrix


def _checked_array(array: Array, name: str, dimensions: int) -> Array:
    """Return `array` as int64, once its dimensions, its type and its range are checked.

    An int64 array is read twice, for its least and its greatest entry, and not copied.
    """
    expect(array.ndim == dimensions, name, f"a {dimensions}-dimensional array")
    expect(array.dtype.kind == "i", name, "integers")
    expect(_all_between(array, -ENTRY_LIMIT, ENTRY_LIMIT), name, "integers of at most 62 bits")
    return array.astype(np.int64, copy=False)


def _all_between(array: Array, below: int, above: int) -> bool:
    """Whether every entry lies strictly between `below` and `above`."""
    return array.size == 0 or (below < int(array.min()) and int(array.max()) < above)
