"""Read a family of sets from a table, in one of three layouts.

In `lines`, each row lists the members of one set. In `memberships`, each row has one member and the
name of its set. In `incidence`, each row is a member, each column is a set, and a cell such as 1 or
`x` marks a membership. `transpose` swaps the members and the sets.

Unless `--format` names the layout, it is guessed. Each layout gets a level of support, from
EXCLUDED to CERTAIN. `choose` takes the best, warns if it is a guess, and refuses a tie.

The corner is the top left cell. A tick is a word or sign for yes or no, and a wildcard is a missing
value, such as `NA`. `is_entry` accepts both, and numbers. A row's `width` is its number of cells,
without trailing empty ones.
"""

import re
from collections.abc import Sequence
from itertools import filterfalse, islice

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading import names as words
from wecp.formats.reading.choice import CERTAIN, EXCLUDED, LIKELY, POSSIBLE, Reading, choose
from wecp.formats.reading.grid import Grid, check_labels, is_entry, is_tick
from wecp.formats.reading.listing import Column, at_lines, numbered
from wecp.formats.reading.numbers import approximate, is_number, is_wildcard, is_zero
from wecp.formats.reading.options import ReadOptions, counted
from wecp.formats.reading.totals import without_totals
from wecp.formats.sets.doubts import are_row_numbers, cells_of, check_lines, share_a_stem
from wecp.formats.sets.family import Family
from wecp.formats.sets.joined import check_cells, check_separators
from wecp.formats.tables.header import read_header
from wecp.formats.tables.shape import is_incidence
from wecp.formats.tables.table import EVIDENCE_ROWS, SAMPLE, Row, Rows, Table

#: How many rows a title may take.
_TITLE_ROWS = 5

#: The fewest rows that must remain below a title: a header and two more.
_TABLE_ROWS = 3

#: A set's name and a colon at the start of a line, as in `team: ann bob`.
_NAME = re.compile(r"^[^:]+:(\s+|$)")


def read(table: Table, options: ReadOptions, transpose: bool) -> Family:
    """Return the sets of a table in any of the three layouts."""
    rows = list(table)
    width = max((row.width for row in rows), default=0)
    rows = [Row(line, cells[:width]) for line, cells in rows]
    start = 0 if options.format == "lines" else _title_rows(rows)
    if start:
        options.warn(f"took {counted(start, 'row')} above line {rows[start].line} for a title")
        rows = rows[start:]
    layout = options.format or _layout(rows, options, transpose)
    if rows and not options.format and layout != "incidence":
        # Refuse cells that hold several members.
        check_cells(rows, _member_and_set_columns(rows[0].cells))
    if layout == "lines" or not rows:
        if transpose:
            raise InputError("--transpose needs sets with names, and these lines have none")
        return _lines(rows, options)
    if layout == "incidence":
        return _incidence(rows, options, transpose)
    return _memberships(rows, options, transpose)


def _layout(rows: list[Row], options: ReadOptions, transpose: bool) -> str:
    """Return the name of the layout that the rows have."""
    as_incidence = _incidence_support(rows)
    as_memberships = EXCLUDED if as_incidence != EXCLUDED else _memberships_support(rows)
    meaning = "memberships"
    if as_memberships == LIKELY and transpose:  # that flag is for sets with names
        as_memberships = CERTAIN
    elif as_memberships == LIKELY:
        column = 2 if _sets_come_first(rows[1:] if options.header else rows) else 1
        meaning += f" with the members in column {column} (--transpose takes the other)"
    readings = [
        Reading("lines", POSSIBLE, "one set a line", "--format lines"),
        Reading("incidence", as_incidence, "an incidence table", "--format incidence"),
        Reading("memberships", as_memberships, meaning, "--format memberships"),
    ]
    return choose("this", readings, options)


def _title_rows(rows: list[Row]) -> int:
    """Return how many of the first rows are a title.

    A title is any rows above a header that names members and sets, or rows of a single cell above
    an incidence table.
    """
    for start, row in enumerate(rows[:_TITLE_ROWS]):
        if len(rows) - start < _TABLE_ROWS:
            break
        names_sets = any(map(words.is_group_name, row.cells))
        names_members = any(map(words.is_member_name, row.cells))
        if names_sets and names_members and _memberships_support(rows[start:]) != EXCLUDED:
            return start
        only_single_cells_above = all(above.width == 1 for above in rows[:start])
        if only_single_cells_above and _incidence_support(rows[start:]) != EXCLUDED:
            return start
    return 0


def _lines(rows: list[Row], options: ReadOptions) -> Family:
    """Return one set for each row, leaving out any header, row labels and `name:` prefixes."""
    rows = _without_header_and_labels(rows, options)
    if not options.format and _look_like_bits(rows[:SAMPLE]):
        options.warn("0 and 1 are taken as members; --format incidence takes them as entries")
    if len(rows) > 1 and all(_NAME.match(row.cells[0]) for row in rows):
        sets = ([_NAME.sub("", row.cells[0]), *row.cells[1:]] for row in rows)
        return Family.of("one named set a line", sets)
    if not options.format:
        # The layout is a guess, so refuse mixed separators, and cells that seem to be no members.
        check_separators(rows)
        check_lines(rows[:EVIDENCE_ROWS], options)
    return Family.of("one set a line", (row.cells for row in rows))


def _without_header_and_labels(rows: list[Row], options: ReadOptions) -> list[Row]:
    """Return the rows below any header, and without a first column that only labels them."""
    if options.header is False or not rows:
        return rows
    if _has_row_labels(rows, options):
        return [Row(line, cells[1:]) for line, cells in rows[1:]]
    if options.header:
        return rows[1:]
    top = rows[0]
    # An edge list's header, `source target`, in any spelling.
    if top.width == 2 and words.normalised(" ".join(top.cells)) == "sourcetarget":
        options.warn(f"took line {top.line} for a header; --no-header takes it for a set")
        return rows[1:]
    return rows


def _look_like_bits(rows: list[Row]) -> bool:
    """Whether at least two rows, and half of all, have several cells that are 0 or 1."""
    bit_counts = (sum(cell in ("0", "1") for cell in row.cells) for row in rows)
    rows_with_bits = sum(count > 1 for count in bit_counts)
    return rows_with_bits > 1 and 2 * rows_with_bits >= len(rows)


def _has_row_labels(rows: list[Row], options: ReadOptions) -> bool:
    """Whether there is a header, and the first column under it only names or numbers the rows."""
    if len(rows) < 2:
        return False
    corner, *names = rows[0].cells
    first_column = _column(rows[1:], 0)
    if not all(first_column) or len(set(first_column)) < len(first_column):
        return False
    if not corner:  # such as `,V1,V2` above `1,ann,bob`, as R and pandas write it
        if not names or not all(names):
            return False
        # If a name occurs below, the top row is a set. A number may be in both places by chance.
        return cells_of(rows[1:]).isdisjoint(filterfalse(is_number, names))
    # Under a filled corner, only row numbers are recognised, and only with --header.
    has_header_but_no_format = options.header and not options.format
    if not (has_header_but_no_format and are_row_numbers(first_column)):
        return False
    # R's write.table leaves the row numbers without a heading: `V1 V2` above `1 ann bob`.
    if all(row.width == rows[0].width + 1 for row in rows[1:]):
        return True
    # The corner is not one of the numbered names: `id item1 item2` above `1 ann bob`.
    if share_a_stem(set(names)) and not share_a_stem({corner, *names}):
        options.warn(f"took column {corner!r} for row numbers; --format lines takes it for members")
        return True
    return False


def _incidence_support(rows: list[Row]) -> int:
    """Return the support for reading the rows as an incidence table: CERTAIN or EXCLUDED."""
    sample = rows[:SAMPLE]
    if len(sample) < 2 or len({len(row.cells) for row in sample[1:]}) > 1:
        return EXCLUDED
    top, below = sample[0].cells, sample[1:]
    # The first column is left out of the entries, since it may hold labels.
    entries = {cell for row in below for cell in row.cells[1:]}
    # A set lists each member once, so a row with repeated cells is not a list of members.
    a_row_repeats = any(len(set(row.cells[1:])) < len(row.cells[1:]) for row in below)
    at_most_two_values = len(entries) <= 2
    ends_in_totals = words.is_total_name(top[-1])
    cells_are_no_members = at_most_two_values or a_row_repeats or ends_in_totals
    has_column_names = not all(map(is_entry, top[1:]))
    has_header = cells_are_no_members and has_column_names
    # Labels on both sides, such as `,club1,club2` above `ann,1,0`.
    if (has_header or not top[0]) and is_incidence(sample):
        return CERTAIN
    # Three or more columns, of which all but perhaps the first hold bits, such as `ann,1,0,1`.
    if len(top) > 2 and a_row_repeats and _are_bits(entries):
        return CERTAIN
    # Nothing but bits under a header, without row labels, such as `club1,club2` above `1,0`.
    if has_header and len(below) > 1 and _are_bits({cell for row in below for cell in row.cells}):
        return CERTAIN
    return EXCLUDED


def _are_bits(cells: set[str]) -> bool:
    """Whether the cells are 0 and 1, or no and yes in one spelling."""
    marks = {cell for cell in cells if not is_wildcard(cell)}
    if not marks:
        return False
    if marks <= {"0", "1", "0.0", "1.0"}:
        return True
    return len(marks) <= 2 and all(map(is_tick, marks))


def _member_and_set_columns(header: list[str]) -> tuple[int, int] | None:
    """Return (column of the members, column of the sets) if the header names them, or else None.

    With only two columns besides any row numbers, one known name is enough.
    """
    candidates = [i for i, name in enumerate(header) if not words.is_index_name(name)]
    groups = [i for i in candidates if words.is_group_name(header[i])]
    members = [i for i in candidates if words.is_member_name(header[i])]
    if len(candidates) == 2 and len(groups) == 1:
        members = [i for i in candidates if i not in groups]
    if len(candidates) == 2 and len(members) == 1:
        groups = [i for i in candidates if i not in members]
    return (members[0], groups[0]) if members and groups else None


def _memberships_support(rows: list[Row]) -> int:
    """Return the support for reading each row as a member and its set."""
    if len(rows) < 3 or len({len(row.cells) for row in rows}) > 1 or len(rows[0].cells) < 2:
        return EXCLUDED
    header = rows[0].cells
    named_columns = _member_and_set_columns(header)
    # The values in the two columns, which are the first two unless the header names others.
    one, other = (set(_column(rows[1:], i)) for i in named_columns or (0, 1))
    are_disjoint = one.isdisjoint(other)
    if named_columns and (one | other).isdisjoint(header):  # the names do not recur as values
        # Members and sets may share labels, such as 1, 2, 3, only under a heading like `group`.
        return CERTAIN if are_disjoint or any(map(words.is_group_name, header)) else EXCLUDED
    # Without known names, there must be just two columns, each with several values of its own.
    if len(header) == 2 and are_disjoint and len(one) > 1 and len(other) > 1:
        return LIKELY if _values_repeat(rows) else EXCLUDED
    return EXCLUDED


def _values_repeat(rows: list[Row]) -> bool:
    """Whether the values in two columns repeat enough for memberships.

    That takes two repeats, or one if exactly one column is numbered, as g1, g2, ... are.
    """
    column_values = [set(_column(rows, i)) for i in (0, 1)]
    repeats = sum(len(rows) - len(values) for values in column_values)
    one_is_numbered = sum(map(share_a_stem, column_values)) == 1
    return repeats >= (1 if one_is_numbered else 2)


def _column(rows: list[Row], i: int) -> list[str]:
    return [row.cell(i) for row in rows]


def _memberships(rows: list[Row], options: ReadOptions, transpose: bool) -> Family:
    """Return the sets of a table with a member and its set in each row."""
    named_columns = _member_and_set_columns(rows[0].cells) if options.header is not False else None
    header: list[str] | None = rows[0].cells
    if not named_columns:
        header, _ = read_header(Rows(rows), rows[:SAMPLE], options)
    body = rows[1:] if header else rows
    if max(row.width for row in rows) < 2 or (header and len(header) < 2):
        raise InputError(f"line {rows[0].line}: memberships need two columns")

    if named_columns:
        member_column, set_column = named_columns
        unused = len(rows[0].cells) - 2
        if unused:
            options.warn(f"passed over {counted(unused, 'column')}")
    else:
        member_column, set_column = (1, 0) if _sets_come_first(body) else (0, 1)
        wide = next((row for row in body if row.width > 2), None)
        if wide is not None:
            options.warn(f"passed over all but the first two columns, as in line {wide.line}")
    pairs = _member_set_pairs(body, member_column, set_column)
    if len(rows[0].cells) > 2 and not options.format and _is_complete(pairs):
        raise InputError(
            f"line {body[0].line}: every member is listed with every set; keep only the rows that"
            " another column marks as memberships, or take all with --format memberships"
        )
    names = [repr(header[i]) if header else i + 1 for i in (member_column, set_column)]
    if transpose:
        names.reverse()
    format = f"members in column {names[0]} and their sets in {names[1]} (--transpose swaps them)"
    return Family.of_pairs(format, pairs, transpose)


def _member_set_pairs(
    rows: list[Row], member_column: int, set_column: int
) -> list[tuple[str, str]]:
    """Return each row's member and set. Raises `InputError` if a row lacks either."""
    pairs = list(zip(_column(rows, member_column), _column(rows, set_column), strict=True))
    for row, pair in zip(rows, pairs, strict=True):
        if not all(pair):
            raise InputError(f"line {row.line}: a member or its set is missing")
    return pairs


def _is_complete(pairs: Sequence[tuple[str, ...]]) -> bool:
    """Whether each of several members is paired with each of several sets."""
    members, sets = (len({pair[side] for pair in pairs}) for side in (0, 1))
    return min(members, sets) > 1 and len(set(pairs)) == members * sets


def _sets_come_first(rows: list[Row]) -> bool:
    """Whether the first of two columns names the sets, and the second the members.

    If one column has no repeats, the column with repeats names the sets. Otherwise the first column
    does so if it alone is numbered, as g1 and g2 are.
    """
    first, second = set(_column(rows, 0)), set(_column(rows, 1))
    if len(first) == len(rows) or len(second) == len(rows):
        return len(first) < len(second)
    return share_a_stem(first) and not share_a_stem(second)


def _incidence(rows: list[Row], options: ReadOptions, transpose: bool) -> Family:
    """Return the sets of an incidence table, in which a non-zero cell marks a membership."""
    grid = without_totals(_grid(rows, options), options).with_numbers()
    check_labels(grid)
    # `where` gives a mask of the cells that pass a test, and `approximate` a cell's value as a
    # float.
    present = grid.cells.where(lambda cell: not is_zero(cell) and not is_wildcard(cell))
    faulty = present & grid.cells.where(lambda cell: not is_number(cell) or approximate(cell) < 0)
    if faulty.any():
        y, x = np.argwhere(faulty)[0]
        cell = grid.values[grid.codes[y, x]]
        raise InputError(f"{grid.place(y)}: {cell!r} is no entry of an incidence table")
    others = np.count_nonzero(present & grid.cells.where(lambda cell: approximate(cell) != 1))
    if others:
        options.warn(f"took {counted(int(others), 'entry', 'entries')} other than 0 and 1 for 1")
    # A side without labels is numbered.
    row_labels = grid.row_labels or numbered(len(present))
    column_labels = grid.column_labels or numbered(present.shape[1])
    pairs = ((str(row_labels[y]), str(column_labels[x])) for y, x in np.argwhere(present).tolist())
    side = "row" if transpose else "column"
    format = f"incidence table with a set in each {side} (--transpose turns it)"
    return Family.of_pairs(format, pairs, transpose)


def _grid(rows: list[Row], options: ReadOptions) -> Grid:
    """Return the entries of an incidence table, with the labels that it has."""
    top = rows[0].cells
    has_header = options.header
    if has_header is None:
        has_header = not top[0] or not all(map(is_entry, top[1:]))
    body = rows[1:] if has_header else rows
    width = max((len(row.cells) for row in body), default=0)
    first_column = _column(body, 0)
    labelled = _are_row_labels(first_column, top if has_header else None, width)
    label_columns = 1 if labelled else 0
    entry_columns = width - label_columns
    header_fits = not has_header or len(top) in (width, entry_columns)  # it may lack the corner
    for row in body:
        if len(row.cells) != width or not header_fits:
            raise InputError(f"line {row.line}: the rows of an incidence table differ in length")
    cells = Column.of(cell for row in body for cell in islice(row.cells, label_columns, None))
    entry_columns = max(entry_columns, 0)  # negative only if there are no rows of entries
    codes = cells.codes.reshape(len(body), entry_columns)
    row_labels = first_column if labelled else None
    column_labels = top[len(top) - entry_columns :] if has_header else None
    place = at_lines([row.line for row in body])
    return Grid(cells.values, codes, row_labels, column_labels, place)


def _are_row_labels(first_column: list[str], header: list[str] | None, width: int) -> bool:
    """Whether the first of an incidence table's `width` columns holds labels, and not entries."""
    if header is not None and (not header[0] or len(header) < width):  # the column has no heading
        return True
    if len(first_column) > 2 and len(set(first_column)) == len(first_column):  # such as 1, 2, 3
        return True
    return not all(map(is_entry, first_column))
