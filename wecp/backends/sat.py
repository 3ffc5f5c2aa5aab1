"""The CNF encoding on one of PySAT's engines."""

from typing import Any

from wecp.backends.base import Backend
from wecp.encodings import cnf
from wecp.errors import GaveUp, InputError
from wecp.formats.solvers.dimacs import save_proof
from wecp.formats.writing.atomic import writable_folder
from wecp.instance import Cover, Instance
from wecp.runtime.options import Options
from wecp.structures.covers import columns_as_cover

DEFAULT_ENGINE = "cadical195"


def engines() -> dict[str, tuple[str, ...]]:
    """PySAT's engines, each with the other names that it goes by."""
    from pysat.solvers import SolverNames

    listed = {name: names for name, names in vars(SolverNames).items() if isinstance(names, tuple)}
    return {name: names for name, names in listed.items() if name != "cryptosat"}  # not bundled


def _engine(options: Options) -> Any:
    from pysat.solvers import Solver

    try:
        return Solver(name=options.solver or DEFAULT_ENGINE, with_proof=bool(options.proof))
    except NotImplementedError:
        raise InputError(f"{options.solver} writes no proofs; {DEFAULT_ENGINE} does") from None


class Sat(Backend):
    """CNF with cardinality constraints, on PySAT."""

    reads = ("solver", "cardinality", "proof")

    def __init__(self, conflicts: int | None = None) -> None:
        self.conflicts = conflicts

    def check(self, options: Options) -> None:
        known = engines()
        if options.solver and not any(options.solver in (n, *more) for n, more in known.items()):
            raise InputError(
                f"PySAT has no engine {options.solver!r}; choose from {', '.join(known)}, "
                "or use --backend external"
            )
        if options.proof:
            _engine(options).delete()
            writable_folder(options.proof)

    def describe(self) -> str:
        import pysat

        return f"python-sat {pysat.__version__}: {', '.join(engines())}"

    def decide(self, instance: Instance, k: int, options: Options) -> Cover | None:
        formula = cnf.encode(
            instance, k, cardinality=options.cardinality, symmetry=options.symmetry
        )
        with _engine(options) as solver:
            for clause in formula.clauses():
                solver.add_clause(clause)
            if self._satisfiable(solver):
                return columns_as_cover(instance, formula.decode(solver.get_model()))
            if options.proof:
                save_proof(options.proof, k, formula, solver.get_proof() or ())
            return None

    def _satisfiable(self, solver: Any) -> bool:
        if self.conflicts is None:
            answer = solver.solve()
        else:
            solver.conf_budget(self.conflicts)
            answer = solver.solve_limited()
        if answer is None:
            raise GaveUp("the SAT solver stopped without an answer")
        return bool(answer)
