"""The marks of `--certain`. An alternative shows a clique avoidable; nothing shows one certain."""

from collections import Counter
from collections.abc import Iterator, Sequence

from wecp.answers import VERDICTS
from wecp.checker.require import require


def check_marks(marks: Sequence[object], absent: Sequence[bool] | None) -> list[str]:
    """Return what stays unchecked of these marks. Raises `VerificationError` on a false one.

    `absent` says which cliques the file's alternatives leave out, if it can hold any.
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
    if count := tally["certain"]:
        yield f'the mark "certain" on {count:,} of the cliques, which has no witness'
    count = tally["avoidable"]
    if count and not has_alternatives:
        yield f'the mark "avoidable" on {count:,} of the cliques, as only JSON has alternatives'
