"""The state of the search for a fit: the current cliques, and the objective that judges them.

The objective is the description *length*, in nats: each clique's *fee*, which is the cost of
describing it, plus the *surprise* (negative log-likelihood) of the graph under the cliques. With a
*penalty*, the fee is that penalty and the surprise is the absolute error.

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

#: What a clique costs beside its members and its weight, in nats, until sizes are learnt.
FIRST_SIZE_FEE = 2.0

#: What describing a clique's real weight costs, in nats, until the noise is learnt.
FIRST_WEIGHT_FEE = 4

#: The most times that `polished` optimises a clique's members and then its weight.
ALTERNATIONS = 4
#: It stops sooner once the weight changes by less than this share.
SETTLED = 0.03

#: Without a penalty, a clique of fewer vertices is a lone edge, and is left as a stray.
FEWEST_MEMBERS = 3
#: The profit that is reported for a lone edge. It is negative, so that the edge is never laid.
LONE_EDGE_PROFIT = -1.0

#: Weights are taken for scores, and not for counts, if their median is at least this many grains.
SCORES_FROM = 20

#: Weights are cut to this many bits, so that floats add them exactly.
BITS = 40
#: For the same reason, a clique's weight is a multiple of this many grains.
FINEST = 1 / 64

#: Work is counted in edges looked at. What Python does around each growth costs this much.
WORK_A_CALL = 10_000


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


class Layers:
    """A graph and the cliques that are fitted to it. Weights are in units of `grain`."""

    def __init__(self, graph: Ranged) -> None:
        # `low` and `high` have the ends of the ranges: of the m listed pairs, and then of vertices.
        low = graph.low[: graph.m]
        grain = 1
        if graph.distinct:
            common_divisor = math.gcd(*np.unique(low).tolist())
            finest_grain = int(low.max()) >> BITS  # the heaviest edge has about 2^BITS of these
            grain = max(common_divisor, finest_grain)
        no_diagonal = np.zeros(graph.n, int)
        #: The listed pairs at their lower ends, of which some may be 0.
        instance = Instance(
            range(graph.n), graph.tails, graph.heads, low, no_diagonal, graph.scale, graph.distinct
        )
        self.instance = instance
        self.grain = grain
        slack = ((graph.high[: graph.m] - low) / grain).astype(float)
        #: Which pairs have one weight, and no range. Only those show the noise.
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
            tally=np.zeros(3, np.int64),
        )

    @property
    def work(self) -> int:
        """The edges that have been looked at so far."""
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

    def judge_by(self, pricing: Pricing) -> None:
        """Switch to the objective `pricing`, and compute the fitted weights again under it."""
        self.pricing = pricing
        self.replace(self.laid)

    def size(self) -> float:
        """Return the number of cliques, with repeats unless `distinct`."""
        return len(self.laid) if self.distinct else sum(layer.weight for layer in self.laid)

    def has_room(self, layer: Layer) -> bool:
        """Return whether one more clique keeps the fit within `max_cliques`."""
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

    def _fees(self, k: int, weights: list[float]) -> list[float]:
        """Return the fee of a clique of k vertices, at each of the weights.

        Without a penalty it is the cost of naming the members, max(ln C(n, k), k), plus that of
        stating k, plus that of stating the weight.
        """
        noise, penalty, _, size_fees = self.pricing
        if penalty is not None:
            return [penalty if self.distinct else penalty * weight for weight in weights]
        log_choices = math.lgamma(self.n + 1) - math.lgamma(k + 1) - math.lgamma(self.n - k + 1)
        size_fee = FIRST_SIZE_FEE if size_fees is None else float(size_fees[k])
        fixed = max(log_choices, k) + size_fee
        if not self.distinct:
            # As in Elias's delta code, a whole number costs its digits, ln(uses), and twice the
            # digits of their count.
            return [fixed + math.log(uses) + 2 * math.log(1 + math.log(uses)) for uses in weights]
        if not noise.variance:  # the noise is not learnt yet
            return [fixed + FIRST_WEIGHT_FEE] * len(weights)
        fees = []
        for weight in weights:
            # A real weight is stated only as precisely as the noise allows: in steps of an edge's
            # standard deviation over k, and no finer than a grain.
            deviation = math.sqrt(max(noise.variance + noise.growth * weight, 1))
            steps = weight * min(k / deviation, 1)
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
        gains = np.multiply(weights, seen, dtype=float)
        growth.edge_gains(self.graph, noise, layer.edges, gains)  # turns each weight into its gain
        gaps_cost_a_grain = noise.gap_rate * seen * layer.gaps
        cases = zip(gains.tolist(), weights, self._fees(len(layer.members), weights), strict=True)
        return [gain - gaps_cost_a_grain * weight - fee for gain, weight, fee in cases]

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

        The clique is not laid. `sowing` says that `members` is only a seed edge, which may grow for
        a few steps before it has to pay its fees.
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

        The candidates are the current weight, some near it, and the mean, the median and the lowest
        octile of the weight that the other cliques leave on its edges.
        """
        edges = layer.edges[self.without_range[layer.edges]]
        left = self.graph.observed[edges] - self.graph.fitted[edges]
        stays_a_stray = len(layer.members) < FEWEST_MEMBERS and self.pricing.penalty is None
        if not len(left) or stays_a_stray:  # with only ranges, no edge tells the weight
            return self.profit(layer), layer
        left.sort()
        mean = float(left.sum()) / (len(left) + layer.gaps)
        # If only some co-occurrences are seen, take the mean over all pairs and try nothing else.
        # The surprise would favour too many uses, as the edges are the pairs seen at least once.
        if self.pricing.seen < 1:
            layer = Layer(layer.members, self.rounded(mean / self.pricing.seen), layer.edges)
            return self.profit(layer), layer
        guesses = [mean, float(left[len(left) // 2]), float(left[len(left) // 8])]
        guesses += [layer.weight * factor for factor in (0.9, 0.98, 1.02, 1.1)]
        weights = list(dict.fromkeys(map(self.rounded, [layer.weight, *guesses])))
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
        s.tally[growth.WORK] += WORK_A_CALL
        fee_factor = 1.0 if pricing.penalty is None else 0.0  # at a penalty, members are free
        growth.grow(self.graph, s, pricing.noise, float(weight * pricing.seen), fee_factor, sowing)
        return np.array(s.members[: s.tally[growth.MEMBERS]])
