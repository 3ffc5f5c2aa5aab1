"""The two tables that `--stats` prints.

One has a row for each *technique* (a reduction, bound or heuristic): its *turns* (calls), its time,
and how far it moved the lower and the upper bound. The other has a row for each *question*, a call
of a solver for one k.
"""

import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wecp.formats.writing.tables import aligned

#: A terminal is shown the costliest questions, up to this many. A pipe gets them all.
QUESTIONS_ON_A_TERMINAL = 20


def technique_lines(stats: Mapping[str, Mapping[str, float]]) -> Iterator[str]:
    """Yield a row for each technique: its turns, its seconds and its gains."""
    rows = [["technique", "turns", "seconds", "lower", "upper"]]
    for name, tally in stats.items():
        lower = f"+{tally['lower']:,}" if tally["lower"] else ""
        upper = f"-{tally['upper']:,}" if tally["upper"] else ""
        rows.append([name, f"{tally['turns']:,}", f"{tally['seconds']:.2f}", lower, upper])
    yield "\n"
    yield from (f"{line}\n" for line in aligned(rows))


def question_lines(questions: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """Yield a row for each question that a solver was asked."""
    if not questions:
        return
    most = QUESTIONS_ON_A_TERMINAL if sys.stdout.isatty() else None
    costliest = sorted(range(len(questions)), key=lambda at: -questions[at]["seconds"])[:most]
    shown = [questions[at] for at in sorted(costliest)]  # in the order in which they were asked
    # A measure of work gets a column only if some question has it.
    work = [name for name in ("conflicts", "nodes", "steps") if any(name in q for q in questions)]
    counts = ["k", "vertices", "variables", "constraints", *work]
    rows = [["answer", *counts, "encoding", "seconds"]]
    for question in shown:
        numbers = ["-" if question.get(name) is None else f"{question[name]:,}" for name in counts]
        times = [f"{question[name]:.3f}" for name in ("encoding_seconds", "seconds")]
        rows.append([question["answer"], *numbers, *times])
    yield "\n"
    yield from (f"{line}\n" for line in aligned(rows))
    if len(shown) < len(questions):
        yield f"These are the costliest; --json or a pipe gives all {len(questions):,}.\n"
