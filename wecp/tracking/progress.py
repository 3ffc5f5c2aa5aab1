"""Snapshots of the progress of a run, and their display as a line of text or a progress bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

#: The seconds before the bar appears. A run that ends sooner shows none.
SECONDS_BEFORE = 0.7

#: The fewest seconds between two drawings of the bar.
SECONDS_BETWEEN = 0.1


class Progress(NamedTuple):
    """A snapshot of a search, with its bounds on the number of cliques.

    `upper` is None while there is no solution. A piece of the graph is done when its bounds meet.
    """

    phase: str
    lower: int
    upper: int | None
    pieces_done: int
    pieces: int


class FitProgress(NamedTuple):
    """A snapshot of a fit to noisy data. `size` is its present number of cliques."""

    phase: str
    size: int


def in_words(progress: Progress | FitProgress) -> str:
    """Return one line for this snapshot, such as `12..15 cliques  1/2 pieces done  lns`."""
    if isinstance(progress, FitProgress):
        return f"{progress.size:,} cliques  {progress.phase}"
    upper = "?" if progress.upper is None else f"{progress.upper:,}"
    pieces = f"{progress.pieces_done:,}/{progress.pieces:,} pieces done"
    return f"{progress.lower:,}..{upper} cliques  {pieces}  {progress.phase}"


@contextmanager
def watcher(
    progress: Callable[[Any], None] | bool | None,
) -> Iterator[Callable[[Any], None] | None]:
    """Yield the callback that receives each snapshot of a run, or None if none is wanted.

    If `progress` is a function, it is that callback. If it is True, the callback draws a bar of the
    lower bound over the upper one.
    """
    if callable(progress):
        yield progress
        return
    if not progress:
        yield None
        return

    from tqdm import tqdm  # as text, which a notebook shows without any widgets

    with tqdm(
        total=1,
        delay=SECONDS_BEFORE,
        mininterval=SECONDS_BETWEEN,
        miniters=0,
        bar_format="{elapsed} {desc}",
    ) as bar:

        def show(now: Progress | FitProgress) -> None:
            share = 0.0
            if isinstance(now, Progress) and now.upper:
                share = now.lower / now.upper
                bar.bar_format = "{elapsed} |{bar:20}| {desc}"
            bar.set_description_str(in_words(now), refresh=False)
            bar.update(share - bar.n)

        yield show
