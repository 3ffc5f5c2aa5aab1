"""How every guess about a file is made.

A question has a few possible readings. The content gives each some support, and the one with the
most is taken. Where two have as much, the user is told the flags that decide.
"""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

from wecp.errors import InputError

T = TypeVar("T")

#: The content speaks against a reading, allows it, or speaks for it.
UNLIKELY, POSSIBLE, LIKELY = range(3)

#: The most readings that a refusal lists.
_LISTED = 4


class Reading(NamedTuple, Generic[T]):
    """An answer to a question, with its words for the user and the flag that asks for it."""

    value: T
    support: int
    meaning: str
    flag: str


def choose(subject: str, readings: Sequence[Reading[T]], remedy: str | None = None) -> T:
    """The one best reading of the subject. A Python object has a `remedy` in place of flags."""
    most = max(reading.support for reading in readings)
    best = [reading for reading in readings if reading.support == most][:_LISTED]
    if len(best) == 1:
        return best[0].value
    meanings = " or ".join(reading.meaning for reading in best)
    flags = " or ".join(reading.flag for reading in best)
    raise InputError(f"{subject} could be {meanings}; {remedy or f'say which with {flags}'}")
