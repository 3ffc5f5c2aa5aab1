"""Generating the random test questions of a cross-check, which compares solvers' answers.

A question asks whether a weighted graph is the sum of at most k cliques. There are two kinds:

- *Tiny*: a small random graph is first solved by a reference solver, and then asked with k at and
  next to the size of that solution.
- *Planted*: a larger graph is built as a sum of random cliques, so the answer is known to be yes.

A *configuration* is a backend with its settings. Some questions switch off the *kernel* (the
reductions before the search) or the *pins* (edges that are fixed to cliques of their own, to break
symmetry), so that the search itself has to do the work. In a question with *ranges*, weights are
intervals, or the sizes of the cliques are limited.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any, NamedTuple

import numpy as np

from wecp.backends.registry import AUTO
from wecp.comparing.configurations import Configuration
from wecp.comparing.runs import Run
from wecp.comparing.tiny import FAMILIES, with_ranges
from wecp.generate import random_sets
from wecp.instance import Instance
from wecp.ranged import Problem
from wecp.result import Result
from wecp.solve import solve, verified
from wecp.structures.solutions import gather, graph_of_sets

#: The choices of `--sizes`: tiny and planted questions, or tiny ones alone.
SIZES = ("mixed", "tiny")

#: The reference solver for tiny graphs. It uses no reductions, so it can expose a bug in them.
REFERENCE = Configuration("auto --kernel none", AUTO, {"kernel": "none"})

#: A placeholder that is never run. Reports name it as the source of a planted solution.
PLANTED = Configuration("the planted solution", AUTO)

#: Keywords of `solve` that switch off the kernel, and the pins as well.
NO_KERNEL = {"kernel": "none"}
NO_KERNEL_OR_PINS = NO_KERNEL | {"symmetry": False}

#: A tiny graph is drawn again if its reference solution has more cliques than this. Such a graph
#: is hard for some solvers, however few its vertices are.
MOST_CLIQUES = 9

#: The time limit of the reference solver on one tiny graph.
REFERENCE_SECONDS = 60

#: The most vertices of a tiny graph with ranges.
MOST_VERTICES_WITH_RANGES = 6

#: The same, when all solutions are to be listed, or when cliques have real weights.
MOST_VERTICES_IF_LISTING_OR_DISTINCT = 4

#: When solutions are listed, k = optimum + 1 is asked too, if the optimum is at most this.
LARGEST_OPTIMUM_TO_EXCEED = 5

#: The same, for a graph with ranges.
LARGEST_OPTIMUM_TO_EXCEED_WITH_RANGES = 1

#: A graph without a known solution is asked with k = its largest weight + this.
SPARE_CLIQUES_IF_UNSOLVED = 2

#: One tiny graph in this many is asked without the kernel, if it is small enough. The number is
#: coprime to the number of graph families, which take turns, so that every family is reached.
NO_KERNEL_ONE_IN = 5

#: It is small enough with at most this many vertices.
MOST_VERTICES_WITHOUT_KERNEL = 7

#: Up to this k, such a graph is asked without the pins too. Without pins, each further clique
#: multiplies the work of proving that there is no solution.
LARGEST_K_WITHOUT_PINS = 4


@dataclass(frozen=True)
class Case:
    """One question: is `instance` the sum of at most k cliques? If k is None: of how few?"""

    name: str
    instance: Problem
    k: int | None
    #: Whether it was generated here, and not given by the user.
    is_random: bool = False
    #: The reference solver's result or the planted solution. Its cliques and its lower bound are
    #: compared with the configurations' answers. It need not be optimal.
    known: Run | None = None
    #: Keywords of `solve` that override each configuration's own.
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_planted(self) -> bool:
        """Whether it has a planted solution, so that one configuration's answer can be judged."""
        return self.known is not None and self.known.configuration is PLANTED


class PlantedRecipe(NamedTuple):
    """How to build one kind of planted question: sum random cliques, and ask for that many."""

    name: str
    #: One such question is generated for every `one_in` tiny graphs.
    one_in: int
    vertices: int
    cliques: int
    #: The chance that a clique holds a given vertex.
    density: float
    #: The question has k = `cliques` + `spare`.
    spare: int = 0
    #: Whether the graph has vertex weights, which make the solving time vary far less.
    diagonal: bool = False
    #: Becomes `Case.settings`.
    settings: Mapping[str, Any] = {}


#: A false solution is always caught by the checker. A false "infeasible" is not, and shows only on
#: a question that has a solution, as all of these do. The hard ones cost CaDiCaL or Glucose 10⁴ to
#: 10⁵ conflicts, and the large one has over 10⁵ variables.
RECIPES = (
    PlantedRecipe("sparse", 25, vertices=80, cliques=14, density=0.1),
    PlantedRecipe(
        "hard", 40, vertices=18, cliques=17, density=0.5, diagonal=True, settings=NO_KERNEL
    ),
    PlantedRecipe("unpinned", 60, vertices=18, cliques=14, density=0.5, settings=NO_KERNEL_OR_PINS),
    PlantedRecipe("large", 100, vertices=230, cliques=12, density=0.3, spare=2, settings=NO_KERNEL),
)


def planted_cases(count: int, seed: int) -> Iterator[Case]:
    """Yield the planted questions for a cross-check that has `count` tiny graphs."""
    for recipe in RECIPES:
        for number in range(round(count / recipe.one_in)):
            name = f"{recipe.name}-{seed}-{number}"
            sets = random_sets(recipe.vertices, recipe.cliques, Random(name), recipe.density)
            graph = graph_of_sets(range(recipe.vertices), sets, diagonal=recipe.diagonal)
            # The sets, each used once and with equal ones merged, are the known solution.
            cliques = verified(graph, gather(graph, ((members, 1) for members in sets)), None)
            known = Run(PLANTED, seconds=0, result=Result(cliques=cliques, lower_bound=0))
            k = recipe.cliques + recipe.spare
            yield Case(name, graph, k, is_random=True, known=known, settings=recipe.settings)


def tiny_cases(
    count: int, seed: int, distinct: bool, listing: bool = False, ranges: float = 0
) -> Iterator[Case]:
    """Yield one or two questions for each of `count` tiny random graphs.

    With `distinct`, cliques have real weights and count once. With `listing`, the questions are for
    listing all solutions. `ranges` is the chance that a graph is given ranges.

    The reference solver's result chooses the values of k. If it runs out of time, its best size
    stands in for the optimum. The questions may then miss the optimum, but `Case.known` stays true:
    it holds only verified cliques and the bound that was reached.
    """
    for number in range(count):
        random = Random(f"{seed} {number}")
        while True:  # until a graph has a small reference solution, or none
            family, instance = _tiny_graph(number, random, distinct, listing, ranges)
            result = solve(instance, threads=1, time_limit=REFERENCE_SECONDS, **REFERENCE.settings)
            if result.interrupted:
                raise KeyboardInterrupt
            if (result.size or 0) <= MOST_CLIQUES:
                break
        known = Run(REFERENCE, result.seconds, result)
        for k in _values_of_k(instance, result.size, listing):
            settings = _switched_off(number, instance, k)
            name = f"{family}-{seed}-{number}"
            yield Case(name, instance, k, is_random=True, known=known, settings=settings)


def _switched_off(number: int, instance: Problem, k: int) -> Mapping[str, Any]:
    """Return the `Case.settings` for asking the tiny graph of this `number` with this k."""
    is_its_turn = (number + 1) % NO_KERNEL_ONE_IN == 0  # `number` counts from 0
    if is_its_turn and instance.n <= MOST_VERTICES_WITHOUT_KERNEL:
        return NO_KERNEL_OR_PINS if k <= LARGEST_K_WITHOUT_PINS else NO_KERNEL
    return {}


def _tiny_graph(
    number: int, random: Random, distinct: bool, listing: bool, ranges: float
) -> tuple[str, Problem]:
    """Return the name of a graph family, and a random graph from it.

    The families take turns by `number`. With chance `ranges`, the graph is cut down to its first
    few vertices and given ranges.
    """
    family = list(FAMILIES)[number % len(FAMILIES)]
    exact = replace(Instance.from_dense(FAMILIES[family](random)), distinct=distinct)
    if random.random() >= ranges:
        return family, exact
    most_vertices = (
        MOST_VERTICES_IF_LISTING_OR_DISTINCT if listing or distinct else MOST_VERTICES_WITH_RANGES
    )
    smaller = exact.induced(np.arange(min(exact.n, most_vertices)))
    return f"{family}-ranges", with_ranges(smaller, random)


def _values_of_k(instance: Problem, optimum: int | None, listing: bool) -> list[int]:
    """Return the values of k to ask about a graph whose reference solution has `optimum` cliques.

    They are the optimum, where the answer is yes, and one fewer, where it is no. For `listing` they
    are the optimum and, if that is small, one more. If the reference found no solution, `optimum`
    is None, and the only k is a little above the largest weight.
    """
    if optimum is None:
        return [instance.heaviest + SPARE_CLIQUES_IF_UNSOLVED]
    if not listing:
        return [optimum, optimum - 1] if optimum else [optimum]
    has_exact_weights = isinstance(instance, Instance)
    largest = (
        LARGEST_OPTIMUM_TO_EXCEED if has_exact_weights else LARGEST_OPTIMUM_TO_EXCEED_WITH_RANGES
    )
    return [optimum, optimum + 1] if optimum <= largest else [optimum]
