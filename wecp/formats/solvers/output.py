"""The parsed output of any outside solver, and a check that it belongs to a given input file."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from wecp.errors import InputError


class SolverVerdict(StrEnum):
    """A solver's answer. `SAT` is a solution that is not claimed to be optimal."""

    OPTIMAL = "optimal"
    SAT = "sat"
    UNSAT = "unsat"
    UNKNOWN = "unknown"


class SolverKind(StrEnum):
    """The kind of solver that an output comes from. Each value is a phrase for error messages."""

    SAT = "a SAT solver"  # or a MaxSAT solver, on a formula without a cost
    MAXSAT = "a MaxSAT solver"
    PSEUDO_BOOLEAN = "a pseudo-Boolean solver"
    #: The output has only a verdict, which looks the same for the three kinds above.
    CLAUSAL = "a SAT, MaxSAT or pseudo-Boolean solver"
    MIP = "an ILP solver"


#: The kinds of solver that read each format. Some pseudo-Boolean solvers read LP and MPS.
READERS = {
    "cnf": (SolverKind.SAT, SolverKind.CLAUSAL),
    "wcnf": (SolverKind.SAT, SolverKind.MAXSAT, SolverKind.CLAUSAL),
    "opb": (SolverKind.PSEUDO_BOOLEAN, SolverKind.CLAUSAL, SolverKind.MIP),
    "lp": (SolverKind.MIP, SolverKind.PSEUDO_BOOLEAN),
    "mps": (SolverKind.MIP, SolverKind.PSEUDO_BOOLEAN),
}


class Size(NamedTuple):
    """The size of a formula or a program."""

    variables: int
    #: None if unknown, and for a program, whose rows solvers count in different ways.
    clauses: int | None = None

    def __str__(self) -> str:
        clauses = "" if self.clauses is None else f" and {self.clauses:,} clauses"
        return f"{self.variables:,} variables{clauses}"

    def contradicts(self, other: "Size") -> bool:
        """Whether the two sizes differ in a count that both state."""
        both_count_clauses = self.clauses is not None and other.clauses is not None
        return self.variables != other.variables or (both_count_clauses and self != other)


@dataclass(frozen=True)
class Output:
    """What a solver has reported: its verdict, its values, and clues to the file that it read."""

    kind: SolverKind
    #: None if the solver gave none.
    verdict: SolverVerdict | None
    #: The value of each variable, numbered from 1. Some solvers leave out values of 0.
    values: dict[int, float] = field(default_factory=dict)
    #: The name of a floating-point solver, by which `bounds.linear.belief` decides what to trust.
    solver: str | None = None
    #: The size of the solver's input, if the output states it.
    size: Size | None = None
    #: The cost of the solution, if the output states it.
    objective: float | None = None
    #: Whether the output has lines that are not a comment, a verdict, a cost or values.
    has_unknown_lines: bool = False
    #: Whether the output should list every variable, and has no mark at the end of that list.
    #: Only missing variables can then show that the output is cut short.
    lacks_end_mark: bool = False

    @property
    def has_solution(self) -> bool:
        return self.verdict in (SolverVerdict.SAT, SolverVerdict.OPTIMAL)

    def check_origin(self, name: str, format: str, size: Size, needed: int) -> None:
        """Raise `InputError` if this output is cut short, or is not about the file `name`.

        That file has this `format` and `size`. The cliques of a solution are read from the
        variables up to `needed`.
        """
        if self.kind not in READERS[format]:
            raise InputError(f"it is the output of {self.kind}, and {name} is a .{format} file")
        if self.size is not None and self.size.contradicts(size):
            raise InputError(f"it is about a formula of {self.size}, and {name} has {size}")
        highest = max(self.values, default=0)
        if highest > size.variables:
            raise InputError(f"it sets variable {highest:,}, and {name} has {size}")
        if self.has_solution and self.lacks_end_mark and highest < needed:
            raise InputError(
                f"its values end at variable {highest:,}, and {name} has {size};"
                " it is cut short, or about another formula"
            )
