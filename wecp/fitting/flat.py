"""The search for *flat* cliques, which put the same weight on all their pairs, under noise.

It minimises the description length of the cliques and the noise or, given a penalty, error +
penalty · number of cliques. That objective is called the *pricing*. A clique's *fee* is what having
the clique adds to the objective, and its *worth* is what it saves after the fee.

A `Layers` holds the current cliques in its list `laid`, with weights in units of its `grain`. With
`distinct` a clique has a real weight and counts once; otherwise its weight is its number of uses.

The model assumes *even* noise, which treats all vertices alike. `is_even` and `is_tight` test
whether the graph bears that out.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random

import numpy as np

from wecp.fitting import moves, settings
from wecp.fitting.descent import begin, cap, descend, first_pricing, learn
from wecp.fitting.diagnosis import MISCOUNT, looseness, noise_found, unevenness
from wecp.fitting.exact import short_exact_sum
from wecp.fitting.layers import Layer, Layers
from wecp.fitting.report import NO_NOISE, FitReport, largest_cliques, rounded_weight
from wecp.instance import Solution, Vertices
from wecp.ranged import Ranged
from wecp.structures.drafts import lacking, with_singles


class FlatFit:
    """One search for at most k flat cliques: `begin`, perhaps `begin_again`, and then `finish`."""

    def __init__(self, graph: Ranged, k: int | None, penalty: float | None, seed: int) -> None:
        self.k = k
        self.penalty = penalty
        self.random = Random(seed)
        #: The graph with one weight for each entry, or None if it has ranges or negative weights.
        self.instance = graph.exact()
        negative = graph.low < 0  # `low` and `high` are the ends of each weight's range
        #: Whether few enough weights are negative to be noise.
        self.has_few_negatives = negative.sum() <= settings.MOST_NEGATIVE * math.comb(graph.n, 2)
        if negative.any():  # a negative weight is as good as no edge, so it is raised to 0
            low = np.where(negative, 0, graph.low)
            high = np.where(graph.high < 0, 0, graph.high)
            # `unlisted` is the most that a pair may weigh if the graph does not list it.
            graph = replace(graph, low=low, high=high, unlisted=0).tidied()
        self.graph = graph
        self.layers = Layers(graph)

    @property
    def is_even(self) -> bool:
        """Whether what the cliques miss looks like even noise."""
        return unevenness(self.layers) < settings.EVEN

    @property
    def is_tight(self) -> bool:
        """Whether the error under the cliques is small."""
        return looseness(self.layers) < settings.TIGHT

    def begin(self, start: Solution) -> Iterator[FitReport]:
        """Build a first fit from the cliques of `start`.

        It yields reports on the way only at a penalty, or on a large graph.
        """
        self._start_from(self.layers, start)
        for _ in begin(self.layers, self.random):  # `descent.begin` grows cliques, batch by batch
            if self.penalty is not None or self.graph.m > settings.SLOW_START:
                yield self._report()

    def begin_again(self, start: Solution) -> bool:
        """Build a second fit from `start`, and keep the one with the shorter description.

        Return whether the noise of the kept fit is nearly even. If that of the first fit is far
        from even, return False at once.
        """
        if unevenness(self.layers) > settings.FAR_FROM_EVEN:
            return False
        other = Layers(self.graph)
        self._start_from(other, start)
        moves.polish(other, other.laid)  # optimise each clique of the start
        learn(other)  # estimate the noise again
        list(begin(other, self.random))  # grow further cliques; `list` runs it to its end
        if self.graph.m < settings.QUICK_DESCENT:  # few enough edges to improve both fits first
            for layers in self.layers, other:
                list(descend(layers, self.random))  # the local search
        self.layers = min(self.layers, other, key=Layers.length)
        return unevenness(self.layers) < settings.NEARLY_EVEN

    def finish(self) -> Iterator[FitReport]:
        """Improve the fit until it settles, and yield reports on the way. The last is final."""
        yield self._report()
        for _ in descend(self.layers, self.random):
            yield self._report()
        exact = self.exact_report()
        if exact is not None:
            yield exact
            return
        if self.penalty is None:
            self._drop_doubtful()
        if self.k is not None:
            cap(self.layers, self.k, self.random)  # keep the k most useful cliques
        last = self._report()
        if self.penalty is not None:
            last = last._replace(solution=self._with_singles(last.solution))
        yield last

    def exact_report(self) -> FitReport | None:
        """Return a report of cliques that add up to the graph exactly, or None.

        There must be at most k cliques, and their description must be about as short as that of the
        current fit with its noise. Each gets the full support of 1.
        """
        if self.instance is None:
            return None
        # A draft adds up to the edges, but may fall short of the vertex weights.
        draft = short_exact_sum(self.layers, self.instance, self.random)
        if draft is None or (self.k is not None and self.instance.size(draft) > self.k):
            return None
        solution = self._with_singles(draft)
        return FitReport(solution, NO_NOISE, dict.fromkeys(solution, 1.0))

    def _drop_doubtful(self) -> None:
        """Remove each clique whose worth is below a share of its fee.

        That is the share of the covered edges that the fit miscounts, up to `MOST_MARGIN`. So
        noisier data asks more of a clique: with one edge in ten wrong, it must be worth a tenth of
        its fee.
        """
        layers = self.layers
        # For each edge, its weight in the data and the sum of the cliques that hold it.
        observed, fitted = layers.graph.observed, layers.graph.fitted
        covered = layers.without_range & (fitted > 0)  # only edges of an exact weight count
        is_miscounted = abs(observed - fitted)[covered] >= MISCOUNT
        share_miscounted = np.count_nonzero(is_miscounted) / max(len(is_miscounted), 1)
        least_share = min(share_miscounted, settings.MOST_MARGIN)
        for layer in list(layers.laid):
            if layers.worth(layer) < least_share * layers.fee(layer):
                layers.lift(layer)  # removes the clique

    def _start_from(self, layers: Layers, start: Solution) -> None:
        """Set the first objective, put in the cliques of `start`, and learn the noise from them."""
        # `scale` converts the user's units to the graph's integers, and `grain` those to `layers`.
        penalty = None if self.penalty is None else self.penalty * self.graph.scale / layers.grain
        layers.set_pricing(first_pricing(layers, penalty))
        given = ((clique, weight) for clique, weight in start.items() if len(clique) > 1)
        layers.replace(layers.layer(c, float(weight / layers.grain)) for c, weight in given)
        learn(layers)

    def _report(self) -> FitReport:
        """Return the current cliques, the noise that they leave, and each clique's support."""
        layers = self.layers
        cliques = {layer: tuple(layer.members.tolist()) for layer in layers.laid}
        solution: Solution = {}
        for layer, clique in cliques.items():  # the weights of equal cliques add up
            weight = rounded_weight(layer.weight) * layers.grain  # rounded to an exact number
            solution[clique] = solution.get(clique, 0) + weight
        support = self._support(cliques)
        at_most_k = largest_cliques(self.graph, solution, self.k)
        return FitReport(at_most_k, noise_found(layers), support)

    def _support(self, cliques: dict[Layer, Vertices]) -> dict[Vertices, float]:
        """Return from 0 to 1 how clearly each clique pays for itself.

        That is tanh(worth / fee / SOME_MARGIN), or 0 if that is negative. Worth and fee are
        description lengths, so the objective of a penalty is set aside meanwhile.
        """
        layers = self.layers
        own_pricing = layers.pricing
        if self.penalty is not None:
            layers.pricing = first_pricing(layers, penalty=None)
        support: dict[Vertices, float] = {}
        for layer, clique in cliques.items():
            margin = layers.worth(layer) / max(layers.fee(layer), 1)
            support[clique] = max(math.tanh(margin / settings.SOME_MARGIN), 0)
        layers.pricing = own_pricing
        return support

    def _with_singles(self, draft: Solution) -> Solution:
        """Add one-vertex cliques for what weighted vertices lack, and keep at most k cliques.

        A weighted vertex must lie in cliques of a given total weight. At a penalty, such a clique
        is added only if it removes more error than it costs.
        """
        instance = self.instance
        if instance is None:  # there are no exact vertex weights to make up
            return largest_cliques(self.graph, draft, self.k)
        if self.penalty is None:
            draft = with_singles(instance, draft)
        else:
            lack = lacking(instance, {clique: round(weight) for clique, weight in draft.items()})
            # The error that one more clique removes. If a vertex lacks 3, that is 3 with
            # `distinct`, where a clique can have any weight, and otherwise 1.
            gains = lack if instance.distinct else lack.clip(max=1)
            paying = (gains > self.penalty * instance.scale).nonzero()[0].tolist()
            draft = draft | {(v,): int(lack[v]) for v in paying}
        return largest_cliques(self.graph, draft, self.k)
