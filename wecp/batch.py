"""`solve_many`: solve or fit many graphs in parallel, in worker processes or on an executor."""

from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any, TypeVar

from wecp.backends.registry import entry_of
from wecp.errors import InputError, WecpError
from wecp.fit import fit
from wecp.formats.dispatch import as_instance
from wecp.ranged import Problem
from wecp.result import Fit, Result
from wecp.runtime.many import GraphJob, run_many
from wecp.solve import solve
from wecp.structures.labels import portable, relabelled

Name = TypeVar("Name", bound=Hashable)
Outcome = Result | Fit | WecpError

#: A graph's own labels if the worker gets substitutes that can be pickled, and otherwise None.
Labels = Sequence[Hashable] | None

#: The arguments that are used up in reading a graph.
READING = "missing", "alpha", "complement", "weight", "vertex_weight", "source", "target"


def solve_many(
    graphs: Mapping[Name, Any] | Iterable[tuple[Name, Any]],
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> Generator[tuple[Name, Outcome], None, None]:
    """Solve many graphs side by side. A bad graph or a dead worker costs only that graph.

    Args:
        graphs: A mapping of names to graphs, or pairs of a name and a graph. A graph is anything
            that `solve` takes.
        jobs: How many run at once. By default as many as there are cores.
        executor: A `concurrent.futures.Executor` to run them on, such as Dask's.
        **options: The arguments of `solve` or, with `fit=True`, those of `fit`.

    Returns:
        A generator of each name with its `Result` or `Fit`, as they finish. A graph that failed
        has its `WecpError` in that place.

    Raises:
        InputError: `graphs` or `jobs` cannot be used.

    Example:
        >>> graphs = {n: wecp.generate.plane_graph(n) for n in (2, 3)}
        >>> sorted((name, result.size) for name, result in wecp.solve_many(graphs, jobs=2))
        [(2, 6), (3, 12)]
    """
    reading = {name: options.pop(name) for name in READING if name in options}
    options = {name: value for name, value in options.items() if value is not None}
    fits = options.pop("fit", False)
    # Only a fit takes negative (`signed`) weights.
    reading |= {"distinct": options.get("distinct", False), "signed": fits}
    if not isinstance(options.get("backend", ""), str):  # a worker might not find it by its name
        options["backend"] = entry_of(options["backend"])
    if not fits:
        # The graphs run side by side, so each gets one core. A fit has no `threads`.
        options.setdefault("threads", 1)
    work: Callable[[Problem], Result | Fit] = partial(fit if fits else solve, **options)

    def tasks() -> Iterator[tuple[tuple[Name, Labels], GraphJob[Result | Fit] | WecpError]]:
        """Yield each graph's name and labels, with its task or the error of reading it."""
        for pair in graphs.items() if isinstance(graphs, Mapping) else graphs:
            if not (isinstance(pair, tuple) and len(pair) == 2):
                raise InputError("expected a mapping, or pairs such as those of enumerate(graphs)")
            name, graph = pair
            try:
                instance = as_instance(graph, **reading)
            except InputError as error:
                yield (name, None), error
                continue
            # Labels that might not survive pickling are replaced, and put back in the outcome.
            sent = portable(instance)
            labels = None if sent is instance else instance.labels
            yield (name, labels), GraphJob(work, sent, options.get("time_limit"))

    with closing(run_many(tasks(), jobs, executor)) as outcomes:
        for (name, labels), outcome in outcomes:
            if labels is not None and not isinstance(outcome, WecpError):
                outcome = relabelled(outcome, labels)
            yield name, outcome
