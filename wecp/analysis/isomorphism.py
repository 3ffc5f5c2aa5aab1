"""Telling solutions apart up to the graph's automorphisms, by igraph's canonical forms."""

import hashlib
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.instance import Instance, Solution, Vertices
from wecp.ranged import Problem

#: The kinds of node in the drawing of a solution.
VERTEX, PAIR, CLIQUE = range(3)

#: The colour of a node: its kind, and a weight.
Colour = tuple[int, int]

#: A node: its colour, and the vertices that it is joined to. Node v is vertex v.
Node = tuple[Colour, Vertices]


def check_installed() -> None:
    """Raise `InputError` if igraph is missing."""
    if find_spec("igraph") is None:
        raise InputError("--up-to-isomorphism needs igraph: pip install igraph")


def one_of_each(problem: Problem, solutions: Iterable[Solution]) -> Iterator[tuple[Solution, int]]:
    """Yield the first solution of each isomorphism class, and its number of automorphisms.

    A solution is drawn as a coloured graph, with a node for each vertex and one for each clique.
    Where the cliques alone do not tell the weights, each edge has a node as well.
    """
    # With ranges, the pattern's weights are codes that are equal just where the ranges are.
    pattern = problem.pattern
    graph_nodes: list[Node] = [((VERTEX, weight), ()) for weight in pattern.diagonal.tolist()]
    # With `distinct`, cliques have real weights, which are left out of their colours. With ranges,
    # a sum of cliques does not tell the range that it lies in.
    if problem.distinct or not isinstance(problem, Instance):
        graph_nodes += [((PAIR, weight), (u, v)) for u, v, weight in pattern.edges()]
    seen: set[bytes] = set()
    for solution in solutions:
        clique_nodes: list[Node] = [
            ((CLIQUE, 1 if problem.distinct else int(weight)), clique)
            for clique, weight in solution.items()
        ]
        drawing, palette = _drawn(graph_nodes + clique_nodes)
        key = _canonical_key(drawing, palette)
        if key not in seen:
            seen.add(key)
            yield solution, int(drawing.count_automorphisms(color=drawing.vs["colour"]))


def _drawn(nodes: list[Node]) -> tuple[Any, list[Colour]]:
    """Return the nodes as an igraph graph, and its *palette*: the different colours, sorted.

    A node's attribute "colour" is the place of its colour in the palette.
    """
    import igraph

    palette = sorted({colour for colour, _ in nodes})
    place = {colour: at for at, colour in enumerate(palette)}
    edges = [(v, node) for node, (_, vertices) in enumerate(nodes) for v in vertices]
    drawing = igraph.Graph(len(nodes), edges)
    drawing.vs["colour"] = [place[colour] for colour, _ in nodes]
    return drawing, palette


def _canonical_key(drawing: Any, palette: list[Colour]) -> bytes:
    """Return a hash of the drawing's canonical form, which only isomorphic drawings share."""
    form = drawing.permute_vertices(drawing.canonical_permutation(color=drawing.vs["colour"]))
    description = palette, form.vs["colour"], sorted(np.sort(form.get_edgelist()).tolist())
    return hashlib.sha256(repr(description).encode()).digest()
