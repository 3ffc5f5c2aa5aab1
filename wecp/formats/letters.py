"""A solution as a compact letter display, the table that statistics uses to compare treatments.

Each vertex, or treatment, has a row, and each clique has a letter. A row shows the letters of the
cliques that its vertex is in. A *group* is a clique as the set of its row numbers.
"""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from string import ascii_letters

from wecp.answers import ResultData
from wecp.errors import InputError
from wecp.formats.reading.numbers import approximate, is_number

#: The letters of each vertex, in the order of the rows.
Display = dict[Hashable, list[str]]


def display(result: ResultData, order: Iterable[Hashable] | None = None) -> Display:
    """Return the letters of each vertex. The vertices in `order` take the first rows.

    Letters are given out from the top down, so the first row has `a`. A vertex in no clique gets a
    letter of its own.
    """
    if result.cliques is None:
        raise InputError(f"there is no letter display, since the status is {result.status}")
    rows = rows_in_order(result.labels, order)
    row_of = {label: row for row, label in enumerate(rows)}
    groups = [{row_of[v] for v in clique.vertices} for clique in result.cliques]
    in_no_clique = set(row_of.values()).difference(*groups)
    groups += [{row} for row in in_no_clique]
    terms = result.terms or {}
    if terms.get("cover") and "max_size" not in terms:
        # A cover needs each edge in at least one clique, so it stays valid when its cliques grow.
        groups = _made_maximal(groups, len(rows))
    found: Display = {label: [] for label in rows}
    for number, group in enumerate(sorted(map(sorted, groups))):
        for row in group:
            found[rows[row]].append(_letter(number))
    return found


def as_texts(letters: Mapping[Hashable, list[str]]) -> list[str]:
    """Return each row's letters as one text, spaced if any letter has a number, as `a2` has."""
    is_spaced = any(len(letter) > 1 for row in letters.values() for letter in row)
    return [(" " if is_spaced else "").join(row) for row in letters.values()]


def rows_in_order(labels: Sequence[Hashable], order: Iterable[Hashable] | None) -> list[Hashable]:
    """Return all labels: first those that `order` names, and then the others in the usual order.

    `order` holds labels or their texts, or is one text of names with commas between them.
    """
    if order is None:
        order = ()
    elif isinstance(order, str):
        order = order.split(",")
    # A name is a label or its text. If it is both, the label itself wins.
    by_name: dict[Hashable, Hashable] = {str(label): label for label in labels}
    by_name |= {label: label for label in labels}
    first: dict[Hashable, None] = {}  # an ordered set
    for name in order:
        if name not in by_name:
            name = str(name).strip()
        if name not in by_name:
            raise InputError(f"the order has {name!r}, which is no vertex of the graph")
        if by_name[name] in first:
            raise InputError(f"the order has {name!r} twice")
        first[by_name[name]] = None
    return [*first, *(label for label in _usual_order(labels) if label not in first)]


def _usual_order(labels: Sequence[Hashable]) -> Sequence[Hashable]:
    """Return the labels in the default order of the rows.

    If all are numbers, they are sorted by value. If they come sorted as text, they are sorted anew
    so that `2 mg` precedes `10 mg`. Any other order is kept.
    """
    if all(map(is_number, labels)):
        return sorted(labels, key=approximate)
    texts = list(map(str, labels))
    return sorted(labels, key=_natural_key) if texts == sorted(texts) else labels


def _natural_key(label: Hashable) -> list[str | float]:
    """Return a key by which `2 mg` comes before `10 mg`."""
    parts = re.split(r"(\d+(?:\.\d+)?)", str(label))
    # The split puts the numbers at the odd positions.
    return [float(part) if at % 2 else part for at, part in enumerate(parts)]


def _made_maximal(groups: list[set[int]], row_count: int) -> list[set[int]]:
    """Grow each group to a maximal clique, and return these without duplicates.

    Two rows are adjacent if some group holds both. A row joins a group if it is adjacent to all
    members so far. Rows nearest to the group's mean row are tried first.
    """
    adjacent: list[set[int]] = [set() for _ in range(row_count)]
    for group in groups:
        for row in group:
            adjacent[row] |= group
    grown = set()
    for group in groups:
        members = set(group)
        middle = sum(group) / len(group)
        candidates = set.intersection(*(adjacent[row] for row in group)) - group
        for row in sorted(candidates, key=lambda row: (abs(row - middle), row)):
            if members <= adjacent[row]:
                members.add(row)
        grown.add(frozenset(members))
    return list(map(set, grown))


def _letter(number: int) -> str:
    """Return the letter with this number: a to Z, and then a2, b2 and so on."""
    lap, letter = divmod(number, len(ascii_letters))
    return ascii_letters[letter] + (str(lap + 1) if lap else "")
