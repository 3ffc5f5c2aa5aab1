"""Turn a solver's output for a file from `wecp encode` into verified cliques or a refutation.

The file's comments hold a *key*, which says what was asked and which cliques the variables stand
for. Cliques are always verified against the graph. A refutation or a claim of optimality rests on
the solver's word, unless a DRAT proof is given. The word of a floating-point solver may be
*doubted*, and the result then has a note in place of the bound.

`key.k` is the k that was asked about, or None for the fewest cliques. `key.limit` is the most
cliques that the file allows in either case.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from wecp.answers import labelled
from wecp.bounds.linear import belief
from wecp.checker.solution import verify_cliques
from wecp.encodings.statement import is_assignment
from wecp.errors import InputError, VerificationError
from wecp.exchange.key import Key, read_key
from wecp.formats.reading.source import Source, read_text
from wecp.formats.solvers import competition, mip
from wecp.formats.solvers.output import Output, Size, SolverVerdict
from wecp.formats.writing.versions import THIRD_FORMAT, fingerprint
from wecp.ranged import Problem, Ranged
from wecp.result import Result

#: ILP solvers say "optimal" within this relative gap, unless they are told otherwise.
USUAL_GAP = 1e-4

#: An LP or MPS file names its highest variable within this many characters of its end.
TAIL = 200


class Encoded(NamedTuple):
    """A file that `wecp encode` wrote, with its parsed key, format and size."""

    name: str
    text: str
    key: Key
    format: str
    size: Size


def decoded(
    problem: Problem,
    name: str,
    encoded: Source,
    output: Source | None,
    proof: Path | None = None,
    trust_solver: bool = False,
) -> Result:
    """Return what a solver's output, or its DRAT proof, shows about `problem`.

    `name` is the graph's name for messages, and `encoded` is the file that the solver was given.
    """
    if output is None and proof is None:
        raise InputError("give the solver's output, or --proof")
    file = _opened(encoded, problem, name)
    said = None if output is None else _output(output, file)
    # The result that claims nothing. Every other result is this one with some fields filled in.
    unknown = Result(
        cliques=None,
        lower_bound=0,
        k=file.key.k,
        backend="decode",
        labels=problem.labels,
        # The flags, such as --cover, that gave the graph ranges in place of exact weights.
        terms=problem.terms if isinstance(problem, Ranged) else None,
    )
    refuted = replace(unknown, lower_bound=file.key.limit + 1, infeasible=True)
    if proof is not None:
        return _proven(refuted, problem, file, said, proof)
    assert said is not None
    doubt = _doubt(problem, file, said, trust_solver)
    asks_for_fewest = file.key.k is None

    if said.verdict == SolverVerdict.UNSAT:
        # For the fewest cliques, `encode` sets the limit to the size of a solution it has found.
        # Failing that, it takes the ceiling: a size that suffices if there is any solution at all.
        if asks_for_fewest and file.key.limit < problem.ceiling():  # so a solution was found
            raise VerificationError(
                f"{output} says that there is no solution, but one of {file.key.limit:,} cliques"
                f" was known when {encoded} was written"
            )
        if doubt:
            return replace(unknown, notes=(doubt,))
        return replace(refuted, reason=_word_of(said))
    if not said.has_solution:
        return unknown

    found = _solution(unknown, problem, file, said, str(output))
    if asks_for_fewest and said.verdict == SolverVerdict.OPTIMAL:
        return _with_claimed_bound(found, said, doubt)
    return found


def _with_claimed_bound(found: Result, said: Output, doubt: str | None) -> Result:
    """Return `found` with the lower bound that follows if the solver calls its solution optimal.

    If there is a `doubt` of the solver, return `found` with that as a note, and no bound.
    """
    if found.size is None:
        return found
    if doubt:
        return replace(found, notes=(doubt,))
    is_floating_point = bool(said.solver)  # an exact solver is not named, and leaves no gap
    gap = int(USUAL_GAP * found.size) if is_floating_point else 0
    return replace(found, lower_bound=found.size - gap, reason=_word_of(said))


def _word_of(said: Output) -> str:
    """Return the reason to give for a bound that rests only on the solver's word."""
    return f"the word of {belief.authority(said.solver)}" if said.solver else "the solver's word"


def _opened(encoded: Source, problem: Problem, name: str) -> Encoded:
    """Return the file with its key, or raise `InputError` if it is for another graph."""
    with read_text(encoded) as text:
        key = read_key(text)
        if key.fingerprint != fingerprint(problem):
            # The same graph has another fingerprint under flags such as --cover, which give it
            # ranges of weights. They may be in use now, or may have been when the file was written.
            may_have_had_ranges = key.version >= THIRD_FORMAT
            flags_may_differ = may_have_had_ranges or isinstance(problem, Ranged)
            hint = "; --cover, --threshold and the sizes must be as they were, too"
            raise InputError(
                f"it encodes the graph {key.graph}, and {name} is a different one"
                + (hint if flags_may_differ else "")
            )
        return Encoded(str(encoded), text, key, *_format_and_size(text))


def _format_and_size(text: str) -> tuple[str, Size]:
    """Return an encoding's format and size, by its text, since a file may have been renamed."""
    if found := re.search(r"(?m)^p (w?cnf) (\d{1,18}) (\d{1,18})", text):
        return found[1], Size(int(found[2]), int(found[3]))
    if found := re.match(r"\* #variable= (\d{1,18})", text):
        return "opb", Size(int(found[1]))
    # LP and MPS files state no size, but name their highest variable just before the end.
    end = text[-TAIL:]
    if found := re.search(r"x(\d{1,18})\s+End\s*$", end):
        return "lp", Size(int(found[1]))
    if found := re.search(r"x(\d{1,18}) +\d+\s+ENDATA\s*$", end):
        return "mps", Size(int(found[1]))
    raise InputError("it is cut short, or has been changed since `wecp encode` wrote it")


def _output(source: Source, file: Encoded) -> Output:
    """Return the parsed output. Raise `InputError` if it is cut short or for another file."""
    with read_text(source) as text:
        said = mip.read(text) or competition.read(text)
        if said.verdict is None and (said.has_unknown_lines or not text.strip()):
            raise InputError(
                "this is not the output of a SAT, MaxSAT or pseudo-Boolean solver, nor a solution"
                " file of HiGHS, CBC, GLPK, SCIP, Gurobi or CPLEX"
            )
        # The output must reach variable number `needed`. For a WCNF that is only the last variable
        # of the key, since a solver may leave out later ones that no clause has.
        needed = file.key.highest_variable if file.format == "wcnf" else file.size.variables
        said.check_origin(file.name, file.format, file.size, needed)
        if said.has_solution and not said.values and said.solver is None:
            raise InputError("it has no model; MiniSat needs a result file, and Glucose -model")
    return said


def _solution(unknown: Result, problem: Problem, file: Encoded, said: Output, name: str) -> Result:
    """Return `unknown` with the verified cliques that the solver's values choose."""
    solution = file.key.solution(problem, said.values)
    cliques = labelled(problem, solution)
    try:
        verify_cliques(problem, cliques, file.key.k)
    except VerificationError as fault:
        size = problem.size(solution)
        # A solver lists only the values above 0, so a cut-off file shows as too few cliques.
        if said.objective and round(said.objective) > size:
            raise InputError(
                f"{name} states {said.objective:g} cliques, and holds {size:,};"
                " it is cut short, or about another formula"
            ) from None
        raise VerificationError(f"{name} is no solution: {fault}") from None
    return replace(unknown, cliques=cliques)


def _doubt(problem: Problem, file: Encoded, said: Output, trusted: bool) -> str | None:
    """Return why the solver's bound is not believed, or None if it is believed.

    `said.solver` names only floating-point solvers. Any other solver is exact, and is believed.
    """
    if said.solver is None:
        return None
    assignment = is_assignment(file.key.slots)  # belief depends on which model was encoded
    return belief.reason_to_distrust(problem, said.solver, assignment=assignment, trusted=trusted)


def _proven(
    refuted: Result, problem: Problem, file: Encoded, said: Output | None, proof: Path
) -> Result:
    """Return `refuted` once the DRAT proof is checked, with a note for each unchecked step."""
    from wecp.exchange.rebuilding import check_refutation

    if file.format != "cnf":
        raise InputError(f"a DRAT proof refutes a CNF, and {file.name} is a .{file.format} file")
    if said is not None and said.has_solution:
        raise InputError("the solver has found a solution, so there is no proof; leave out --proof")
    trusted = check_refutation(problem, file.key, file.name, file.text, proof)
    reason = "proven by a DRAT proof, of a formula that was rebuilt from the graph"
    return replace(refuted, reason=reason, notes=tuple(f"on trust: {step}" for step in trusted))
