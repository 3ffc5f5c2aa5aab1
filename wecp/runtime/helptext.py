"""Descriptions of the arguments that several public functions share, for their docstrings.

A function with `@documented` writes a line such as `{graph}`, and gets the text of that name.
"""

import textwrap
from collections.abc import Callable
from typing import TypeVar

F = TypeVar("F", bound=Callable[..., object])

_SHARED = {
    "graph": """\
graph: A networkx graph; a symmetric NumPy or SciPy matrix; a data frame of edges or a matrix,
    from pandas, Polars or Arrow; edges as pairs or triples; a mapping of pairs to weights;
    the path of a file; or an `Instance`. A positive entry on the diagonal is the number of
    cliques that the vertex must lie in. Zero or NaN there leaves that number free.""",
    "graphs": """\
graphs: Paths of files, or a mapping of names to anything that `solve` takes as a graph.""",
    "configurations": """\
backends, run: The configurations, in either list. Each is a name, perhaps with a solver as in
    "sat:glucose42"; a subclass of `Backend`; or a dict of the keywords of `solve`.""",
    "reading": """\
weight: The attribute or the column with the edges' weights. None makes them all 1.
vertex_weight: The attribute of a networkx graph's nodes that says how many cliques each
    lies in, or a mapping of vertices to those numbers.
source, target: The columns of a data frame or a table that hold the edges' ends.
missing: "unknown" lets a missing value stand for any weight.
alpha: The weights are p-values, and the pairs at this or above are the edges.
complement: The pairs of a weight other than 0 are no edges, and all others are.
distinct: Give each clique a positive real weight, and count it once. Otherwise a clique's
    weight is how often it is used, and each use counts.
threshold: A pair without an edge may weigh anything below this.""",
    "terms": """\
cover: Let an edge lie in more cliques than its weight.
min_size, max_size: The fewest and the most vertices of a clique.""",
    "tolerance": "tolerance: With `distinct`, how far the cliques' sum may be from each weight.",
    "reducing": """\
kernel: "fisher" merges sets of more than k twins, "paper" only those of more than 2^k, and
    "none" turns all reductions off.
symmetry: False turns off the named backends' symmetry breaking.""",
    "encoding": """\
cardinality: The CNF's encoding of sums, such as "seqcounter" or "totalizer".
model: "assignment" or "cliques". For "fpt", "paper" is the paper's Algorithm 1, unpruned.""",
    "searching": """\
backend: "auto" uses every method. "fpt", "sat", "ilp" and "external" each use one search.
    It may also be the name of a plug-in, or a subclass of `Backend`.
solver: The backend's engine, such as "glucose42" for "sat" or "cpsat" for "ilp".
threads: The cores to use. By default all.
seed: With one thread, a run that ends by itself repeats exactly. None is 0.""",
    "solver": """\
option: The solver's own options, as a dict or as texts "KEY=VALUE".
trust_solver: Take the word of an ILP solver that wecp has not tested.""",
    "problem": """\
**problem: How to read the graph and what to ask of it, as for `solve`: `weight`,
    `vertex_weight`, `source`, `target`, `missing`, `alpha`, `complement`, `distinct`, `tolerance`,
    `threshold`, `cover`, `min_size` and `max_size`.""",
}


def documented(function: F) -> F:
    """Replace each line such as `{graph}` in the function's docstring with the shared text."""
    if function.__doc__:
        function.__doc__ = "\n".join(map(_filled, function.__doc__.split("\n")))
    return function


def _filled(line: str) -> str:
    """Return the shared text for a line `{name}`, indented like it. Other lines stay the same."""
    margin, _, name = line.removesuffix("}").partition("{")
    return textwrap.indent(_SHARED[name], margin) if margin.isspace() and name in _SHARED else line
