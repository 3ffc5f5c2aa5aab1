"""Moves for a fit in which each vertex chooses all its cliques at once.

That is its row of the vertex-clique matrix. The moves borrow the local search of the solver `auto`,
whose *columns* are cliques. That search minimises a squared error and not the fit's description
length, so its results are only proposals. Its costs are in *unit misses*: the cost of missing one
pair by the weight of a light clique. In its `Settings`, a *fee* is the cost of a clique or of a
member, and a *stiffness* is the factor on the squared error of an edge or of a *gap*, a pair
without an edge.

A `Layers` holds the fit, whose cliques are `laid`. With `distinct`, a clique has a real weight and
counts once. Otherwise its weight is its number of *uses*. `has_scores` says that the graph's
weights are fine-grained, and not small counts. A *sweep* is one pass of the search over the
vertices.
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

#: The most uses of a repeated clique that are split off as separate columns.
MOST_ALONE = 4

#: A graph is dense if this share of its pairs are edges.
DENSE = 0.5
#: It is annealed only if its number of vertices is between these.
FEWEST_DENSE_VERTICES = 8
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
#: It starts with more cliques than the matrix's estimated rank, by this share.
SPARE = 0.2
#: And by this many more.
SPARE_CLIQUES = 2

#: Least squares gives no clique less than this share of the mean absolute weight.
LIGHTEST = 0.1


def exchange(layers: Layers, random: Random) -> None:
    """Let each vertex swap some of its cliques for others, and keep the result if it is shorter.

    Nested cliques need such swaps.
    """
    if not layers.laid:
        return
    old = list(layers.laid)
    before = layers.length()
    search, unit = _local_search(layers, old if layers.distinct else _use_by_use(old), random)
    for _ in range(EXCHANGE_SWEEPS):
        search.sweep(
            Settings(
                temperature=0.01,
                stiffness=1.0,
                column_fee=0.0,
                member_fee=MEMBER_FEE,
                gap_stiffness=1.0,
            )
        )
    layers.replace(_cliques_of(layers, search, unit))
    moves.polish(layers, layers.laid)
    if layers.length() >= before:
        layers.replace(old)


def _use_by_use(repeated: list[Layer]) -> list[Layer]:
    """Split up to `MOST_ALONE` uses off each repeated clique, as cliques of weight 1.

    Each can then change by itself: what looks like a repeat may be several nearly equal cliques.
    """
    found = []
    for layer in repeated:
        alone = min(int(layer.weight), MOST_ALONE)
        found += [Layer(layer.members, 1, layer.edges)] * alone
        if layer.weight > alone:
            found.append(Layer(layer.members, layer.weight - alone, layer.edges))
    return found


def anneal_if_dense(layers: Layers, random: Random) -> Iterator[None]:
    """On a dense graph, find all cliques together by simulated annealing from random ones.

    In such a graph, no clique stands out enough to be grown by itself. If cliques are found, they
    replace those of `layers` and the function yields once. Otherwise it yields nothing.
    """
    n = layers.n
    is_dense = len(layers.graph.observed) >= DENSE * n * (n - 1) / 2
    if not (is_dense and FEWEST_DENSE_VERTICES <= n <= MOST_DENSE_VERTICES):
        return
    found = _random_cliques(layers, random)
    for stage in range(STAGES):
        search, unit = _local_search(layers, found, random)
        # The temperature falls linearly to 0. A stage runs at that of nine tenths through it.
        progress = (stage + 0.9) / STAGES
        temperature = HEAT * n * (1 - progress)
        for _ in range(STAGE_SWEEPS):
            if search.work < STAGE_WORK:
                search.sweep(
                    Settings(temperature, stiffness=1.0, column_fee=0.0, gap_stiffness=1.0)
                )
        found = _cliques_of(layers, search, unit)
        if not found:
            return
        if layers.distinct or layers.has_scores:
            found = _least_squares(layers, found)
    layers.replace(found)
    yield


def _random_cliques(layers: Layers, random: Random) -> list[Layer]:
    """Return the cliques that annealing starts from, all of one size and one weight."""
    n = layers.n
    count = int(_rank(layers) * (1 + SPARE)) + SPARE_CLIQUES
    mean_entry = 2 * float(layers.graph.observed.sum()) / n**2  # of the weight matrix
    # A random clique holds a pair with chance FIRST_SIZE², so this weight matches that mean.
    weight = mean_entry / count / FIRST_SIZE**2 if layers.distinct or layers.has_scores else 1
    size = max(2, round(FIRST_SIZE * n))
    return [layers.layer(random.sample(range(n), size), weight) for _ in range(count)]


def _rank(layers: Layers) -> int:
    """Estimate the rank of the weight matrix, as the number of eigenvalues above those of noise.

    Noise is taken to reach as far above the median eigenvalue as the lowest one is below it.
    """
    instance = layers.instance
    matrix = np.zeros((layers.n, layers.n))
    matrix[instance.heads, instance.tails] = layers.graph.observed
    values = np.linalg.eigvalsh(matrix)
    return int(np.count_nonzero(values > 2 * np.median(values) - values[0]))


def _least_squares(layers: Layers, found: list[Layer]) -> list[Layer]:
    """Return these cliques with weights by least squares. Low and negative ones are raised."""
    members = np.zeros((len(found), layers.n))
    for row, layer in zip(members, found, strict=True):
        row[layer.members] = 1
    shared = members @ members.T
    sums = [layers.graph.observed[layer.edges].sum() for layer in found]
    # The normal equations: two cliques with s vertices in common share s·(s − 1)/2 pairs.
    weights = np.linalg.lstsq(shared * (shared - 1) / 2, sums)[0]
    weights = weights.clip(min=LIGHTEST * abs(weights).mean()).tolist()
    return [
        Layer(c.members, layers.rounded(w), c.edges) for c, w in zip(found, weights, strict=True)
    ]


def _local_search(layers: Layers, start: list[Layer], random: Random) -> tuple[LocalSearch, float]:
    """Return a local search that starts from these cliques, and its unit of weight.

    The unit is the weight of a light clique. An edge's *stiffness*, the factor on its squared
    error, is inversely proportional to the variance of its noise, and 0 if it has a range.
    """
    instance, noise, seen = layers.instance, layers.pricing.noise, layers.pricing.seen
    weights = np.array([layer.weight for layer in start], float)
    unit = float(np.quantile(weights, 0.1, method="lower"))
    stiffness: Array = np.ones(instance.m + instance.n)  # for the edges, and then the vertices
    if noise.growth:  # the variance grows with the fitted weight
        variance = noise.variance + noise.growth * layers.graph.fitted.clip(unit * seen)
        stiffness[: instance.m] = variance.min() / variance
    stiffness[: instance.m][~layers.without_range] = 0
    # The search's unit in the instance's integers: `grain` is the fit's own unit, and a clique adds
    # only the share `seen` of its weight to a pair.
    entries = entries_of(instance, stiffness, unit=layers.grain * unit * seen)
    cliques = [layer.members.tolist() for layer in start]
    return LocalSearch(entries, cliques, weights / unit, more=0, seed=random.getrandbits(62)), unit


def _cliques_of(layers: Layers, search: LocalSearch, unit: float) -> list[Layer]:
    """Return the search's columns as cliques, with equal ones added up."""
    found: dict[Vertices, float] = {}
    for clique, weight in search.columns():
        found[clique] = found.get(clique, 0) + weight * unit
    return [layers.layer(clique, weight) for clique, weight in found.items()]
