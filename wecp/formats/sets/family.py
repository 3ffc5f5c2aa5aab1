"""The `Family` of sets, which every reader of sets produces."""

from collections.abc import Iterable
from typing import NamedTuple, Self


class Family(NamedTuple):
    """Sets without repeated members. `format` tells the user how the file was understood."""

    format: str
    sets: list[list[str]]
    #: How many times each set counts. None means that each counts once.
    weights: list[int] | None = None

    @classmethod
    def of(cls, format: str, sets: Iterable[Iterable[str]]) -> Self:
        """Return the family of these sets, without empty or repeated members and empty sets."""
        without_repeats = (list(dict.fromkeys(filter(None, members))) for members in sets)
        return cls(format, list(filter(None, without_repeats)))

    @classmethod
    def of_pairs(cls, format: str, pairs: Iterable[tuple[str, str]], transpose: bool) -> Self:
        """Return the family given by (member, set name) pairs, or the reverse if `transpose`."""
        sets: dict[str, list[str]] = {}
        for pair in pairs:
            member, name = reversed(pair) if transpose else pair
            sets.setdefault(name, []).append(member)
        return cls.of(format, sets.values())
