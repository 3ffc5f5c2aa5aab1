"""Recording each call of a solver, with its size and its cost, for `--stats`.

A *question* is one such call: are k cliques enough for this kernel (a reduced graph)? It is *open*
while the solver works on it. A worker process reports the question when it begins, when its size is
known, and when it ends. The parent collects the reports in a `Log`, which thus also lists a
question whose worker was killed at the deadline.
"""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass, replace
from typing import Any


@dataclass
class Question:
    """Are k cliques enough for a kernel with this number of `vertices`?"""

    k: int
    vertices: int
    #: "feasible", "infeasible" or "unknown".
    answer: str = "unknown"
    #: The size of the formula or the program. 0 if none was built, or its size was not told.
    variables: int = 0
    constraints: int = 0
    #: The solver's own time, and that of making its input.
    seconds: float = 0.0
    encoding_seconds: float = 0.0
    conflicts: int | None = None
    nodes: int | None = None
    #: The work of `fpt`, whose nodes differ widely in cost.
    steps: int | None = None
    is_open: bool = True

    def as_record(self) -> dict[str, Any]:
        """Return its fields, without the measures of work that its solver does not have."""
        record = asdict(self)
        del record["is_open"]
        for name in "conflicts", "nodes", "steps":
            if record[name] is None:
                del record[name]
        for name in "seconds", "encoding_seconds":
            record[name] = round(record[name], 6)
        return record


_open: ContextVar[Question | None] = ContextVar("question", default=None)
_listener: ContextVar[Callable[[Question], None] | None] = ContextVar("listener", default=None)


@contextmanager
def reported_to(listener: Callable[[Question], None] | None) -> Iterator[None]:
    """Call `listener` with each report of a question that is made in this block."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def asking(k: int, vertices: int) -> Iterator[Question]:
    """Open a question for this block, time it, and yield it. The caller sets its `answer`."""
    question = Question(k, vertices)
    began = time.monotonic()
    token = _open.set(question)
    _report(question)
    try:
        yield question
    finally:
        _open.reset(token)
        question.seconds = time.monotonic() - began - question.encoding_seconds
        question.is_open = False
        _report(question)


@contextmanager
def encoding() -> Iterator[None]:
    """Add this block's time to the `encoding_seconds` of the open question, if there is one."""
    began = time.monotonic()
    try:
        yield
    finally:
        question = _open.get()
        if question:
            question.encoding_seconds += time.monotonic() - began


def note_size(variables: int, constraints: int) -> None:
    """Record and report the size of the open question's formula or program."""
    question = _open.get()
    if question:
        question.variables, question.constraints = int(variables), int(constraints)
        _report(question)


def note_work(measure: str, amount: int) -> None:
    """Add to the "conflicts", the "nodes" or the "steps" of the open question."""
    question = _open.get()
    if question:
        setattr(question, measure, (getattr(question, measure) or 0) + int(amount))


def _report(question: Question) -> None:
    """Hand a copy of the question to the listener, if there is one."""
    listener = _listener.get()
    if listener:
        listener(replace(question))


class Log:
    """The questions of a run in the order of their beginning, as the workers report them."""

    def __init__(self) -> None:
        self.questions: list[Question] = []
        #: For each task with an open question: its index in `questions`, and when it began.
        self._open: dict[Hashable, tuple[int, float]] = {}

    def take(self, task: Hashable, question: Question) -> None:
        """Record a task's latest report of its question."""
        if task not in self._open:
            self._open[task] = len(self.questions), time.monotonic()
            self.questions.append(question)
        self.questions[self._open[task][0]] = question
        if not question.is_open:
            del self._open[task]

    def cut_short(self, task: Hashable) -> None:
        """Close the question of a task that has been killed, if it has one."""
        if task in self._open:
            place, began = self._open.pop(task)
            question = self.questions[place]
            question.seconds = max(time.monotonic() - began - question.encoding_seconds, 0)

    def records(self) -> list[dict[str, Any]]:
        """Return the questions as plain values, once no task runs."""
        for task in list(self._open):
            self.cut_short(task)
        return [question.as_record() for question in self.questions]
