"""Telling solutions apart up to the graph's automorphisms, by igraph's canonical forms."""

import hashlib
from collections.abc import Iterable, Iterator
from importlib.util import find_spec

import numpy as np

from wecp.errors import InputError
from wecp.instance import Instance, Solution
from wecp.ranged import Problem

#: The kinds of node in the drawing of a solution.
VERTEX, PAIR, CLIQUE = range(3)


def check_installed() -> None:
    """Raise `InputError` if igraph is missing."""
    if find_spec("igraph") is None:
        raise InputError("--up-to-isomorphism needs igraph: pip install igraph")


def one_of_each(problem: Problem, solutions: Iterable[Solution]) -> Iterator[tuple[Solution, int]]:
    """Yield the first solution of each isomorphism class, and its number of automorphisms.

    A solution is drawn as a coloured graph, with a node for each vertex and one for each clique.
    Where the cliques alone do not tell the weights, each edge has a node as well.
    """
    import igraph

    pattern = problem.pattern
    seen: set[bytes] = set()
    # A node is its colour, and the vertices that it is joined to.
    nodes = [((VERTEX, own), tuple[int, ...]()) for own in pattern.diagonal.tolist()]
    if problem.distinct or not isinstance(problem, Instance):
        nodes += [((PAIR, weight), (u, v)) for u, v, weight in pattern.edges()]
    for solution in solutions:
        uses = ((c, 1 if problem.distinct else int(weight)) for c, weight in solution.items())
        drawn = nodes + [((CLIQUE, times), clique) for clique, times in uses]
        palette = {colour: at for at, colour in enumerate(sorted({colour for colour, _ in drawn}))}
        graph = igraph.Graph(
            len(drawn), [(v, at) for at, (_, own) in enumerate(drawn) for v in own]
        )
        graph.vs["colour"] = colours = [palette[colour] for colour, _ in drawn]
        form = graph.permute_vertices(graph.canonical_permutation(color=colours))
        # Two solutions are isomorphic exactly if their canonical forms have the same description.
        description = (
            list(palette),
            form.vs["colour"],
            sorted(np.sort(form.get_edgelist()).tolist()),
        )
        key = hashlib.sha256(repr(description).encode()).digest()
        if key not in seen:
            seen.add(key)
            yield solution, int(graph.count_automorphisms(color=colours))
