"""Moves by the local search that `auto` uses, in which each vertex chooses all its cliques at once.

That search has a squared error, so what it finds is only proposed, and kept if it is shorter.
"""

from collections.abc import Iterator
from random import Random

import numpy as np

from wecp.auto.heuristics.compiled.search import LocalSearch, entries_of
from wecp.auto.heuristics.compiled.state import Settings
from wecp.fitting import moves
from wecp.fitting.layers import Layer, Layers
from wecp.instance import Array, Vertices

#: The sweeps in which vertices exchange cliques.
EXCHANGE_SWEEPS = 3
#: What a membership costs, in unit misses.
MEMBER_FEE = 0.7

#: The most uses of one clique that exchange vertices by themselves.
MOST_ALONE = 4

#: A graph is dense if this share of its pairs are edges.
DENSE = 0.5
#: Past so many vertices it is not annealed.
MOST_DENSE_VERTICES = 2000

#: The stages in which annealing cools. Between them the weights are set anew.
STAGES = 5
#: The most sweeps of a stage.
STAGE_SWEEPS = 20
#: The most steps of a stage.
STAGE_WORK = 500_000_000

#: The first temperature, in unit misses for each vertex of the graph.
HEAT = 0.05

#: Annealing starts with cliques of this share of the vertices.
FIRST_SIZE = 0.4
#: It starts with this share of cliques more than the rank.
SPARE = 0.2


def exchange(layers: Layers, random: Random) -> None:
    """Let each vertex exchange some cliques for others, as nested cliques need."""
    if not layers.laid:
        return
    old = list(layers.laid)
    before = layers.length()
    search, unit = _search(layers, old if layers.distinct else _use_by_use(old), random)
    for _ in range(EXCHANGE_SWEEPS):
        search.sweep(Settings(0.01, 1.0, column_fee=0.0, member_fee=MEMBER_FEE, gap_stiffness=1.0))
    layers.replace(_layers(layers, search, unit))
    moves.polish(layers, layers.laid)
    if layers.length() >= before:
        layers.replace(old)


def _use_by_use(repeated: list[Layer]) -> list[Layer]:
    """Return the cliques with a few uses of each on their own, since those may be nearly equal
    ones.
    """
    found = []
    for layer in repeated:
        alone = min(int(layer.weight), MOST_ALONE)
        found += [Layer(layer.members, 1, layer.edges)] * alone
        if layer.weight > alone:
            found.append(Layer(layer.members, layer.weight - alone, layer.edges))
    return found


def anneal_if_dense(layers: Layers, random: Random) -> Iterator[None]:
    """Lay cliques that are all sought at once, if the graph is too dense for one to show alone."""
    n, graph = layers.n, layers.graph
    if len(graph.observed) < DENSE * n * (n - 1) / 2 or not 8 <= n <= MOST_DENSE_VERTICES:
        return
    count = int(_rank(layers) * (1 + SPARE)) + 2
    mean = 2 * float(graph.observed.sum()) / n**2
    weight = mean / count / FIRST_SIZE**2 if layers.distinct or layers.scores else 1
    size = max(2, round(FIRST_SIZE * n))
    found = [layers.layer(random.sample(range(n), size), weight) for _ in range(count)]
    for stage in range(STAGES):
        search, unit = _search(layers, found, random)
        temperature = HEAT * n * (1 - (stage + 0.9) / STAGES)
        for _ in range(STAGE_SWEEPS):
            if search.work < STAGE_WORK:
                search.sweep(Settings(temperature, 1.0, column_fee=0.0, gap_stiffness=1.0))
        found = _layers(layers, search, unit)
        if not found:
            return
        if layers.distinct or layers.scores:
            found = _least_squares(layers, found)
    layers.replace(found)
    yield


def _rank(layers: Layers) -> int:
    """How many eigenvalues stand out: noise reaches as far above the middle as below it."""
    instance = layers.instance
    matrix = np.zeros((layers.n, layers.n))
    matrix[instance.heads, instance.tails] = layers.graph.observed
    values = np.linalg.eigvalsh(matrix)
    return int(np.count_nonzero(values > 2 * np.median(values) - values[0]))


def _least_squares(layers: Layers, found: list[Layer]) -> list[Layer]:
    """These cliques with the weights that make the squared error least, but none near zero."""
    members = np.zeros((len(found), layers.n))
    for row, layer in zip(members, found, strict=True):
        row[layer.members] = 1
    shared = members @ members.T
    sums = [layers.graph.observed[layer.edges].sum() for layer in found]
    weights = np.linalg.lstsq(shared * (shared - 1) / 2, sums)[0]
    weights = weights.clip(0.1 * abs(weights).mean()).tolist()
    return [
        Layer(c.members, layers.rounded(w), c.edges) for c, w in zip(found, weights, strict=True)
    ]


def _search(layers: Layers, start: list[Layer], random: Random) -> tuple[LocalSearch, float]:
    """The search from these cliques, and its unit of weight, which is that of a light one."""
    instance, noise, seen = layers.instance, layers.terms.noise, layers.terms.seen
    weights = np.array([layer.weight for layer in start], float)
    unit = float(np.quantile(weights, 0.1, method="lower"))
    stiffness: Array = np.ones(instance.m + instance.n)
    if noise.growth:
        variance = noise.variance + noise.growth * layers.graph.fitted.clip(unit * seen)
        stiffness[: instance.m] = variance.min() / variance
    stiffness[: instance.m][~layers.exact] = 0
    entries = entries_of(instance, stiffness, layers.grain * unit * seen)
    cliques = [layer.members.tolist() for layer in start]
    return LocalSearch(entries, cliques, weights / unit, 0, random.getrandbits(62)), unit


def _layers(layers: Layers, search: LocalSearch, unit: float) -> list[Layer]:
    """Return the search's columns as cliques, with equal ones added up."""
    found: dict[Vertices, float] = {}
    for clique, weight in search.columns():
        found[clique] = found.get(clique, 0) + weight * unit
    return [layers.layer(clique, weight) for clique, weight in found.items()]
