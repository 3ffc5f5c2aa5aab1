"""The questions of a cross-check: tiny ones around the optimum, and planted ones."""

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
from wecp.structures.solutions import gather, summed

SIZES = ("mixed", "tiny")

#: What finds a tiny graph's optimum. Without the reductions, it can show up a bug in them.
REFERENCE = Configuration("auto --kernel none", AUTO, {"kernel": "none"})

#: It stands for no run, only for the cliques that a graph was made of.
PLANTED = Configuration("the planted solution", AUTO)

NO_KERNEL = {"kernel": "none"}
NO_KERNEL_OR_PINS = NO_KERNEL | {"symmetry": False}

#: A graph that needs more cliques is not tiny for every solver, however few its vertices are.
MOST_CLIQUES = 9

#: The most vertices of a question with ranges; for lists or real weights, two fewer.
MOST_RANGED = 6

#: Solutions of one clique more than the optimum are listed too, up to this optimum.
MOST_LISTED = 5

#: One tiny graph in so many is asked without the kernel. It shares no factor with the families.
BARE_ONE_IN = 5

#: Up to this k it is asked without the pins too. Each further clique multiplies a refutation.
MOST_UNPINNED = 4


@dataclass(frozen=True)
class Case:
    """One question: at most k cliques for this graph or, without k, the fewest."""

    name: str
    instance: Problem
    k: int | None
    is_random: bool = False
    #: An answer that came with the graph, which no configuration may contradict.
    known: Run | None = None
    #: Keywords of `solve` that outrank each configuration's own.
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_planted(self) -> bool:
        """Whether its answer is known to be yes, so that one configuration is enough."""
        return self.known is not None and self.known.configuration is PLANTED


class PlantedRecipe(NamedTuple):
    """A sum of `cliques` random sets, asked for `spare` cliques more."""

    name: str
    #: There is one for so many tiny graphs.
    one_in: int
    vertices: int
    cliques: int
    density: float
    spare: int = 0
    #: Vertex weights make the cost of a question vary far less.
    diagonal: bool = False
    settings: Mapping[str, Any] = {}


#: Only a false refutation passes the checker, and only a question with a solution shows one. The
#: hard ones cost CaDiCaL or Glucose 10⁴ to 10⁵ conflicts, and the large one has over 10⁵ variables.
RECIPES = (
    PlantedRecipe("sparse", 25, vertices=80, cliques=14, density=0.1),
    PlantedRecipe(
        "hard", 40, vertices=18, cliques=17, density=0.5, diagonal=True, settings=NO_KERNEL
    ),
    PlantedRecipe("unpinned", 60, vertices=18, cliques=14, density=0.5, settings=NO_KERNEL_OR_PINS),
    PlantedRecipe("large", 100, vertices=230, cliques=12, density=0.3, spare=2, settings=NO_KERNEL),
)


def planted_cases(count: int, seed: int) -> Iterator[Case]:
    """Yield the larger questions that go with `count` tiny graphs."""
    for recipe in RECIPES:
        for number in range(round(count / recipe.one_in)):
            name = f"{recipe.name}-{seed}-{number}"
            sets = random_sets(recipe.vertices, recipe.cliques, Random(name), recipe.density)
            graph = summed(range(recipe.vertices), sets, diagonal=recipe.diagonal)
            cliques = verified(graph, gather(graph, ((members, 1) for members in sets)), None)
            known = Run(PLANTED, 0, Result(cliques=cliques, lower_bound=0))
            yield Case(name, graph, recipe.cliques + recipe.spare, True, known, recipe.settings)


def tiny_cases(
    count: int, seed: int, distinct: bool, listing: bool = False, ranges: float = 0
) -> Iterator[Case]:
    """Yield each of `count` graphs at its optimum, and at one fewer or, for `listing`, one more.

    About this share of them has `ranges` or sizes.
    """
    for number in range(count):
        random = Random(f"{seed} {number}")
        while True:
            family, instance = _tiny_graph(number, random, distinct, listing, ranges)
            result = solve(instance, threads=1, time_limit=60, **REFERENCE.settings)
            if result.interrupted:
                raise KeyboardInterrupt
            if (result.size or 0) <= MOST_CLIQUES:
                break
        known = Run(REFERENCE, result.seconds, result)
        for k in _questions(instance, result.size, listing):
            settings: Mapping[str, Any] = {}
            if number % BARE_ONE_IN == BARE_ONE_IN - 1 and instance.n <= MOST_RANGED + 1:
                settings = NO_KERNEL_OR_PINS if k <= MOST_UNPINNED else NO_KERNEL
            yield Case(f"{family}-{seed}-{number}", instance, k, True, known, settings)


def _tiny_graph(
    number: int, random: Random, distinct: bool, listing: bool, ranges: float
) -> tuple[str, Problem]:
    """Return a graph of the family whose turn it is, and that family's name."""
    family = list(FAMILIES)[number % len(FAMILIES)]
    exact = replace(Instance.from_dense(FAMILIES[family](random)), distinct=distinct)
    if random.random() >= ranges:
        return family, exact
    most = MOST_RANGED - 2 if listing or distinct else MOST_RANGED
    return f"{family}-ranges", with_ranges(exact.induced(np.arange(min(exact.n, most))), random)


def _questions(instance: Problem, optimum: int | None, listing: bool) -> list[int]:
    """Return the values of k to ask about a graph with this optimum, or with no solution."""
    if optimum is None:
        return [instance.heaviest + 2]
    if not listing:
        return [optimum, optimum - 1] if optimum else [optimum]
    has_few_solutions = optimum <= (MOST_LISTED if isinstance(instance, Instance) else 1)
    return [optimum, optimum + 1] if has_few_solutions else [optimum]
