"""The state of the search for a fit: the current cliques, and the objective that judges them.

The objective is the description *length*, in nats: each clique's *fee*, which is the cost of
describing it, plus the *surprise* (negative log-likelihood) of the graph under the cliques. If the
user gives a *penalty* for each clique, the fee is that penalty and the surprise is absolute error.

- A *layer* is a weighted clique. To *lay* it adds it to the fit, and to *lift* it removes it.
- Its *profit* is the surprise that it takes away, less its fee.
- A *gap* is a pair in a clique that is no edge, and a *stray* is an edge in no clique.
- A *grain* is the unit of weight here: the greatest common divisor of the graph's weights.
- With `distinct`, a clique has a real weight and counts once. Otherwise its weight is its number of
  uses, each of which counts, and a grain is 1.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from wecp.fitting import growth
from wecp.fitting.noise import Noise, absolute, total_surprise
from wecp.instance import Array, Instance
from wecp.ranged import Ranged

#: What stating a clique's size costs, in nats, until `Pricing.size_fees` is learnt from the fit.
FIRST_SIZE_FEE = 2.0

#: What describing a clique's real weight costs, in nats, until the noise is learnt.
FIRST_WEIGHT_FEE = 4

#: The most times that `polished` optimises a clique's members and then its weight.
ALTERNATIONS = 4
#: `polished` stops sooner once the weight changes by less than this share.
SETTLED = 0.03

#: Without a penalty, a clique of fewer vertices is a lone edge, and is left as a stray.
FEWEST_MEMBERS = 3
#: The profit that is reported for a lone edge. It is negative, so that the edge is never laid.
LONE_EDGE_PROFIT = -1.0

#: Weights are taken for scores, and not for counts, if their median is at least this many grains.
SCORES_FROM = 20

#: The grain is made coarse enough that the heaviest edge has about 2^BITS grains at most. Floats
#: then add the weights exactly.
BITS = 40
#: A clique's real weight is a multiple of this many grains, so that floats add those exactly too.
FINEST = 1 / 64

#: `reweighed` tries these multiples of a clique's present weight.
NEARBY_FACTORS = (0.9, 0.98, 1.02, 1.1)

#: Python's overhead for one call of `growth.grow`, in the unit of `Layers.work`: edges looked at.
WORK_PER_CALL = 10_000


@dataclass(frozen=True, eq=False)
class Layer:
    """A clique: its ascending vertices, its weight, and the numbers of the edges among them.

    With `distinct` the weight is in grains. Otherwise it is the number of the clique's uses.
    """

    members: Array
    weight: float
    edges: Array

    @property
    def gaps(self) -> int:
        """The number of its pairs that are no edges."""
        return math.comb(len(self.members), 2) - len(self.edges)


def member_sets(layers: Iterable[Layer]) -> set[bytes]:
    """Return the vertex sets of these cliques in a hashable form, without their weights."""
    return {layer.members.tobytes() for layer in layers}


class Pricing(NamedTuple):
    """The parameters of the objective."""

    noise: Noise
    #: The price of a clique. None charges the length of its description.
    penalty: float | None = None
    #: The share of co-occurrences that are observed: a clique adds weight · `seen` to its pairs.
    #: It is 1 with `distinct`, where the real weights absorb it.
    seen: float = 1.0
    #: For each number of vertices, the part of a clique's fee that states this size.
    size_fees: Array | None = None


def _grain(lower_ends: Array) -> int:
    """Return the greatest common divisor of the weights, or a coarser unit if `BITS` needs one."""
    common_divisor = math.gcd(*np.unique(lower_ends).tolist())
    finest_grain = int(lower_ends.max()) >> BITS
    return max(common_divisor, finest_grain)


class Layers:
    """A graph and the cliques that are fitted to it. Weights are in units of `grain`."""

    def __init__(self, graph: Ranged) -> None:
        # Each of the graph's m edges has a range of weights, from `low` to `high`. The two are
        # equal for an exact weight. The ranges of the vertices follow, and are not used.
        low, high = graph.low[: graph.m], graph.high[: graph.m]
        grain = _grain(low) if graph.distinct else 1
        no_diagonal = np.zeros(graph.n, int)
        instance = Instance(
            range(graph.n), graph.tails, graph.heads, low, no_diagonal, graph.scale, graph.distinct
        )
        #: The graph with each edge at the lower end of its range, which may be 0.
        self.instance = instance
        self.grain = grain
        slack = ((high - low) / grain).astype(float)
        #: Which edges have an exact weight. Only those tell how noisy the weights are.
        self.without_range = slack == 0
        #: For each edge its `observed` weight (or lower end), the width of its range (`slack`), and
        #: its `fitted` weight: the sum of the cliques that are laid.
        self.graph = growth.Graph(
            starts=instance.rows.starts,
            neighbours=instance.rows.neighbours.astype(np.uint32),
            edges=instance.rows.edges.astype(np.uint32),
            observed=(low / grain).astype(float),
            slack=slack,
            fitted=np.zeros(instance.m),
        )
        n = self.n = instance.n
        self.degrees = instance.degrees
        self.distinct = instance.distinct
        #: The current objective.
        self.pricing = Pricing(absolute())
        median = float(np.median(self.graph.observed[low > 0]))
        #: Whether the weights are fine-grained scores, as opposed to small counts.
        self.has_scores = median >= SCORES_FROM
        #: The weight of a typical clique, as far as the graph alone tells.
        self.unit = median if self.has_scores or self.distinct else 1.0
        #: The most cliques that may be laid.
        self.max_cliques = math.inf
        #: The cliques of the fit, as an ordered set.
        self.laid: dict[Layer, None] = {}
        #: Scratch space for the numbers of the edges inside a clique.
        self._inner_edges = np.zeros(instance.m, np.int32)
        self._scratch = growth.Scratch(
            members=np.zeros(n + 1, np.int32),
            inside=np.zeros(n, bool),
            reached=np.zeros(n, np.uint32),
            is_reached=np.zeros(n, bool),
            credit=np.zeros(n),
            tally=np.zeros(3, np.int64),  # at `growth.MEMBERS`, `REACHED` and `WORK`
        )

    @property
    def work(self) -> int:
        """The search's effort so far, as a number of edges looked at."""
        return int(self._scratch.tally[growth.WORK])

    def layer(self, members: Sequence[int] | Array, weight: float) -> Layer:
        """Return the clique with these members and about this weight, without laying it."""
        vertices = np.sort(np.array(members, np.int32))
        count = growth.inner_edges(self.graph, self._scratch, vertices, self._inner_edges)
        return Layer(vertices, self.rounded(weight), self._inner_edges[:count].copy())

    def rounded(self, weight: float) -> float:
        """Return the nearest weight that a clique can have."""
        step = FINEST if self.distinct else 1
        return max(round(weight / step), 1) * step

    def lay(self, layer: Layer) -> None:
        """Add a clique to the fit."""
        self.laid[layer] = None
        self.graph.fitted[layer.edges] += layer.weight * self.pricing.seen

    def lift(self, layer: Layer) -> None:
        """Take a clique out of the fit."""
        del self.laid[layer]
        self.graph.fitted[layer.edges] -= layer.weight * self.pricing.seen

    def replace(self, layers: Iterable[Layer]) -> None:
        """Replace all cliques of the fit by these."""
        layers = list(layers)
        self.laid = {}
        self.graph.fitted[:] = 0
        for layer in layers:
            self.lay(layer)

    def set_pricing(self, pricing: Pricing) -> None:
        """Switch to the objective `pricing`, and compute the fitted weights again under it."""
        self.pricing = pricing
        self.replace(self.laid)

    def size(self) -> float:
        """Return the number of cliques, with repeats unless `distinct`."""
        return len(self.laid) if self.distinct else sum(layer.weight for layer in self.laid)

    def has_room(self, layer: Layer) -> bool:
        """Return whether laying `layer` would keep the fit within `max_cliques`."""
        uses = 1 if self.distinct else layer.weight
        return self.max_cliques == math.inf or self.size() + uses <= self.max_cliques

    def partner(self, v: int, start: float) -> int:
        """Choose an edge of v to grow a clique from. Return its index in `graph.edges`, or -1.

        The edge has unexplained weight, and lies in many triangles of such edges. `start`, from 0
        to 1, says where among v's edges the search begins.
        """
        return growth.best_partner(self.graph, self._scratch, v, start)

    def on_gaps(self) -> float:
        """Return the total weight that the cliques put on pairs without an edge."""
        return self.pricing.seen * sum(layer.weight * layer.gaps for layer in self.laid)

    def length(self) -> float:
        """Return the objective: the surprise of the edges and the gaps, plus all fees."""
        noise = self.pricing.noise
        observed, slack, fitted = self.graph.observed, self.graph.slack, self.graph.fitted
        exact = self.without_range
        on_edges = total_surprise(noise, observed[exact], fitted[exact])
        if not exact.all():  # a pair with a range pays for its distance from that range
            nearest_in_range = fitted.clip(observed, observed + slack)
            distance = abs(nearest_in_range - fitted)
            on_edges += noise.gap_rate * float(distance[~exact].sum())
        # `gap_rate` is the surprise of each unit of weight on a gap.
        return on_edges + noise.gap_rate * self.on_gaps() + sum(map(self.fee, self.laid))

    def fee(self, layer: Layer) -> float:
        """Return the length of the clique's own description, or else its penalty."""
        return self._fees(len(layer.members), [layer.weight])[0]

    def _fees(self, size: int, weights: list[float]) -> list[float]:
        """Return the fee of a clique of `size` vertices, at each of the weights.

        Without a penalty it is the cost of naming the members, max(ln C(n, size), size), plus that
        of stating the size, plus that of stating the weight.
        """
        noise, penalty, _, size_fees = self.pricing
        if penalty is not None:
            return [penalty if self.distinct else penalty * weight for weight in weights]
        log_choices = (
            math.lgamma(self.n + 1) - math.lgamma(size + 1) - math.lgamma(self.n - size + 1)
        )
        size_fee = FIRST_SIZE_FEE if size_fees is None else float(size_fees[size])
        fixed = max(log_choices, size) + size_fee  # the part that no weight changes
        if not self.distinct:
            # As in Elias's delta code, a whole number costs its digits, ln(uses), and twice the
            # digits of their count.
            return [fixed + math.log(uses) + 2 * math.log(1 + math.log(uses)) for uses in weights]
        if not noise.variance:  # the noise is not learnt yet
            return [fixed + FIRST_WEIGHT_FEE] * len(weights)
        fees = []
        for weight in weights:
            # A real weight is stated only as precisely as the noise allows: in steps of
            # `deviation` / `size`, which is about the standard error of a mean over the clique's
            # edges, and no finer than a grain. `deviation` is the standard deviation of one edge.
            deviation = math.sqrt(max(noise.variance + noise.growth * weight, 1))
            steps = weight * min(size / deviation, 1)
            fees.append(fixed + 1 + math.log(1 + steps))
        return fees

    def profit(self, layer: Layer) -> float:
        """Return what laying `layer` would take off the length."""
        return self._profits(layer, [layer.weight])[0]

    def _profits(self, layer: Layer, weights: list[float]) -> list[float]:
        """Return the profit of the clique's members at each of the weights."""
        noise, penalty, seen, _ = self.pricing
        if len(layer.members) < FEWEST_MEMBERS and penalty is None:
            return [LONE_EDGE_PROFIT] * len(weights)
        # `edge_gains` overwrites each weight by its gain: the surprise that it takes off the edges.
        gains = np.multiply(weights, seen, dtype=float)
        growth.edge_gains(self.graph, noise, layer.edges, gains)
        gap_cost_per_grain = noise.gap_rate * seen * layer.gaps
        fees = self._fees(len(layer.members), weights)
        return [
            gain - gap_cost_per_grain * weight - fee
            for gain, weight, fee in zip(gains.tolist(), weights, fees, strict=True)
        ]

    def worth(self, layer: Layer) -> float:
        """Return the profit of a clique that is laid: what lifting it would add to the length."""
        weight = layer.weight * self.pricing.seen
        self.graph.fitted[layer.edges] -= weight
        profit = self.profit(layer)
        self.graph.fitted[layer.edges] += weight
        return profit

    def polished(
        self, members: Sequence[int] | Array, weight: float, sowing: bool = False
    ) -> tuple[float, Layer]:
        """Optimise a clique's members and its weight in turn. Return the best (profit, clique).

        The clique is not laid. `sowing` says that `members` is a single edge, the *seed* of a new
        clique. A small clique never earns its fee, so the first few members join without paying.
        """
        found = []
        for _ in range(ALTERNATIONS):
            members = self._grown(members, weight, sowing)
            seed_did_not_grow = sowing and len(members) < FEWEST_MEMBERS
            if seed_did_not_grow and self.pricing.penalty is None:
                no_edges = members[:0]  # it is never laid, so its edge is not looked up
                return LONE_EDGE_PROFIT, Layer(members, weight, no_edges)
            profit, layer = self.reweighed(self.layer(members, weight))
            found.append((profit, layer))
            has_settled = abs(layer.weight - weight) < SETTLED * weight
            if seed_did_not_grow or has_settled:
                break
            weight = layer.weight
            sowing = False
        return max(found, key=itemgetter(0))

    def reweighed(self, layer: Layer) -> tuple[float, Layer]:
        """Try a few weights for the clique's members. Return the best (profit, clique).

        `layer` must not be laid. The candidates are its present weight, some near that, and the
        mean, the median and the 1/8 quantile of its edges' residuals, observed − fitted.
        """
        edges = layer.edges[self.without_range[layer.edges]]
        residuals = self.graph.observed[edges] - self.graph.fitted[edges]
        stays_a_stray = len(layer.members) < FEWEST_MEMBERS and self.pricing.penalty is None
        has_only_ranges = len(residuals) == 0  # then no edge suggests a weight
        if has_only_ranges or stays_a_stray:
            return self.profit(layer), layer
        residuals.sort()
        mean = float(residuals.sum()) / (len(residuals) + layer.gaps)  # a gap counts as a 0
        # If only some co-occurrences are seen, the edges are a biased sample: just the pairs seen
        # at least once. The best profit would overstate the uses, so the mean alone decides.
        if self.pricing.seen < 1:
            layer = Layer(layer.members, self.rounded(mean / self.pricing.seen), layer.edges)
            return self.profit(layer), layer
        median = float(residuals[len(residuals) // 2])
        low_quantile = float(residuals[len(residuals) // 8])
        guesses = [layer.weight, mean, median, low_quantile]
        guesses += [layer.weight * factor for factor in NEARBY_FACTORS]
        weights = list(dict.fromkeys(map(self.rounded, guesses)))  # in order, without repeats
        profits = self._profits(layer, weights)
        best = profits.index(max(profits))
        return profits[best], Layer(layer.members, weights[best], layer.edges)

    def _grown(self, members: Sequence[int] | Array, weight: float, sowing: bool) -> Array:
        """Return the members after adding and dropping one at a time, while that pays."""
        s = self._scratch
        pricing = self.pricing
        # `grow` reads the clique from the scratch arrays, and writes it back there.
        s.members[: len(members)] = members
        s.tally[growth.MEMBERS] = len(members)
        s.tally[growth.WORK] += WORK_PER_CALL
        fee_factor = 1.0 if pricing.penalty is None else 0.0  # a penalty ignores the clique's size
        growth.grow(self.graph, s, pricing.noise, float(weight * pricing.seen), fee_factor, sowing)
        return np.array(s.members[: s.tally[growth.MEMBERS]])
