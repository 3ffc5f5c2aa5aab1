"""The interface of a backend, for the built-in ones and for those of other packages.

A `Backend` opens a `Search` on a *kernel*, which is the graph after its reductions. The search
answers *questions* of the form "are at most k cliques enough?". *Effort* is the budget of a
question, in units of about half a second, and a *glance* is an effort of 0.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from wecp.errors import SolverError, Spent
from wecp.instance import Instance, Solution
from wecp.ranged import Problem
from wecp.runtime import questions
from wecp.runtime.options import Options

#: The effort of a question that is worth only a few milliseconds.
GLANCE = 0

#: What a search has found: a lower bound, a solution, or None to let other work have a turn.
Finding = int | Solution | None


class Search(ABC):
    """A backend's work on one kernel. It may keep what it learns from one question to the next.

    A subclass has an `ask`. Cliques are a dict from tuples of ascending vertex numbers to weights.

    Attributes:
        instance, options: What it was opened with.
        authority: The solver that is trusted for its bounds, if the answer should name one.

    Example:
        >>> class BareEdges(wecp.Search):
        ...     def ask(self, k, effort=None):
        ...         cliques = {(u, v): weight for u, v, weight in self.instance.edges()}
        ...         return cliques if sum(cliques.values()) <= k else None
        >>> list(BareEdges(wecp.read([("a", "b", 2)]), None).narrow(0, 9))
        [1, 2, {(0, 1): 2}]
    """

    authority: str | None = None

    def __init__(self, instance: Problem, options: Options) -> None:
        self.instance = instance
        self.options = options

    @abstractmethod
    def ask(self, k: int, effort: int | None = None) -> Solution | None:
        """Return at most k cliques, or None if it is proven that there are none.

        It may raise `Spent` once it has worked for `effort` half seconds or so, where 0 asks for
        a glance and None sets no limit. It raises `GaveUp` if more effort would not help.
        """

    def ask_cube(self, k: int, cube: tuple[bool, ...], effort: int) -> Solution | None:
        """Answer as `ask` does, but only among the solutions that agree with `cube`.

        `cube` gives truth values to the search's first few branching variables. The search chooses
        those variables, and must choose the same ones in each search of this kernel and k. It
        ignores any values beyond its last variable. This is called only if the backend `splits`.
        """
        raise NotImplementedError

    def narrow(self, lower: int, upper: int, effort: int | None = 1) -> Iterator[Finding]:
        """Yield ever higher lower bounds and ever smaller solutions, until the two meet.

        No solution has fewer than `lower` cliques, and only a solution below `upper` is wanted.
        Yielding None lets other work have a turn. It first does so after `effort` is spent, and
        never without an `effort`. By default it asks for one k after another, and doubles the
        effort after each `Spent`.
        """
        while lower < upper:
            try:
                solution = ask_and_log(self, lower, effort)
            except Spent:
                if effort is None:
                    raise
                yield None
                effort *= 2
                continue
            if solution is not None:
                yield at_most(lower, solution, self.instance)
                return
            lower += 1
            yield lower

    def solutions(self, k: int) -> Iterator[Solution] | None:
        """Return an iterator of each solution of at most k cliques, once.

        By default it returns None, and wecp lists the solutions itself: it takes one clique at a
        time, and asks whether the rest of the graph can be solved.
        """
        return None


class Backend:
    """An exact method for the question "are there at most k cliques?".

    A subclass has either a `decide` or an `open_search`. It is given a kernel, and runs in a worker
    process that is killed at the deadline, so it needs no clock. wecp lifts and verifies its
    solutions. Pass the class as `backend=`, or name it in the entry points `wecp.backends`.

    Attributes:
        supports_distinct: Whether it solves instances with `distinct` set, in which cliques have
            real weights and each counts once.
        reads: Which of `solver`, `cardinality`, `model`, `proof`, `option` and `trust_solver` it
            reads from its options.
        takes_pieces: Whether it is asked about each piece that the reductions leave, and not about
            the whole graph.
        heeds_effort: Whether its `Search` keeps to the effort that it is given. It is then also
            asked to improve a few cliques at a time, which finds solutions far above the bound.

    Example:
        >>> class EdgeByEdge(wecp.Backend):
        ...     def decide(self, instance, k, options):
        ...         cliques = {(u, v): weight for u, v, weight in instance.edges()}
        ...         return cliques if sum(cliques.values()) <= k else None
        >>> wecp.solve([("a", "b", 2), ("b", "c", 1)], backend=EdgeByEdge).size
        3
    """

    supports_distinct: ClassVar[bool] = False
    reads: ClassVar[tuple[str, ...]] = ()
    takes_pieces: ClassVar[bool] = False
    heeds_effort: ClassVar[bool] = False

    def decide(self, instance: Instance, k: int, options: Options) -> Solution | None:
        """Return at most k cliques, or None if it is proven that there are none.

        The cliques are a dict from tuples of ascending vertex numbers to weights. It may raise
        `GaveUp`. By default it asks a new search.
        """
        return self.open_search(instance, options).ask(k)

    def open_search(self, instance: Problem, options: Options) -> Search:
        """Return a `Search` of this kernel. By default, that calls `decide` for each question."""
        return _Deciding(self, instance, options)

    def splits(self, options: Options) -> bool:
        """Return whether its search has an `ask_cube`, so that cores can share a hard question."""
        return False

    def check(self, options: Options) -> None:
        """Raise `InputError` if the options name something unknown or not installed."""

    def describe(self) -> str:
        """Return a line for `wecp backends`, with versions."""
        return (self.__doc__ or "").strip().partition("\n")[0]


class _Deciding(Search):
    """The search of a backend that has only a `decide`."""

    def __init__(self, backend: Backend, instance: Problem, options: Options) -> None:
        super().__init__(instance, options)
        self.backend = backend

    def ask(self, k: int, effort: int | None = None) -> Solution | None:
        # `decide` takes only an `Instance`, which has exact weights and not ranges of them.
        assert isinstance(self.instance, Instance), "the registry keeps ranges from a plug-in"
        return self.backend.decide(self.instance, k, self.options)


def ask_and_log(
    search: Search, k: int, effort: int | None = None, cube: tuple[bool, ...] = ()
) -> Solution | None:
    """Return the search's answer, within `cube` if one is given. Log the question for `--stats`."""
    with questions.asking(k, search.instance.n) as question:
        if cube:
            solution = search.ask_cube(k, cube, GLANCE if effort is None else effort)
        else:
            solution = search.ask(k, effort)
        question.answer = "infeasible" if solution is None else "feasible"
    return solution


def at_most(k: int, solution: Solution, instance: Problem) -> Solution:
    """Return `solution`, or raise `SolverError` if it has more than the k cliques asked for."""
    size = instance.size(solution)
    if size > k:
        raise SolverError(f"it gave {size} cliques for k = {k}")
    return solution
