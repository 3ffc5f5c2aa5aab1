"""The public functions for working with other solvers: `kernel`, `encode` and `decode`."""

import os
from pathlib import Path
from typing import Any

from wecp.errors import InputError
from wecp.exchange.decoding import decoded
from wecp.exchange.encoding import encoded_lines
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
    # Going through `Options` refuses an unknown rule.
    return kernel_for(posed(graph, **problem), _required(k), Options(kernel=rule).kernel).graph


@documented
def encode(
    graph: Any,
    k: int | None,
    path: FilePath,
    *,
    cardinality: str | None = None,
    model: str | None = None,
    kernel: str = "fisher",
    symmetry: bool = True,
    tuned: bool = False,
    **problem: Any,
) -> None:
    """Write "are there at most k cliques?" for any solver. `decode` reads its output.

    Args:
        {graph}
        k: The most cliques. With None the file asks for the fewest, which a CNF cannot.
        path: The file to write. It ends in .cnf, .wcnf, .opb, .lp or .mps.
        {encoding}
        {reducing}
        tuned: Write the formula that the backend "sat" solves, and not the plain one.
        {problem}

    Returns:
        None.

    Raises:
        InputError: An argument cannot be used, as `distinct` cannot, or the file cannot be written.

    Example:
        >>> wecp.encode([("a", "b"), ("b", "c")], 2, "path.cnf")
    """
    options = Options(cardinality=cardinality, model=model, kernel=kernel, symmetry=symmetry)
    instance = _encodable(graph, problem)
    path = Path(path)
    write_lines(path, encoded_lines(instance, checked_k(k), path, _name(graph), options, tuned))


@documented
def decode(
    graph: Any,
    encoded: FilePath,
    output: FilePath | None = None,
    *,
    proof: FilePath | None = None,
    trust_solver: bool = False,
    **problem: Any,
) -> Result:
    """Turn a solver's output for a file from `encode` into verified cliques.

    Args:
        {graph}
        encoded: The file that `encode` wrote for this graph.
        output: What the solver printed, or its solution file.
        proof: The solver's DRAT proof, in text or binary. It is checked against the formula, which
            is rebuilt from the graph. `notes` then names the steps that stay on trust.
        trust_solver: Take the word of an ILP solver that wecp has not tested.
        {problem}

    Returns:
        A `Result`. If the solver says that there is no solution, that rests on its word,
        unless there is a `proof`.

    Raises:
        InputError: A file cannot be read, is cut short, or is for another graph or formula.
        VerificationError: The solver's values are no solution, or its proof is none.

    Example:
        >>> import pathlib
        >>> edges = [("a", "b"), ("b", "c")]
        >>> wecp.encode(edges, 1, "path.cnf")
        >>> _ = pathlib.Path("output.txt").write_text("s UNSATISFIABLE")
        >>> wecp.decode(edges, "path.cnf", "output.txt")
        <Result: infeasible, size None, lower bound 2>
    """
    instance = _encodable(graph, problem)
    steps = None if proof is None else Path(proof)
    return decoded(instance, _name(graph), encoded, output, steps, trust_solver)._with_graph(
        instance
    )


def _required(k: int) -> int:
    """Return k, which must be given here, or raise `InputError`."""
    checked = checked_k(k)
    if checked is None:
        raise InputError("k must be a whole number of 0 or more, not None")
    return checked


def _encodable(graph: Any, problem: dict[str, Any]) -> Problem:
    """Read the graph as the keywords in `problem` say, and return it.

    Raises `InputError` with `distinct`, which gives the cliques real weights.
    """
    instance = posed(graph, **problem)
    if instance.distinct:
        raise InputError("there is no encoding for distinct=True")
    return instance


def _name(graph: Any) -> str:
    """Return what messages and files call the graph."""
    return str(graph) if isinstance(graph, str | os.PathLike) else "graph"
