"""The search for *flat* cliques, which put the same weight on all their pairs, under noise.

It minimises the description length of the cliques and the noise or, given a penalty, error +
penalty · size. A `Layers` holds the current cliques; a clique's *fee* is what it adds to that
objective, and its *worth* is what it saves after the fee. The cliques in it are `laid`, `lift`
removes one, and their weights are in units of `grain`. With `distinct` a clique has a real weight
and counts once, and otherwise its weight is its number of uses.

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
from wecp.fitting.diagnosis import looseness, noise_found, unevenness
from wecp.fitting.exact import short_exact_sum
from wecp.fitting.layers import Layers
from wecp.fitting.report import NO_NOISE, FitReport, in_units, largest
from wecp.instance import Solution, Vertices
from wecp.ranged import Ranged
from wecp.structures.drafts import lacking, with_singles
from wecp.structures.solutions import combined


class FlatFit:
    """One search for cliques that have the same weight on all their pairs."""

    def __init__(self, graph: Ranged, k: int | None, penalty: float | None, seed: int) -> None:
        self.k = k
        self.penalty = penalty
        self.random = Random(seed)
        #: The graph with one weight for each entry, or None if it has ranges or negative weights.
        self.instance = graph.exact()
        negative = graph.low < 0  # `low` and `high` are the ends of each weight's range
        #: Whether few enough weights are negative to be noise.
        self.has_few_negatives = negative.sum() <= settings.MOST_NEGATIVE * math.comb(graph.n, 2)
        if negative.any():  # such a pair is as good as no edge
            low, high = np.where(negative, 0, graph.low), np.where(graph.high < 0, 0, graph.high)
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
        for _ in begin(self.layers, self.random):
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
        if self.graph.m < settings.QUICK_DESCENT:
            for layers in self.layers, other:
                list(descend(layers, self.random))  # the local search
        self.layers = min(self.layers, other, key=Layers.length)
        return unevenness(self.layers) < settings.NEARLY_EVEN

    def finish(self) -> Iterator[FitReport]:
        """Improve the fit until it settles, and yield reports on the way. The last is final."""
        yield self._report()
        yield from (self._report() for _ in descend(self.layers, self.random))
        if exact := self.exact_report():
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

        They must be at most k, and their description about as short as that of the fit with its
        noise.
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
        """Remove each clique whose worth is below `margin` times its fee.

        `margin` is the share of the covered edges that the fit misses by half a unit or more, up to
        `MOST_MARGIN`. So noisier data asks more of a clique.
        """
        layers, graph = self.layers, self.layers.graph
        off = abs(graph.observed - graph.fitted)[layers.without_range & (graph.fitted > 0)] >= 0.5
        margin = min(np.count_nonzero(off) / max(len(off), 1), settings.MOST_MARGIN)
        for layer in list(layers.laid):
            if layers.worth(layer) < margin * layers.fee(layer):
                layers.lift(layer)

    def _start_from(self, layers: Layers, start: Solution) -> None:
        """Set the first objective, put in the cliques of `start`, and learn the noise from them."""
        # Convert the penalty from the user's units to those of `layers`.
        penalty = None if self.penalty is None else self.penalty * self.graph.scale / layers.grain
        layers.judge_by(first_pricing(layers, penalty))
        given = ((clique, weight) for clique, weight in start.items() if len(clique) > 1)
        layers.replace(layers.layer(c, float(weight / layers.grain)) for c, weight in given)
        learn(layers)

    def _report(self) -> FitReport:
        """Return the current cliques, the noise that they leave, and each clique's support.

        Support says from 0 to 1 how clearly a clique pays for itself: it is tanh(worth / fee /
        SOME_MARGIN), or 0 if that is negative.
        """
        layers, pricing = self.layers, self.layers.pricing
        cliques = {layer: tuple(layer.members.tolist()) for layer in layers.laid}
        each = ({cliques[layer]: in_units(layer.weight) * layers.grain} for layer in cliques)
        solution = combined({}, *each)  # adds up the weights of equal cliques
        if self.penalty is not None:  # support is measured in description length even then
            layers.pricing = first_pricing(layers, None)
        support: dict[Vertices, float] = {}
        for layer, clique in cliques.items():
            margin = layers.worth(layer) / max(layers.fee(layer), 1)
            support[clique] = max(math.tanh(margin / settings.SOME_MARGIN), 0)
        layers.pricing = pricing
        return FitReport(largest(self.graph, solution, self.k), noise_found(layers), support)

    def _with_singles(self, draft: Solution) -> Solution:
        """Add one-vertex cliques for what weighted vertices lack, and keep at most k cliques.

        A weighted vertex must lie in cliques of a given total weight. At a penalty, such a clique
        is added only if it removes more error than it costs.
        """
        instance = self.instance
        if instance is None:  # there are no exact vertex weights to make up
            return largest(self.graph, draft, self.k)
        if self.penalty is None:
            draft = with_singles(instance, draft)
        else:
            lack = lacking(instance, {clique: round(weight) for clique, weight in draft.items()})
            # The error that one more clique removes: all that is lacking, or else one use.
            gains = lack if instance.distinct else lack.clip(max=1)
            paying = (gains > self.penalty * instance.scale).nonzero()[0].tolist()
            draft = draft | {(v,): int(lack[v]) for v in paying}
        return largest(self.graph, draft, self.k)
