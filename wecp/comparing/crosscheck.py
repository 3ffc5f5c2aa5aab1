"""Cross-validation: many questions go to several configurations, whose answers must agree.

A *configuration* is a backend with its settings. A *question* is a graph and a k. Besides the
user's graphs there are random ones: *tiny* graphs, and larger ones with a *planted* solution.
*Terms* are options that change the problem, such as `cover` or `min_size`. To *shrink* a failure is
to look for a smaller question on which it still occurs.

With `distinct`, cliques have real weights and each counts once. With `count`, the configurations
list all solutions. In a question with *ranges*, a weight may be an interval.
"""

import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from wecp.comparing import shrink
from wecp.comparing.cases import SIZES, Case, planted_cases, tiny_cases
from wecp.comparing.comparison import Agreement, Comparison, compared
from wecp.comparing.configurations import Configuration, Given, configurations_of
from wecp.comparing.graphs import named_graphs
from wecp.comparing.report import Report
from wecp.errors import InputError, SolverError
from wecp.formats.posing import posed, terms_among
from wecp.formats.writing.atomic import check_writable, write_lines
from wecp.result import Result
from wecp.runtime.helptext import documented
from wecp.runtime.options import Options, checked_k, checked_time_limit
from wecp.solutions import check_lister
from wecp.structures.terms import Terms

#: The default time limit, in seconds, for one configuration on one question.
SECONDS = 60

#: The default for a planted question. It is several times what a SAT solver needs, and no more,
#: since some backends would need hours.
SECONDS_IF_PLANTED = 8

#: Only this many failures are shrunk, since a broken backend fails on most questions.
MOST_SHRUNK = 3

#: For the same reason, only this many tables of random questions are shown.
MOST_SHOWN = 10

#: A configuration is dropped after this many time-outs on random questions, unless its own search
#: has answered one. An answer that the reductions found does not count.
MOST_TIME_OUTS = 3

#: The default share of the tiny questions that have ranges in place of exact weights.
SHARE_WITH_RANGES = 0.5


@documented
def crosscheck(
    graphs: Any = (),
    k: int | None = None,
    *,
    backends: Sequence[Given] | None = None,
    run: Sequence[Given] = (),
    random: int = 0,
    seed: int = 0,
    sizes: str = "mixed",
    ranges: float | None = None,
    count: bool = False,
    require: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    kernel: str = "fisher",
    symmetry: bool = True,
    junit: str | os.PathLike[str] | None = None,
    save: str | os.PathLike[str] | None = None,
    progress: Callable[[str], None] | None = None,
    **problem: Any,
) -> Report:
    """Put many questions to several configurations, and see that their answers agree.

    Args:
        {graphs}
        k: Ask for at most this many cliques, and not for the fewest.
        {configurations}
        random: Also ask about this many tiny random graphs.
        seed: The same seed gives the same questions.
        sizes: "mixed" adds hard and large questions in proportion, and "tiny" adds none.
        ranges: The share of the tiny ones with ranges or sizes. By default half, if all take them.
        count: Compare the lists of all solutions.
        require: Fail unless every configuration answers every question.
        time_limit: The seconds for each answer. By default 60, and 8 for a hard or a large one.
        threads: The cores that each may use. By default all.
        {reducing}
        junit: Write the report to this file, as JUnit XML.
        save: Shrink the first three failures, and write their graphs into this folder.
        progress: Is given the table of each of `graphs`, and of the first random ones that fail.
        {problem}

    Returns:
        A `Report`. Look at its `passed`: a disagreement raises nothing.

    Raises:
        InputError: A graph or a configuration cannot be used.

    Example:
        >>> unpinned = {"backend": "sat", "symmetry": False}
        >>> wecp.crosscheck(random=2, backends=["fpt", unpinned])
        configuration      answered  timed out  gave up  wrong
        fpt                       4          0        0      0
        sat --no-symmetry         4          0        0      0
        4 questions: 4 agree, 0 disagree, 0 inconclusive
    """
    k = checked_k(k)
    terms = terms_among(problem)
    checked_time_limit(time_limit)
    # Going through `Options` refuses an unknown kernel.
    shared = {"threads": threads, "kernel": Options(kernel=kernel).kernel, "symmetry": symmetry}
    configurations = _checked_configurations(backends, run, terms.distinct, count)
    if junit is not None:
        check_writable(Path(junit))
    if sizes not in SIZES:
        raise InputError(f"--sizes takes {' or '.join(SIZES)}, not {sizes!r}")
    share = _share_with_ranges(ranges, configurations, terms, count)

    given = (Case(name, instance, k) for name, instance in named_graphs(graphs, problem))
    tiny = tiny_cases(random, seed, distinct=terms.distinct, listing=count, ranges=share)
    cases = chain(given, _with_k_and_terms(tiny, k, terms))
    # A planted question has its own k, and is only for deciding the plain problem.
    is_plain_problem = not terms.given and not terms.distinct
    if sizes == "mixed" and k is None and not count and is_plain_problem:
        cases = chain(cases, planted_cases(random, seed))

    job = _Job(configurations, require, count, shared, folder=save, show_table=progress)
    for case in cases:
        default_limit = SECONDS_IF_PLANTED if case.is_planted else SECONDS
        job.ask(case, default_limit if time_limit is None else time_limit)
    if junit is not None:
        write_lines(Path(junit), [job.report.to_junit()])
    return job.report


class _Job:
    """Asks one question after another, and shows and shrinks the first failures."""

    def __init__(
        self,
        configurations: list[Configuration],
        require: bool,
        count: bool,
        shared: dict[str, Any],
        folder: str | os.PathLike[str] | None,
        show_table: Callable[[str], None] | None,
    ) -> None:
        self.configurations = configurations
        #: Whether the configurations list all solutions.
        self.count = count
        #: The keywords of `solve` for every run.
        self.shared = shared
        #: Where shrunk failures are saved. With None, none is shrunk.
        self.folder = folder
        self.show_table = show_table
        #: With `require`, the report passes only if every configuration answers every question.
        self.report = Report([configuration.name for configuration in configurations], require)
        #: How many tables of random questions have been shown.
        self.shown = 0
        #: How many failures have been shrunk.
        self.shrunk = 0
        #: The configurations whose search has answered a random question. They are never dropped.
        self.has_answered: set[str] = set()
        #: How often each configuration has timed out on a random question.
        self.time_outs = Counter[str]()

    def ask(self, case: Case, time_limit: float) -> None:
        """Put the question to each configuration that is not dropped, and add it to the report."""
        asked = [c for c in self.configurations if not self._is_dropped(c.name)]
        comparison = compared(case, asked, self.count, time_limit=time_limit, **self.shared)
        self.report._add(comparison)
        if case.is_random:
            self._count_time_outs(comparison)
        self._show(comparison)
        if comparison.faults and self.folder is not None and self.shrunk < MOST_SHRUNK:
            self.shrunk += 1
            self._shrink(comparison, Path(self.folder))

    def _is_dropped(self, name: str) -> bool:
        """Whether the configuration of this name gets no more questions."""
        return name not in self.has_answered and self.time_outs[name] >= MOST_TIME_OUTS

    def _count_time_outs(self, comparison: Comparison) -> None:
        """Note which configurations answered a random question by search, and which timed out."""
        for run in comparison.runs:
            if run.answered_itself:
                self.has_answered.add(run.name)
            elif run.timed_out:
                self.time_outs[run.name] += 1

    def _show(self, comparison: Comparison) -> None:
        """Show the table of answers to a question.

        A user's question is always shown. Of the random ones, only the first `MOST_SHOWN` without
        agreement are.
        """
        if not self.show_table:
            return
        if not comparison.case.is_random:
            self.show_table(comparison.table())
        elif comparison.verdict != Agreement.AGREE and self.shown < MOST_SHOWN:
            self.shown += 1
            self.show_table(comparison.table())

    def _shrink(self, failure: Comparison, folder: Path) -> None:
        """Shrink a failure, save its graph in the folder, and note how to repeat it."""
        small = shrink.shrink(failure, self.shared)
        graph = small.case.instance
        try:
            command = shrink.save_failure(small, folder, self.shared)
        except InputError as error:
            warnings.warn(str(error), stacklevel=4)  # points at the caller of `crosscheck`
            return
        self.report.shrunk.append((f"shrunk to {graph.n} vertices and {graph.m} edges", command))


def _checked_configurations(
    backends: Sequence[Given] | None, run: Sequence[Given], distinct: bool, count: bool
) -> list[Configuration]:
    """Return the configurations that the user named, or else the default ones.

    Raises `InputError` if one is not installed, or cannot do what `distinct` or `count` asks.
    """
    if backends is None and not run:
        # "sat" takes no real weights, and "ilp" cannot list solutions that have them.
        for_distinct = ["auto", "fpt"] if count else ["fpt", "ilp"]
        backends = for_distinct if distinct else ["fpt", "sat", "ilp"]
    configurations = configurations_of(backends, run)
    if not configurations:
        raise InputError("--backends names no backend")
    for configuration in configurations:
        if count:
            check_lister(configuration.backend, distinct)
        configuration.check(distinct)
    return configurations


def _share_with_ranges(
    given: float | None, configurations: list[Configuration], terms: Terms, count: bool
) -> float:
    """Return the share of the tiny questions that are to have ranges in place of exact weights.

    That is `given`, if the user gave one. The default is `SHARE_WITH_RANGES`, or 0 if the user has
    set terms or a tolerance, if solutions with real weights are to be listed, or if some
    configuration does not take ranges.
    """
    if given is not None:
        if not 0 <= given <= 1:
            raise InputError(f"--ranges takes a share from 0 to 1, not {given}")
        return given
    if _change_the_problem(terms) or (terms.distinct and count):
        return 0
    all_take_them = all(c.backend.takes_ranges_with(c.options()) for c in configurations)
    return SHARE_WITH_RANGES if all_take_them else 0


def _change_the_problem(terms: Terms) -> bool:
    """Whether the user has set a cover, a threshold, sizes of cliques or a tolerance."""
    return bool(terms.given or terms.slack)


def _with_k_and_terms(cases: Iterator[Case], k: int | None, terms: Terms) -> Iterator[Case]:
    """Yield the random cases with the user's k, if there is one, and the user's terms applied.

    Terms or a tolerance change the problem, so a case then loses its known answer.
    """
    for case in cases:
        known = None if _change_the_problem(terms) else case.known
        instance = terms.applied(case.instance)
        yield replace(case, instance=instance, k=case.k if k is None else k, known=known)


@documented
def compare(
    graph: Any,
    k: int | None = None,
    *,
    backends: Sequence[Given] = ("fpt", "sat", "ilp"),
    time_limit: float | None = 60,
    threads: int | None = None,
    **problem: Any,
) -> dict[str, Result]:
    """Put one question to several configurations, and return their results if they agree.

    Args:
        {graph}
        k: Ask for at most this many cliques, and not for the fewest.
        backends: Each is a name, perhaps with a solver as in "sat:glucose42"; a subclass of
            `Backend`; or a dict of the keywords of `solve`.
        time_limit: The seconds that each has.
        threads: The cores that each may use. By default all.
        {problem}

    Returns:
        Each one's `Result`, by its name. One that ran out of time contradicts no other.

    Raises:
        SolverError: A backend failed, or denies what another has verified cliques for.
        InputError: The graph cannot be used, or a backend refuses it.

    Example:
        >>> results = wecp.compare(wecp.generate.plane_graph(2))
        >>> {name: result.size for name, result in results.items()}
        {'fpt': 6, 'sat': 6, 'ilp': 6}
    """
    case = Case("graph", posed(graph, **problem), checked_k(k))
    found = compared(case, configurations_of(backends), time_limit=time_limit, threads=threads)
    if found.faults:
        raise SolverError("; ".join(f"{name}: {fault}" for name, fault in found.faults.items()))
    refused = [f"{run.name}: {run.message}" for run in found.runs if run.result is None]
    if refused:
        raise InputError("; ".join(refused))
    return {
        run.name: replace(run.result, stats=None, questions=None)._with_graph(case.instance)
        for run in found.runs
        if run.result
    }
