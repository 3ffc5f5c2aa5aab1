"""How every guess about a file is made.

A question has a few possible readings. The content gives each some support, and the one with the
most is taken. Where two have as much, the user is told the flags that decide. Where the content
leaves room for another, the user is warned.
"""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

from wecp.errors import InputError
from wecp.formats.reading.options import ReadOptions

T = TypeVar("T")

#: The outer two rest on what a file holds, or on the usual names. The inner ones rest on how its
#: labels look: those speak against a reading, allow it, or speak for it.
EXCLUDED, UNLIKELY, POSSIBLE, LIKELY, CERTAIN = range(5)

#: The most readings that a refusal lists.
_LISTED = 4


class Reading(NamedTuple, Generic[T]):
    """An answer to a question, with its words for the user and the flag that asks for it."""

    value: T
    support: int
    meaning: str
    flag: str


def choose(subject: str, readings: Sequence[Reading[T]], options: ReadOptions) -> T:
    """Return the one best reading of the subject, with a warning if that is a guess."""
    first, *others = sorted(readings, key=lambda reading: -reading.support)
    if tied := [other for other in others if other.support == first.support]:
        best = [first, *tied][:_LISTED]
        meanings = " or ".join(reading.meaning for reading in best)
        flags = " or ".join(reading.flag for reading in best)
        raise InputError(f"{subject} could be {meanings}; say which with {flags}")
    if first.support != CERTAIN and others and others[0].support != EXCLUDED:
        options.warn(
            f"took {subject} to be {first.meaning}, going by looks; {first.flag} confirms that,"
            f" and {others[0].flag} means {others[0].meaning}"
        )
    return first.value
