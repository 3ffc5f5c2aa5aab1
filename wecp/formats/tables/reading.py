"""The entry point for all tables: guess the layout, read the edges, and check the result."""

import numpy as np

from wecp.formats.reading.grid import SETS_HINT
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.names import named_ends
from wecp.formats.reading.options import ReadOptions
from wecp.formats.reading.totals import check_subtotals
from wecp.formats.tables.apply import apply
from wecp.formats.tables.infer import infer
from wecp.formats.tables.margins import with_labels_first
from wecp.formats.tables.schema import EdgeRows
from wecp.formats.tables.table import Table

#: The fewest rows for which two columns that share no label earn a warning.
_MANY_ROWS = 4


def read_table(table: Table, options: ReadOptions) -> Listing:
    """Return the edges of a table in any layout, after the checks that need all its rows."""
    # If the user has said that this is an edge list (`wants_edges`), nothing here doubts that.
    if not options.wants_edges:
        # A matrix may have its row labels in the last column.
        table = with_labels_first(table)
    schema = infer(table, options)  # the layout, which is `EdgeRows` for an edge list
    listing = apply(table, schema, options)  # the edges, read in that layout
    if isinstance(schema, EdgeRows) and not options.wants_edges:
        # Refuse rows such as `Total` that add up other rows.
        check_subtotals(listing, headed=any(schema.names))
        # No warning if the ends have names such as `source`, or share a cell as in `a (pp) b`.
        if not named_ends(schema.names) and not schema.is_joined:
            _warn_if_bipartite(listing, options)
    return listing


def _warn_if_bipartite(listing: Listing, options: ReadOptions) -> None:
    """Warn if the edge list looks like a bipartite table, such as one of members and their sets.

    The signs are that no label is in both columns, that each column has several labels, and that
    some label repeats.
    """
    # For each label, whether it is in the first column, and whether in the second.
    is_tail = np.zeros(len(listing.labels), bool)
    is_head = np.zeros(len(listing.labels), bool)
    is_tail[listing.tails] = True
    is_head[listing.heads] = True
    share_a_label = (is_tail & is_head).any()
    fewest_labels = min(np.count_nonzero(is_tail), np.count_nonzero(is_head))
    rows = len(listing.tails)
    if rows >= _MANY_ROWS and not share_a_label and 1 < fewest_labels < rows:
        options.warn(
            "the two columns share no label, so there is no triangle;"
            f" --format edgelist confirms that, and {SETS_HINT}"
        )
