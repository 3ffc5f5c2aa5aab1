"""The report of a cross-check, as text, as JSON and as JUnit XML.

A cross-check puts the same questions to several *configurations* (backends with their settings). A
`Comparison` holds all their runs on one question. Some questions are random, and some of those are
built around a known, *planted* solution. A comparison's `faults` maps each configuration that has
crashed or was proven wrong to the reason.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from wecp.comparing.comparison import Agreement, Comparison
from wecp.comparing.runs import Run
from wecp.formats.writing.tables import aligned
from wecp.formats.writing.versions import FORMAT

OUTCOMES = ("answered", "timed_out", "gave_up", "wrong")


@dataclass
class Scorecard:
    """The counts of one configuration's outcomes over all questions."""

    outcomes: Counter[str] = field(default_factory=Counter)
    #: The random questions that its own search has answered, and not just the shared reductions.
    random_answers: int = 0
    #: The random questions that it has left unanswered.
    random_misses: int = 0

    @property
    def missed(self) -> int:
        """The number of questions on which it timed out or gave up."""
        return self.outcomes["timed_out"] + self.outcomes["gave_up"]

    @property
    def missed_all(self) -> bool:
        """Whether it was asked some questions, and timed out or gave up on each."""
        return 0 < self.missed == self.outcomes.total()

    def add(self, run: Run, is_wrong: bool, is_random: bool) -> None:
        """Count one run."""
        if is_wrong:
            self.outcomes["wrong"] += 1
        elif run.answered:
            self.outcomes["answered"] += 1
        else:
            self.outcomes["timed_out" if run.timed_out else "gave_up"] += 1
        if is_random and run.answered_itself:
            self.random_answers += 1
        elif is_random and not run.answered:
            self.random_misses += 1


class Report:
    """What `crosscheck` returns. As text, it is a row for each configuration and the totals.

    Attributes:
        shrunk: For each failure that was shrunk and saved, a line on its size, and the command
            that repeats it.

    Example:
        >>> report = wecp.crosscheck(random=2, backends=["fpt", "sat"])
        >>> report.verdict, report.to_dict()["configurations"][0]["wrong"]
        ('agree', 0)
    """

    def __init__(self, names: list[str], require: bool) -> None:
        self._scorecards = {name: Scorecard() for name in names}
        #: Whether every configuration must answer every question.
        self._require = require
        self._comparisons: list[Comparison] = []
        self.shrunk: list[tuple[str, str]] = []

    def _add(self, comparison: Comparison) -> None:
        """Record one question's comparison, and count each of its runs."""
        self._comparisons.append(comparison)
        for run in comparison.runs:
            self._scorecards[run.name].add(
                run, run.name in comparison.faults, comparison.case.is_random
            )

    @property
    def verdict(self) -> str:
        """It is "disagree" on any fault, "inconclusive" if answers are lacking, or else "agree"."""
        comparisons = self._comparisons
        if any(comparison.faults for comparison in comparisons):
            return Agreement.DISAGREE.value
        # A planted question is meant to be hard, so it is no failure if all run out of time.
        is_open = any(
            comparison.verdict == Agreement.INCONCLUSIVE and not comparison.case.is_planted
            for comparison in comparisons
        )
        if is_open or not comparisons or any(map(self._failure, self._scorecards.values())):
            return Agreement.INCONCLUSIVE.value
        return Agreement.AGREE.value

    @property
    def passed(self) -> bool:
        """Whether the verdict is "agree", so that the command would exit 0."""
        return self.verdict == Agreement.AGREE

    @property
    def warnings(self) -> list[str]:
        """A line for each configuration that has answered nothing, and yet is not a failure."""
        return [
            f"{name} answered no question"
            for name, scorecard in self._scorecards.items()
            if scorecard.missed_all and not self._failure(scorecard)
        ]

    def _failure(self, scorecard: Scorecard) -> str | None:
        """Return in words why this configuration makes the cross-check fail, or None."""
        wrong = scorecard.outcomes["wrong"]
        asked = scorecard.outcomes.total()
        if wrong:
            return f"was wrong on {wrong:,} of {asked:,} questions"
        if scorecard.random_misses and not scorecard.random_answers:
            return "answered none of the random questions, but for those that need no search"
        if self._require and scorecard.missed:
            return f"missed {scorecard.missed:,} of {asked:,} required questions"
        return None

    def __repr__(self) -> str:
        rows = [["configuration", *(outcome.replace("_", " ") for outcome in OUTCOMES)]]
        failures = []
        for name, scorecard in self._scorecards.items():
            rows.append([name, *(f"{scorecard.outcomes[outcome]:,}" for outcome in OUTCOMES)])
            failure = self._failure(scorecard)
            if failure:
                failures.append(f"{name} {failure}")
        verdicts = Counter(comparison.verdict for comparison in self._comparisons)
        totals = ", ".join(f"{verdicts[verdict]:,} {verdict}" for verdict in Agreement)
        questions = "question" if verdicts.total() == 1 else "questions"
        return "\n".join([*aligned(rows), *failures, f"{verdicts.total():,} {questions}: {totals}"])

    def to_dict(self) -> dict[str, Any]:
        """Return the fields of `wecp crosscheck --json`."""
        configurations = [
            {
                "name": name,
                **{outcome: scorecard.outcomes[outcome] for outcome in OUTCOMES},
                "failure": self._failure(scorecard),
            }
            for name, scorecard in self._scorecards.items()
        ]
        return {
            "format": FORMAT,
            "verdict": self.verdict,
            "configurations": configurations,
            "cases": list(map(_case_record, self._comparisons)),
        }

    def to_junit(self) -> str:
        """Return JUnit XML, with a test for each question and one for each configuration."""
        suite = ElementTree.Element("testsuite", name="wecp")
        suite.extend(map(_question_test, self._comparisons))
        for name, scorecard in self._scorecards.items():
            suite.append(_configuration_test(name, scorecard, self._failure(scorecard)))
        suite.set("tests", str(len(suite)))
        suite.set("failures", str(len(suite.findall("*/failure"))))
        suite.set("errors", "0")
        suite.set("skipped", str(len(suite.findall("*/skipped"))))
        # A solver's output may hold control characters, which XML cannot.
        text = re.sub("[\0-\x08\x0b-\x1f]", "?", ElementTree.tostring(suite, "unicode"))
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


def _case_record(comparison: Comparison) -> dict[str, Any]:
    """Return a question's record in the JSON report."""
    runs = [
        {
            "backend": run.name,
            "status": run.outcome,
            "size": run.size,
            "lower_bound": run.lower_bound,
            **({} if run.listed is None else {"solutions": run.listed.total()}),
            "seconds": round(run.seconds, 4),
            "message": run.message,
        }
        for run in comparison.runs
    ]
    return {
        "name": comparison.case.name,
        "k": comparison.case.k,
        "settings": dict(comparison.case.settings),
        "verdict": comparison.verdict.value,
        "faults": comparison.faults,
        "runs": runs,
    }


def _question_test(comparison: Comparison) -> ElementTree.Element:
    """Return a question's JUnit test. An inconclusive one counts as skipped."""
    seconds = f"{sum(run.seconds for run in comparison.runs):.3f}"
    test = ElementTree.Element(
        "testcase", classname="wecp.crosscheck", name=comparison.title, time=seconds
    )
    if comparison.verdict != Agreement.AGREE:
        tag = "failure" if comparison.verdict == Agreement.DISAGREE else "skipped"
        table = comparison.table()
        ElementTree.SubElement(test, tag, message=table.splitlines()[-1].strip()).text = table
    return test


def _configuration_test(
    name: str, scorecard: Scorecard, failure: str | None
) -> ElementTree.Element:
    """Return a configuration's JUnit test, with its counts as properties."""
    test = ElementTree.Element("testcase", classname="wecp.configurations", name=name, time="0")
    properties = ElementTree.SubElement(test, "properties")
    for outcome in OUTCOMES:
        count = str(scorecard.outcomes[outcome])
        ElementTree.SubElement(properties, "property", name=outcome, value=count)
    if failure:
        ElementTree.SubElement(test, "failure", message=f"{name} {failure}")
    counts = (f"{outcome.replace('_', ' ')} {scorecard.outcomes[outcome]}" for outcome in OUTCOMES)
    ElementTree.SubElement(test, "system-out").text = ", ".join(counts)
    return test
