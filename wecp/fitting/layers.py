"""A fit in the making: cliques laid over the graph, and what each is worth.

A clique's *profit* is the surprise that it takes away, less the cost of describing it.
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

#: What its real weight costs, in nats, until the noise is learnt.
FIRST_WEIGHT_FEE = 4

#: Members and weight are chosen in turn at most so often.
ALTERNATIONS = 4

#: Weights are scores if a typical one has so many grains.
SCORES_FROM = 20

#: Weights are cut to so many bits, so that floats add them exactly.
BITS = 40
#: For the same reason, a clique's weight is a multiple of this many grains.
FINEST = 1 / 64

#: Work is counted in edges looked at. What Python does around each growth costs this much.
WORK_A_CALL = 10_000


@dataclass(frozen=True, eq=False)
class Layer:
    """A clique. Its weight is in grains, or else the number of its uses."""

    members: Array
    weight: float
    edges: Array

    @property
    def gaps(self) -> int:
        """The number of its pairs that are no edges."""
        return math.comb(len(self.members), 2) - len(self.edges)


def member_sets(layers: Iterable[Layer]) -> set[bytes]:
    """What tells these cliques apart from others, their weights aside."""
    return {layer.members.tobytes() for layer in layers}


class Pricing(NamedTuple):
    """What a fit is judged by."""

    noise: Noise
    #: The price of a clique. None charges the length of its description.
    penalty: float | None = None
    #: The share of co-occurrences that are seen. Real weights have it in them.
    seen: float = 1.0
    #: For each size, the surprise that there is one more clique of it.
    size_fees: Array | None = None


class Layers:
    """The cliques that are laid over a graph.

    Weights here are in units of `grain`, the largest that those of the graph are multiples of.
    """

    def __init__(self, graph: Ranged) -> None:
        low = graph.low[: graph.m]
        grain = 1
        if graph.distinct:
            grain = max(math.gcd(*np.unique(low).tolist()), int(low.max()) >> BITS)
        units = graph.scale, graph.distinct
        #: The listed pairs at their lower ends, of which some may be 0.
        instance = Instance(
            range(graph.n), graph.tails, graph.heads, low, np.zeros(graph.n, int), *units
        )
        self.instance = instance
        self.grain = grain
        slack = ((graph.high[: graph.m] - low) / grain).astype(float)
        #: Which pairs have one weight, and no range. Only those show the noise.
        self.exact = slack == 0
        starts, neighbours, edges = self.instance.rows
        weights = (low / grain).astype(float), slack, np.zeros(instance.m)
        self.graph = growth.Graph(
            starts, neighbours.astype(np.uint32), edges.astype(np.uint32), *weights
        )
        n = self.n = instance.n
        self.degrees = instance.degrees
        self.distinct = instance.distinct
        self.terms = Pricing(absolute())
        median = float(np.median(self.graph.observed[low > 0]))
        #: Whether the weights are fine-grained scores, as opposed to small counts.
        self.scores = median >= SCORES_FROM
        #: The weight of a typical clique, as far as the graph alone tells.
        self.unit = median if self.scores or self.distinct else 1.0
        #: The most cliques that may be laid.
        self.most = math.inf
        #: An ordered set.
        self.laid: dict[Layer, None] = {}
        self._found = np.zeros(instance.m, np.int32)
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
        """A clique that is not yet laid."""
        vertices = np.sort(np.array(members, np.int32))
        count = growth.inner_edges(self.graph, self._scratch, vertices, self._found)
        return Layer(vertices, self.rounded(weight), self._found[:count].copy())

    def rounded(self, weight: float) -> float:
        """The nearest weight that a clique can have."""
        step = FINEST if self.distinct else 1
        return max(round(weight / step), 1) * step

    def lay(self, layer: Layer) -> None:
        """Add a clique to the fit."""
        self.laid[layer] = None
        self.graph.fitted[layer.edges] += layer.weight * self.terms.seen

    def lift(self, layer: Layer) -> None:
        """Take a clique out of the fit."""
        del self.laid[layer]
        self.graph.fitted[layer.edges] -= layer.weight * self.terms.seen

    def replace(self, layers: Iterable[Layer]) -> None:
        """Have just these layers."""
        layers = list(layers)
        self.laid = {}
        self.graph.fitted[:] = 0
        for layer in layers:
            self.lay(layer)

    def judge_by(self, terms: Pricing) -> None:
        """Go on under these terms, with the fitted weights worked out anew."""
        self.terms = terms
        self.replace(self.laid)

    def size(self) -> float:
        """The number of cliques, as `solve` counts them."""
        return len(self.laid) if self.distinct else sum(layer.weight for layer in self.laid)

    def has_room(self, layer: Layer) -> bool:
        """Return whether one more clique keeps the fit within `most`."""
        uses = 1 if self.distinct else layer.weight
        return self.most == math.inf or self.size() + uses <= self.most

    def partner(self, v: int, start: float) -> int:
        """A place in v's row whose edge is too heavy and in many such triangles, or -1."""
        return growth.best_partner(self.graph, self._scratch, v, start)

    def on_gaps(self) -> float:
        """The fitted weight on all the pairs without an edge."""
        return self.terms.seen * sum(layer.weight * layer.gaps for layer in self.laid)

    def length(self) -> float:
        """The length of the whole description: the cliques, and the graph given them."""
        noise = self.terms.noise
        observed, slack, fitted = self.graph.observed, self.graph.slack, self.graph.fitted
        edges = total_surprise(noise, observed[self.exact], fitted[self.exact])
        if not self.exact.all():
            distance = abs(fitted.clip(observed, observed + slack) - fitted)
            edges += noise.gap_rate * float(distance[~self.exact].sum())
        return edges + noise.gap_rate * self.on_gaps() + sum(map(self.fee, self.laid))

    def fee(self, layer: Layer) -> float:
        """Return the length of the clique's own description, or else its penalty."""
        return self._fees(len(layer.members), [layer.weight])[0]

    def _fees(self, size: int, weights: list[float]) -> list[float]:
        """Return the fee of a clique of this size, at each of the weights."""
        noise, penalty, _, size_fees = self.terms
        if penalty is not None:
            return [penalty if self.distinct else penalty * weight for weight in weights]
        choices = math.lgamma(self.n + 1) - math.lgamma(size + 1) - math.lgamma(self.n - size + 1)
        size_fee = FIRST_SIZE_FEE if size_fees is None else float(size_fees[size])
        fixed = max(choices, size) + size_fee
        if not self.distinct:
            return [fixed + math.log(uses) + 2 * math.log(1 + math.log(uses)) for uses in weights]
        if not noise.variance:
            return [fixed + FIRST_WEIGHT_FEE] * len(weights)
        fees = []
        for weight in weights:  # it is named to as many digits as the noise lets tell
            spread = math.sqrt(max(noise.variance + noise.growth * weight, 1))
            fees.append(fixed + 1 + math.log(1 + weight * min(size / spread, 1)))
        return fees

    def profit(self, layer: Layer) -> float:
        """Return what laying `layer` would take off the length."""
        return self._profits(layer, [layer.weight])[0]

    def _profits(self, layer: Layer, weights: list[float]) -> list[float]:
        """Return the profit of the clique's members at each of the weights."""
        noise, penalty, seen, _ = self.terms
        if len(layer.members) < 3 and penalty is None:  # it would be a stray
            return [-1.0] * len(weights)
        gains = np.multiply(weights, seen, dtype=float)
        growth.edge_gains(self.graph, noise, layer.edges, gains)
        of_gaps = noise.gap_rate * seen * layer.gaps
        terms = zip(gains.tolist(), weights, self._fees(len(layer.members), weights), strict=True)
        return [gain - of_gaps * weight - fee for gain, weight, fee in terms]

    def worth(self, layer: Layer) -> float:
        """The profit of a clique that is laid."""
        weight = layer.weight * self.terms.seen
        self.graph.fitted[layer.edges] -= weight
        profit = self.profit(layer)
        self.graph.fitted[layer.edges] += weight
        return profit

    def polished(
        self, members: Sequence[int] | Array, weight: float, sowing: bool = False
    ) -> tuple[float, Layer]:
        """The most profitable clique that is found from this one, with its profit."""
        found = []
        for _ in range(ALTERNATIONS):
            members = self._grown(members, weight, sowing)
            if sowing and len(members) < 3 and self.terms.penalty is None:
                return -1.0, Layer(members, weight, members[:0])  # a stray, which is never laid
            profit, layer = self.reweighed(self.layer(members, weight))
            found.append((profit, layer))
            hopeless = sowing and len(members) < 3
            if hopeless or abs(layer.weight - weight) < 0.03 * weight:
                break
            weight = layer.weight
            sowing = False
        return max(found, key=itemgetter(0))

    def reweighed(self, layer: Layer) -> tuple[float, Layer]:
        """These members with the best of a few weights, and the profit."""
        edges = layer.edges[self.exact[layer.edges]]
        left = self.graph.observed[edges] - self.graph.fitted[edges]
        if not len(left) or (len(layer.members) < 3 and self.terms.penalty is None):
            return self.profit(layer), layer
        left.sort()
        mean = float(left.sum()) / (len(left) + layer.gaps)
        if self.terms.seen < 1:  # no count is below 1, so the surprise would favour too many uses
            layer = Layer(layer.members, self.rounded(mean / self.terms.seen), layer.edges)
            return self.profit(layer), layer
        guesses = [mean, float(left[len(left) // 2]), float(left[len(left) // 8])]
        guesses += [layer.weight * factor for factor in (0.9, 0.98, 1.02, 1.1)]
        weights = list(dict.fromkeys(map(self.rounded, [layer.weight, *guesses])))
        profits = self._profits(layer, weights)
        best = profits.index(max(profits))
        return profits[best], Layer(layer.members, weights[best], layer.edges)

    def _grown(self, members: Sequence[int] | Array, weight: float, sowing: bool) -> Array:
        """Return the best members that single changes lead to from these, at this weight."""
        s = self._scratch
        terms = self.terms
        s.members[: len(members)] = members
        s.tally[growth.MEMBERS] = len(members)
        s.tally[growth.WORK] += WORK_A_CALL
        fee = 1.0 if terms.penalty is None else 0.0  # at a penalty, members are free
        growth.grow(self.graph, s, terms.noise, float(weight * terms.seen), fee, sowing)
        return np.array(s.members[: s.tally[growth.MEMBERS]])
