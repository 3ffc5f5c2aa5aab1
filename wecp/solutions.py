"""Every solution, one after another, each verified."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from wecp.errors import GaveUp, InputError, SolverError
from wecp.ranged import Problem
from wecp.result import Clique, Representative
from wecp.runtime.deadline import OUT_OF_TIME, OutOfTime
from wecp.runtime.options import Options
from wecp.runtime.switches import switched
from wecp.solve import (
    Number,
    checked_k,
    checked_options,
    posed,
    refuse_measured,
    refuse_play,
    search,
    verified,
)
from wecp.structures.labels import numbered
from wecp.structures.terms import Terms
from wecp.tracking.scoreboard import Scoreboard

if TYPE_CHECKING:
    from wecp.analysis.products import Space

#: The backends that list solutions, without `distinct` and with it.
LISTERS = {False: ("auto", "fpt", "sat", "ilp"), True: ("auto", "fpt")}


def solutions(
    graph: Any,
    k: int | None = None,
    *,
    backend: str = "auto",
    time_limit: float | None = None,
    distinct: bool = False,
    threads: int | None = None,
    seed: int = 0,
    solver: str | None = None,
    cardinality: str | None = None,
    model: str | None = None,
    kernel: str = "fisher",
    symmetry: bool = True,
    cover: bool = False,
    threshold: Number | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    missing: str | None = None,
    up_to_isomorphism: bool = False,
) -> Iterator[list[Clique]]:
    """All solutions of at most `k` cliques or, without `k`, all optimal ones.

    The list is complete exactly if the iterator ends by itself: at the time limit it raises
    `GaveUp`. The arguments are those of `solve`.

    With `up_to_isomorphism`, it gives one solution of each class under the graph's automorphisms.
    Each list then has the attribute `automorphisms`, the order of its own group.
    """
    options = checked_options(
        backend,
        time_limit,
        threads,
        seed=seed,
        solver=solver,
        cardinality=cardinality,
        model=model,
        kernel=kernel,
        symmetry=symmetry,
    )
    terms = Terms(cover, threshold, min_size, max_size)
    lister = representatives if up_to_isomorphism else listed
    return lister(posed(graph, distinct, 0, terms, missing), checked_k(k), backend, options)


def listed(
    instance: Problem, k: int | None, backend: str, options: Options
) -> Iterator[list[Clique]]:
    from wecp.runtime.workers import stream

    with _cut_short(backend):
        if space := _space(instance, k, backend, options):
            for cover in stream(space.listed, options.deadline):
                yield verified(instance, cover, k)


def representatives(
    instance: Problem, k: int | None, backend: str, options: Options
) -> Iterator[list[Clique]]:
    from wecp.analysis.isomorphism import check_installed
    from wecp.runtime.workers import stream

    check_installed()
    with _cut_short(backend):
        if space := _space(instance, k, backend, options):
            job = partial(space.up_to_isomorphism, numbered(instance))
            for cover, order in stream(job, options.deadline):
                yield Representative(verified(instance, cover, k), order)


def counted(instance: Problem, k: int | None, backend: str, options: Options) -> Iterator[int]:
    """Ever higher counts. If it ends by itself, the last is the number of solutions."""
    from wecp.runtime.workers import stream

    yield 0
    with _cut_short(backend):
        if space := _space(instance, k, backend, options):
            yield from stream(space.counted, options.deadline)


def check_lister(backend: str, distinct: bool) -> None:
    if backend not in (listers := LISTERS[distinct]):
        what = "solutions" + " with --distinct" * distinct
        raise InputError(f"backend {backend} cannot list {what}; {', '.join(listers)} can")


def _space(instance: Problem, k: int | None, backend: str, options: Options) -> "Space | None":
    """The solutions as a product over the pieces, or None if there are none."""
    from wecp.analysis.backbone import Part, parts_of
    from wecp.analysis.products import Space

    refuse_measured(instance)
    refuse_play(instance, "listing solutions")
    check_lister(backend, instance.distinct)
    board = _searched(instance, k, backend, options)
    if board.infeasible:
        return None
    if k is not None and board.upper != board.lower:
        whole = parts_of(board, k - board.lower)
        if len(whole.parts) == 1 == len(whole.parts[0].piece.copies):  # it needs no optimum
            whole = whole._replace(parts=[Part(whole.parts[0].piece, {})])
            return Space(whole, k - instance.size(whole.sure), backend, options)
        board = _searched(instance, None, backend, options)
    if board.upper != board.lower:
        raise GaveUp("; ".join(board.notes) or "the optimum could not be proven")
    room = 0 if k is None else k - board.lower
    return Space(parts_of(board, room), room, backend, options)


def _searched(instance: Problem, k: int | None, backend: str, options: Options) -> Scoreboard:
    with switched(options.off):
        search(board := Scoreboard(instance, k, None), backend, options)
    return board


@contextmanager
def _cut_short(backend: str) -> Iterator[None]:
    try:
        yield
    except OutOfTime:
        raise GaveUp(OUT_OF_TIME) from None
    except SolverError as error:
        raise SolverError(f"backend {backend}: {error}") from error
