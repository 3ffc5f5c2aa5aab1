"""DIMACS CNF, and what SAT solvers print."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from wecp.encodings.formula import Formula
from wecp.errors import InputError

_VERDICTS = {
    **dict.fromkeys(["SATISFIABLE", "SAT", "OPTIMUM FOUND"], "sat"),
    **dict.fromkeys(["UNSATISFIABLE", "UNSAT"], "unsat"),
    **dict.fromkeys(["UNKNOWN", "INDETERMINATE", "INDET"], "unknown"),
}

#: As a CNF has it, and as CaDiCaL, Kissat and PicoSAT repeat it.
_HEADER = re.compile(r"\bp cnf (\d{1,18}) (\d{1,18})\b")

#: As CryptoMiniSat repeats it.
_SPELLED_HEADER = re.compile(r"header says num vars: +(\d{1,18})\n.*num clauses: +(\d{1,18})")


def dimacs_lines(formula: Formula, comments: Iterable[str] = ()) -> Iterator[str]:
    """The text of a CNF file."""
    yield from (f"c {comment}\n" for comment in comments)
    yield f"p cnf {formula.variables} {formula.count_clauses()}\n"
    for table in formula.tables:
        for start in range(0, len(table), 10_000):
            rows = table[start : start + 10_000]
            yield ("%d " * rows.shape[1] + "0\n") * len(rows) % tuple(rows.ravel().tolist())


class Size(NamedTuple):
    variables: int
    clauses: int

    def __str__(self) -> str:
        return f"{self.variables:,} variables and {self.clauses:,} clauses"


def stated_size(text: str) -> Size | None:
    """Return the numbers of a CNF's header, from the file itself or from a log that echoes them."""
    found = _HEADER.search(text) or _SPELLED_HEADER.search(text)
    return None if found is None else Size(int(found[1]), int(found[2]))


class SatOutput(NamedTuple):
    """`verdict` is sat, unsat or unknown, or None if the solver gave none."""

    verdict: str | None
    literals: list[int]
    #: Whether there were lines that are no comment, verdict or model.
    strange: bool


def parse_sat_output(text: str) -> SatOutput:
    """The competition's `s` and `v` lines, also with OPB's names, or MiniSat's result file."""
    verdicts, literals, strange = set[str](), list[int](), False
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        word, _, rest = line.replace("\t", " ").partition(" ")
        if (verdict := _VERDICTS.get(rest.strip() if word == "s" else line)) is not None:
            verdicts.add(verdict)
        elif word == "v" or (verdicts and word.lstrip("-").isdecimal()):
            try:
                literals += map(int, (rest if word == "v" else line).replace("x", "").split())
            except ValueError:
                raise InputError(f"line {number} is not a list of literals") from None
        else:
            strange |= word not in ("", "c", "o")
    if len(verdicts) > 1:
        raise InputError(f"it says both {' and '.join(sorted(verdicts))}")
    return SatOutput(next(iter(verdicts), None), literals, strange)
