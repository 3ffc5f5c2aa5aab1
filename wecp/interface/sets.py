"""The public function `from_sets`, which builds the co-occurrence graph of a family of sets."""

import os
from collections.abc import Hashable, Iterable
from numbers import Integral, Number
from typing import Any

import numpy as np

from wecp.answers import AnswerData, Members
from wecp.errors import InputError
from wecp.formats.reading.keywords import FROM_SETS, reworded
from wecp.formats.sets.dispatch import read_sets
from wecp.generate import co_occurrence
from wecp.instance import Instance

#: The most times that one set may count.
_MAX_WEIGHT = 2**31


def from_sets(
    sets: Any, *, weights: Any = None, diagonal: bool = False, **reading: Any
) -> Instance:
    """The graph in which an edge's weight is the number of sets that hold both its ends.

    Args:
        sets: Collections of members; a mapping or a pandas series of names to those; or the path
            of a file of sets, such as GMT.
        weights: How many times each set counts, in their order or by their names.
        diagonal: Also give each vertex the number of its sets, as a vertex weight.
        **reading: For a file: `format`, `transpose`, `header` and `encoding`, as the flags of
            `wecp generate sets`.

    Returns:
        An `Instance`, which `solve` and `fit` take.

    Raises:
        InputError: The sets or their weights cannot be used.

    Example:
        >>> graph = wecp.from_sets([{"ann", "bob", "cy"}, {"bob", "cy", "di"}])
        >>> graph.labels, graph.m
        (['ann', 'bob', 'cy', 'di'], 5)
    """
    if isinstance(sets, str | os.PathLike):
        with reworded(FROM_SETS):  # errors then name this function's keywords, and not flags
            family = read_sets(sets, **reading, caller=FROM_SETS)
        sets = family.sets
        if weights is None:
            weights = family.weights
    elif reading:
        raise InputError(f"{next(iter(reading))}= is only for a file of sets")
    elif getattr(sets, "ndim", 1) != 1 or hasattr(sets, "columns"):
        raise InputError(
            "a table could hold sets in many ways; give frame.groupby(set)[member].agg(list),"
            " or for a 0/1 matrix B of members by sets, solve B @ B.T"
        )
    # A `Result` or a `Fit` iterates over its cliques by index, and so is no `Iterable`.
    if not isinstance(sets, Iterable | AnswerData):
        raise InputError(f"expected sets, not {type(sets).__name__}")
    named = list(sets.items() if hasattr(sets, "items") else enumerate(sets))
    members = [_members(name, collection) for name, collection in named]
    return co_occurrence(members, diagonal, _checked_weights(weights, named))


def _checked_weights(weights: Any, named: list[tuple[Any, Any]]) -> list[Any] | None:
    """Return a weight for each (name, set), or None if there are none. Raises `InputError`."""
    if weights is None:
        if not all(isinstance(collection, Members) for _, collection in named):
            return None
        # These are the cliques of an earlier answer, which carry their weights.
        weights = [collection.weight for _, collection in named]
    if isinstance(weights, Number):
        raise InputError(f"weights= takes a list or a mapping, and not {weights!r:.60}")
    by_name = hasattr(weights, "items")
    in_order = [weights.get(name) for name, _ in named] if by_name else list(weights)
    are_valid = all(isinstance(w, Integral) and 0 < int(w) <= _MAX_WEIGHT for w in in_order)
    if len(in_order) != len(named) or not are_valid:
        raise InputError("weights= needs a whole number from 1 to 2^31 for each set")
    return in_order


def _members(name: Hashable, collection: Any) -> list[Hashable]:
    """Return one set's members as plain labels, each once, or raise `InputError`."""
    collection = _plain(collection)
    if isinstance(collection, str | bytes) or not isinstance(collection, Iterable):
        raise InputError(f"set {name!r} is {collection!r:.60}, and no collection of members")
    try:
        given = collection.tolist() if hasattr(collection, "tolist") else collection
        members = list(dict.fromkeys(map(_plain, given)))
    except TypeError as error:
        raise InputError(f"set {name!r} has a member that cannot be a label: {error}") from None
    if any(map(_is_missing, members)):
        raise InputError(f"set {name!r} has a missing value among its members")
    return members


def _is_missing(member: Any) -> bool:
    """Whether the member is None, NaN or pandas' NA."""
    # `x != x` gives False for an ordinary value, True for NaN, and NA for NA.
    return member is None or (member != member) is not False


def _plain(value: Any) -> Any:
    """Return a NumPy or Arrow scalar as a plain Python value, and anything else unchanged."""
    if isinstance(value, np.generic):
        return value.item()
    return value.as_py() if hasattr(value, "as_py") else value
