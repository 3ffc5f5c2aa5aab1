"""Moves for a fit in which each vertex chooses all its cliques at once.

That choice is the vertex's row of the vertex-clique matrix, whose *columns* are the cliques. The
moves borrow the local search of the solver `auto`. A *sweep* is one pass of it over the vertices.
It minimises a squared error and not the fit's description length, so its results are only
proposals. Its costs are in *unit misses*: the cost of missing one pair by a light clique's weight.

A `Layer` is one weighted clique. A `Layers` holds the fit, whose cliques are listed in `laid`. With
`distinct`, a clique has a real weight and counts once. Otherwise its weight is its number of
*uses*. `has_scores` says that the graph's weights are fine-grained, and not small counts.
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
#: The temperature of those sweeps, in unit misses.
EXCHANGE_TEMPERATURE = 0.01
#: What each member of a clique costs in those sweeps, in unit misses.
MEMBER_FEE = 0.7

#: The most uses of a repeated clique that are split off as separate columns.
MOST_SPLIT_USES = 4

#: A graph is dense if this share of its pairs are edges.
DENSE = 0.5
#: The fewest vertices of a graph that is annealed.
FEWEST_DENSE_VERTICES = 8
#: The most vertices of a graph that is annealed.
MOST_DENSE_VERTICES = 2000

#: The stages in which annealing cools. Between them the weights are set anew.
STAGES = 5
#: The most sweeps of a stage.
STAGE_SWEEPS = 20
#: A stage starts no further sweep after this many steps of the search.
STAGE_WORK = 500_000_000
#: A stage runs at one temperature: that which linear cooling has after this share of the stage.
STAGE_POINT = 0.9

#: Cooling falls linearly from this temperature to 0. In unit misses for each vertex of the graph.
HEAT = 0.05

#: Annealing starts with cliques of this share of the vertices.
FIRST_SIZE = 0.4
#: The first cliques outnumber the weight matrix's estimated rank by this share of it.
SPARE = 0.2
#: The cliques that annealing starts with on top of that share.
SPARE_CLIQUES = 2

#: Least squares gives no clique less than this share of the mean absolute weight.
LIGHTEST = 0.1

#: The quantile of the cliques' weights that is taken for the weight of a light clique.
LIGHT_QUANTILE = 0.1


def exchange(layers: Layers, random: Random) -> None:
    """Let each vertex swap some of its cliques for others, as nested cliques require.

    The result is kept only if it lowers the description length.
    """
    if not layers.laid:
        return
    old = list(layers.laid)
    before = layers.length()
    start = old if layers.distinct else _split_uses(old)
    search, unit = _local_search(layers, start, random)
    for _ in range(EXCHANGE_SWEEPS):
        search.sweep(_sweep_settings(EXCHANGE_TEMPERATURE, MEMBER_FEE))
    layers.replace(_cliques_of(layers, search, unit))
    moves.polish(layers, layers.laid)
    if layers.length() >= before:
        layers.replace(old)


def _sweep_settings(temperature: float, member_fee: float) -> Settings:
    """Return the settings of a sweep that pays for the squared error and for each membership.

    The error of a pair without an edge counts in full, and a clique as such costs nothing.
    """
    return Settings(
        temperature, stiffness=1.0, column_fee=0.0, member_fee=member_fee, gap_stiffness=1.0
    )


def _split_uses(repeated: list[Layer]) -> list[Layer]:
    """Split up to `MOST_SPLIT_USES` uses off each repeated clique, as cliques of weight 1.

    Each can then change by itself: what looks like a repeat may be several nearly equal cliques.
    """
    found = []
    for layer in repeated:
        alone = min(int(layer.weight), MOST_SPLIT_USES)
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
        progress = (stage + STAGE_POINT) / STAGES
        temperature = HEAT * n * (1 - progress)
        for _ in range(STAGE_SWEEPS):
            if search.work < STAGE_WORK:
                search.sweep(_sweep_settings(temperature, member_fee=0.0))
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
    values = np.linalg.eigvalsh(matrix)  # ascending; it reads only the lower triangle
    noise_ceiling = 2 * np.median(values) - values[0]
    return int(np.count_nonzero(values > noise_ceiling))


def _least_squares(layers: Layers, found: list[Layer]) -> list[Layer]:
    """Return these cliques with weights by least squares. See `LIGHTEST` for their minimum."""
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
    instance = layers.instance
    noise = layers.pricing.noise
    seen = layers.pricing.seen  # the share of a clique's weight that is observed on its pairs
    weights = np.array([layer.weight for layer in start], float)
    unit = float(np.quantile(weights, LIGHT_QUANTILE, method="lower"))
    stiffness: Array = np.ones(instance.m + instance.n)  # for the edges, and then the vertices
    if noise.growth:  # the variance grows with the fitted weight
        variance = noise.variance + noise.growth * layers.graph.fitted.clip(min=unit * seen)
        stiffness[: instance.m] = variance.min() / variance
    stiffness[: instance.m][~layers.without_range] = 0
    # A light clique adds unit · seen to a pair, and the fit's weight 1 is `grain` in the instance.
    entries = entries_of(instance, stiffness, unit=layers.grain * unit * seen)
    cliques = [layer.members.tolist() for layer in start]
    seed = random.getrandbits(62)
    return LocalSearch(entries, cliques, weights / unit, more=0, seed=seed), unit


def _cliques_of(layers: Layers, search: LocalSearch, unit: float) -> list[Layer]:
    """Return the search's columns as cliques, with equal ones added up."""
    found: dict[Vertices, float] = {}
    for clique, weight in search.columns():
        found[clique] = found.get(clique, 0) + weight * unit
    return [layers.layer(clique, weight) for clique, weight in found.items()]
