"""For those who work with solvers: kernels, encodings, and one question to several backends."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from wecp.comparing import compare as comparing
from wecp.errors import InputError, SolverError
from wecp.exchange.encoded import decoded, encoded_lines
from wecp.exchange.kernels import kernel_for
from wecp.formats.posing import posed
from wecp.formats.writing.atomic import write_lines
from wecp.ranged import Problem
from wecp.result import Result
from wecp.runtime.helptext import documented
from wecp.runtime.options import Options, checked_k

FilePath = str | os.PathLike[str]


@documented
def kernel(graph: Any, k: int, *, rule: str = "fisher", **problem: Any) -> Problem:
    """The paper's kernel: a smaller graph with the same answer for k cliques, and for fewer.

    Args:
        {graph}
        k: The most cliques that it holds for.
        rule: "fisher" merges sets of more than k twins, and "paper" those of more than 2^k.
        {problem}

    Returns:
        An `Instance`, which `solve` takes. A merged set has the label of its first vertex.

    Raises:
        InputError: The graph or an argument cannot be used.

    Example:
        >>> wecp.kernel(wecp.from_sets([range(60), range(40, 100)]), 2)
        <Instance: 3 vertices, 2 edges>
    """
    return kernel_for(posed(graph, **problem), _required(k), Options(kernel=rule).kernel).graph


@documented
def encode(
    graph: Any,
    k: int,
    path: FilePath,
    *,
    cardinality: str | None = None,
    model: str | None = None,
    kernel: str = "fisher",
    symmetry: bool = True,
    **problem: Any,
) -> None:
    """Write "are there at most k cliques?" for any SAT or ILP solver. `decode` reads its output.

    Args:
        {graph}
        k: The most cliques.
        path: The file to write. It ends in .cnf, .lp, .mps or .opb.
        {encoding}
        {reducing}
        {problem}

    Returns:
        None.

    Raises:
        InputError: An argument cannot be used, as `distinct` cannot, or the file cannot be written.

    Example:
        >>> wecp.encode([("a", "b"), ("b", "c")], 2, "path.cnf")
    """
    options = Options(cardinality=cardinality, model=model, kernel=kernel, symmetry=symmetry)
    instance, path = _countable(graph, problem), Path(path)
    lines = encoded_lines(instance, _required(k), path.suffix.lower(), _name(graph), options)
    write_lines(path, lines)


@documented
def decode(graph: Any, encoded: FilePath, output: FilePath, **problem: Any) -> Result:
    """Turn a solver's output for a file from `encode` into verified cliques.

    Args:
        {graph}
        encoded: The file that `encode` wrote for this graph.
        output: What the solver printed, or its solution file.
        {problem}

    Returns:
        A `Result`. If the solver says that there is no solution, that rests on its word.

    Raises:
        InputError: A file cannot be read, or is for another graph.
        VerificationError: The solver's values are no solution.

    Example:
        >>> import pathlib
        >>> edges = [("a", "b"), ("b", "c")]
        >>> wecp.encode(edges, 1, "path.cnf")
        >>> _ = pathlib.Path("output.txt").write_text("s UNSATISFIABLE")
        >>> wecp.decode(edges, "path.cnf", "output.txt")
        <Result: infeasible, size None, lower bound 2>
    """
    instance = _countable(graph, problem)
    return decoded(instance, _name(graph), encoded, output)._about(instance)


@documented
def compare(
    graph: Any,
    k: int | None = None,
    *,
    backends: Sequence[str] = ("fpt", "sat", "ilp"),
    time_limit: float | None = 60,
    threads: int | None = None,
    **problem: Any,
) -> dict[str, Result]:
    """Put one question to several backends, as `wecp crosscheck` does, and see that they agree.

    Args:
        {graph}
        k: Ask for at most so many cliques, and not for the fewest.
        backends: Their names, each perhaps with a solver, as in "sat:glucose42".
        time_limit: The seconds that each has.
        threads: The cores that each may use. By default all.
        {problem}

    Returns:
        Each backend's `Result`, by its name. One that ran out of time contradicts no other.

    Raises:
        SolverError: A backend failed, or denies what another has verified cliques for.
        InputError: The graph cannot be used, or a backend refuses it.

    Example:
        >>> results = wecp.compare(wecp.generate.plane_graph(2))
        >>> {name: result.size for name, result in results.items()}
        {'fpt': 6, 'sat': 6, 'ilp': 6}
    """
    instance, settings = posed(graph, **problem), {"time_limit": time_limit, "threads": threads}
    names = backends.split(",") if isinstance(backends, str) else backends
    found = comparing.compare(_name(graph), instance, checked_k(k), names, settings)
    if faults := found.faults():
        raise SolverError("; ".join(f"{name}: {fault}" for name, fault in faults.items()))
    if refused := [f"{run.entry}: {run.message}" for run in found.runs if run.result is None]:
        raise InputError("; ".join(refused))
    return {run.entry: run.result._about(instance) for run in found.runs if run.result}


def _required(k: int) -> int:
    if (checked := checked_k(k)) is None:
        raise InputError("k must be a whole number of 0 or more, not None")
    return checked


def _countable(graph: Any, problem: dict[str, Any]) -> Problem:
    if (instance := posed(graph, **problem)).distinct:
        raise InputError("there is no encoding for distinct=True")
    return instance


def _name(graph: Any) -> str:
    return str(graph) if isinstance(graph, str | os.PathLike) else "graph"
