"""`solutions` and `count`: list or count all solutions of a graph.

An ordinary search first finds the optimum of each *piece*, a part of the graph that no clique
leaves. The solutions of the whole are then the combinations of those of the pieces, which a
`SolutionSpace` lists or counts. Equal pieces are *copies* of one piece, and are solved once. The
search leaves its results on a *board*: `upper` is the size of its best solution, and `lower` its
lower bound.

With `distinct`, cliques have real weights and each counts once.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from wecp.answers import Clique, Representative
from wecp.backends.base import Backend
from wecp.backends.registry import BUILT_IN, Entry, entry_of
from wecp.errors import GaveUp, InputError, SolverError
from wecp.formats.posing import POSING, posed
from wecp.formats.reading.options import USUAL
from wecp.ranged import Problem
from wecp.runtime.deadline import OUT_OF_TIME, OutOfTime
from wecp.runtime.helptext import documented
from wecp.runtime.options import Options, SolverOptions, checked_k, pick_arguments
from wecp.runtime.switches import switched
from wecp.solve import SEARCHING, checked_options, search, verified
from wecp.structures.labels import numbered
from wecp.structures.terms import Number, refuse_fit_only_weights, refuse_varying_weights
from wecp.tracking.scoreboard import Scoreboard

if TYPE_CHECKING:
    from wecp.analysis.products import SolutionSpace

#: The built-in backends that list solutions, without `distinct` and with it.
LISTERS = {False: ("auto", "fpt", "sat", "ilp"), True: ("auto", "fpt")}


@documented
def solutions(
    graph: Any,
    k: int | None = None,
    *,
    backend: str | type[Backend] = "auto",
    time_limit: float | None = None,
    distinct: bool = False,
    threads: int | None = None,
    seed: int | None = 0,
    solver: str | None = None,
    cardinality: str | None = None,
    model: str | None = None,
    option: SolverOptions = None,
    trust_solver: bool = False,
    kernel: str = "fisher",
    symmetry: bool = True,
    cover: bool = False,
    threshold: Number | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    missing: str | None = None,
    alpha: float | str | None = None,
    complement: bool = False,
    up_to_isomorphism: bool = False,
    weight: str | int | None = USUAL,
    vertex_weight: Any = None,
    source: str | int | None = None,
    target: str | int | None = None,
) -> Iterator[list[Clique]]:
    """List every solution with the fewest cliques, each once and verified.

    Args:
        {graph}
        k: List all solutions of at most k cliques instead.
        up_to_isomorphism: List only one of those that the graph's automorphisms turn into each
            other. Each then has the attribute `automorphisms`, the order of its own group. This
            needs the extra "symmetry".
        time_limit: The seconds after which it raises `GaveUp`.
        {reading}
        {terms}
        {searching}
        {solver}
        {encoding}
        {reducing}

    Returns:
        An iterator of lists of `Clique`. If it ends by itself, none is missing.

    Raises:
        GaveUp: Time ran out, or the backend could not go on.
        InputError: The graph or an argument cannot be used.

    Example:
        >>> triangle = [("a", "b"), ("a", "c"), ("b", "c")]
        >>> sorted(len(cliques) for cliques in wecp.solutions(triangle, 3))
        [1, 3]
    """
    arguments = dict(locals())
    entry = entry_of(backend)
    options = checked_options(entry, **pick_arguments(arguments, SEARCHING))
    problem = posed(graph, **pick_arguments(arguments, POSING))
    generator = representatives if up_to_isomorphism else listed
    return generator(problem, checked_k(k), entry, options)


@documented
def count(
    graph: Any,
    k: int | None = None,
    *,
    backend: str | type[Backend] = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    **problem: Any,
) -> int:
    """Count what `solutions` would list. On most graphs that is far faster than listing.

    Args:
        {graph}
        k: Count all solutions of at most k cliques, and not only those with the fewest.
        backend: As for `solve`. Only "auto" and "fpt" count by symmetry.
        time_limit: The seconds after which it raises `GaveUp`.
        threads: The cores to use. By default all.
        {problem}

    Returns:
        Their number.

    Raises:
        GaveUp: Time ran out, or the backend could not go on.
        InputError: The graph or an argument cannot be used.

    Example:
        >>> wecp.count(wecp.generate.design_graph(13, 3, 1))
        1197504000
    """
    entry = entry_of(backend)
    options = checked_options(entry, time_limit, threads)
    return max(rising_counts(posed(graph, **problem), checked_k(k), entry, options))


def listed(
    instance: Problem, k: int | None, backend: Entry, options: Options
) -> Iterator[list[Clique]]:
    """Yield each verified solution of at most k cliques or, without k, of the fewest."""
    from wecp.runtime.workers import stream

    with _translated_errors(backend):
        space = _space(instance, k, backend, options)
        if space is not None:
            for solution in stream(space.listed, options.deadline):
                yield verified(instance, solution, k)


def representatives(
    instance: Problem, k: int | None, backend: Entry, options: Options
) -> Iterator[list[Clique]]:
    """Yield one verified solution of each isomorphism class."""
    from wecp.analysis.isomorphism import check_installed
    from wecp.runtime.workers import stream

    check_installed()
    with _translated_errors(backend):
        space = _space(instance, k, backend, options)
        if space is not None:
            job = partial(space.up_to_isomorphism, numbered(instance))
            for solution, automorphisms in stream(job, options.deadline):
                yield Representative(verified(instance, solution, k), automorphisms)


def rising_counts(
    instance: Problem, k: int | None, backend: Entry, options: Options
) -> Iterator[int]:
    """Yield rising lower bounds on the number of solutions. Unless it raises, the last is exact."""
    from wecp.runtime.workers import stream

    yield 0
    with _translated_errors(backend):
        space = _space(instance, k, backend, options)
        if space is not None:
            yield from stream(space.rising_counts, options.deadline)


def check_lister(backend: Entry, distinct: bool) -> None:
    """Raise `InputError` for a built-in backend that cannot list solutions of this kind."""
    listers = LISTERS[distinct]
    if backend in BUILT_IN.values() and backend.name not in listers:
        what = "solutions with --distinct" if distinct else "solutions"
        raise InputError(f"backend {backend.name} cannot list {what}; {', '.join(listers)} can")


def _space(
    instance: Problem, k: int | None, backend: Entry, options: Options
) -> "SolutionSpace | None":
    """Return the solutions of at most k cliques, or of the fewest, as a product over the pieces.

    Return None if there are none. Raise `GaveUp` if an optimum is needed and cannot be proven.
    """
    from wecp.analysis.backbone import parts_of
    from wecp.analysis.products import SolutionSpace

    refuse_fit_only_weights(instance)
    refuse_varying_weights(instance, "listing solutions")
    check_lister(backend, instance.distinct)
    board = _searched(instance, k, backend, options)
    if board.infeasible:  # there is no solution, or none within k
        return None
    if k is not None and not _has_proven_optimum(board):
        # A search with k stops at its first solution within k, which need not be optimal.
        space = _space_of_one_piece(instance, board, k, backend, options)
        if space is not None:
            return space
        # Several pieces share the k cliques. How many one piece may use depends on the optima of
        # the others, so search again for those.
        board = _searched(instance, None, backend, options)
        if board.infeasible or board.lower > k:
            return None
    if not _has_proven_optimum(board):
        raise GaveUp("; ".join(board.notes) or "the optimum could not be proven")
    room = 0 if k is None else k - board.lower  # the cliques allowed beyond the optimum
    return SolutionSpace(parts_of(board, room), room, backend, options)


def _has_proven_optimum(board: Scoreboard) -> bool:
    """Return whether the board has a solution that is as small as its lower bound."""
    return board.upper == board.lower


def _space_of_one_piece(
    instance: Problem, board: Scoreboard, k: int, backend: Entry, options: Options
) -> "SolutionSpace | None":
    """Return the solutions of at most k cliques if just one piece is left to solve, or else None.

    That piece shares k with no other, so its optimum is not needed.
    """
    from wecp.analysis.backbone import PieceShare, parts_of
    from wecp.analysis.products import SolutionSpace

    # The backbone has the `sure` cliques, which are in every solution, and a part for each piece.
    backbone = parts_of(board, k - board.lower)
    if len(backbone.parts) != 1 or len(backbone.parts[0].piece.copies) != 1:
        return None
    # A `SolutionSpace` allows `room` more cliques than its parts' solutions have. With an empty
    # solution, `room` is all that the piece may use: if k is 10 and 3 cliques are sure, it is 7.
    unsolved = PieceShare(backbone.parts[0].piece, solution={})
    room = k - instance.size(backbone.sure)
    return SolutionSpace(backbone._replace(parts=[unsolved]), room, backend, options)


def _searched(instance: Problem, k: int | None, backend: Entry, options: Options) -> Scoreboard:
    """Search for at most k cliques, or for the fewest. Return the best solutions and bounds."""
    with switched(options.off):  # without the techniques that are switched off
        board = Scoreboard(instance, k, None)
        search(board, backend, options)
    return board


@contextmanager
def _translated_errors(backend: Entry) -> Iterator[None]:
    """Turn a time-out into `GaveUp`, and name the backend in a solver's error."""
    try:
        yield
    except OutOfTime:
        raise GaveUp(OUT_OF_TIME) from None
    except SolverError as error:
        raise SolverError(f"backend {backend.name}: {error}") from error
