"""The graph in a table, from five questions. `choice.choose` settles each that is in doubt.

1. Where does it begin, below a title or a line of counts? (`preamble`)
2. Is it a matrix or an edge list? (`shape`)
3. Is the first row of an edge list a header? (`header`)
4. Which columns hold the ends? (`ends`)
5. Which holds the weight? (`layout`)
"""

from dataclasses import replace
from itertools import islice

from wecp.formats.reading.grid import adjacency
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import Options
from wecp.formats.tables import edgelist, matrix, preamble
from wecp.formats.tables.cells import SAMPLE, Table
from wecp.formats.tables.header import read_header
from wecp.formats.tables.shape import is_matrix


def read(table: Table, options: Options) -> Listing:
    """The edges of a table in any layout."""
    rows = list(islice(table, SAMPLE))
    start = preamble.title_rows(rows, options)
    if counts := preamble.count_lines(table, rows[start:], options):
        start += counts
        options = replace(options, header=None)
    if is_matrix(rows[start:], options):
        return adjacency(matrix.read(islice(table, start, None), options), options)
    header, body = read_header(table, rows[start:], options)
    return edgelist.read(table, header, body, options)
