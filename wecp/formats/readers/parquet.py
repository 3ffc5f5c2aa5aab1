"""Parquet, through pandas and pyarrow: a table whose header is known."""

import io
from dataclasses import replace
from importlib.util import find_spec

from wecp.errors import InputError
from wecp.formats.reading.format import Format
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.options import ReadOptions
from wecp.formats.reading.source import damaged, plain_text
from wecp.formats.tables.reading import read_table
from wecp.formats.tables.text import Text


def read(data: bytes, options: ReadOptions) -> Listing:
    """Return the edges of the edge list or the matrix in a Parquet file.

    In messages, its first row is line 2, since the column names count as line 1.
    """
    listing = read_table(as_text(data), options)
    return replace(listing, format=f"{listing.format} (Parquet)")


def as_text(data: bytes) -> Text:
    """Return the table as CSV, in which a float is its shortest repr."""
    if find_spec("pyarrow") is None:
        raise InputError("this is a Parquet file, which needs PyArrow: pip install pyarrow")
    import pandas as pd

    with damaged("Parquet"):
        frame = pd.read_parquet(io.BytesIO(data), dtype_backend="numpy_nullable")
        is_only_numbered = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
        text = frame.to_csv(index=not is_only_numbered).encode()
    return Text(plain_text(text, ReadOptions()), ",", comments=(), has_names=True)


def _fits(data: bytes, _: str) -> bool:
    """Whether the data begin and end with Parquet's mark."""
    return data.startswith(b"PAR1") and data.endswith(b"PAR1")


FORMATS = [Format("parquet", read, fits=_fits, is_binary=True)]
