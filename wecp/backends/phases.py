"""The run of one chosen backend: the graph is split into pieces, and workers solve the pieces.

No clique spans two *pieces*, so each is solved alone. A piece's `Incumbent` holds its best solution
and lower bound, and is *closed* once they meet. The *board* holds all incumbents, and is *settled*
once the user's question is answered. `board.enough` is the user's k, or None for the fewest
cliques.

The *ascent* raises a piece's bound, and the *descent* shrinks its solution. Both ask *questions*:
are k cliques enough? A hard question is split into *cubes*: subproblems with a few variables fixed,
which workers solve side by side.

`entry` is the backend's entry in the registry. An `executor` runs jobs on a cluster, and is None
for a run on this machine.
"""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

from wecp.backends import driver
from wecp.backends.cubes import Cube, Cubes
from wecp.backends.driver import Side
from wecp.backends.gap import Gap
from wecp.backends.registry import SAT, Entry
from wecp.bounds.bound import Bound, Step
from wecp.bounds.edges import edge_bound
from wecp.bounds.overload import overload
from wecp.errors import GaveUp, InputError, Spent, WecpError
from wecp.limits import PastLimit
from wecp.ranged import Ranged
from wecp.runtime.options import Options
from wecp.runtime.switches import as_a_turn
from wecp.runtime.system import cores
from wecp.runtime.tasks import Cancelled, run_tasks
from wecp.runtime.workers import Finished, Job, Lost
from wecp.tracking.incumbent import Incumbent
from wecp.tracking.scoreboard import Scoreboard

#: The seconds before a second worker starts, which is what starting a worker may cost.
ALONE_SECONDS = 1


@dataclass(eq=False)
class PieceJob:
    """Work on one piece. `make` builds the job from the piece's state when the task starts."""

    incumbent: Incumbent
    make: Callable[[Incumbent], Job[Step]]
    #: Whether the piece is split into cubes if this task ends and leaves the piece open.
    leads_to_cubes: bool = False


@dataclass(eq=False)
class CubeTask:
    """One cube of a question about a piece."""

    incumbent: Incumbent
    cubes: Cubes
    cube: Cube


def run(board: Scoreboard, entry: Entry, options: Options, executor: Executor | None) -> None:
    """Improve `board` until it is settled. Raises `GaveUp`, `PastLimit` or `OutOfTime`."""
    instance = board.problem
    board.show(entry.name)
    # This raises `InputError` if the backend cannot take these options or this kind of problem.
    backend = entry.checked(
        options, distinct=instance.distinct, ranges=isinstance(instance, Ranged)
    )
    # A proof is about one formula, so it takes the graph whole, and is never split.
    splits = backend.splits(options) and not options.proof
    if executor is not None and not splits:
        raise InputError(
            "an executor or --scheduler needs --backend auto, or a SAT solver without --proof"
        )
    reducing = backend.takes_pieces and options.kernel != "none" and not options.proof
    # With a proof, or with a given k and no reductions, the backend alone answers the question.
    backend_alone = options.proof or (board.enough is not None and not reducing)
    if not backend_alone:
        # An edge that outweighs a vertex weight rules out any solution.
        bound = overload(instance)
        if bound is not None:
            board.take(board.incumbents[0], bound, "overload")
            return
    if reducing and not driver.is_tiny(instance):
        board.reduce(options.deadline)  # splits the graph, so far one piece, into pieces
    with as_a_turn(entry.name):  # counts the run in the statistics
        _Phases(
            board, entry, options, descends=backend.heeds_effort, splits=splits, executor=executor
        ).run()
    if board.infeasible:  # prefer a short, checkable reason to the backend's bare refutation
        for incumbent in board.incumbents:
            piece = incumbent.piece.problem
            board.take(incumbent, overload(piece) or edge_bound(piece, None, options.deadline))


class _Phases:
    """The scheduling `Policy` of a backend's run. Each phase of the run is one list of tasks.

    `next`, `job`, `wants`, `take` and `tick` are what `run_tasks` calls.
    """

    def __init__(
        self,
        board: Scoreboard,
        entry: Entry,
        options: Options,
        descends: bool,
        splits: bool,
        executor: Executor | None,
    ) -> None:
        self.board = board
        self.entry = entry
        self.options = options
        #: Whether the backend can run the descent as well as the ascent.
        self.descends = descends
        #: Whether the backend's questions can be split into cubes.
        self.splits = splits
        self.executor = executor
        #: The pieces that the backend has given up on, and why.
        self.gave_up: dict[Incumbent, WecpError] = {}
        #: The tasks that have not been started yet.
        self.due: deque[PieceJob] = deque()
        #: For each piece whose present question is split, the cubes of that question.
        self.cubes: dict[Incumbent, Cubes] = {}
        #: Whether k + 1 is asked once the cubes have refuted k. Not so if only one k matters.
        self.cubes_ascend = True

    def run(self) -> None:
        """Solve the pieces. If the backend gave up on one and the board is not settled, raise why.

        Each piece gets a solution before any piece gets more time. With a given k, the largest
        piece comes last, and is asked only about the cliques that the other pieces leave of k.
        """
        if not self.board.incumbents:
            return
        *others, largest = sorted(self.board.incumbents, key=lambda one: one.piece.problem.m)
        self._work(PieceJob(incumbent, self._first_solution) for incumbent in others)
        # If the others are closed, the largest piece gets all the time, and needs no head start.
        if not all(incumbent.closed for incumbent in others):
            self._work([PieceJob(largest, self._first_solution)])
        if self.board.enough is None:
            self._close([*others, largest])
        else:
            self._close(others)
            self._decide(largest, self.board.enough)
        if self.gave_up and not self.board.settled:
            raise next(iter(self.gave_up.values()))

    def _first_solution(self, incumbent: Incumbent) -> Job[Step]:
        """Return a job that works on a piece until it has a solution."""
        return partial(driver.minimise, self.entry, _gap(incumbent), self.options, briefly=True)

    def _close(self, incumbents: list[Incumbent]) -> None:
        """Seek the fewest cliques of each of these pieces."""
        unsolved = [incumbent for incumbent in incumbents if not incumbent.closed]
        if self.executor is None:
            self._close_here(unsolved)
        else:
            self._close_on_cluster(unsolved)

    def _close_here(self, unsolved: list[Incumbent]) -> None:
        """Close these pieces on this machine.

        If there are two cores for each piece, ascent and descent run as separate jobs. Cores that
        are left over work on cubes, which take over from an ascent once its questions get hard.
        """
        spare_cores = self.options.threads - 2 * len(unsolved)
        has_job_for_each_side = self.descends and spare_cores >= 0
        sides_of_jobs = [Side.BELOW, Side.ABOVE] if has_job_for_each_side else [Side.BOTH]
        tasks = []
        for incumbent in unsolved:
            for sides in sides_of_jobs:
                cubes_follow = self.splits and spare_cores > 0 and Side.BELOW in sides
                make = partial(self._closing_job, sides=sides, while_easy=cubes_follow)
                tasks.append(PieceJob(incumbent, make, leads_to_cubes=cubes_follow))
        self._work(tasks)

    def _close_on_cluster(self, unsolved: list[Incumbent]) -> None:
        """Answer the easy questions about these pieces here, and send the rest out as cubes.

        A remote job reports only when it ends, so only cubes, which are short, go to the executor.
        """
        make = partial(self._closing_job, sides=Side.BOTH, while_easy=True)
        self._work(PieceJob(incumbent, make) for incumbent in unsolved)
        self._work_on_cubes({incumbent: Cubes(incumbent.bound.value) for incumbent in unsolved})

    def _closing_job(self, incumbent: Incumbent, sides: Side, while_easy: bool) -> Job[Step]:
        """Return a job that runs the ascent (`Side.BELOW`), the descent (`Side.ABOVE`) or both.

        With `while_easy`, it ends early, and leaves a hard question to the cubes.
        """
        gap = _gap(incumbent)
        return partial(driver.minimise, self.entry, gap, self.options, sides, while_easy=while_easy)

    def _decide(self, largest: Incumbent, enough: int) -> None:
        """Ask whether the `largest` piece can do with what the others leave of `enough`."""
        spare_cliques = enough - self.board.lower  # `lower` is the bound for the whole graph
        # A piece may occur several times in the graph, and its copies share the spare cliques.
        k = largest.bound.value + spare_cliques // len(largest.piece.copies)
        # Cubes help even on one thread, but a solver that the user names then runs unsplit, so that
        # its own performance is measured.
        is_parallel = self.options.threads > 1 or self.executor is not None
        is_default_solver = self.entry is SAT and self.options.solver is None
        if self.splits and (is_parallel or is_default_solver):
            self.cubes_ascend = False
            self._work_on_cubes({largest: Cubes(k)})
        else:
            job = partial(driver.decide, self.entry, largest.piece.problem, k, self.options)
            self._work([PieceJob(largest, lambda _: job)])

    def _work_on_cubes(self, cubes: dict[Incumbent, Cubes]) -> None:
        """Solve these pieces' cubes, on the cluster if there is one."""
        self.cubes = cubes
        self._work([], self.executor)

    def _work(self, tasks: Iterable[PieceJob], executor: Executor | None = None) -> None:
        """Run `tasks` and `self.cubes` on `executor`, or here, until no open piece has any left."""
        self.due.extend(tasks)
        workers = self.options.threads
        if executor is None and self.executor is not None:
            # These jobs run on this machine, but `threads` counts the workers of the cluster.
            workers = min(workers, cores())
        run_tasks(self, workers, self.options.deadline, ALONE_SECONDS, executor)
        for incumbent, cubes in self.cubes.items():
            if cubes.loss and not incumbent.closed:
                self.gave_up[incumbent] = GaveUp(f"a cube was left open: {cubes.loss}")
        self.due.clear()
        self.cubes.clear()

    def next(self) -> PieceJob | CubeTask | None:
        """Return the first due task whose piece is still open, or else a cube, or else None."""
        while self.due:
            task = self.due.popleft()
            if self.wants(task):
                return task
        for incumbent, cubes in self.cubes.items():
            if cubes.waiting and self._is_open(incumbent):
                return CubeTask(incumbent, cubes, cubes.take())
        return None

    def job(self, task: PieceJob | CubeTask) -> Job[Step]:
        """Return what a worker is to run for this task."""
        if isinstance(task, PieceJob):
            return task.make(task.incumbent)
        problem = task.incumbent.piece.problem
        cubes = task.cubes
        return partial(
            driver.decide_cube, self.entry, problem, cubes.k, self.options, cubes.name, task.cube
        )

    def wants(self, task: PieceJob | CubeTask) -> bool:
        return self._is_open(task.incumbent)

    def _is_open(self, incumbent: Incumbent) -> bool:
        """Whether more work on this piece is of use."""
        return not (incumbent.closed or incumbent in self.gave_up or self.board.settled)

    def take(self, task: PieceJob | CubeTask, message: Step | Finished) -> None:
        """Record a task's step (a solution or a bound), or its end."""
        if isinstance(message, Finished):
            handled = isinstance(task, CubeTask) and self._handle_cube_error(task, message.error)
            if not handled:
                self._finish(task, message.error)
        elif isinstance(task, CubeTask) and isinstance(message, Bound):
            self._refute_cube(task, message)
        else:
            self.board.take(task.incumbent, message, self.entry.name)

    def _refute_cube(self, task: CubeTask, bound: Bound) -> None:
        """Record that a cube holds no solution. The `bound` counts once all cubes are refuted."""
        task.cubes.refute(task.cube)
        if task.cubes.is_refuted:
            self.board.take(task.incumbent, bound, self.entry.name)
            if self.cubes_ascend:  # ask about the new bound
                self.cubes[task.incumbent] = Cubes(task.incumbent.bound.value)

    def _handle_cube_error(self, task: CubeTask, error: WecpError | None) -> bool:
        """Split a cube that was too hard, or record that its worker gave up or died.

        Return whether the error was one of these, and so needs no further handling.
        """
        if isinstance(error, Spent):  # its budget of effort ran out
            task.cubes.split(task.cube)
            return True
        is_whole_question = not task.cube  # the empty cube fixes no variable
        if isinstance(error, GaveUp | Lost) and not is_whole_question:
            # The question can no longer be refuted, but another cube may still hold a solution.
            if task.cubes.loss is None:
                task.cubes.loss = error
            return True
        return False

    def _finish(self, task: PieceJob | CubeTask, error: WecpError | None) -> None:
        """Record that the task gave up, raise any other error, or start the cubes that follow."""
        if isinstance(error, GaveUp | PastLimit):
            if not isinstance(error, Cancelled):  # a cancelled task was just no longer wanted
                self.gave_up[task.incumbent] = error
        elif error:
            raise error
        elif isinstance(task, PieceJob) and task.leads_to_cubes:
            self.cubes[task.incumbent] = Cubes(task.incumbent.bound.value)

    def tick(self) -> None:
        """Raise `OutOfTime` if the time is up, and else show the progress."""
        self.board.search_deadline(self.options.deadline).check()
        self.board.show()


def _gap(incumbent: Incumbent) -> Gap:
    """Return a piece's present gap between its lower bound and its best solution.

    If no solution is known, the gap ends just past the `ceiling`: a piece that can be solved at all
    has a solution of at most that many cliques.
    """
    instance = incumbent.piece.problem
    upper = instance.ceiling() + 1 if incumbent.upper is None else incumbent.upper
    return Gap(instance, incumbent.bound.value, upper, incumbent.solution)
