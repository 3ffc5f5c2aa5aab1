"""Read edges that are Python objects: in a networkx graph, in a list or in a mapping.

Each becomes a `Listing`: the edges as they were given, before repeats are merged and weights are
checked. A vertex weight is listed as a loop.

A listing's `tails` and `heads` number the edges' ends, `arcs` masks the directed edges, `parallel`
says that repeats add up, and `place(i)` names edge i in messages. `ABSENT` is the weight of an edge
that states none. `options.unweighted` is `--weight none`, which gives every edge the weight 1.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from numbers import Number
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.listing import ABSENT, Column, Listing
from wecp.formats.reading.names import is_weight_name
from wecp.formats.reading.numbers import is_zero
from wecp.formats.reading.options import ReadOptions
from wecp.formats.reading.unweighted import as_listed

#: Two ends, and a weight or attributes.
Edge = tuple[Any, ...]

#: A hint in error messages, for a user who has given sets of vertices in place of edges.
_SETS_HINT = "wecp.from_sets makes the graph of sets"


def from_networkx(graph: Any, options: ReadOptions) -> Listing:
    """Return the edges of a networkx graph of any class."""
    listing = _from_triples(list(graph.edges(data=True)), graph, options)
    arcs = np.ones(len(listing.tails), bool) if graph.is_directed() else None
    return replace(listing, parallel=graph.is_multigraph(), arcs=arcs)


def from_parallel_edges(view: Any, options: ReadOptions) -> Listing:
    """Return the listing of the `edges` view of a networkx multigraph. Its keys are no weights."""
    if isinstance(view, Mapping):  # {(u, v, key): data}
        rows = [(u, v, data) for (u, v, _), data in view.items()]
    else:  # a row is (u, v), (u, v, key), (u, v, data) or (u, v, key, data)
        rows_have_keys = view.keys  # here a flag, as in `graph.edges(keys=True)`
        data_at = 3 if rows_have_keys else 2
        rows = [(row[0], row[1], row[data_at] if len(row) > data_at else ABSENT) for row in view]
    return replace(_from_triples(rows, vertices=(), options=options), parallel=True)


def node_weights(graph: Any, name: str | None, options: ReadOptions) -> dict[Hashable, Any] | None:
    """Return the attribute `name` of each node that has it.

    Without a name, return None, and warn of any attribute whose name suggests a weight.
    """
    if name is None:
        for found in _weight_candidates([data for _, data in graph.nodes(data=True)]):
            if is_weight_name(found):
                options.warn(f"the nodes' {found!r} is not used; vertex_weight={found!r} uses it")
        return None
    weights = {v: data[name] for v, data in graph.nodes(data=True) if name in data}
    if not weights:
        raise InputError(f"vertex_weight={name!r}, but no node has that attribute")
    return weights


def from_rows(rows: Sequence[Any], options: ReadOptions) -> Listing:
    """Return the listing of rows such as `(u, v)`, `(u, v, weight)` or `((u, v), weight)`.

    A mapping of attributes may stand for a weight.
    """
    if all(map(_is_pair_with_data, rows)):
        rows = [(*pair, weight) for pair, weight in rows]
    for at, row in enumerate(rows):
        # {u, v} is an edge, but a set of three has no order to tell which item is the weight.
        is_edge = _is_row(row, 2) or (_is_row(row, 3) and not isinstance(row, Set))
        if not is_edge:
            expected = "expected edges such as (u, v) or (u, v, weight), or a square matrix"
            raise InputError(f"{expected}, but item {at} is {row!r:.60}; {_SETS_HINT}")
    if len(set(map(len, rows))) > 1:
        raise InputError(f"give all edges a weight, or none; {_SETS_HINT}")
    edges = [(*row, ABSENT) if len(row) == 2 else tuple(row) for row in rows]
    listing = _from_triples(edges, vertices=(), options=options)
    _warn_of_reversed(listing, options)
    # The keys of a multigraph's rows (u, v, key) would pass for weights, and they start at 0.
    different_weights = listing.weights.values if listing.weights else []
    if len(different_weights) == 1 and is_zero(different_weights[0]):
        options.warn("every weight is 0; if these are a multigraph's keys, give the graph itself")
    return listing


def from_mapping(graph: Mapping[Any, Any], options: ReadOptions) -> Listing:
    """Return the listing of a mapping: from pairs to weights, or from vertices to neighbours."""
    nested = all(isinstance(value, Mapping) for value in graph.values())
    # networkx's `graph.edges` is nested too, as {(u, v): attributes}, but it is also a set.
    is_edge_view = isinstance(graph, Set)
    if nested and not is_edge_view:
        return _from_adjacency(graph, options)
    for key, value in graph.items():
        if isinstance(value, list | Set) or not _is_row(key, 2):
            raise InputError(
                f"expected pairs with their weights, but {key!r} has {value!r:.60}; {_SETS_HINT},"
                " networkx.Graph that of lists of neighbours, and pandas.DataFrame that of columns"
            )
    return from_rows([(*pair, weight) for pair, weight in graph.items()], options)


def _from_adjacency(graph: Mapping[Any, Any], options: ReadOptions) -> Listing:
    """Return the listing of `{u: {v: data}}`, or of a multigraph's `{u: {v: {key: data}}}`."""
    rows = [(u, v, data) for u in graph for v, data in graph[u].items()]
    if rows and all(_holds_parallel_edges(data) for _, _, data in rows):
        parallel_edges = [(u, v, data) for u, v, by_key in rows for data in by_key.values()]
        return replace(_from_triples(parallel_edges, graph, options), parallel=True)
    return _from_triples(rows, graph, options)


def could_be_edges(rows: Sequence[Sequence[Any]]) -> bool:
    """Whether these rows could be a list of distinct edges, with no loop and no weight of 0."""
    if not all(isinstance(v, Hashable) for row in rows for v in row[:2]):
        return False
    pairs = {frozenset(row[:2]) for row in rows}
    has_zero = any(isinstance(row[2], Number) and not row[2] for row in rows if len(row) > 2)
    are_distinct = len(pairs) == len(rows)
    all_have_two_ends = bool(pairs) and all(len(pair) == 2 for pair in pairs)
    return are_distinct and all_have_two_ends and not has_zero


def with_vertex_weights(listing: Listing, weights: Any) -> Listing:
    """Return the listing with a loop added for each vertex weight in a mapping or a series."""
    if not hasattr(weights, "items"):
        raise InputError("vertex_weight= takes an attribute's name, or a mapping of vertices")
    given = dict(weights.items())
    number = {label: v for v, label in enumerate(listing.labels)}
    unknown = [label for label in given if label not in number]
    if unknown:
        raise InputError(f"vertex_weight= has {unknown[0]!r}, which is no vertex of the graph")
    labels = list(given)
    loops = np.array([number[v] for v in labels], np.int64)
    m = len(listing.tails)
    # A `Column` holds some values, and for each entry a code: the index of its value.
    old = listing.weights or Column([ABSENT], np.zeros(m, np.int64))
    codes = np.append(old.codes, len(old.values) + np.arange(len(given)))
    return replace(
        listing,
        tails=np.append(listing.tails, loops),
        heads=np.append(listing.heads, loops),
        weights=Column([*old.values, *given.values()], codes),
        place=lambda at: listing.place(at) if at < m else f"vertex_weight of {labels[at - m]!r}",
        arcs=None if listing.arcs is None else np.append(listing.arcs, np.zeros(len(given), bool)),
    )


def _from_triples(
    edges: Sequence[Edge], vertices: Iterable[Hashable], options: ReadOptions
) -> Listing:
    """Return the listing of these edges. The given vertices are numbered first."""
    number = {label: v for v, label in enumerate(vertices)}
    try:
        ends = [number.setdefault(v, len(number)) for edge in edges for v in edge[:2]]
    except TypeError as error:
        raise InputError(f"an edge has an end that cannot be a label: {error}") from None
    if any(label is None or label != label for label in number):  # NaN differs from itself
        raise InputError("a vertex is None or NaN")
    tails, heads = np.array(ends, np.int64).reshape(-1, 2).T
    name = "weight"  # of the attribute that holds the weights
    if options.weight and not options.unweighted:  # "none" is no attribute's name
        name = options.weight
    weights = [w.get(name, ABSENT) if isinstance(w, Mapping) else w for _, _, w in edges]
    if edges and all(weight is ABSENT for weight in weights) and not options.unweighted:
        _report_missing_weights(edges, name, options)

    def place(entry: int) -> str:
        return f"edge {edges[entry][:2]!r}"

    column: Column | None = Column.of_any(weights)
    if any(isinstance(data, Mapping) for _, _, data in edges):
        # Under `--weight none`, an edge with attributes stays an edge even if its weight is 0.
        column = as_listed(column, options)
    return Listing("edges", list(number), tails, heads, column, place)


def _report_missing_weights(edges: Sequence[Edge], name: str, options: ReadOptions) -> None:
    """Report that no edge has the attribute `name`.

    Raise `InputError` if the user named it. Otherwise warn if another could be the weight.
    """
    others = _weight_candidates([data for _, _, data in edges if isinstance(data, Mapping)])
    if options.weight is not None:
        raise InputError(f"weight={name!r}, but no edge has that attribute; they have {others}")
    if others:
        options.warn(f"every edge has weight 1; weight={others[0]!r} uses that attribute instead")


def _warn_of_reversed(listing: Listing, options: ReadOptions) -> None:
    """Warn if some pairs, but not all, are given both as (u, v) and as (v, u).

    A `Counter` of unsorted pairs gives such rows, and its two counts were meant to add up.
    """
    non_loops = np.flatnonzero(listing.tails != listing.heads)
    has_reverse = listing.has_reverse()[non_loops]
    if has_reverse.any() and not has_reverse.all() and not options.duplicates:
        where = listing.place(int(non_loops[has_reverse][0]))
        remedy = "wecp.read(graph, duplicates='sum') adds them up"
        options.warn(f"{where} is also given in reverse, and counts once; {remedy}")


def _weight_candidates(attributes: Sequence[Mapping[Any, Any]]) -> list[str]:
    """Return the names of the attributes that could be weights, the likeliest first."""
    names = {
        str(name)
        for fields in attributes
        for name, value in fields.items()
        if isinstance(value, Number) or is_weight_name(str(name))
    }
    return sorted(names, key=lambda name: (not is_weight_name(name), name))


def _holds_parallel_edges(data: Any) -> bool:
    """Whether `data` maps keys to attributes, as a multigraph's adjacency does for each pair."""
    if not isinstance(data, Mapping) or not data:
        return False
    return all(isinstance(attributes, Mapping) for attributes in data.values())


def _is_row(row: Any, length: int) -> bool:
    return isinstance(row, tuple | list | Set | np.ndarray) and len(row) == length


def _is_pair_with_data(row: Any) -> bool:
    """Whether the row is a pair with its weight or attributes, as in `((u, v), 2)`."""
    is_pair = _is_row(row, 2) and not isinstance(row, Set)
    return is_pair and _is_row(row[0], 2) and isinstance(row[1], Number | Mapping)
