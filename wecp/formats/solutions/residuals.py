"""Write the residual of a fit as a table.

A fit is a set of cliques that only approximates the graph. The residual of a pair, or of a weighted
vertex, is its observed weight less its fitted weight.
"""

import csv
import io
from collections.abc import Hashable, Sequence
from functools import cache, partial
from pathlib import Path

from wecp.checker.error import Misses
from wecp.formats.solutions.tables import guarded
from wecp.formats.writing.atomic import replacing
from wecp.instance import exact_text


def write_residual(residual: Misses, labels: Sequence[Hashable], path: Path) -> None:
    """Write a row for each nonzero residual: with commas in a .csv file, and else with tabs."""
    is_csv = path.suffix.lower() == ".csv"
    names = list(map(guarded, labels))  # so that no spreadsheet runs a label as a formula
    # The weights are integers in units of 1/`unit`.
    text = cache(partial(exact_text, scale=residual.unit))
    entries = zip(
        *(c.tolist() for c in (residual.u, residual.v, residual.observed, residual.fitted)),
        strict=True,
    )
    with replacing(path) as stream:
        lines = io.TextIOWrapper(stream, "utf-8", newline="")
        writer = csv.writer(lines, delimiter="," if is_csv else "\t", lineterminator="\n")
        writer.writerow(["source", "target", "residual", "observed", "fitted"])
        for u, v, observed, fitted in entries:
            writer.writerow([names[u], names[v], *map(text, (observed - fitted, observed, fitted))])
        lines.detach()  # flushes, and leaves the stream open
