"""Read a graph from a file or a Python object.

A file is unpacked and decoded, and its format is detected. That format's reader returns a
`Listing`, the edges as the file lists them. These are checked and become a `Problem`, which is an
`Instance` if all weights are exact, and a `Ranged` if some are ranges.

With `distinct`, cliques have real weights and each counts once, however heavy.
"""

import io
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from numbers import Integral
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.formats.detect import FORMATS, binary_format, text_format
from wecp.formats.graphs.kernels import read_heading
from wecp.formats.readers import graph6
from wecp.formats.reading.format import Format
from wecp.formats.reading.keywords import READ, SOLVE, reworded
from wecp.formats.reading.labels import warn_of_labels
from wecp.formats.reading.listing import Listing
from wecp.formats.reading.meaning import graph_of
from wecp.formats.reading.options import USUAL, ReadOptions, counted
from wecp.formats.reading.source import Source, name_of, opened, plain_text, unpack
from wecp.instance import Instance
from wecp.ranged import ANY, Problem


def read(
    source: Any,
    *,
    format: str | None = None,
    weight: str | int | None = None,
    source_column: str | int | None = None,
    target_column: str | int | None = None,
    header: bool | None = None,
    duplicates: str | None = None,
    ignore_diagonal: bool = False,
    distinct: bool = False,
    missing: str | None = None,
    alpha: float | str | None = None,
    complement: bool = False,
    signed: bool = False,
    encoding: str | None = None,
    report: Callable[[str], None] | None = None,
) -> Problem:
    """Read a graph once, with more say in how than `solve` gives. It refuses rather than guess.

    Args:
        source: A path, "-" for standard input, or a binary file object. The labels are then text.
            It may also be any Python object that `solve` takes as a graph.
        format: The format's name, such as "edgelist" or "matrix". By default the content tells.
        weight: The name of the weight's column or attribute, a column's number from 1, or "none".
        source_column, target_column: The columns of an edge list's ends, by name or number.
        header: Whether a table's first row names its columns or counts its rows.
        duplicates: "sum" or "max", for repeated edges and asymmetric matrices.
        ignore_diagonal: Drop self-loops and the diagonal, which are otherwise vertex weights.
        distinct: Pose the problem of weighted cliques, which allows fractional weights.
        missing: "unknown" lets an empty, NA or NaN cell have any weight.
        alpha: The weights are p-values, and the pairs at this or above are the edges.
        complement: The pairs of a weight other than 0 are no edges, and all others are.
        signed: With `distinct`, allow negative weights, as only `fit` takes them.
        encoding: The code page of a file without a byte-order mark.
        report: Is given any warnings, then a line on how a file was understood. Without it,
            warnings go through `warnings.warn`.

    Returns:
        An `Instance`. If some weights are ranges, it is another object that `solve` takes, of
        which only `n`, `m` and `labels` are public.

    Raises:
        InputError: It cannot be read, or could be read in several ways. The message names the
            line, and the keyword that settles it.

    Example:
        >>> wecp.read("examples/davis.csv")
        <Instance: 18 vertices, 139 edges>
        >>> wecp.read([("a", "b"), ("b", "a"), ("a", "b")], duplicates="sum").dense().tolist()
        [[0, 3], [3, 0]]
    """
    is_file = isinstance(source, str | os.PathLike) or hasattr(source, "read")
    with reworded(READ):
        options = ReadOptions(
            name=name_of(source) if is_file else None,
            format=format,
            weight=_column("weight", weight),
            source_column=_column("source_column", source_column),
            target_column=_column("target_column", target_column),
            header=header,
            duplicates=duplicates,
            ignore_diagonal=ignore_diagonal,
            distinct=distinct,
            missing=missing,
            alpha=alpha,
            complement=complement,
            signed=signed,
            encoding=encoding,
            report=report,
            caller=READ,
        )
        if is_file:
            return _read_file(source, options)
        from wecp.formats.graphs.objects import from_object

        return from_object(source, options)


def read_file(source: Source, **settings: Any) -> Problem:
    """Return the graph in a file. `settings` are fields of `ReadOptions`.

    By default, messages name the command line's flags and not Python's keywords.
    """
    return _read_file(source, ReadOptions(name_of(source), **settings))


def _read_file(source: Source, options: ReadOptions) -> Problem:
    with opened(source) as stream:
        format, data = _identify(stream.read(), options)
        return _read_as(format, data, options)


def as_instance(
    graph: Any,
    *,
    weight: str | int | None = USUAL,
    vertex_weight: Any = None,
    source: str | int | None = None,
    target: str | int | None = None,
    **settings: Any,
) -> Problem:
    """Return the problem for anything that `solve` takes as a graph: a path or an object.

    The named keywords are those of `solve`, and `settings` are further fields of `ReadOptions`. An
    object's labels stay as they are, and a matrix has the labels 0..n-1. With `distinct`, weights
    may be fractional, and a float means its shortest repr. An `Instance` is returned as it is.
    """
    # Translate `weight`. For `solve`, USUAL means "find the weights" and None means "unweighted".
    # The readers write these as None and "none".
    if weight is USUAL:
        weight = None
    elif weight is None:
        weight = "none"
    columns: dict[str, Any] = {"weight": weight, "source_column": source, "target_column": target}
    with reworded(SOLVE):
        if not isinstance(graph, str | os.PathLike):
            from wecp.formats.graphs.objects import from_object

            return from_object(
                graph, ReadOptions(caller=SOLVE, **settings), vertex_weight, **columns
            )
        if vertex_weight is not None:
            raise InputError("vertex_weight= is not for files, where a line `v v 3` gives one")
        columns = {name: _column(name, column) for name, column in columns.items()}
        return read_file(graph, caller=SOLVE, **columns, **settings)


def read_many(source: Source, **settings: Any) -> Iterator[tuple[str, Problem | InputError]]:
    """Yield each graph of a graph6 or sparse6 stream as it arrives, or another file's one graph.

    Each item is a name and the graph, or the name and the `InputError` that reading it raised.
    `settings` are fields of `ReadOptions`.
    """
    name = name_of(source)
    options = ReadOptions(name, **settings)
    try:
        with opened(source) as stream:
            first = stream.readline()
            second = b""
            if options.format in (None, "graph6", "sparse6") and graph6.fits(first):
                # One line is no proof, since a title such as `Data` is valid graph6 too.
                second = stream.readline()
                if graph6.fits(second) or options.format:
                    yield from _each_line(chain([first, second], stream), options)
                    return
            # Anything else is read whole. It may still turn out to be graph6, as when compressed.
            format, data = _identify(first + second + stream.read(), options)
            if format.read is graph6.read:
                yield from _each_line(io.BytesIO(data), options)
            else:
                yield name, _read_as(format, data, options)
    except InputError as error:
        yield name, error


def _column(argument: str, column: object) -> str | None:
    """Return a column's name or number as text, or raise `InputError`."""
    if isinstance(column, bool) or not isinstance(column, str | Integral | None):
        raise InputError(f"{argument} takes a name or a number from 1, not {column!r}")
    return None if column is None else str(column)


def _identify(data: bytes, options: ReadOptions) -> tuple[Format, bytes]:
    """Return the file's format, and its data unpacked and, if they are text, as UTF-8."""
    if options.format not in (None, *FORMATS):
        raise InputError(f"unknown --format {options.format!r}; choose from {', '.join(FORMATS)}")
    data = unpack(data)
    binary = binary_format(data)
    if binary:
        # "edgelist" and "matrix" name the layout of a table, which may be in a binary file too.
        if options.format not in (None, binary, "edgelist", "matrix"):
            raise InputError(f"its format is {binary}, not {options.format}; leave out --format")
        return FORMATS[binary], data
    data = plain_text(data, options)
    format = options.format or text_format(data, options.name or "") or "edgelist"
    is_said_to_be_a_table = options.names_ends or (options.header and not options.format)
    if is_said_to_be_a_table and FORMATS[format].is_like_a_table:
        format = "edgelist"
    return FORMATS[format], data


def _read_as(format: Format, data: bytes, options: ReadOptions) -> Problem:
    """Return the graph in data of this format, and report how they were understood.

    A saved kernel may begin with comments that state its terms, such as `--cover` or `--distinct`.
    These are applied to the graph.
    """
    heading = read_heading(data)
    terms = heading.terms if heading else None
    if terms and terms.distinct:
        options = replace(options, distinct=True)
    listing = format.read(data, options)
    # `listing.ends` names the columns of the ends, and is empty unless they came from a table.
    if options.names_ends and not listing.ends and len(listing.tails):
        raise InputError(f"--source and --target are for tables of edges, not for {listing.format}")
    instance = graph_of(listing, options)
    warn_of_labels(instance.labels, options)
    if options.report:
        options.report(_summary(listing, instance, options))
    return terms.applied(instance) if terms else instance


def _each_line(
    lines: Iterable[bytes], options: ReadOptions
) -> Iterator[tuple[str, Problem | InputError]]:
    """Yield `file:line` and the graph, or the error, for each line of graph6 or sparse6."""
    if options.report:
        options.report(f"{options.name}: graph6 or sparse6, one unweighted graph a line")
    for number, line in graph6.numbered_lines(lines):
        graph: Problem | InputError
        try:
            graph = graph_of(graph6.parse(number, line), options)
        except InputError as error:
            graph = InputError(f"{options.name}: {error}")
        yield f"{options.name}:{number}", graph


def _summary(listing: Listing, instance: Problem, options: ReadOptions) -> str:
    """Return the line that says how a file was understood."""
    if isinstance(instance, Instance):
        weighted = int(np.count_nonzero(instance.diagonal))
        pairs = counted(instance.m, "edge")
    else:
        # The first m ranges are those of the pairs, and the rest those of the vertices.
        # A vertex without a weight has the range 0..ANY, which has no upper end.
        m, low, high = instance.m, instance.low, instance.high
        weighted = int(np.count_nonzero((low[m:] > 0) | (high[m:] != ANY)))
        ranges = np.count_nonzero(low[:m] != high[:m])
        pairs = counted(m, "pair")
        if ranges:
            pairs += f" ({ranges:,} with a range)"
    has_weights = listing.weights is not None and not options.unweighted
    parts = [
        listing.format,
        counted(instance.n, "vertex", "vertices"),
        pairs,
        f"ends from {listing.ends}" if listing.ends else "",
        f"weights from {listing.origin}" if has_weights else "unweighted",
        counted(weighted, "vertex weight") + " (--ignore-diagonal drops them)"
        if weighted
        else "no vertex weights",
    ]
    return f"{options.name}: {', '.join(filter(None, parts))}"
