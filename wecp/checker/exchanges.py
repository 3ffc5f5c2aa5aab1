"""Check the alternatives to a solution, and find the cliques that some alternative avoids.

An alternative is saved as an *exchange*: cliques to remove from the solution, and cliques to add.
An *entry* is a pair or a vertex, whose cliques must add up to its weight or lie in its range. A
*wildcard* is a vertex without such a constraint.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, islice

from wecp.checker.ranges import ranges_of
from wecp.checker.require import require
from wecp.checker.solution import numbered
from wecp.instance import WILDCARD, Instance, Solution, Vertices, Weight
from wecp.ranged import Problem, Ranged

#: Cliques as their vertices' labels, each with its weight.
Cliques = Iterable[tuple[Sequence[Hashable], Weight]]


def avoided(
    instance: Problem,
    solution: Cliques,
    exchanges: Sequence[tuple[Cliques, Cliques]],
    k: int | None,
) -> list[bool]:
    """Return for each clique of a verified solution whether some exchange removes it entirely.

    Each exchange is a pair (cliques to remove, cliques to add). Raises `VerificationError` unless
    each exchange gives a solution of at most k cliques or, without a k, no larger than `solution`.
    """
    if not exchanges:
        return [False for _ in solution]
    cliques, original, numbered_exchanges = _numbered_together(instance, solution, exchanges)

    size = _size(instance, original.values())
    size_limit = size if k is None else k
    if isinstance(instance, Instance):
        keeps_graph = _test_of_weights(instance)
    else:
        keeps_graph = _test_of_ranges(instance, original)
    absent: set[Vertices] = set()
    for number, (remove, add) in enumerate(numbered_exchanges, 1):
        name = f"alternative {number}"
        are_there = all(original.get(clique, 0) >= weight for clique, weight in remove.items())
        require(are_there, f"{name} removes too much")
        require(keeps_graph(remove, add), f"{name} changes the graph")
        before = {clique: original.get(clique, 0) for clique in remove | add}
        after = {c: weight - remove.get(c, 0) + add.get(c, 0) for c, weight in before.items()}
        growth = _size(instance, after.values()) - _size(instance, before.values())
        require(size + growth <= size_limit, f"{name} has too many cliques")
        absent.update(clique for clique, weight in after.items() if not weight)
    return [clique in absent for clique in cliques]


def _numbered_together(
    instance: Problem, solution: Cliques, exchanges: Sequence[tuple[Cliques, Cliques]]
) -> tuple[list[Vertices], Solution, list[tuple[Solution, Solution]]]:
    """Return in vertex numbers the solution's cliques in order, the solution, and the exchanges.

    All labels are converted in one call, whose result is then cut up again.
    """
    listed = list(solution)
    sides = [(list(remove), list(add)) for remove, add in exchanges]
    exchanged = [clique for remove, add in sides for clique in (*remove, *add)]
    members, weights = numbered(instance, listed + exchanged)
    stream = zip(members, weights, strict=True)
    original = _gathered(stream, len(listed))
    pairs = [(_gathered(stream, len(remove)), _gathered(stream, len(add))) for remove, add in sides]
    return members[: len(listed)], original, pairs


def _gathered(cliques: Iterator[tuple[Vertices, Weight]], count: int) -> dict[Vertices, Weight]:
    """Return the next `count` cliques as a dict, with the weights of equal cliques added up."""
    found: dict[Vertices, Weight] = {}
    for clique, weight in islice(cliques, count):
        found[clique] = found.get(clique, 0) + weight
    return found


def _size(instance: Problem, weights: Iterable[Weight]) -> Weight:
    """Return the number of cliques that these weights stand for.

    With `distinct`, each weight other than 0 is one clique. Otherwise a weight is a multiplicity.
    """
    if instance.distinct:
        return sum(1 for weight in weights if weight)
    return sum(weights)


def _test_of_weights(instance: Instance) -> Callable[[Solution, Solution], bool]:
    """Return a test of whether an exchange changes no entry but those of wildcards."""

    def keeps(remove: Solution, add: Solution) -> bool:
        changed = _changes(remove, add)
        return all(u == v and instance.diagonal[v] == WILDCARD for u, v in changed)

    return keeps


def _test_of_ranges(graph: Ranged, solution: Solution) -> Callable[[Solution, Solution], bool]:
    """Return a test of whether an exchange in `solution` leaves every entry in its range."""
    ranges = ranges_of(graph)  # of the listed pairs and the vertices, in units of 1/`graph.scale`
    sums = _changes(remove={}, add=solution)  # what the solution gives each entry

    def keeps(remove: Solution, add: Solution) -> bool:
        for entry, change in _changes(remove, add).items():
            low, high = ranges.get(entry, (0, graph.unlisted))
            if not low <= (sums.get(entry, 0) + change) * graph.scale <= high:
                return False
        return True

    return keeps


def _changes(remove: Solution, add: Solution) -> dict[tuple[int, int], Weight]:
    """Return the change to each entry that an exchange alters. Vertex v is the entry (v, v)."""
    sums: dict[tuple[int, int], Weight] = {}
    for sign, cliques in (-1, remove), (1, add):
        for clique, weight in cliques.items():
            for entry in combinations_with_replacement(clique, 2):
                sums[entry] = sums.get(entry, 0) + sign * weight
    return {entry: change for entry, change in sums.items() if change}
