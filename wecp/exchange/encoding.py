"""Write a graph's problem as a file for any SAT, MaxSAT, pseudo-Boolean or ILP solver.

The file encodes the *kernel*: the graph after reductions, in which one vertex may stand for a
*block* of twins. Its comments hold a *key*, with which `wecp decode` turns a solver's values into
cliques. Each *slot* of the key is a clique that the variables may choose. The *tuned* formula is
the one that the `sat` backend itself solves.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from wecp.auto.first_pass import peel_the_rest
from wecp.backends import driver
from wecp.backends.registry import SAT
from wecp.encodings.statement import FORMATS, Slot, build_statement, check_options
from wecp.errors import InputError
from wecp.exchange.key import Key
from wecp.formats.solvers.writers import lines_of
from wecp.formats.writing.versions import (
    FORMAT,
    FOURTH_FORMAT,
    THIRD_FORMAT,
    by_label,
    fingerprint,
)
from wecp.ranged import Problem, Ranged
from wecp.reductions.ranges import kernel_of
from wecp.runtime.deadline import NEVER
from wecp.runtime.options import Options
from wecp.structures.subproblem import Subproblem
from wecp.tracking.scoreboard import Scoreboard

SUFFIXES = tuple(f".{format}" for format in FORMATS)


def encoded_lines(
    problem: Problem, k: int | None, path: Path, name: str, options: Options, tuned: bool = False
) -> Iterator[str]:
    """Return the lines of a file that asks for at most k cliques, or the fewest if k is None.

    The extension of `path` gives the format. `name` is the graph's name, which goes in the key.
    """
    format = _checked_format(path, k, options, tuned)
    if format == "opb" and k is not None and options.model is None:  # OPB's default for a given k
        options = replace(options, model="assignment")
    # A model needs a limit on its cliques. Without a k, take one that admits an optimal solution.
    limit = _sufficient_size(problem) if k is None else k
    kernel = encoded_kernel(problem, limit, options, tuned)
    minimise = k is None or format == "wcnf"
    statement = build_statement(
        kernel.problem,
        limit - kernel.spent,  # `spent` counts the cliques that the reductions have fixed
        format,
        options,
        tuned=tuned,
        minimise=minimise,
        limited=k is not None,
    )
    key = _key(problem, name, k, limit, kernel, statement.slots)
    return lines_of(statement.body, format, key.comments())


def _key(
    problem: Problem, name: str, k: int | None, limit: int, kernel: Subproblem, slots: list[Slot]
) -> Key:
    """Return the key of a file that allows `limit` cliques, and encodes `kernel` in these slots."""
    blocks, slots = _with_fixed_cliques(kernel, slots)
    # A slot holds kernel vertices. A block lists the graph's vertices for one of them, and the key
    # names each of those by its rank among the sorted labels.
    rank = by_label(problem.labels).argsort()
    vertices = [rank[block].tolist() for block in blocks]

    # `slot.uses` is a list if the number of uses is spread over binary variables, as in OPB.
    has_binary_uses = any(isinstance(slot.uses, list) for slot in slots)
    # Write the oldest version of the key's format that can express this file.
    if k is None or has_binary_uses:
        version = FOURTH_FORMAT
    elif isinstance(problem, Ranged):  # ranges of weights, or limits on the sizes of cliques
        version = THIRD_FORMAT
    else:
        version = FORMAT
    return Key(version, Path(name).name, fingerprint(problem), k, vertices, slots, limit)


def _with_fixed_cliques(
    kernel: Subproblem, slots: list[Slot]
) -> tuple[list[list[int]], list[Slot]]:
    """Return the kernel's blocks and the slots, both extended by the cliques that reductions fixed.

    Such a clique becomes an extra kernel vertex, whose block is the clique. Each use of it gets a
    slot that always holds just this vertex.
    """
    blocks, slots = list(kernel.stands_for), list(slots)
    for clique, uses in kernel.fixed.items():
        extra_vertex = len(blocks)
        blocks.append(list(clique))
        slots += [Slot(fixed=[extra_vertex], cells=[], uses=None)] * int(uses)
    return blocks, slots


def encoded_kernel(problem: Problem, k: int, options: Options, tuned: bool) -> Subproblem:
    """Return the kernel that a file for k cliques encodes.

    By default it comes from `kernel_of`, which only collapses twins. The `tuned` formula takes the
    kernel of the `sat` backend instead, if its reductions have fixed (`spent`) at most k cliques.
    """
    if not tuned:
        return kernel_of(problem, k, options.kernel)
    # If the problem's ranges amount to exact weights, `sat` is asked about those.
    exact = problem.exact() if isinstance(problem, Ranged) else None
    kernel = driver.kernel_for(SAT, exact or problem, k, options)
    return kernel if kernel.spent <= k else kernel_of(problem, k, options.kernel)


def _checked_format(path: Path, k: int | None, options: Options, tuned: bool) -> str:
    """Return the format of the path's extension, or raise `InputError` if the options clash."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"the output must end in one of {', '.join(SUFFIXES)}")
    format = path.suffix.lower().removeprefix(".")
    check_options(format, options)
    if k is None and format == "cnf":
        raise InputError("a CNF has no objective, so it needs -k; .wcnf, .opb, .lp and .mps do not")
    if tuned and (format not in ("cnf", "wcnf") or options.model == "cliques"):
        raise InputError("--tuned is for the assignment model, as .cnf or .wcnf")
    return format


def _sufficient_size(problem: Problem) -> int:
    """Return a number of cliques that is enough if the problem has any solution.

    That is the size of a greedy solution or, if none is found, the problem's general `ceiling`.
    """
    board = Scoreboard(problem, k=None, report=None)  # `upper` is the size of its best solution
    peel_the_rest(board, deadline=NEVER)  # greedily
    return problem.ceiling() if board.upper is None else board.upper
