"""What every reader of sets produces."""

from collections.abc import Iterable
from typing import NamedTuple, Self


class Family(NamedTuple):
    """Sets that hold each member once, and how the file was understood."""

    format: str
    sets: list[list[str]]
    #: How often each set counts. None is once each.
    weights: list[int] | None = None

    @classmethod
    def of(cls, format: str, sets: Iterable[Iterable[str]]) -> Self:
        """The family of those of these sets that have a member."""
        distinct = (list(dict.fromkeys(filter(None, members))) for members in sets)
        return cls(format, list(filter(None, distinct)))

    @classmethod
    def of_pairs(cls, format: str, pairs: Iterable[tuple[str, str]], transpose: bool) -> Self:
        """The family in which each pair is a member and its set or, transposed, the reverse."""
        sets: dict[str, list[str]] = {}
        for pair in pairs:
            member, name = reversed(pair) if transpose else pair
            sets.setdefault(name, []).append(member)
        return cls.of(format, sets.values())
