"""`solve`, the main entry point: read the question, search, verify, and build the `Result`.

A search records its best solution and lower bound on a `Scoreboard`, here called the *board*, so
there is an answer however it ends. On the board, `upper` is the size of that solution, or None.
`posed` is the problem as it was asked, and `problem` the equivalent form that is searched. The
graph falls into *pieces*, which are solved independently, and `incumbents` has the state of each.

A *technique* is a reduction, a bound or a heuristic that can be switched off by name.
"""

import os
import sys
import time
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wecp.answers import Clique, labelled
from wecp.auto.first_pass import peel_the_rest
from wecp.auto.names import Names, switched_off
from wecp.auto.run import run_auto
from wecp.backends.base import Backend
from wecp.backends.registry import AUTO, Entry, entry_of
from wecp.bounds.overload import overload
from wecp.checker.solution import verify_cliques
from wecp.errors import GaveUp, SolverError, VerificationError
from wecp.formats.letters import rows_in_order
from wecp.formats.posing import POSING, posed
from wecp.formats.reading.keywords import SOLVE, in_keywords
from wecp.formats.reading.options import USUAL
from wecp.instance import Instance, Solution
from wecp.limits import PastLimit
from wecp.ranged import Problem, Ranged
from wecp.result import Result
from wecp.runtime import ctrl_c, switches
from wecp.runtime.deadline import OUT_OF_TIME, Deadline, OutOfTime
from wecp.runtime.helptext import documented
from wecp.runtime.options import (
    Options,
    SolverOptions,
    checked_k,
    checked_time_limit,
    pick_arguments,
    solver_options,
)
from wecp.runtime.questions import Log
from wecp.runtime.system import cores
from wecp.structures.terms import (
    Number,
    refuse_fit_only_weights,
    refuse_varying_weights,
    tolerance_of,
)
from wecp.tracking.certificate import certificate_of
from wecp.tracking.checkpoints import UNFINISHED, Checkpoints
from wecp.tracking.progress import Progress, watcher
from wecp.tracking.reasons import reason
from wecp.tracking.scoreboard import Scoreboard
from wecp.tracking.shards import SHATTERED, looks_shattered

if TYPE_CHECKING:
    from concurrent.futures import Executor


#: With `certain`, the search for the fewest may take this share of the time limit.
SEARCH_SHARE = 0.7

#: The keywords of the public functions that become the `Options` of a search.
SEARCHING = (
    *("time_limit", "threads", "seed", "kernel", "symmetry", "without", "only"),
    *("solver", "cardinality", "model", "option", "trust_solver", "proof"),
)


@documented
def solve(
    graph: Any,
    k: int | None = None,
    *,
    backend: str | type[Backend] = "auto",
    time_limit: float | None = None,
    distinct: bool = False,
    tolerance: Number = 0,
    threads: int | None = None,
    seed: int | None = 0,
    solver: str | None = None,
    cardinality: str | None = None,
    model: str | None = None,
    option: SolverOptions = None,
    trust_solver: bool = False,
    kernel: str = "fisher",
    symmetry: bool = True,
    proof: str | os.PathLike[str] | None = None,
    certificate: bool = False,
    certain: bool = False,
    executor: "Executor | None" = None,
    progress: Callable[[Progress], None] | bool | None = None,
    start: Any = None,
    checkpoint: Callable[[Result], None] | None = None,
    stats: bool = False,
    without: Names = (),
    only: Names | None = None,
    cover: bool = False,
    threshold: Number | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    missing: str | None = None,
    alpha: float | str | None = None,
    complement: bool = False,
    weight: str | int | None = USUAL,
    vertex_weight: Any = None,
    source: str | int | None = None,
    target: str | int | None = None,
    order: Iterable[Hashable] | None = None,
) -> Result:
    """Find the fewest cliques so that each edge lies in exactly as many as its weight.

    At the time limit, on Ctrl-C and on a notebook's stop button it returns the best so far. A loop
    over graphs should therefore look at `result.interrupted`.

    Args:
        {graph}
        k: Ask for at most this many cliques, and not for the fewest.
        time_limit: The seconds after which it stops. Without one, a hard graph runs until stopped.
        progress: True shows a bar. A function is called often, with an object that has `phase`,
            `lower`, `upper`, `pieces_done` and `pieces`.
        {reading}
        {tolerance}
        {terms}
        certificate: Fill `result.certificate`, from which `verify` proves the lower bound.
        certain: Fill `result.certainty`, which says if a clique is in every solution as small.
        order: The order of the rows of `result.letters()`.
        start: An earlier answer to go on from: a `Result`, cliques, or the path of a saved one.
        checkpoint: Is called now and then with the best `Result` so far.
        {searching}
        {solver}
        {encoding}
        {reducing}
        proof: A folder in which "sat" and "external" save a DRAT proof for each k they refute.
        stats: Fill `result.stats` with what each technique did and, on a named backend,
            `result.questions` with what its solver was asked.
        without, only: The names of techniques to switch off, or of the only ones to leave on.
        executor: A `concurrent.futures.Executor` such as Dask's, for the searches of "auto" or
            the cubes of "sat" and "external".

    Returns:
        A `Result`. Its cliques have been verified against the graph.

    Raises:
        InputError: The graph or an argument cannot be used.
        SolverError: A solver died or gave a false solution.

    Example:
        >>> result = wecp.solve([("a", "b", 3), ("a", "c", 1), ("b", "c", 1)], time_limit=60)
        >>> result
        <Result: optimal, size 3, lower bound 3>
        >>> result.cliques
        [Clique(vertices=('a', 'b', 'c'), weight=1), Clique(vertices=('a', 'b'), weight=2)]
    """
    arguments = dict(locals())
    began = time.monotonic()
    entry = entry_of(backend)
    options = checked_options(entry, **pick_arguments(arguments, SEARCHING))
    # Warnings from reading the graph that matter only if `result.letters()` is called.
    doubts: list[str] = []
    instance = posed(graph, note_for_letters=doubts.append, **pick_arguments(arguments, POSING))
    rows = None if order is None else rows_in_order(instance.labels, order)
    if certain:
        refuse_varying_weights(instance, "--certain")
    start_solution = None
    if start is not None:
        from wecp.formats.solutions.starts import starting_solution

        start_solution = starting_solution(instance, start, verify_cliques)
    # Shielded, a first Ctrl-C stops the search, but not the verifying of its answer.
    with ctrl_c.shielded(), watcher(progress) as show:
        run = Solving(
            instance,
            checked_k(k),
            entry,
            options,
            began,
            start=start_solution,
            progress=show,
            checkpoint=checkpoint,
        )
        result = run.solved(certificate, certain, executor, stats)
    # Reword the warning, so that it names keywords of `solve` in place of flags.
    doubt = in_keywords(doubts[0], SOLVE) if doubts else None
    result = replace(result, _order=rows, _doubt_for_letters=doubt)
    return result._with_graph(instance)


class Solving:
    """One question to one backend, from the first step to the verified result."""

    def __init__(
        self,
        instance: Problem,
        k: int | None,
        backend: Entry,
        options: Options,
        began: float,
        start: Solution | None = None,
        progress: Callable[[Progress], None] | None = None,
        checkpoint: Callable[[Result], None] | None = None,
    ) -> None:
        self.backend = backend
        self.options = options
        self.began = began
        self.interrupted = False
        self.progress = progress
        refuse_fit_only_weights(instance)  # weights that only a fit takes, such as negative ones
        self.checkpoints = None
        if checkpoint:
            self.checkpoints = Checkpoints(checkpoint, self._so_far, options.deadline)
        self.board = Scoreboard(instance, k, self._report, start)

    def solved(
        self,
        certificate: bool = False,
        certain: bool = False,
        executor: "Executor | None" = None,
        stats: bool = False,
    ) -> Result:
        """Search, and return the verified result. The arguments are those of `solve`."""
        with switches.switched(self.options.off) as tally:
            if stats and self.backend != AUTO:
                tally.log = Log()  # of each call of the backend's solver
            result = self._search_and_verify(certificate, certain, executor)
        if not stats:
            return result
        questions = None if tally.log is None else tally.log.records()
        return replace(result, stats=tally.stats(), questions=questions)

    def _search_and_verify(
        self, certificate: bool, certain: bool, executor: "Executor | None"
    ) -> Result:
        """Search, verify, and add the certificate and the certainty if they are asked for."""
        board, options = self.board, self.options
        # Whether any one optimum will do, so that reductions may discard the others.
        board.wants_just_one = not (certificate or certain)
        if certain:
            # Search on past a solution within k: the nearer the bounds, the more can be proven.
            board.enough = None  # no size is small enough to stop at
            options = replace(options, deadline=options.deadline.part(SEARCH_SHARE))
        self._run_until_stopped(
            partial(search, board, self.backend, options, certificate, executor)
        )
        if self.backend == AUTO and not board.infeasible:
            peel_the_rest(board, Deadline(0))  # a quick solution for each piece that has none
        cliques = _answer(board, self.backend)
        self.interrupted |= ctrl_c.was_pressed()
        result = self._result(cliques)
        if certificate:
            result = replace(result, certificate=certificate_of(board))
        return self._with_certainty(result) if certain and result.cliques is not None else result

    def _with_certainty(self, result: Result) -> Result:
        """Return the result with a verdict on each clique: whether every optimum has it."""
        from wecp.analysis.certainty import Verdicts, decide
        from wecp.analysis.report import with_certainty

        verdicts = Verdicts()
        if not self.interrupted:
            self._run_until_stopped(partial(decide, self.board, self.options, verdicts))
        # Build the result again, since its seconds and its notes may have changed.
        updated = replace(self._result(result.cliques), certificate=result.certificate)
        return with_certainty(updated, self.board.posed, verdicts)

    def _run_until_stopped(self, work: Callable[[], None]) -> None:
        """Run `work`. If it stops early, record why; raise only if the run cannot give an answer.

        A formula or a matrix that is too large raises `PastLimit`, unless there is a solution
        within k already. A `SolverError` is raised after a last checkpoint.
        """
        board = self.board
        try:
            with ctrl_c.heeded():
                work()
        except OutOfTime:
            board.notes.append(OUT_OF_TIME)
        except GaveUp as why:
            board.notes.append(str(why) or f"backend {self.backend.name} gave up")
        except PastLimit as why:
            has_answer = board.upper is not None and (board.k is None or board.upper <= board.k)
            if not has_answer:
                raise
            board.notes.append(str(why))
        except SolverError as error:
            if self.checkpoints:
                with suppress(SolverError):
                    self.checkpoints.now()
            named = "" if self.backend == AUTO else f"backend {self.backend.name}: "
            raise SolverError(f"{named}{error}") from None
        except KeyboardInterrupt:
            self.interrupted = True
            return
        finish_compiling()

    def _report(self, progress: Progress) -> None:
        """Pass the board's progress on to the user's callback and to the checkpoints."""
        if self.progress:
            self.progress(progress)
        if self.checkpoints and progress.upper is not None:
            self.checkpoints.tick((progress.lower, progress.upper))

    def _so_far(self) -> Result | None:
        """Return the best verified result so far, or None if there is no solution yet."""
        cliques = _answer(self.board, self.backend, final=False)
        if cliques is None:
            return None
        return replace(self._result(cliques), notes=(UNFINISHED,))

    def _result(self, cliques: list[Clique] | None) -> Result:
        """Return these cliques with all that the board knows now."""
        board, instance = self.board, self.board.posed
        return Result(
            cliques=cliques,
            lower_bound=board.lower,
            infeasible=board.infeasible,
            reason=reason(board),
            k=board.k,
            distinct=instance.distinct,
            tolerance=tolerance_of(instance),
            terms=instance.terms if isinstance(instance, Ranged) else None,
            backend=self.backend.name,
            seconds=time.monotonic() - self.began,
            interrupted=self.interrupted,
            notes=tuple(dict.fromkeys(board.notes)),
            labels=instance.labels,
        )


def checked_options(
    backend: Entry,
    time_limit: float | None = None,
    threads: int | None = None,
    without: Names = (),
    only: Names | None = None,
    seed: int | None = 0,
    option: SolverOptions = None,
    proof: str | os.PathLike[str] | None = None,
    **others: Any,
) -> Options:
    """Return the options of a search, whose clock starts now, or raise `InputError`."""
    deadline = Deadline(checked_time_limit(time_limit))
    threads = cores() if threads is None else threads
    options = Options(
        deadline=deadline,
        threads=threads,
        seed=seed or 0,
        option=solver_options(option),
        proof=None if proof is None else Path(proof).absolute(),
        **others,
    )
    if backend == AUTO:
        AUTO.refuse_unread(options)
    off: frozenset[str] = frozenset()
    if without or only is not None:
        off = switched_off(without, only, backend.name)
    if options.kernel == "none":
        off = off.union(switches.REDUCTIONS)
    return replace(options, off=off)


def search(
    board: Scoreboard,
    backend: Entry,
    options: Options,
    witnesses: bool = False,
    executor: "Executor | None" = None,
) -> None:
    """Improve `board` until it is settled, or the backend can do no more.

    `witnesses` asks for lower bounds that a certificate can prove.
    """
    if backend != AUTO:
        from wecp.backends import phases

        phases.run(board, backend, options, executor)
    elif bound := overload(board.problem):
        # An edge outweighs one of its ends, so there is no solution to search for. Any one piece
        # can carry that bound for the whole graph.
        board.take(board.incumbents[0], bound, by="overload")
    else:
        run_auto(board, options, witnesses, executor)


def finish_compiling() -> None:
    """If workers had to compile with Numba, have the rest compiled and cached for the next run."""
    if "wecp.runtime.compiling" in sys.modules:  # easy inputs do not even import it
        from wecp.runtime.compiling import finish_later

        finish_later("wecp.interface.warm_up")


def verified(instance: Problem, solution: Solution, k: int | None) -> list[Clique]:
    """Return a solution in the user's labels, or raise `SolverError` if the checker refuses it."""
    cliques = labelled(instance, solution)
    try:
        verify_cliques(instance, cliques, k)
    except VerificationError as fault:
        raise SolverError(f"it gave a false solution: {fault}") from fault
    return cliques


def _answer(board: Scoreboard, backend: Entry, final: bool = True) -> list[Clique] | None:
    """Return the board's solution, verified, or None if it has none within k.

    If it is `final` and looks like large cliques broken up by errors in the data, add a note.
    """
    solution = None if board.infeasible else board.solution()
    if solution is None:
        return None
    if board.k is not None and board.problem.size(solution) > board.k:
        return None
    try:
        cliques = verified(board.posed, solution, board.k)
    except SolverError as error:
        # `verified` says "it gave a false solution: ...". Name the backend in place of "it".
        what_it_did = str(error).removeprefix("it ")
        raise SolverError(f"backend {backend.name} {what_it_did}") from error
    if final and isinstance(board.posed, Instance) and looks_shattered(board.posed, solution):
        board.notes.append(SHATTERED)
    return cliques
