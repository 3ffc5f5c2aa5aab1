"""Read the output of SAT, MaxSAT and pseudo-Boolean solvers, and MiniSat's result file.

In the competitions' format, an `s` line has the verdict, `v` lines have a model, an `o` line has a
cost, and a `c` line is a comment. MiniSat's file has the verdict and the model without a prefix.
"""

import re

from wecp.errors import InputError
from wecp.formats.solvers.output import Output, Size, SolverKind, SolverVerdict

_VERDICTS = {
    "OPTIMUM FOUND": SolverVerdict.OPTIMAL,
    **dict.fromkeys(["SATISFIABLE", "SAT"], SolverVerdict.SAT),
    **dict.fromkeys(["UNSATISFIABLE", "UNSAT"], SolverVerdict.UNSAT),
    **dict.fromkeys(["UNKNOWN", "INDETERMINATE", "INDET", "UNSUPPORTED"], SolverVerdict.UNKNOWN),
}

#: The counts of variables and clauses: in the DIMACS header, which most solvers repeat, and in
#: CryptoMiniSat's log.
_HEADERS = (
    re.compile(r"\bp w?cnf (\d{1,18}) (\d{1,18})\b"),
    re.compile(r"header says num vars: +(\d{1,18})\n.*num clauses: +(\d{1,18})"),
)

#: MiniSat and Glucose give the highest variable in place of the header.
_VARIABLES = re.compile(r"\| +Number of variables: +(\d{1,18})")

#: A MaxSAT solver may give its model as one digit for each variable.
_DIGITS = re.compile(r"[01]{2,}")


def stated_size(text: str) -> Size | None:
    """Return the size that a formula's file or a solver's log states, or None if it states none."""
    for header in _HEADERS:
        if found := header.search(text):
            return Size(int(found[1]), int(found[2]))
    found = _VARIABLES.search(text)
    return Size(int(found[1])) if found else None


def read(text: str) -> Output:
    """Return the verdict and the last complete model in a solver's output.

    Raises `InputError` if a model is malformed, or if the output contradicts itself.
    """
    verdicts: set[SolverVerdict] = set()
    models = _Models()
    has_unknown_lines = has_cost = False
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        word, _, rest = line.replace("\t", " ").partition(" ")
        verdict = _VERDICTS.get(rest.strip() if word == "s" else line)
        if verdict is not None:
            verdicts.add(verdict)
        elif word == "v" or (verdicts and word.lstrip("-").isdecimal()):
            # A line of a model: `v 1 -2 0` or, after the verdict in MiniSat's file, `1 -2 0`.
            try:
                models.add((rest if word == "v" else line).split())
            except ValueError:
                raise InputError(f"line {number} is not a list of literals") from None
        elif word == "o":
            has_cost = True
        elif word not in ("", "c"):
            has_unknown_lines = True
    literals = models.last()
    verdict = _final_verdict(verdicts, has_model=bool(literals))
    if models.has_names:
        kind = SolverKind.PSEUDO_BOOLEAN
    elif not literals:
        kind = SolverKind.CLAUSAL  # a verdict alone does not show the kind of solver
    elif has_cost or verdict == SolverVerdict.OPTIMAL:
        kind = SolverKind.MAXSAT
    else:
        kind = SolverKind.SAT
    # `1 3` may name only the true variables, whereas `1 -2 3` is meant to name them all. Without a
    # final 0, the end of such a list may be missing.
    names_false_variables = min(literals, default=0) < 0
    lacks_end_mark = names_false_variables and literals[-1] != 0
    return Output(
        kind,
        verdict,
        {abs(literal): float(literal > 0) for literal in literals if literal},
        size=stated_size(text),
        has_unknown_lines=has_unknown_lines,
        lacks_end_mark=lacks_end_mark,
    )


def _final_verdict(stated: set[SolverVerdict], has_model: bool) -> SolverVerdict | None:
    """Return what the stated verdicts and the model amount to, or None if there is neither.

    Raises `InputError` if they contradict each other.
    """
    if SolverVerdict.OPTIMAL in stated:
        stated = stated - {SolverVerdict.SAT}
    if len(stated) > 1:
        raise InputError(f"it says both {' and '.join(sorted(stated))}")
    verdict = next(iter(stated), None)
    if has_model and verdict == SolverVerdict.UNSAT:
        raise InputError("it says unsat, and has a model")
    if has_model and verdict in (None, SolverVerdict.UNKNOWN):  # an optimiser that was stopped
        return SolverVerdict.SAT
    return verdict


class _Models:
    """Collects the models in an output, line by line. An optimiser prints several models."""

    def __init__(self) -> None:
        self.models: list[list[int]] = [[]]
        #: Whether the literals are named, as `-x1`.
        self.has_names = False
        #: Whether a model has come as one word of digits.
        self.has_digits = False

    def add(self, words: list[str]) -> None:
        """Add the words of one line of a model. Raises `ValueError` if they are not literals.

        The same model may be spelled `1 -2 3`, `x1 -x2 x3`, `x1 ~x2 x3` or, as one word with a
        digit for each variable, `101`.
        """
        current = self.models[-1]
        if len(words) == 1 and self._is_digit_model(words[0]):
            self.has_digits = True
            literals = [v if digit == "1" else -v for v, digit in enumerate(words[0], 1)]
        else:
            if words and "x" in words[0]:
                self.has_names = True
            literals = [int(word.replace("~", "-").replace("x", "")) for word in words]
        # A line that starts again at the current model's first variable begins a new model.
        if current and literals and abs(literals[0]) == abs(current[0]):
            self.models.append([])
        self.models[-1] += literals

    def _is_digit_model(self, word: str) -> bool:
        """Whether a word that stands alone on its line is a whole model, with a digit a variable.

        `101` may also be variable 101, in a list that runs over several lines. So it is a model
        only if no literal has come yet, if a model of digits has, or if the model before it has
        three literals too.
        """
        before = self.models[-1]
        may_be_model = not before or self.has_digits or len(word) == len(before)
        return may_be_model and _DIGITS.fullmatch(word) is not None

    def last(self) -> list[int]:
        """Return the last model or, if that is cut short, the one before."""
        *earlier, last = self.models
        return earlier[-1] if earlier and len(last) < len(earlier[-1]) else last
