"""Read a family of sets from a file: detect the format, and call the reader for it.

The formats are tables (text, Excel or Parquet), GMT gene sets, two-mode (bipartite) Pajek networks,
and HIF, the JSON Hypergraph Interchange Format.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from wecp.errors import InputError
from wecp.formats.detect import binary_format, extension_of, opening_format
from wecp.formats.graphs import foreign
from wecp.formats.readers import pajek, parquet, xlsx
from wecp.formats.readers.nodelink import parse
from wecp.formats.reading.keywords import Caller
from wecp.formats.reading.labels import warn_of_labels
from wecp.formats.reading.numbers import approximate
from wecp.formats.reading.options import ReadOptions, counted
from wecp.formats.reading.source import Source, name_of, opened, plain_text, unpack
from wecp.formats.reading.unweighted import without_weights
from wecp.formats.sets import lines, tables
from wecp.formats.sets.family import Family
from wecp.formats.solutions import hif
from wecp.formats.tables.table import Rows

SET_FORMATS = ("gmt", "lines", "memberships", "incidence", "pajek", "hif")

#: How many bytes at the start of a file are searched for signs of its format.
_HEAD = 2**16

#: The most times that a hyperedge's weight can make its set count.
_MAX_COUNT = 2**31


def read_sets(
    source: Source,
    *,
    format: str | None = None,
    transpose: bool = False,
    header: bool | None = None,
    encoding: str | None = None,
    report: Callable[[str], None] | None = None,
    caller: Caller | None = None,
) -> Family:
    """Return the sets in a file.

    `transpose` swaps members and sets. `report` receives the warnings and a summary. `caller` makes
    warnings name Python keywords in place of flags. The other options are as for `wecp.read`.
    """
    options = ReadOptions(
        name_of(source), format, header=header, encoding=encoding, report=report, caller=caller
    )
    with opened(source) as stream:
        family = _family(unpack(stream.read()), options, transpose)
    warn_of_labels(list(dict.fromkeys(v for members in family.sets for v in members)), options)
    if report:
        report(f"{options.name}: {counted(len(family.sets), 'set')}, {family.format}")
    return family


def _family(data: bytes, options: ReadOptions, transpose: bool) -> Family:
    """Return the sets in a file's content, by its format."""
    binary = binary_format(data)
    if binary == "xlsx":
        _, rows = xlsx.sheet_rows(data, options)
        return tables.read(Rows(rows), options, transpose)
    if binary == "parquet":
        return tables.read(parquet.as_text(data), replace(options, header=True), transpose)
    if binary:
        raise InputError(f"sets cannot be read from {binary}; save an incidence table as CSV")

    data = plain_text(data, options)
    format = options.format or _format(data, extension_of(options.name or ""))
    if format == "pajek":
        return _two_modes(data, options, transpose)
    if format == "hif":
        return _hypergraph(data, options, transpose)
    if format != "gmt":
        return tables.read(lines.as_table(data), replace(options, format=format), transpose)
    if transpose:
        raise InputError("--transpose does not apply to GMT")
    return lines.read_gmt(data)


def _format(data: bytes, extension: str) -> str | None:
    """Return the name of a text's format, or None for a table whose layout has to be guessed."""
    format = opening_format(data[:_HEAD])
    if format in ("pajek", "json"):
        return "hif" if format == "json" else format
    if extension == "gmt" or lines.is_gmt(data):
        return "gmt"
    if format:
        raise InputError(f"this is a graph in the format {format}, and holds no sets")
    # Refuse known formats that are not read.
    foreign.refuse_text(data[:_HEAD], extension="")
    # `% bip` begins a bipartite edge list of KONECT.
    return "memberships" if data.startswith(b"% bip") else None


def _two_modes(data: bytes, options: ReadOptions, transpose: bool) -> Family:
    """Return the sets of a bipartite Pajek network: its first mode is members, its second sets."""
    listing, first_mode_size = pajek.read_modes(data, options)
    if not first_mode_size:
        raise InputError("this Pajek network has one mode; `wecp solve` reads it as it is")
    weighted = int(listing.weights.where(_is_neither_0_nor_1).sum()) if listing.weights else 0
    if weighted:
        options.warn(f"passed over the weights of {counted(weighted, 'edge')}")
    listing = without_weights(listing, options)
    pairs = []
    for entry, ends in enumerate(zip(listing.tails.tolist(), listing.heads.tolist(), strict=True)):
        # The vertices of the first mode have the lowest numbers.
        if not min(ends) < first_mode_size <= max(ends):
            raise InputError(f"{listing.place(entry)}: the edge does not join the two modes")
        pairs.append((str(listing.labels[min(ends)]), str(listing.labels[max(ends)])))
    mode = "second" if transpose else "first"
    format = f"two-mode Pajek with the members in the {mode} mode (--transpose swaps them)"
    return Family.of_pairs(format, pairs, transpose)


def _is_neither_0_nor_1(weight: object) -> bool:
    """Whether an edge has a weight other than 0 and 1."""
    return isinstance(weight, str) and approximate(weight) not in (0, 1)


def _hypergraph(data: bytes, options: ReadOptions, transpose: bool) -> Family:
    """Return the hyperedges of a HIF file as sets.

    If all weights are positive integers, each says how many times its set counts. Otherwise, or
    with `transpose`, the weights are dropped with a warning.
    """
    document = parse(data)
    named = hif.hyperedges(document)
    edges = list(named.values())
    ignored = sum("direction" in item or "weight" in item for item in document["incidences"])
    if ignored:
        options.warn(f"passed over the direction or the weight of {counted(ignored, 'incidence')}")
    weights = [int(weight) for _, weight in edges if _is_count(weight)]
    if len(weights) == len(edges) and not transpose:
        return Family("HIF", [members for members, _ in edges], weights)
    weighted = sum(weight != 1 for _, weight in edges)
    if weighted:
        options.warn(f"passed over the weights of {counted(weighted, 'hyperedge')}")
    pairs = ((member, name) for name, (members, _) in named.items() for member in members)
    return Family.of_pairs("HIF", pairs, transpose)


def _is_count(weight: Fraction) -> bool:
    """Whether the weight is a whole number from 1 to `_MAX_COUNT`."""
    return weight.denominator == 1 and 0 < weight <= _MAX_COUNT
