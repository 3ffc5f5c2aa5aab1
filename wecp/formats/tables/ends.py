"""Guess which two columns of an edge list hold the ends (source and target) of the edges.

The flags `--source` and `--target` come first, then column names such as `from` and `to`. Otherwise
each pair of columns is scored by clues in its names and cells, and the best pair wins. `choose`
warns if that is a guess, and refuses a tie. A *word* is a cell that is neither a number, a range
nor a truth value. The *candidates* are the columns that could be ends.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import combinations
from string import digits

from wecp.errors import InputError
from wecp.formats.reading import names as naming
from wecp.formats.reading.choice import CERTAIN, LIKELY, UNLIKELY, Reading, choose
from wecp.formats.reading.fields import find_field
from wecp.formats.reading.grid import SETS_HINT
from wecp.formats.reading.numbers import approximate, is_number, is_truth, is_weight, is_wildcard
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.table import Row

#: Only this many columns, from the left, are considered as ends.
EVIDENCE_COLUMNS = 60

# The points that each clue gives a pair of columns in `_score`.
_NAMED_AS_ENDS = 7  # their names are like `from` and `to`
_SHARE_WORDS = 8  # some word is in both
_BOTH_WORDS = 6  # each holds words
_SHARE_NUMERALS = 4  # neither holds words, and some number is in both
_SIMPLE_GRAPH = 4  # most rows would be neither self-loops nor repeats
_NAMED_ALIKE = 3  # their names are like `winner` and `loser`, or `x1` and `x2`
_COME_FIRST = 1  # they are the first two candidates
_DESCRIBES_ROWS = -4  # a column is named like `id` or `year`, or the left one runs 1, 2, 3

#: A column that runs 1, 2, 3 for at most this many rows may do so by chance.
_FEW_ROWS = 3

#: The number of columns in the usual layout, `u v weight`.
_USUAL_COLUMNS = 3


class Field:
    """A column: its number from 0, its name or "", and its first cells, which are read lazily."""

    def __init__(self, number: int, name: str, cells: Callable[[], Sequence[str]]) -> None:
        self.number, self.name, self._cells = number, name, cells

    def __str__(self) -> str:
        return repr(self.name) if self.name else str(self.number + 1)

    @cached_property
    def cells(self) -> Sequence[str]:
        return self._cells()

    @cached_property
    def values(self) -> set[str]:
        """The distinct cells, without the missing values."""
        return {cell for cell in set(self.cells) if not is_wildcard(cell)}

    @cached_property
    def words(self) -> set[str]:
        """The values that are neither numbers, ranges nor truth values."""
        return {value for value in self.values if not is_weight(value) and not is_truth(value)}

    @cached_property
    def holds_labels(self) -> bool:
        """Whether the cells could be vertex labels: some are words, or all are whole numbers."""
        whole = all(is_number(value) and approximate(value).is_integer() for value in self.values)
        return bool(self.words) or (whole and bool(self.values))

    @cached_property
    def counts_rows(self) -> bool:
        """Whether the cells run 1, 2, 3 or e1, e2, e3 and so on, from any start."""
        if len(self.cells) < 2:
            return False
        prefix = self.cells[0].rstrip(digits)
        final_digits = self.cells[0].removeprefix(prefix)
        start = int(approximate(final_digits))  # 0 if there are none
        return all(cell == f"{prefix}{number}" for number, cell in enumerate(self.cells, start))

    @property
    def is_named_id(self) -> bool:
        """Whether the column has a name such as `id`, and no cell repeats or is missing."""
        return naming.is_id_name(self.name) and len(self.values) == len(self.cells)

    @property
    def describes_rows(self) -> bool:
        """Whether the column is named as an attribute of the row, such as an id or a year."""
        may_be_vertex = naming.is_role(self.name)  # the name is also a common word for an end
        return self.is_named_id or (naming.is_attribute_name(self.name) and not may_be_vertex)


def find_ends(fields: Sequence[Field], options: ReadOptions) -> tuple[Field, Field]:
    """Return the source column and the target column."""
    names = [field.name for field in fields]
    given = _given_ends(fields, options)
    if len(given) == 2:
        if given[0] is given[1]:
            raise InputError(f"--source and --target are both column {given[0]}")
        return given[0], given[1]

    candidates = _candidates(fields, given, options)
    # The pairs whose names mark them as ends. Each pair must include any column that is given.
    named = [(fields[i], fields[j]) for i, j in naming.named_ends(names)]
    named = [pair for pair in named if set(given) <= set(pair)]
    if len(candidates) == 2:
        return named[0] if named else (candidates[0], candidates[1])
    # A named pair whose columns share a label needs no scoring.
    for one, other in named:
        if one.values & other.values:
            return one, other
    pairs = [pair for pair in combinations(candidates, 2) if set(given) <= set(pair)]
    has_weight_column = bool(naming.named_weights(names[2:]))  # from the third column on
    scores = {
        (one, other): _score(one, other, candidates, named, has_weight_column)
        for one, other in pairs
    }
    return _best_pair(scores, candidates, named, options)


def _given_ends(fields: Sequence[Field], options: ReadOptions) -> list[Field]:
    """Return the columns that `--source` and `--target` name: both, one or none."""
    names = [field.name for field in fields]
    numbers = range(len(fields))
    flags = {"--source": options.source_column, "--target": options.target_column}
    return [
        fields[find_field(flag, wanted, names, numbers)]
        for flag, wanted in flags.items()
        if wanted is not None
    ]


def _best_pair(
    scores: dict[tuple[Field, Field], int],
    candidates: list[Field],
    named: list[tuple[Field, Field]],
    options: ReadOptions,
) -> tuple[Field, Field]:
    """Return the pair with the highest score. Refuse a tie, and warn if the pair is a guess.

    It is no guess if it is among the pairs `named` as ends, or if the cells leave no doubt.
    """
    ranked = sorted(scores, key=lambda pair: -scores[pair])
    is_clear = ranked[0] in named or _are_clearly_ends(*ranked[0], candidates)
    best_support = CERTAIN if is_clear else LIKELY
    best = [pair for pair in ranked if scores[pair] == scores[ranked[0]]]
    # Pairs that tie get the same support, which makes `choose` refuse.
    readings = [ends_reading(*pair, best_support if pair in best else UNLIKELY) for pair in ranked]
    return choose("the ends", readings, options)


def named_columns_ends(fields: Sequence[Field], options: ReadOptions) -> tuple[Field, Field]:
    """Return the ends in a table with a header. Refuse two columns of sets and their members."""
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
    """Return the ends in a table without a header: columns 1 and 2 if rows are `u v [weight]`."""
    thirds = [cell for row in rows for cell in row.filled[2:3]]  # of the rows that have one
    weights = [cell for cell in thirds if is_weight(cell)]
    half_are_weights = 2 * len(weights) >= len(thirds)
    most_have_no_third = 2 * len(thirds) < len(rows)
    is_usual = half_are_weights or most_have_no_third
    if is_usual and not options.names_ends:  # neither --source nor --target is given
        return fields[0], fields[1]
    return find_ends(fields, options)


def _are_memberships(one: Field, other: Field) -> bool:
    """Whether one column holds sets and the other their members.

    Exactly one must have a common name for a set, and the two must share no value. If either has a
    common name for a member, they may share numbers, but no word.
    """
    if naming.is_group_name(one.name) == naming.is_group_name(other.name):
        return False
    members = naming.is_member_name(one.name) or naming.is_member_name(other.name)
    return one.values.isdisjoint(other.values) or (members and not one.words & other.words)


def _are_clearly_ends(one: Field, other: Field, candidates: list[Field]) -> bool:
    """Whether the cells leave no doubt that these two columns are the ends.

    The two must be neighbours among the `candidates`. They must also either come first, with no
    words in the other candidates, or be the only pair that shares a word. There is always doubt if
    `one` runs 1, 2, 3, as row numbers do, for more than `_FEW_ROWS` rows.
    """
    adjacent = candidates.index(other) == candidates.index(one) + 1
    if not adjacent or (one.counts_rows and len(one.cells) > _FEW_ROWS):
        return False
    others = [field for field in candidates if field not in (one, other)]
    if one is candidates[0] and not any(field.words for field in others):
        return True
    sharing = [pair for pair in combinations(candidates, 2) if pair[0].words & pair[1].words]
    return sharing == [(one, other)]


def _candidates(fields: Sequence[Field], given: list[Field], options: ReadOptions) -> list[Field]:
    """Return the columns that could be ends: all but row numbers and the weight.

    The `given` columns, which the user has named as ends, are always included.
    """
    # A nameless column holds row numbers under a header such as `,from,to`, but not under one that
    # names only the last column: in `,,weight`, from `DataFrame.stack`, the ends are nameless.
    has_full_header = any(field.name for field in fields[:-1])

    def is_candidate(field: Field) -> bool:
        """Whether the column could hold ends: it is named neither as weights nor as row numbers."""
        # One of the first two columns is taken for the weight only by a long name such as `count`.
        # A short name such as `n` or `wt` is not enough there, and neither is --weight.
        is_in_first_two = field.number < 2
        has_short_name = len(field.name) <= len("wt")
        named_as_weight = naming.is_weight_name(field.name)
        if is_in_first_two:
            holds_weights = named_as_weight and not has_short_name
        else:
            holds_weights = named_as_weight or options.weight in (field.name, str(field.number + 1))
        named_as_index = has_full_header and naming.is_index_name(field.name)
        return not (holds_weights or named_as_index)

    candidates = [
        field for field in fields[:EVIDENCE_COLUMNS] if field in given or is_candidate(field)
    ]
    if len(candidates) < 2:
        header = [field.name for field in fields]
        raise InputError(
            f"expected two columns for the ends of an edge, but the header is {header};"
            " if one cell holds the pair, split its column in two"
        )
    return candidates


def _score(
    one: Field,
    other: Field,
    candidates: list[Field],
    named: list[tuple[Field, Field]],
    has_weight_column: bool,
) -> int:
    """Return the score of these two columns as the ends: the sum over the clues that hold.

    `one` stands to the left of `other`. `named` are the pairs whose names say that they are ends.
    `has_weight_column` says whether some column is named as a weight.
    """
    named_alike = naming.go_together(one.name, other.name)
    named_as_ends = (one, other) in named or (other, one) in named
    come_first = [one, other] == candidates[:2]
    adjacent = candidates.index(other) == candidates.index(one) + 1
    share_words = bool(one.words & other.words)
    score = (_COME_FIRST if come_first else 0) + (_NAMED_AS_ENDS if named_as_ends else 0)
    # The other clues count only for two columns of labels that have something in common.
    are_related = adjacent or named_alike or named_as_ends or share_words
    if not (are_related and one.holds_labels and other.holds_labels):
        return score

    # A column like `id`, or one that runs 1, 2, 3, is usually no end. But in a table as small as
    # `id,friend,years` it may have to be one.
    one_is_needed = not _has_ends_without(one, candidates, has_weight_column)
    one_describes_rows = one.describes_rows and not (one_is_needed and named_alike)
    one_numbers_rows = one.counts_rows and not (one_is_needed or share_words)

    share_numerals = not (one.words or other.words) and bool(one.values & other.values)
    # In `u v weight` and `user item rating`, the last two columns share numerals by chance. To make
    # up for that, the first two get the same score even if they share none.
    lead_usual_layout = (
        come_first
        and not one_describes_rows
        and _may_precede_weight(one, other, candidates, has_weight_column)
    )

    clues = [
        (share_words, _SHARE_WORDS),
        (bool(one.words and other.words), _BOTH_WORDS),
        (share_numerals or lead_usual_layout, _SHARE_NUMERALS),
        (_is_simple(one, other), _SIMPLE_GRAPH),
        (named_alike, _NAMED_ALIKE),
        (one_describes_rows, _DESCRIBES_ROWS),
        (one_numbers_rows, _DESCRIBES_ROWS),
        (other.describes_rows, _DESCRIBES_ROWS),
    ]
    return score + sum(points for holds, points in clues if holds)


def _has_ends_without(one: Field, candidates: list[Field], has_weight_column: bool) -> bool:
    """Whether the table could well be an edge list if the column `one` only described the rows."""
    return (
        len(candidates) > _USUAL_COLUMNS  # as in `id,a,b,c`
        or has_weight_column  # as in `id,a,b,weight`, where `b` is not the weight
        or bool(one.words)  # as with the cells e1, e2, e3
        or naming.go_together(candidates[-2].name, candidates[-1].name)  # as in `id,buyer,seller`
    )


def _may_precede_weight(
    one: Field, other: Field, candidates: list[Field], has_weight_column: bool
) -> bool:
    """Whether two columns look like the ends in a row such as `ann 17 5` or `3 17 5`.

    Either exactly one of them holds words, or neither does and the third and last candidate may be
    the weight.
    """
    word_columns = sum(1 for field in (one, other) if field.words)
    third_may_be_weight = len(candidates) == _USUAL_COLUMNS and not has_weight_column
    return word_columns == 1 or (word_columns == 0 and third_may_be_weight)


def ends_reading(one: Field, other: Field, support: int) -> Reading[tuple[Field, Field]]:
    """Return the reading "these two columns are the ends", with `support` as its confidence."""
    flags = f"--source {one} --target {other}"
    return Reading((one, other), support, f"columns {one} and {other}", flags)


def _is_simple(one: Field, other: Field) -> bool:
    """Whether most rows would be distinct edges, and neither self-loops nor repeats."""
    edges = {(u, v) for u, v in zip(one.cells, other.cells, strict=True) if u != v}
    return 2 * len(edges) > len(one.cells)
