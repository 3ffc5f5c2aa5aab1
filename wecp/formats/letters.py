"""A solution as a compact letter display: a row for each treatment, a letter for each clique."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from string import ascii_letters

from wecp.answers import ResultData
from wecp.errors import InputError
from wecp.formats.reading.numbers import is_number, rough

Display = dict[Hashable, list[str]]


def display(result: ResultData, order: Iterable[Hashable] | None = None) -> Display:
    """Return each vertex with its letters, which begin in the order of the rows."""
    if result.cliques is None:
        raise InputError(f"there is no letter display, since the status is {result.status}")
    rows = rows_in_order(result.labels, order)
    place = {label: row for row, label in enumerate(rows)}
    groups = [{place[v] for v in clique.vertices} for clique in result.cliques]
    groups += [{row} for row in set(place.values()).difference(*groups)]
    terms = result.terms or {}
    if terms.get("cover") and "max_size" not in terms:
        groups = _without_holes(groups, len(rows))
    found: Display = {label: [] for label in rows}
    for number, group in enumerate(sorted(map(sorted, groups))):
        for row in group:
            found[rows[row]].append(_letter(number))
    return found


def as_texts(letters: Mapping[Hashable, list[str]]) -> list[str]:
    """Return each row's letters as one text, with spaces between them if some have a number."""
    is_spaced = any(len(letter) > 1 for own in letters.values() for letter in own)
    return [(" " if is_spaced else "").join(own) for own in letters.values()]


def rows_in_order(labels: Sequence[Hashable], order: Iterable[Hashable] | None) -> list[Hashable]:
    """Return the labels that `order` names, as themselves or as text, and then the others."""
    if isinstance(order, str):
        order = order.split(",")
    by_name: dict[Hashable, Hashable] = {str(label): label for label in labels}
    by_name |= {label: label for label in labels}
    first: dict[Hashable, None] = {}
    for name in () if order is None else order:
        if name not in by_name:
            name = str(name).strip()
        if name not in by_name:
            raise InputError(f"the order has {name!r}, which is no vertex of the graph")
        if by_name[name] in first:
            raise InputError(f"the order has {name!r} twice")
        first[by_name[name]] = None
    return [*first, *(label for label in _usual_order(labels) if label not in first)]


def _usual_order(labels: Sequence[Hashable]) -> Sequence[Hashable]:
    """Return numbers by value, and the rest as it is, unless that was only sorted as text."""
    if all(map(is_number, labels)):
        return sorted(labels, key=rough)
    texts = list(map(str, labels))
    return sorted(labels, key=_with_numbers) if texts == sorted(texts) else labels


def _with_numbers(label: Hashable) -> list[str | float]:
    """Return a key by which `2 mg` comes before `10 mg`."""
    parts = re.split(r"(\d+(?:\.\d+)?)", str(label))
    return [float(part) if at % 2 else part for at, part in enumerate(parts)]


def _without_holes(groups: list[set[int]], count: int) -> list[set[int]]:
    """Give each letter to every row that shares some letter with all that have it."""
    alike: list[set[int]] = [set() for _ in range(count)]
    for group in groups:
        for row in group:
            alike[row] |= group
    grown = set()
    for group in groups:
        members = set(group)
        middle = sum(group) / len(group)
        candidates = set.intersection(*(alike[row] for row in group)) - group
        for row in sorted(candidates, key=lambda row: (abs(row - middle), row)):
            if members <= alike[row]:
                members.add(row)
        grown.add(frozenset(members))
    return list(map(set, grown))


def _letter(number: int) -> str:
    """Return the letter with this number: a to Z, and then a2, b2 and so on."""
    turn, letter = divmod(number, len(ascii_letters))
    return ascii_letters[letter] + (str(turn + 1) if turn else "")
