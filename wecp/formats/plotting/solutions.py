"""The picture of a solution.

A small graph is drawn with its cliques, beside a table of who is in which. A large one is shown as
its weight matrix A, ordered so that cliques become blocks, beside the membership matrix B, which
has a row for each vertex and a column for each clique.

Throughout, `sets` holds the vertex numbers of each clique, with the largest clique first.

With `distinct`, cliques have real weights and each counts once, however heavy. Otherwise a weight
says how many times a clique is used.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wecp.answers import VERDICTS, Clique, ResultData
from wecp.instance import Array, Instance, exact_text

#: The most vertices that are drawn as a network.
SMALL = 80
#: The most cliques in the table beside it.
MOST_COLUMNS = 45
#: A matrix is reduced to this many cells a side, each showing its largest weight.
PIXELS = 900
#: The most cliques whose weights are written above the membership matrix.
_MOST_WEIGHT_LABELS = 60

#: In a network, an edge has the length (heaviest weight / its weight) to this power.
_LENGTH_EXPONENT = 0.3
#: How often crowded points are pushed apart.
_PUSH_ROUNDS = 200
#: The share of their overlap by which they move each time.
_PUSH_SHARE = 0.2

#: Colours that differ under the common kinds of colour blindness (Okabe and Ito, and Paul Tol).
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#332288", "#999933")
GREY = "#666666"

#: The marker and the colour of each verdict on a clique: certain, avoidable and undecided.
MARKS = ("s", "black"), ("x", "#d55e00"), (".", "#999999")


def draw_solution(
    figure: Any, instance: Instance, result: ResultData, sets: Sequence[Array]
) -> str:
    """Draw the solution in `figure`, and return the end of its title: the status and any bound."""
    picture = _draw_small if instance.n <= SMALL else _draw_large
    table, first_column = picture(figure, instance, result.cliques or [], sets)
    if result.certainty is not None:
        _mark_certainty(figure, table, first_column, result.certainty)
    gap = f" (at least {result.lower_bound:,})" if result.status == "feasible" else ""
    return f"{result.status}{gap}"


def draw_graph(axes: Any, instance: Instance, sets: Sequence[Array]) -> None:
    """Draw the graph alone: as a network if it is small, and else as a matrix."""
    if instance.n <= SMALL:
        _network(axes, instance, sets, shown_names(instance))
    else:
        _heat_map(axes, instance, sets)


def shown_names(instance: Instance, width: int = 24) -> list[str]:
    return [shown_name(label, width) for label in instance.labels]


def shown_name(label: object, width: int = 24) -> str:
    """Return the label cut to `width`, with � for control characters, which SVG cannot hold."""
    name = "".join(c if c.isprintable() else "�" for c in str(label))
    return name if len(name) <= width else f"{name[: width - 1]}…"


def _mark_certainty(figure: Any, table: Any, first_column: int, verdicts: Sequence[str]) -> None:
    """Put a marker for each clique's verdict above its column, and add a legend.

    `table` is the axes with a column for each clique, and `first_column` is the x of the first.
    """
    strip = table.inset_axes((0, 1, 1, 0.03), sharex=table)
    for verdict, (marker, colour) in zip(VERDICTS, MARKS, strict=True):
        columns = first_column + np.flatnonzero(np.array(verdicts) == verdict)
        label = f"{len(columns):,} {verdict}"
        limits = table.get_xlim()
        strip.scatter(columns, 0 * columns, s=24, marker=marker, color=colour, label=label)
        table.set_xlim(limits)  # the strip shares this axis, and drawing there may rescale it
    strip.set_axis_off()
    table.set_title(table.get_title(), fontsize=table.title.get_fontsize(), y=1.03)
    figure.legend(*strip.get_legend_handles_labels(), loc="outside lower right", ncols=3)


def colour_of(clique: int, cycle: bool = False) -> str:
    """Return a clique's colour. Past the last colour it is grey, unless they `cycle`."""
    return COLOURS[clique % len(COLOURS)] if cycle or clique < len(COLOURS) else GREY


def row_order(n: int, sets: Sequence[Array]) -> Array:
    """Return the vertices, grouped by their largest clique and within that by their next largest.

    Vertices in no clique come last.
    """
    cliques_of: list[list[int]] = [[] for _ in range(n)]
    for c, vertices in enumerate(sets):
        for v in vertices.tolist():
            cliques_of[v].append(c)
    # Each key ends with a number past the last clique, which puts a vertex with no further clique
    # behind those that have one.
    return np.array(sorted(range(n), key=lambda v: [*cliques_of[v], len(sets)]), np.int64)


def _draw_small(
    figure: Any, instance: Instance, cliques: Sequence[Clique], sets: Sequence[Array]
) -> tuple[Any, int]:
    """Draw the network and a table of members. Return the table's axes and its first column's x."""
    shown = min(len(sets), MOST_COLUMNS)
    side = max(5.5, 3 + 0.085 * instance.n)
    table_width = 2 + 0.15 * max(shown, 8)
    figure.set_size_inches(side + table_width, side + 0.4)
    left, right = figure.subplots(1, 2, width_ratios=[side, table_width - 1.2])
    names = shown_names(instance)
    _network(left, instance, sets, names)
    _member_table(right, instance, cliques, sets, names)
    return right, 0


def _member_table(
    axes: Any,
    instance: Instance,
    cliques: Sequence[Clique],
    sets: Sequence[Array],
    names: Sequence[str],
) -> None:
    """Draw a row for each vertex and a column for each large clique, with a dot for each member."""
    shown = min(len(sets), MOST_COLUMNS)
    order = row_order(instance.n, sets)
    row = order.argsort()
    if shown < len(sets):
        # Cut off the vertices that are in none of the cliques shown. They come last.
        order = order[: 1 + max(row[vertices].max() for vertices in sets[:shown])]
    for c, vertices in enumerate(sets[:shown]):
        axes.plot(
            [c, c], [row[vertices].min(), row[vertices].max()], color=colour_of(c), alpha=0.25
        )
        axes.scatter([c] * len(vertices), row[vertices], s=42, color=colour_of(c), zorder=3)
    for y in range(0, len(order), 2):
        axes.axhspan(y - 0.5, y + 0.5, color="#f2f2f2", linewidth=0)
    weights = [_weight_label(clique) for clique in cliques[:shown]]
    axes.set_xticks(
        range(shown), weights, fontsize=8, rotation=90 if any(len(w) > 2 for w in weights) else 0
    )
    axes.set_yticks(range(len(order)), [names[v] for v in order], fontsize=8)
    axes.set(xlim=(-0.7, max(shown, 1) - 0.3), ylim=(max(len(order), 1) - 0.5, -0.5))
    axes.set_xlabel("weight" if instance.distinct else "times used")
    part = f" (the {shown} largest of {len(sets):,})" if shown < len(sets) else ""
    axes.set_title(f"Each column is a clique{part}", fontsize=10)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _weight_label(clique: Clique) -> str:
    """Return the clique's exact weight as text or, if that is long, four digits of it."""
    exact = exact_text(clique.weight)
    return exact if len(exact) < 8 else f"{float(clique.weight):.4g}"


def _network(axes: Any, instance: Instance, sets: Sequence[Array], names: Sequence[str]) -> None:
    """Draw the graph as a network, with a colour for each of the largest cliques.

    An edge has the colour of its largest clique. A vertex is a pie of the colours of all its
    cliques.
    """
    places = _layout(instance)
    # Whether vertex v is in clique c, for the cliques that have a colour.
    member = np.zeros((instance.n, len(COLOURS)), bool)
    for c, vertices in enumerate(sets[: len(COLOURS)]):
        member[vertices, c] = True
    _draw_edges(axes, instance, places, member)
    _draw_vertices(axes, places, member)
    _draw_names(axes, places, names)
    part = f"the {len(COLOURS)} largest cliques" if len(sets) > len(COLOURS) else "the cliques"
    axes.set_title(f"Colours mark {part}; thicker edges weigh more", fontsize=10)
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()


def _draw_edges(axes: Any, instance: Instance, places: Array, member: Array) -> None:
    """Draw each edge in the colour of the first clique in `member` that holds it, or in grey."""
    from matplotlib.collections import LineCollection

    cliques_of_edge = member[instance.tails] & member[instance.heads]
    colours = [colour_of(row.argmax()) if row.any() else GREY for row in cliques_of_edge]
    lines = np.stack([places[instance.tails], places[instance.heads]], 1)
    widths = 0.6 + 3 * (instance.weights / max(instance.heaviest, 1)).astype(float)
    axes.add_collection(LineCollection(list(lines), linewidths=widths, colors=colours, alpha=0.3))


def _draw_vertices(axes: Any, places: Array, member: Array) -> None:
    """Draw each vertex as a pie with a slice for each of its cliques in `member`."""
    from matplotlib.patches import Wedge

    radius = 0.22 / np.sqrt(len(places) + 4)
    for place, row in zip(places, member, strict=True):
        coloured_cliques = np.flatnonzero(row).tolist()
        for at, c in enumerate(coloured_cliques):
            angles = 360 * at / len(coloured_cliques), 360 * (at + 1) / len(coloured_cliques)
            axes.add_patch(Wedge(place, radius, *angles, color=colour_of(c), linewidth=0, zorder=3))
        # A vertex in no coloured clique is a grey dot.
        axes.scatter(*place, s=0 if coloured_cliques else 20, color=GREY, zorder=3)


def _draw_names(axes: Any, places: Array, names: Sequence[str]) -> None:
    """Write each name above its vertex, with a white outline."""
    from matplotlib.patheffects import withStroke

    halo = [withStroke(linewidth=2.5, foreground="white")]
    for name, place in zip(names, places, strict=True):
        axes.annotate(
            name,
            place,
            (0, 9),
            textcoords="offset points",
            ha="center",
            fontsize=8,
            path_effects=halo,
        )


def _layout(instance: Instance) -> Array:
    """Return a point (x, y) for each vertex.

    It starts from a Kamada–Kawai layout in which heavy edges are short. Points that are too close
    for their labels are then pushed apart.
    """
    import networkx as nx

    graph = nx.empty_graph(instance.n)
    graph.add_weighted_edges_from(
        (u, v, (instance.heaviest / w) ** _LENGTH_EXPONENT) for u, v, w in instance.edges()
    )
    lengths = dict(nx.all_pairs_dijkstra_path_length(graph))
    # The distance between vertices that no path joins.
    far = 1 + max((max(row.values()) for row in lengths.values()), default=0)
    layout = nx.kamada_kawai_layout(
        graph, {u: dict.fromkeys(graph, far) | lengths[u] for u in graph}
    )
    return _pushed_apart(np.array([layout[v] for v in graph]).reshape(-1, 2))


def _pushed_apart(places: Array) -> Array:
    """Move the points (x, y), in place, so that each has more room for its label. Return them."""
    # The width and the height that a vertex needs. Distances below are in these units.
    room = np.array([1.9, 0.95]) / np.sqrt(len(places) + 4)
    for _ in range(_PUSH_ROUNDS):
        apart = (places[:, None] - places) / room  # apart[u, v] is the vector from v to u
        distance = np.linalg.norm(apart, axis=2, keepdims=True) + 1e-9  # never 0, as it divides
        # Each v that is nearer to u than 1 pushes u straight away, by 1 − distance.
        overlap = (1 - distance).clip(0)
        push = (apart / distance * overlap).sum(axis=1)
        places += _PUSH_SHARE * room * push
    return places


def _heat_map(axes: Any, instance: Instance, sets: Sequence[Array]) -> Array:
    """Draw the weight matrix as a heat map, and return the image row of each vertex."""
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap, LogNorm
    from matplotlib.ticker import LogLocator, NullFormatter

    n, side = instance.n, min(instance.n, PIXELS)
    position = row_order(n, sets).argsort()  # where each vertex stands in the order
    row_of = position * side // n
    weights = (instance.weights / instance.scale).astype(float)
    image = np.zeros((side, side))
    np.maximum.at(image, (row_of[instance.tails], row_of[instance.heads]), weights)
    image = np.ma.masked_equal(np.maximum(image, image.T), 0)  # symmetric, and blank for no edge
    least = image.min() if instance.m else 1
    shades = ListedColormap(colormaps["YlGnBu"](np.linspace(0.3, 1, 64)))
    log_norm = LogNorm(least, max(image.max() if instance.m else 1, 2 * least))
    drawn = axes.imshow(
        image, shades, log_norm, aspect="auto", interpolation="nearest", extent=(0, n, n, 0)
    )
    bar = axes.figure.colorbar(
        drawn,
        ax=axes,
        location="left",
        shrink=0.5,
        ticks=LogLocator(subs=(1, 2, 5)),
        format="{x:g}",
    )
    bar.set_label("edge weight (white: no edge)")
    bar.ax.yaxis.set_minor_formatter(NullFormatter())
    axes.set(
        title="Edge weights: each square on the diagonal is a clique",
        xlabel="vertices, grouped by their largest clique",
    )
    return row_of


def _draw_large(
    figure: Any, instance: Instance, cliques: Sequence[Clique], sets: Sequence[Array]
) -> tuple[Any, int]:
    """Draw the matrices A and B. Return the axes of B and the x of its first column."""
    from matplotlib.colors import to_rgb

    figure.set_size_inches(14, 8)
    left, right = figure.subplots(1, 2, width_ratios=[3, 2], sharey=True)
    n = instance.n
    row_of = _heat_map(left, instance, sets)
    rows, columns = min(n, PIXELS), max(1, min(len(sets), PIXELS))
    membership = np.ones((rows, columns, 3))  # an RGB image, at first white
    for c, vertices in enumerate(sets):
        column = c * columns // len(sets)  # beyond `PIXELS` cliques, neighbours share a column
        membership[row_of[vertices], column] = to_rgb(colour_of(c, cycle=True))
    right.imshow(
        membership,
        aspect="auto",
        interpolation="nearest",
        extent=(0.5, max(len(sets), 1) + 0.5, n, 0),
    )
    right.set(
        title="Membership: the cliques that each vertex is in",
        xlabel="cliques, largest first, numbered as in the output",
    )
    right.xaxis.get_major_locator().set_params(integer=True)
    if instance.distinct and 0 < len(sets) <= _MOST_WEIGHT_LABELS:
        top = right.secondary_xaxis("top")
        top.set_xticks(
            range(1, len(sets) + 1),
            [f"{float(c.weight):.3g}" for c in cliques],
            rotation=90,
            fontsize=7,
        )
        top.set_xlabel("weight")
    return right, 1
