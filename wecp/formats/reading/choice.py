"""The one rule by which every guess about a file is made.

A question, such as "is line 1 a header?", has a few possible answers, called readings. The caller
gives each reading a level of support, and the reading with the most support is taken. A tie is an
error that names the flags that would decide it. If the winner is not certain and another reading is
not excluded, the user is warned.
"""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

from wecp.errors import InputError
from wecp.formats.reading.options import ReadOptions

T = TypeVar("T")

#: The levels of support. EXCLUDED and CERTAIN rest on what a file holds, or on well-known names.
#: The three levels between rest only on how its labels look.
EXCLUDED, UNLIKELY, POSSIBLE, LIKELY, CERTAIN = range(5)

#: The most readings that a refusal lists.
_LISTED = 4


class Reading(NamedTuple, Generic[T]):
    """A possible answer: its value, its support, its description, and the flag that selects it."""

    value: T
    support: int
    meaning: str
    flag: str


def choose(subject: str, readings: Sequence[Reading[T]], options: ReadOptions) -> T:
    """Return the value of the best reading. Warn if it is a guess, and refuse a tie.

    `subject` is what the messages call the thing in question, such as "line 1".
    """
    first, *others = sorted(readings, key=lambda reading: -reading.support)
    tied = [other for other in others if other.support == first.support]
    if tied:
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
