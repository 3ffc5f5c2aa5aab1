"""Whether an exchange turns a solution into another, and which cliques that one does without."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, islice

from wecp.checker.ranges import ranges_of
from wecp.checker.require import require
from wecp.checker.solution import numbered
from wecp.instance import WILDCARD, Instance, Solution, Vertices, Weight
from wecp.ranged import Problem, Ranged

Cliques = Iterable[tuple[Sequence[Hashable], Weight]]


def avoided(
    instance: Problem,
    solution: Cliques,
    exchanges: Sequence[tuple[Cliques, Cliques]],
    k: int | None,
) -> list[bool]:
    """For each clique of a verified solution, whether an exchange leaves it out wholly.

    Raises `VerificationError` unless each gives a solution that is no larger, or within k.
    """
    if not exchanges:
        return [False for _ in solution]
    lists = [list(solution), *(list(side) for exchange in exchanges for side in exchange)]
    members, weights = numbered(instance, [clique for cliques in lists for clique in cliques])
    every = zip(members, weights, strict=True)
    own, *sides = (_gathered(every, len(cliques)) for cliques in lists)
    size, absent = _size(instance, own.values()), set[Vertices]()
    keeps = _same_sums(instance) if isinstance(instance, Instance) else _in_range(instance, own)
    for number, (remove, add) in enumerate(zip(sides[::2], sides[1::2], strict=True), 1):
        fault = f"alternative {number}"
        require(all(own.get(c, 0) >= w for c, w in remove.items()), f"{fault} removes too much")
        require(keeps(remove, add), f"{fault} changes the graph")
        before = {c: own.get(c, 0) for c in remove | add}
        after = {c: w - remove.get(c, 0) + add.get(c, 0) for c, w in before.items()}
        grown = _size(instance, after.values()) - _size(instance, before.values())
        require(size + grown <= (size if k is None else k), f"{fault} has too many cliques")
        absent.update(clique for clique, weight in after.items() if not weight)
    return [clique in absent for clique in members[: len(lists[0])]]


def _gathered(cliques: Iterator[tuple[Vertices, Weight]], count: int) -> dict[Vertices, Weight]:
    """The next so many cliques, with equal ones merged."""
    found: dict[Vertices, Weight] = {}
    for clique, weight in islice(cliques, count):
        found[clique] = found.get(clique, 0) + weight
    return found


def _size(instance: Problem, weights: Iterable[Weight]) -> Weight:
    return sum(map(bool, weights)) if instance.distinct else sum(weights)


def _same_sums(instance: Instance) -> Callable[[Solution, Solution], bool]:
    def keeps(remove: Solution, add: Solution) -> bool:
        changed = _changes(remove, add)
        return all(u == v and instance.diagonal[v] == WILDCARD for u, v in changed)

    return keeps


def _in_range(graph: Ranged, solution: Solution) -> Callable[[Solution, Solution], bool]:
    ranges, sums = ranges_of(graph), _changes({}, solution)

    def keeps(remove: Solution, add: Solution) -> bool:
        for entry, change in _changes(remove, add).items():
            low, high = ranges.get(entry, (0, graph.unlisted))
            if not low <= (sums.get(entry, 0) + change) * graph.scale <= high:
                return False
        return True

    return keeps


def _changes(remove: Solution, add: Solution) -> dict[tuple[int, int], Weight]:
    """The entries that an exchange changes, with a vertex as a pair, and by how much."""
    sums: dict[tuple[int, int], Weight] = {}
    for sign, cliques in (-1, remove), (1, add):
        for clique, weight in cliques.items():
            for entry in combinations_with_replacement(clique, 2):
                sums[entry] = sums.get(entry, 0) + sign * weight
    return {entry: change for entry, change in sums.items() if change}
