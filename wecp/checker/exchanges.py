"""Whether an exchange turns a solution into another, and which cliques that one does without."""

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
    """Return for each clique of a verified solution whether an exchange leaves it out wholly.

    An exchange is the cliques to remove and those to add. Raises `VerificationError` unless each
    gives a solution that is within k or, without a k, no larger.
    """
    if not exchanges:
        return [False for _ in solution]
    # The solution and both sides of each exchange are numbered together, and then parted again.
    lists = [list(solution), *(list(side) for exchange in exchanges for side in exchange)]
    members, weights = numbered(instance, [clique for cliques in lists for clique in cliques])
    in_turn = zip(members, weights, strict=True)
    original, *sides = (_gathered(in_turn, len(cliques)) for cliques in lists)

    size = _size(instance, original.values())
    most = size if k is None else k
    if isinstance(instance, Instance):
        keeps_graph = _test_of_weights(instance)
    else:
        keeps_graph = _test_of_ranges(instance, original)
    absent: set[Vertices] = set()
    for number, (remove, add) in enumerate(zip(sides[::2], sides[1::2], strict=True), 1):
        name = f"alternative {number}"
        are_there = all(original.get(clique, 0) >= weight for clique, weight in remove.items())
        require(are_there, f"{name} removes too much")
        require(keeps_graph(remove, add), f"{name} changes the graph")
        before = {clique: original.get(clique, 0) for clique in remove | add}
        after = {c: weight - remove.get(c, 0) + add.get(c, 0) for c, weight in before.items()}
        grown = _size(instance, after.values()) - _size(instance, before.values())
        require(size + grown <= most, f"{name} has too many cliques")
        absent.update(clique for clique, weight in after.items() if not weight)
    return [clique in absent for clique in members[: len(lists[0])]]


def _gathered(cliques: Iterator[tuple[Vertices, Weight]], count: int) -> dict[Vertices, Weight]:
    """Return the next `count` cliques, with equal ones merged."""
    found: dict[Vertices, Weight] = {}
    for clique, weight in islice(cliques, count):
        found[clique] = found.get(clique, 0) + weight
    return found


def _size(instance: Problem, weights: Iterable[Weight]) -> Weight:
    """Return how many cliques these weights count as. One of weight 0 is none."""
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
    ranges = ranges_of(graph)
    sums = _changes({}, solution)

    def keeps(remove: Solution, add: Solution) -> bool:
        for entry, change in _changes(remove, add).items():
            low, high = ranges.get(entry, (0, graph.unlisted))
            if not low <= (sums.get(entry, 0) + change) * graph.scale <= high:
                return False
        return True

    return keeps


def _changes(remove: Solution, add: Solution) -> dict[tuple[int, int], Weight]:
    """Return the entries that an exchange changes, with a vertex as a pair, and by how much."""
    sums: dict[tuple[int, int], Weight] = {}
    for sign, cliques in (-1, remove), (1, add):
        for clique, weight in cliques.items():
            for entry in combinations_with_replacement(clique, 2):
                sums[entry] = sums.get(entry, 0) + sign * weight
    return {entry: change for entry, change in sums.items() if change}
