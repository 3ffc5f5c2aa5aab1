"""Files in and out. `docs/formats.md` describes the graph files that are read."""

from wecp.formats.graphs.dispatch import FORMATS, read, read_many
from wecp.formats.graphs.writer import edge_list_lines
from wecp.formats.reading.options import DUPLICATES

__all__ = ["DUPLICATES", "FORMATS", "edge_list_lines", "read", "read_many"]
