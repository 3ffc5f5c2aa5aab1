"""Guess whether the first row of an edge list is a header or an edge.

Several functions return the support for a header, on the scale EXCLUDED, UNLIKELY, POSSIBLE,
LIKELY, CERTAIN. The rival reading, an edge, is always POSSIBLE. `choose` takes the better reading,
warns if it is a guess, and refuses a tie.

Throughout, `top` is the first row and `below` is a sample of the rows under it. A row's `numbers`
says for each cell whether it is a number. Its `filled` cells are all but the trailing empty ones,
and its `width` counts those. `reads_as_value` accepts a number, a truth value or a missing value.

A *label* names a vertex, and a *name* heads a column. The *ends* of an edge are its two vertices.
`named_ends` finds well-known pairs of names for them, such as `source,target` or `node1,node2`. A
*role* is a weaker sign of an end, such as `author` or `buyer`. A *stem* is what two names such as
`gene1` and `gene2` share.
"""

from collections import Counter
from itertools import pairwise
from string import digits

from wecp.errors import InputError
from wecp.formats.reading.choice import (
    CERTAIN,
    EXCLUDED,
    LIKELY,
    POSSIBLE,
    UNLIKELY,
    Reading,
    choose,
)
from wecp.formats.reading.names import (
    PLAIN_ENDS,
    common_stem,
    is_role,
    is_weight_name,
    named_ends,
    normalised,
)
from wecp.formats.reading.numbers import approximate, is_number, is_truth, is_weight, reads_as_value
from wecp.formats.reading.options import ReadOptions
from wecp.formats.tables.table import Row, Table, usual
from wecp.formats.tables.text import Text

#: The fewest rows below a top row `n m` for it to be taken for the counts of vertices and edges.
#: With fewer rows, a first edge may well have the highest vertex numbers by chance.
_ROWS_FOR_COUNTS = 5

#: A second header row is looked for only if the top row has at least this many rows below it.
_ROWS_FOR_TWO_HEADERS = 3

#: The cells of an edge with its weight, `u v weight`.
_EDGE_WIDTH = 3


def read_header(
    table: Table, rows: list[Row], options: ReadOptions
) -> tuple[list[str] | None, list[Row]]:
    """Return the column names, or None if there are none, and those `rows` that are edges.

    `options.header` is True or False if the user has said whether there is a header, and else None.
    """
    if not rows:
        return None, rows
    top, below = rows[0], rows[1:]
    may_have_two_headers = len(below) >= _ROWS_FOR_TWO_HEADERS
    if may_have_two_headers and options.header is None and _spans_columns(top, below):
        raise _two_headers_error(table, top, below[0])
    if not _is_header(table, top, below, options):
        commented = _commented_header(table, rows) if options.header is None else None
        return commented, rows
    if may_have_two_headers and _continues_header(table, below[0], below[1:]):
        raise _two_headers_error(table, top, below[0])
    return _column_names(table, top, below), below


def _column_names(table: Table, top: Row, below: list[Row]) -> list[str]:
    """Return the names in the header `top`. Raise `InputError` if a last column has no name."""
    names = top.filled
    # Refuse if every row fills a column whose name is empty, as `a,b,1` does under `u,v,`.
    named_columns, all_columns = len(names), len(top.cells)
    if below and all(named_columns < row.width <= all_columns for row in below):
        raise InputError(
            f"{table.place(top.line)}: column {len(names) + 1} has no name; give it one, and if"
            " there are several header rows, keep only this"
        )
    if _has_row_numbers(top, below):
        return ["", *names]
    return names


def _two_headers_error(table: Table, top: Row, second: Row) -> InputError:
    """Return the error for a header of two rows."""
    return InputError(
        f"{table.place(top.line)} and {table.place(second.line)} look like two header rows; keep"
        " one, with a name for each column, or correct the second if it is an edge"
    )


def _spans_columns(top: Row, below: list[Row]) -> bool:
    """Whether the top row groups the columns, with a second row of names and then numbers below.

    A name that spans several columns shows as repeated or empty cells in the top row, as in
    `pair,pair,score,score` or `pair,,score,`.
    """
    second, last = below[0], below[-1]
    names = top.cells[: last.width]
    repeated_or_empty = len(names) - len(set(names) - {""})
    # A single such cell is allowed, as in `,u,v` above a column of row numbers.
    if repeated_or_empty <= 1 or named_ends(names):
        return False
    return not any(top.numbers + second.numbers) and any(last.numbers)


def _continues_header(table: Table, row: Row, below: list[Row]) -> bool:
    """Whether a row under a header is a second header row, of names, units or types.

    It must have no number, look like headings or stand above numbers, and not recur below.
    """
    if any(row.numbers):
        return False
    # Units and types stand in brackets, as `(kg)` or `<int>`.
    like_headings = all(is_role(cell) or not cell or cell[0] in "<([" for cell in row.cells)
    numbers_follow = all(any(other.numbers) for other in below)
    is_suspect = like_headings or numbers_follow or bool(named_ends(row.cells))
    return is_suspect and _never_recurs(table, row, below)


def names_columns(top: Row, below: list[Row]) -> bool:
    """Whether the row is a header, judging by well-known names for the ends or the weight.

    Unlike `read_header`, this never guesses, warns or raises. So other modules can call it before
    they know where the table begins, or whether it is an edge list at all.
    """
    names = top.filled
    if any(top.numbers) or len(names) < 2:
        return False
    # One name spans the columns, as in `score,score,score`.
    if len(names) > 2 and len(set(names) - {""}) < 2:
        return False
    # A header may lack one name, as R's does above its row numbers, but no more.
    if below and len(names) < usual(row.width for row in below) - 1:
        return False
    # Known names for the ends suffice. But a row of just those two is an edge if either recurs.
    if named_ends(names):
        return len(names) > 2 or _cells(below).isdisjoint(names)
    # A name for the weight, as in `a,b,count`, is enough unless the true header is the next row.
    if below and _is_above_header(names, below[0]):
        return False
    return any(map(is_weight_name, names[2:]))


def _is_above_header(names: list[str], second: Row) -> bool:
    """Whether the row `second`, which follows the `names`, seems to be the true header.

    It does if it names the ends, or if it has no numbers under names with gaps, as `pair,,count`.
    """
    has_gaps = not all(names[1:])
    return (has_gaps and not any(second.numbers)) or bool(named_ends(second.cells))


def _is_header(table: Table, top: Row, below: list[Row], options: ReadOptions) -> bool:
    """Whether the top row is a header. A guess warns, and a tie raises `InputError`."""
    if options.header is not None:
        return options.header
    # If the user has asked for a column by a name that is in this row, the row is the header.
    requested = {options.source_column, options.target_column, options.weight}
    if any(name in requested and not is_number(name) for name in top.filled):
        return True
    if any(top.numbers):
        support = _support_with_numbers(table, top, below)
    else:
        support = _support_without_numbers(table, top, below)
    if support == POSSIBLE and options.format:  # with --format, break the tie and only warn
        support = LIKELY if named_ends(top.filled) else UNLIKELY
    readings = [
        Reading(True, support, "a header", "--header"),
        Reading(False, POSSIBLE, "an edge", "--no-header"),
    ]
    return choose(table.place(top.line), readings, options)


def _cells(rows: list[Row]) -> set[str]:
    return {cell for row in rows for cell in row.cells}


def _is_numeric(rows: list[Row]) -> bool:
    """Whether there are several rows, and all their cells are numbers."""
    return len(rows) > 1 and all(all(row.numbers) for row in rows)


def _support_with_numbers(table: Table, top: Row, below: list[Row]) -> int:
    """Return the support for a header in a top row that contains a number.

    Such headers occur because pandas names columns 0, 1, 2, ... by default. A line that counts the
    vertices and edges is treated as a header too.
    """
    names = top.filled
    if _are_default_names(names):
        return _support_for_default_names(names, below)
    words = [name for name in names if name and not is_number(name)]
    if words and {"vertices", "nodes", "edges"}.issuperset(words) and _is_numeric(below):
        return CERTAIN  # a line of counts, such as `5 vertices`
    if all(top.numbers):
        return UNLIKELY if _may_be_counts(table, top, below) else EXCLUDED
    return _support_for_words_and_numbers(table, top, below, words)


def _are_default_names(names: list[str]) -> bool:
    """Whether these are the default names of pandas: `0,1,2` or, above an index, `,0,1,2`."""
    past_index = names if names[0] else names[1:]
    return len(names) > 1 and past_index == list(map(str, range(len(past_index))))


def _support_for_default_names(names: list[str], below: list[Row]) -> int:
    """Return the support for a header such as `,0,1` or `0,1`."""
    if not names[0]:  # no edge begins with an empty cell
        return CERTAIN
    # `0,1` also reads as an edge, unless the sources or the targets below are all words.
    sources = [cell for row in below for cell in row.cells[:1]]
    targets = [cell for row in below for cell in row.cells[1:2]]
    one_end_is_all_words = any(not any(map(reads_as_value, end)) for end in (sources, targets))
    return LIKELY if below and one_end_is_all_words else EXCLUDED


def _support_for_words_and_numbers(
    table: Table, top: Row, below: list[Row], words: list[str]
) -> int:
    """Return the support for a header in a top row that has numbers beside these `words`."""
    names = top.filled
    # A header has no number in its first two cells, and no word that occurs twice or again below.
    has_repeated_word = len(set(words)) < len(words)
    if any(top.numbers[:2]) or has_repeated_word or _cells(below).intersection(words):
        return EXCLUDED
    # `source,target,2019,2020` is a header, whereas `source,target,5` may be an edge.
    if len(names) > _EDGE_WIDTH and _has_plain_ends(words):
        return CERTAIN
    # What remains is a header such as `a,b,0`, where pandas calls an unnamed last column 0.
    *before_last, last = names
    if last != "0":
        return EXCLUDED
    if named_ends(words):  # `source,target,0`
        return CERTAIN
    # `buyer,seller,0` or `level_0,level_1,0`
    if all(map(is_role, words)) or common_stem(*before_last[-2:]):
        return LIKELY
    # `a,b,0` with unknown words is more likely an edge of weight 0, and surely so if they recur.
    never_recurs = below and _never_recurs(table, top._replace(cells=words), below)
    return UNLIKELY if never_recurs else EXCLUDED


def _has_plain_ends(words: list[str]) -> bool:
    """Whether the words include `source` and `target`, or `from` and `to`, in any letter case."""
    folded = set(map(normalised, words))
    return any(pair.issubset(folded) for pair in PLAIN_ENDS)


def _may_be_counts(table: Table, top: Row, below: list[Row]) -> bool:
    """Whether the top row could be the counts `n m`, and not an edge between numbered vertices.

    Both numbers must be at least as large as every label below, and one must not occur again.
    """
    labels = {cell for row in below for cell in row.cells[:2]}
    if len(below) < _ROWS_FOR_COUNTS or top.width != 2:
        return False
    if not all(map(str.isdecimal, [*labels, *top.filled])):
        return False
    if min(map(approximate, top.filled)) < max(map(approximate, labels)):
        return False
    return not all(table.recurs(top, cell) for cell in top.filled)


def _support_without_numbers(table: Table, top: Row, below: list[Row]) -> int:
    """Return the support for a header in a top row that contains no number.

    The first of these that applies decides:

    1. A known name for the weight makes it a header.
    2. Known names for the ends are judged by `_support_for_named_ends`.
    3. A cell that occurs again below is a label, so the row is an edge.
    4. The row is probably an edge if its cells share their stem with a label.
    5. Otherwise `_support_by_rows_below` asks what stands under each name, and if that settles
       nothing, `_support_by_looks` compares the kinds of text.
    """
    names = top.filled
    if len(names) < 2:
        return EXCLUDED
    if any(map(is_weight_name, names[2:])):  # `a b weight`
        return CERTAIN
    # Files that were joined repeat the header, and such a repeat holds no labels.
    labels = _cells([row for row in below if row.cells != top.cells]) - {""}
    stem = common_stem(*names[-2:])
    if named_ends(names):
        return _support_for_named_ends(table, top, below, labels, stem)
    if not _never_recurs(table, top, below):
        return EXCLUDED
    if _is_stem_of_a_label(stem, labels):  # `x1 x2` above `x3 x4`
        return UNLIKELY
    return _support_by_rows_below(top, below, stem)


def _support_for_named_ends(
    table: Table, top: Row, below: list[Row], labels: set[str], stem: str | None
) -> int:
    """Return the support for a header that has known names of ends, as `from to` or `gene1 gene2`.

    `labels` are the cells below, outside any repeats of the top row. `stem` is what the last two
    names share, if anything.
    """
    names = top.filled
    if len(names) > 2:  # `from to year`
        return CERTAIN
    if not stem and labels.isdisjoint(names):  # `from to`
        return CERTAIN
    # What remains is `gene1 gene2`, or a name that is a label too. A recurring name means an edge.
    if not _never_recurs(table, top, below):
        return EXCLUDED
    # Above `gene3 gene4` it is a tie, and above `TP53 MDM2` it is a header.
    return POSSIBLE if _is_stem_of_a_label(stem, labels) else CERTAIN


def _is_stem_of_a_label(stem: str | None, labels: set[str]) -> bool:
    """Whether there is a stem, such as `gene`, and a label such as `gene3` has it too."""
    return bool(stem) and stem in {normalised(label).rstrip(digits) for label in labels}


def _support_by_rows_below(top: Row, below: list[Row], stem: str | None) -> int:
    """Return the support for a header, judging by what stands under each of its words.

    The words never recur, and are not known names of ends. `stem` is what the last two share, if
    anything.
    """
    names = top.filled
    if not below or any(map(reads_as_value, names[2:])):
        return EXCLUDED  # such as `a b NA`, an edge without its weight
    if len(names) > 2 and any(map(_is_given_value, below[0].filled[2:])):
        return CERTAIN  # `a b cost` above `c d 5`: a word above values is no weight
    if _has_row_numbers(top, below):
        return CERTAIN
    is_above_numbers = len(names) > 2 and any(below[0].numbers)
    if is_above_numbers and any(map(is_weight_name, names)):
        return CERTAIN  # `count a b` above `5 c d`
    # Weaker clues: `year a b` above `2020 c d`, `pair count` above `a-b 5`, or `buyer seller`.
    second_is_weight = is_weight_name(names[1]) and all(any(row.numbers) for row in below)
    has_role_pair = any(is_role(one) and is_role(other) for one, other in pairwise(names))
    if is_above_numbers or second_is_weight or has_role_pair:
        return LIKELY
    return _support_by_looks(names, below, stem)


def _is_given_value(cell: str) -> bool:
    """Whether the cell is a number, a range or a truth value."""
    return is_weight(cell) or is_truth(cell)


def _support_by_looks(names: list[str], below: list[Row], stem: str | None) -> int:
    """Return the support for a header whose names are unknown and occur nowhere below.

    The evidence is whether the names differ in `form` from the cells below.
    """
    if len(below) < 2:
        return UNLIKELY
    top_forms = set(map(form, names))
    lower_forms = set(map(form, _cells(below) - {""}))
    # Codes such as TP53 may be labels whatever stands below, unless they share a stem.
    may_be_labels = "code" in top_forms and not stem
    # `foo bar` above `1 2`, or above `TP53 MDM2`.
    if lower_forms == {"number"} or (top_forms.isdisjoint(lower_forms) and not may_be_labels):
        return LIKELY
    # As an edge, `foo bar baz` would have a word where its weight belongs.
    if len(names) > 2:
        return POSSIBLE if "code" in top_forms else LIKELY
    # As an edge, the row would be isolated, since its labels occur nowhere else. That speaks for a
    # header only if the graph has no other isolated edge, and the cells look like column names.
    uses = Counter(cell for row in below for cell in row.cells[:2])
    has_isolated_edge = any(all(uses[cell] == 1 for cell in row.cells[:2]) for row in below)
    like_names = top_forms == {"word"} or stem or names in (["u", "v"], ["i", "j"])
    return POSSIBLE if like_names and not has_isolated_edge else UNLIKELY


def form(cell: str) -> str:
    """Return the kind of a label: "number", "capital", "letter", "code" (as TP53) or "word"."""
    if is_weight(cell):
        return "number"
    if len(cell) == 1 and cell.isascii():
        return "capital" if cell.isupper() else "letter"
    return "code" if cell.isupper() or any(map(str.isdigit, cell)) else "word"


def _never_recurs(table: Table, top: Row, below: list[Row]) -> bool:
    """Whether no cell of the row `top` occurs anywhere below it in the table."""
    names = list(filter(None, top.cells))
    return _cells(below).isdisjoint(names) and not any(table.recurs(top, name) for name in names)


def _has_row_numbers(top: Row, below: list[Row]) -> bool:
    """Whether each row begins with a row number that has no heading, as R's write.table writes."""
    firsts = [row.cells[0] for row in below]
    lacks_one_name = len(top.cells) == usual(row.width for row in below) - 1
    return lacks_one_name and all(map(str.isdecimal, firsts)) and len(set(firsts)) == len(firsts)


def _commented_header(table: Table, rows: list[Row]) -> list[str] | None:
    """Return the names in a comment like `# source target` just above the first edge, or None."""
    comment = table.comment_above(rows[0])
    if comment is None:
        return None
    names = comment.cells
    column_count = max(2, usual(row.width for row in rows))  # an edge list has at least two ends
    if len(names) != column_count or any(map(is_number, names)):
        return None
    is_separated = isinstance(table, Text) and table.separator != " "
    # Unknown names count only if they are many, and set apart by more than spaces, unlike prose.
    return names if named_ends(names) or (len(names) > _EDGE_WIDTH and is_separated) else None
