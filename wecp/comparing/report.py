"""Comparisons as a table, as JSON and as JUnit XML."""

import re
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree import ElementTree

from wecp.comparing.compare import Comparison, Verdict
from wecp.formats.writing.versions import FORMAT


def title(comparison: Comparison) -> str:
    return f"{comparison.name}, {'fewest' if comparison.k is None else f'k = {comparison.k}'}"


def overall(comparisons: Sequence[Comparison]) -> Verdict:
    """The worst verdict. No comparison at all shows nothing."""
    verdicts = {comparison.verdict for comparison in comparisons} or {Verdict.INCONCLUSIVE}
    return next(v for v in (Verdict.DISAGREE, Verdict.INCONCLUSIVE, Verdict.AGREE) if v in verdicts)


def table(comparison: Comparison) -> Iterator[str]:
    faults, width = comparison.faults(), max(7, *(len(run.entry) for run in comparison.runs))
    yield title(comparison)
    what = "solutions" if comparison.count else "cliques"
    yield f"  {'backend':{width}}  {'answer':10}  {what}  {'seconds':>7}"
    for run in comparison.runs:
        size = run.result and run.result.size if run.listed is None else run.listed.total()
        shown = "-" if size is None else size
        note = faults.get(run.entry, "" if run.timed_out else run.message)
        row = f"  {run.entry:{width}}  {run.outcome:10}  {shown:>{len(what)}}  {run.seconds:7.2f}"
        yield f"{row}  {note}".rstrip()
    blame = f": {', '.join(faults)} at fault" if faults else ""
    yield f"  {comparison.verdict}{blame}"


def as_record(comparisons: Sequence[Comparison]) -> dict[str, Any]:
    cases = [
        {
            "name": comparison.name,
            "k": comparison.k,
            "verdict": comparison.verdict,
            "faults": comparison.faults(),
            "runs": [
                {
                    "backend": run.entry,
                    "status": run.outcome,
                    "size": run.result and run.result.size,
                    "lower_bound": run.result and run.result.lower_bound,
                    **({} if run.listed is None else {"solutions": run.listed.total()}),
                    "seconds": round(run.seconds, 4),
                    "message": run.message,
                }
                for run in comparison.runs
            ],
        }
        for comparison in comparisons
    ]
    return {"format": FORMAT, "verdict": overall(comparisons), "cases": cases}


def as_junit(comparisons: Sequence[Comparison]) -> str:
    """A test case for each comparison. An inconclusive one counts as skipped."""
    verdicts = [comparison.verdict for comparison in comparisons]
    counts = {
        "tests": len(verdicts),
        "failures": verdicts.count(Verdict.DISAGREE),
        "errors": 0,
        "skipped": verdicts.count(Verdict.INCONCLUSIVE),
    }
    suite = ElementTree.Element("testsuite", {k: str(n) for k, n in counts.items()}, name="wecp")
    for comparison in comparisons:
        seconds = f"{sum(run.seconds for run in comparison.runs):.3f}"
        attributes = {"classname": "wecp.crosscheck", "name": title(comparison), "time": seconds}
        case, lines = ElementTree.SubElement(suite, "testcase", attributes), list(table(comparison))
        if comparison.verdict != Verdict.AGREE:
            tag = "failure" if comparison.verdict == Verdict.DISAGREE else "skipped"
            ElementTree.SubElement(case, tag, message=lines[-1].strip()).text = "\n".join(lines)
    text = ElementTree.tostring(suite, "unicode")
    # A solver's output may hold control characters, which XML cannot.
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n' + re.sub("[\0-\x08\x0b-\x1f]", "?", text) + "\n"
    )
