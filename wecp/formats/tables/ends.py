"""Which two columns of an edge list hold the ends."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import combinations
from string import digits

from wecp.errors import InputError
from wecp.formats.reading import names as words
from wecp.formats.reading.choice import CERTAIN, LIKELY, UNLIKELY, Reading, choose
from wecp.formats.reading.fields import find_field
from wecp.formats.reading.grid import SETS_HINT
from wecp.formats.reading.numbers import is_number, is_truth, is_weight, is_wildcard, rough
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.table import Row

#: The columns that are looked at for evidence.
EVIDENCE_COLUMNS = 60

#: The score that each clue gives a pair of columns.
_NAMED_AS_ENDS = 7
_SHARE_WORDS = 8
_BOTH_WORDS = 6
_SHARE_NUMERALS = 4
_SIMPLE_GRAPH = 4
_NAMED_ALIKE = 3
_COME_FIRST = 1
_DESCRIBES_ROWS = -4


class Field:
    """A column: its name, which may be empty, and its first cells, read only when asked for."""

    def __init__(self, number: int, name: str, cells: Callable[[], Sequence[str]]) -> None:
        self.number, self.name, self._cells = number, name, cells

    def __str__(self) -> str:
        return repr(self.name) if self.name else str(self.number + 1)

    @cached_property
    def cells(self) -> Sequence[str]:
        return self._cells()

    @cached_property
    def values(self) -> set[str]:
        return {cell for cell in set(self.cells) if not is_wildcard(cell)}

    @cached_property
    def words(self) -> set[str]:
        """The values that are no numbers."""
        return {value for value in self.values if not is_weight(value) and not is_truth(value)}

    @cached_property
    def holds_labels(self) -> bool:
        """Whether there is a word or there are only whole numbers, as measurements are not."""
        whole = all(is_number(value) and rough(value).is_integer() for value in self.values)
        return bool(self.words) or (whole and bool(self.values))

    @cached_property
    def counts_rows(self) -> bool:
        """Whether it runs 1, 2, 3 or e1, e2, e3 and so on, from any start."""
        if len(self.cells) < 2:
            return False
        prefix = self.cells[0].rstrip(digits)
        numbered = enumerate(self.cells, int(rough(self.cells[0].removeprefix(prefix))))
        return all(cell == f"{prefix}{number}" for number, cell in numbered)

    @property
    def is_named_id(self) -> bool:
        """Whether it is called an id, and like one never repeats."""
        return words.is_id_name(self.name) and len(self.values) == len(self.cells)

    @property
    def describes_rows(self) -> bool:
        """Whether it is called an id, a year or the like."""
        vertex = words.is_role(self.name)  # a name, or an id that repeats
        return self.is_named_id or (words.is_attribute_name(self.name) and not vertex)


def find_ends(fields: Sequence[Field], options: ReadOptions) -> tuple[Field, Field]:
    """The columns of the two ends."""
    names = [field.name for field in fields]
    numbers = range(len(fields))
    asked = {"--source": options.source_column, "--target": options.target_column}
    given = [fields[find_field(f, c, names, numbers)] for f, c in asked.items() if c is not None]
    if len(given) == 2:
        if given[0] is given[1]:
            raise InputError(f"--source and --target are both column {given[0]}")
        return given[0], given[1]

    free = _free(fields, given, options)
    named = [(fields[i], fields[j]) for i, j in words.named_ends(names)]
    named = [pair for pair in named if set(given) <= set(pair)]
    if len(free) == 2:
        return named[0] if named else (free[0], free[1])
    for one, other in named:
        if one.values & other.values:
            return one, other
    pairs = [pair for pair in combinations(free, 2) if set(given) <= set(pair)]
    weighted = bool(words.named_weights(names[2:]))
    scores = {(one, other): _score(one, other, free, named, weighted) for one, other in pairs}
    ranked = sorted(pairs, key=lambda pair: -scores[pair])
    lead = CERTAIN if ranked[0] in named or _are_plain_ends(*ranked[0], free) else LIKELY
    best = [pair for pair in ranked if scores[pair] == scores[ranked[0]]]
    readings = [ends_reading(*pair, lead if pair in best else UNLIKELY) for pair in ranked]
    return choose("the ends", readings, options)


def named_columns_ends(fields: Sequence[Field], options: ReadOptions) -> tuple[Field, Field]:
    """Return the ends among columns that have names, unless those are names of sets and members."""
    source, target = find_ends(fields, options)
    if not options.wants_edges and _are_memberships(source, target):
        raise InputError(
            f"columns {source} and {target} list the members of sets, not edges; {SETS_HINT},"
            " and --format edgelist reads them as a bipartite graph"
        )
    return source, target


def bare_ends(
    fields: Sequence[Field], rows: list[Row], options: ReadOptions
) -> tuple[Field, Field]:
    """Return the ends among columns without names: the first two, if rows are `u v [weight]`."""
    thirds = [cell for row in rows for cell in row.filled[2:3]]
    is_usual = 2 * sum(map(is_weight, thirds)) >= len(thirds) or 2 * len(thirds) < len(rows)
    if is_usual and not options.names_ends:
        return fields[0], fields[1]
    return find_ends(fields, options)


def _are_memberships(one: Field, other: Field) -> bool:
    """Whether the names of two columns say that one holds sets and the other their members."""
    if words.is_group_name(one.name) == words.is_group_name(other.name):
        return False
    members = words.is_member_name(one.name) or words.is_member_name(other.name)
    return one.values.isdisjoint(other.values) or (members and not one.words & other.words)


def _are_plain_ends(one: Field, other: Field, free: list[Field]) -> bool:
    """Whether the content leaves no doubt that these two columns, side by side, are the ends."""
    if free.index(other) != free.index(one) + 1 or (one.counts_rows and len(one.cells) > 3):
        return False
    others = [field for field in free if field not in (one, other)]
    if one is free[0] and not any(field.words for field in others):
        return True
    sharing = [pair for pair in combinations(free, 2) if pair[0].words & pair[1].words]
    return sharing == [(one, other)]


def _free(fields: Sequence[Field], given: list[Field], options: ReadOptions) -> list[Field]:
    """The columns that are neither row numbers nor the weight."""
    headed = any(field.name for field in fields[:-1])  # a stacked frame names only its values

    def is_free(field: Field) -> bool:
        weight = words.is_weight_name(field.name) and (len(field.name) > 2 or field.number > 1)
        asked = options.weight in (field.name, str(field.number + 1)) and field.number > 1
        return not (weight or asked or (headed and words.is_index_name(field.name)))

    free = [field for field in fields[:EVIDENCE_COLUMNS] if field in given or is_free(field)]
    if len(free) < 2:
        header = [field.name for field in fields]
        raise InputError(
            f"expected two columns for the ends of an edge, but the header is {header};"
            " if one cell holds the pair, split its column in two"
        )
    return free


def _score(
    one: Field, other: Field, free: list[Field], named: list[tuple[Field, Field]], weighted: bool
) -> int:
    """Return how much speaks for these two columns as the ends.

    `free` are the columns that could be ends, and `named` the pairs whose names say so. The
    table is `weighted` if it has a column that is named as a weight.
    """
    alike = words.go_together(one.name, other.name)
    as_ends = (one, other) in named or (other, one) in named
    first = [one, other] == free[:2]
    beside = free.index(other) == free.index(one) + 1
    shared = bool(one.words & other.words)
    clues = [(first, _COME_FIRST), (as_ends, _NAMED_AS_ENDS)]
    if (beside or alike or as_ends or shared) and one.holds_labels and other.holds_labels:
        with_words = sum(1 for field in (one, other) if field.words)
        numerals = with_words == 0 and bool(one.values & other.values)
        # In `u v weight` and `user item rating`, the last two columns share numerals by chance.
        usual = with_words == 1 or (with_words == 0 and len(free) == 3 and not weighted)
        # Whether the table could do without `one` as an end.
        spare = (
            len(free) > 3
            or weighted
            or bool(one.words)
            or words.go_together(free[-2].name, free[-1].name)
        )
        describes = one.describes_rows and (spare or not alike)
        clues += [
            (shared, _SHARE_WORDS),
            (with_words == 2, _BOTH_WORDS),
            (numerals or (first and usual and not describes), _SHARE_NUMERALS),
            (_is_simple(one, other), _SIMPLE_GRAPH),
            (alike, _NAMED_ALIKE),
            (describes, _DESCRIBES_ROWS),
            (one.counts_rows and spare and not shared, _DESCRIBES_ROWS),
            (other.describes_rows, _DESCRIBES_ROWS),
        ]
    return sum(score for holds, score in clues if holds)


def ends_reading(one: Field, other: Field, support: int) -> Reading[tuple[Field, Field]]:
    """These two columns as the ends."""
    flags = f"--source {one} --target {other}"
    return Reading((one, other), support, f"columns {one} and {other}", flags)


def _is_simple(one: Field, other: Field) -> bool:
    """Whether most rows would be edges of their own, and neither self-loops nor repeats."""
    edges = {(u, v) for u, v in zip(one.cells, other.cells, strict=True) if u != v}
    return 2 * len(edges) > len(one.cells)
