"""The fit by flat cliques over even noise, and the test of whether that is what the graph is."""

import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random

import numpy as np

from wecp.fitting import moves, settings
from wecp.fitting.descent import begin, cap, descend, first_terms, learn
from wecp.fitting.diagnosis import looseness, noise_found, unevenness
from wecp.fitting.exact import exact_rival
from wecp.fitting.layers import Layers
from wecp.fitting.report import NO_NOISE, FitReport, in_units, largest
from wecp.instance import Solution
from wecp.ranged import Ranged
from wecp.structures.drafts import lacking, with_singles
from wecp.structures.solutions import combined


class FlatFit:
    """One search for cliques that have the same weight on all their pairs."""

    def __init__(self, graph: Ranged, k: int | None, penalty: float | None, seed: int) -> None:
        self.k = k
        self.penalty = penalty
        self.random = Random(seed)
        self.instance = graph.exact()
        negative = graph.low < 0
        #: Whether few enough weights are negative to be noise.
        self.is_conceivable = negative.sum() <= settings.MOST_NEGATIVE * math.comb(graph.n, 2)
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
        """The first pass, which reports only at a penalty or if it takes long."""
        self._lay(self.layers, start)
        for _ in begin(self.layers, self.random):
            if self.penalty is not None or self.graph.m > settings.SLOW_START:
                yield self._report()

    def begin_again(self, start: Solution) -> bool:
        """Start over from other cliques, keep the shorter fit, and return whether its noise is
        even.
        """
        if unevenness(self.layers) > settings.FAR_FROM_EVEN:
            return False
        other = Layers(self.graph)
        self._lay(other, start)
        moves.polish(other, other.laid)
        learn(other)
        list(begin(other, self.random))
        if self.graph.m < settings.QUICK_DESCENT:
            for layers in self.layers, other:
                list(descend(layers, self.random))
        self.layers = min(self.layers, other, key=Layers.length)
        return unevenness(self.layers) < settings.NEARLY_EVEN

    def finish(self) -> Iterator[FitReport]:
        """Descend to the final fit, and yield a report whenever there is a better one."""
        yield self._report()
        yield from (self._report() for _ in descend(self.layers, self.random))
        if exact := self.exact():
            yield exact
            return
        if self.penalty is None:
            self._drop_doubtful()
        if self.k is not None:
            cap(self.layers, self.k, self.random)
        last = self._report()
        if self.penalty is not None:
            last = last._replace(solution=self._with_singles(last.solution))
        yield last

    def exact(self) -> FitReport | None:
        """Cliques that add up to the graph, if those are about as short as a fit and its noise."""
        if self.instance is None:
            return None
        draft = exact_rival(self.layers, self.instance, self.random)
        if draft is None or (self.k is not None and self.instance.size(draft) > self.k):
            return None
        solution = self._with_singles(draft)
        return FitReport(solution, NO_NOISE, dict.fromkeys(solution, 1.0))

    def _drop_doubtful(self) -> None:
        """Drop the cliques that save too little. The more pairs the noise touches, the more they
        must.
        """
        layers, graph = self.layers, self.layers.graph
        off = abs(graph.observed - graph.fitted)[layers.exact & (graph.fitted > 0)] >= 0.5
        margin = min(np.count_nonzero(off) / max(len(off), 1), settings.MOST_MARGIN)
        for layer in list(layers.laid):
            if layers.worth(layer) < margin * layers.fee(layer):
                layers.lift(layer)

    def _lay(self, layers: Layers, start: Solution) -> None:
        """Lay the cliques of `start`, and learn the noise from them."""
        penalty = None if self.penalty is None else self.penalty * self.graph.scale / layers.grain
        layers.judge_by(first_terms(layers, penalty))
        given = ((clique, weight) for clique, weight in start.items() if len(clique) > 1)
        layers.replace(layers.layer(c, float(weight / layers.grain)) for c, weight in given)
        learn(layers)

    def _report(self) -> FitReport:
        """Return the present cliques, with each one's support: how far it is worth more than its
        fee.
        """
        layers, terms = self.layers, self.layers.terms
        cliques = {layer: tuple(layer.members.tolist()) for layer in layers.laid}
        solution = combined(
            {}, *({c: in_units(x.weight) * layers.grain} for x, c in cliques.items())
        )
        layers.terms = terms if self.penalty is None else first_terms(layers, None)
        margins = {c: layers.worth(x) / max(layers.fee(x), 1) for x, c in cliques.items()}
        support = {c: max(math.tanh(m / settings.SOME_MARGIN), 0) for c, m in margins.items()}
        layers.terms = terms
        return FitReport(largest(self.graph, solution, self.k), noise_found(layers), support)

    def _with_singles(self, draft: Solution) -> Solution:
        """`draft` with one-vertex cliques for what weighted vertices lack, where that pays."""
        instance = self.instance
        if instance is not None and self.penalty is None:
            draft = with_singles(instance, draft)
        elif instance is not None and self.penalty is not None:
            lack = lacking(instance, {clique: round(weight) for clique, weight in draft.items()})
            gains = lack if instance.distinct else lack.clip(max=1)
            paying = (gains > self.penalty * instance.scale).nonzero()[0].tolist()
            draft = draft | {(v,): int(lack[v]) for v in paying}
        return largest(self.graph, draft, self.k)
