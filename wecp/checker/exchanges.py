"""Whether an exchange turns a solution into another, and which cliques that one does without."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import combinations, islice

from wecp.checker.require import require
from wecp.checker.solution import numbered
from wecp.instance import WILDCARD, Instance, Vertices, Weight

Cliques = Iterable[tuple[Sequence[Hashable], Weight]]


def avoided(
    instance: Instance,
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
    for number, (remove, add) in enumerate(zip(sides[::2], sides[1::2], strict=True), 1):
        fault = f"alternative {number}"
        require(all(own.get(c, 0) >= w for c, w in remove.items()), f"{fault} removes too much")
        require(_sums(instance, remove) == _sums(instance, add), f"{fault} changes the graph")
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


def _size(instance: Instance, weights: Iterable[Weight]) -> Weight:
    return sum(map(bool, weights)) if instance.distinct else sum(weights)


def _sums(instance: Instance, cliques: dict[Vertices, Weight]) -> dict[Vertices, Weight]:
    sums: dict[Vertices, Weight] = {}
    for clique, weight in cliques.items():
        weighted = ((v,) for v in clique if instance.diagonal[v] != WILDCARD)
        for entry in (*combinations(clique, 2), *weighted):
            sums[entry] = sums.get(entry, 0) + weight
    return sums
