"""Check the marks that `--certain` puts on the cliques of a saved solution.

A clique is marked "certain" if all small enough solutions have it, and "avoidable" if one does not.
A file can prove "avoidable" with an *alternative*, another solution that lacks the clique. A file
cannot prove "certain".
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from wecp.answers import VERDICTS
from wecp.checker.require import require


def check_marks(marks: Sequence[object], absent: Sequence[bool] | None) -> list[str]:
    """Return a phrase for each kind of mark that cannot be checked.

    `marks` has each clique's mark or None. `absent` says for each clique whether an alternative
    lacks it, and is None if the file's format cannot hold alternatives. Raises `VerificationError`
    if a mark is unknown or disagrees with `absent`.
    """
    for number, mark in enumerate(marks, 1):
        require(mark is None or mark in VERDICTS, f"clique {number} has the unknown mark {mark!r}")
    if absent is not None:
        for number, (mark, is_absent) in enumerate(zip(marks, absent, strict=False), 1):
            if mark == "avoidable":
                require(is_absent, f"no alternative does without clique {number}")
            elif mark == "certain":
                require(not is_absent, f"an alternative lacks the certain clique {number}")
    return list(_unchecked(Counter(marks), absent is not None))


def _unchecked(tally: Counter[object], has_alternatives: bool) -> Iterator[str]:
    """Yield a phrase for each kind of mark in `tally` that the file cannot back up."""
    count = tally["certain"]
    if count:
        yield f'the mark "certain" on {count:,} of the cliques, which has no witness'
    count = tally["avoidable"]
    if count and not has_alternatives:
        yield f'the mark "avoidable" on {count:,} of the cliques, as only JSON has alternatives'
