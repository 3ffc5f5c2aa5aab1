"""One run of a solver's program. No shell is involved.

The solver runs in the process group of the worker that starts it, and its files lie in that
worker's temporary folder. So at the deadline the solver is killed and its files are removed.
"""

import re
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from wecp.backends.external.commands import MIP_FORMATS, Command
from wecp.errors import InputError, SolverError
from wecp.formats.solvers import competition, mip
from wecp.formats.solvers.output import Output, SolverKind, SolverVerdict
from wecp.runtime import questions
from wecp.runtime.workers import Lost

#: The number of lines that an error message shows from the end of each output stream.
LINES_SHOWN = 5

#: The most characters that an error message shows of each line.
CHARACTERS_SHOWN = 200

#: The seconds that an optimiser has to hand in its best solution, once it is told to stop.
SECONDS_TO_STOP = 0.4

#: The exit codes that go with each verdict, by the competitions' rules. Any solver may exit 0.
EXIT_CODES = {
    SolverVerdict.OPTIMAL: (0, 10, 30),
    SolverVerdict.SAT: (0, 10, 11, 30),
    SolverVerdict.UNSAT: (0, 20),
}

#: The exit codes that go with any other verdict, or with none.
OTHER_EXIT_CODES = (0, 1, 15)

#: The one of those codes that counts as a failure if the solver gives no verdict at all.
FAILURE_CODE = 1

#: How solvers report their work in their logs.
_WORK = {
    "conflicts": re.compile(r"(?im)^(?:c )? *conflicts *: +(\d{1,18})\b"),
    "nodes": re.compile(r"(?m)^(?:Enumerated nodes|Solving Nodes *): +(\d{1,18})\b"),
}


class Ran(NamedTuple):
    """The exit code and the output of a finished run of a solver."""

    command: Command
    #: Its exit code, or minus the signal that killed it.
    code: int
    #: Its standard output, and its standard error.
    printed: str
    errors: str
    #: The text of its result file, if it has written one.
    result: str | None
    #: Whether it was told to stop.
    stopped: bool

    def output(self) -> Output:
        """Return the solver's answer. Raise `SolverError` if it crashed or makes no sense."""
        if self.code < 0 and not self.stopped:
            raise self.fault(f"was killed ({signal.strsignal(-self.code)})", Lost)
        try:
            output = self._parsed()
        except InputError as error:
            if self.stopped:
                return Output(SolverKind.CLAUSAL, SolverVerdict.UNKNOWN)
            raise self.fault(f"printed rubbish ({error})") from None
        if self.stopped:
            # On a signal, some solvers pass off a search that was cut short as a finished one.
            verdict = SolverVerdict.SAT if output.has_solution else SolverVerdict.UNKNOWN
            return Output(output.kind, verdict, output.values, output.solver)
        codes = EXIT_CODES.get(output.verdict or SolverVerdict.UNKNOWN, OTHER_EXIT_CODES)
        failed_without_verdict = self.code == FAILURE_CODE and output.verdict is None
        if self.code not in codes or failed_without_verdict:
            said = f"but said {output.verdict}" if output.verdict else "and no answer"
            raise self.fault(f"exited with code {self.code} {said}")
        if output.verdict is None and output.has_unknown_lines:  # it has lines of no known kind
            raise self.fault("printed no answer")
        return output

    def _parsed(self) -> Output:
        """Parse the solver's result file if there is one, and else its standard output.

        `mip.read` returns None for a text that is in no ILP solver's format. The next reading is
        then tried, and the last is the format of the SAT and pseudo-Boolean competitions.
        """
        text = self.printed if self.result is None else self.result
        if self.command.format in MIP_FORMATS:
            return mip.read(text) or mip.read(self.printed) or competition.read(text)
        is_file_of_values = self.command.format == "opb" and self.result is not None
        if is_file_of_values:
            return mip.read(text) or competition.read(text)
        return competition.read(text)

    def fault(self, what: str, kind: type[SolverError] = SolverError) -> SolverError:
        """Return an error that says `what` the solver did, and shows the end of its output."""
        end = [
            line[:CHARACTERS_SHOWN]
            for text in (self.printed, self.errors)
            for line in text.splitlines()[-LINES_SHOWN:]
        ]
        shown = "; its output ends:\n  " + "\n  ".join(end) if end else " and printed nothing"
        return kind(f"{self.command.words[0]} {what}{shown}")


def run(command: Command, files: dict[str, Path], seconds: float | None, gently: bool) -> Ran:
    """Run the solver, and return its exit code and output. `files` maps placeholders to paths.

    The solver is killed after `seconds`. With `gently`, it first gets a signal that asks it to
    stop.
    """
    # Files, not pipes: a solver's child could hold a pipe open long after the answer.
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        try:
            process = subprocess.Popen(
                command.filled(files),
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                preexec_fn=_heed_signals if gently else None,
            )
        except OSError as error:
            raise SolverError(f"{command.words[0]} cannot be started: {error.strerror}") from None
        stopped = not _ends_within(process, seconds)
        if stopped and gently:
            is_ilp_solver = command.format in MIP_FORMATS
            process.send_signal(signal.SIGINT if is_ilp_solver else signal.SIGTERM)
            _ends_within(process, SECONDS_TO_STOP)
        process.kill()
        code = process.wait()
        printed, errors = _text(out), _text(err)
    # A cluster's job scheduler sends SIGTERM to every process, so that counts as a stop too.
    stopped = stopped or (gently and code == -signal.SIGTERM)
    _note_work(printed)
    result = files["model"].read_text(errors="replace") if files["model"].exists() else None
    return Ran(command, code, printed, errors, result, stopped)


def _note_work(log: str) -> None:
    """Count for `--stats` the conflicts or nodes that a solver's log reports."""
    for measure, pattern in _WORK.items():
        if found := pattern.search(log):
            questions.note_work(measure, int(found[1]))


def _heed_signals() -> None:
    """Give SIGINT and SIGTERM their default effect, in a solver that is about to start.

    A worker ignores these, and its children would too.
    """
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, signal.SIG_DFL)


def _ends_within(process: "subprocess.Popen[bytes]", seconds: float | None) -> bool:
    """Wait for at most `seconds`, and return whether the process has ended."""
    with suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
    return process.returncode is not None


def _text(file: IO[bytes]) -> str:
    """Return all that has been written to the file, as text."""
    file.seek(0)
    return file.read().decode(errors="replace")
