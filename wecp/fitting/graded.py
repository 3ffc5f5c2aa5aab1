"""Groups in a table where most pairs have a weight: A ≈ θ·θᵀ + U·Uᵀ, with U ≥ 0 and sparse.

θ is the *background*: a popular vertex has more weight to all others. A column of U is a group,
whose members differ in strength. The pairs that stand out from the fit so far propose more groups,
and weighted least squares then says who their members are.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.optimize import nnls
from scipy.sparse import csr_array

from wecp.fitting import settings
from wecp.fitting.groups import Groups, beyond_chance, found_in
from wecp.instance import Array

TINY = 1e-300


@dataclass
class Table:
    """What the fit leaves of each weight, and one over its variance; both 0 where it is unknown."""

    left: Array
    precision: Array
    popularity: Array
    #: Each group's members, and their strengths.
    columns: list[tuple[Array, Array]]
    #: Whether light weights are 0. It then has no background, and a member shows in fewer pairs.
    is_cut_off: bool = False

    @classmethod
    def of(cls, weights: Array) -> "Table":
        """The background and the noise, from the weights that are not NaN or far above the rest."""
        known = ~np.isnan(weights)
        middles = np.nanmedian(np.where(known.any(1, keepdims=True), weights, 0), 1).clip(0)
        weights = np.nan_to_num(weights)
        spread = np.mean(weights[known] ** 2) + TINY
        middles += 1e-3 * np.sqrt(spread)
        table = cls(weights, np.zeros_like(weights), middles / np.sqrt(middles.mean()), [])
        table.left = weights - table.background
        variance = np.full_like(weights, (1.5 * np.median(abs(table.left[known]))) ** 2)
        for _ in range(settings.BACKGROUND_ROUNDS):
            variance += 1e-6 * spread
            usual = known & (table.left < settings.STANDS_OUT * np.sqrt(variance))
            table.precision = known / variance
            table.refit_background()
            variance = _variance(table.left, table.background.clip(table.faint), variance, usual)
        table.precision = known / (variance + 1e-6 * spread)
        return table

    @classmethod
    def cut_off(cls, weights: Array, lightest: float) -> "Table":
        """The noise is taken to be such that every weight just stands out."""
        precision = ~np.isnan(weights) * (1.01 * settings.STANDS_OUT / lightest) ** 2
        return cls(np.nan_to_num(weights), precision, np.zeros(len(weights)), [], True)

    @property
    def background(self) -> Array:
        return np.outer(self.popularity, self.popularity)

    @property
    def faint(self) -> float:
        """A background that is lost in the noise."""
        typical = np.median(self.precision.sum(1)) / len(self.precision)
        return float(settings.FAINT_BACKGROUND * (typical + TINY) ** -0.5)

    @property
    def groups(self) -> Groups:
        return [members for members, _ in self.columns]

    def refit_background(self) -> None:
        """On the pairs that do not stand out. Each vertex counts as at least faintly popular, or θ
        would be free to stand for one group."""
        theta, weights = self.popularity, self.left + self.background
        care = self.precision * (self.left * np.sqrt(self.precision) < settings.STANDS_OUT)
        for _ in range(2):  # all vertices move at once, so each goes half way
            best = (care * weights) @ theta / (care @ (theta**2).clip(self.faint) + TINY)
            theta = np.sqrt(theta * best.clip(1e-9 * theta.max()))
        self.popularity = theta
        self.left = weights - self.background

    def search(self, random: Generator) -> None:
        """Add the groups that stand out, round by round."""
        for _ in range(settings.GRADED_ROUNDS):
            scores = self.left * np.sqrt(self.precision) / settings.STANDS_OUT
            evidence = csr_array(np.where(scores > 1, scores.clip(max=2), 0))
            before = len(self.columns)
            proposed = found_in(evidence, random, resolution=settings.FINE_RESOLUTION)
            for members in sorted(beyond_chance(evidence, proposed), key=len, reverse=True):
                self._start(members)
            for sweep in range(settings.GRADED_SWEEPS if len(self.columns) > before else 0):
                for _ in range(len(self.columns)):
                    self._choose_anew(*self.columns.pop(0))
                if sweep % settings.SWEEPS_A_REFIT == 1 and not self.is_cut_off:
                    self.refit_background()
            if len(self.columns) <= before:
                return

    def _start(self, members: Array) -> None:
        """Let a part of a group grow whole at once. Its other parts then no longer stand out."""
        both = np.ix_(members, members)
        if np.mean(self.left[both] * np.sqrt(self.precision[both])) > 1:
            mean = np.average(self.left[both], weights=self.precision[both])
            count = len(self.columns)
            self._lay(members, np.full(len(members), np.sqrt(max(mean, TINY))))
            for _ in range(2):
                if len(self.columns) > count:
                    self._choose_anew(*self.columns.pop())

    def _lay(self, members: Array, strengths: Array) -> None:
        self.left[np.ix_(members, members)] -= np.outer(strengths, strengths)
        self.columns.append((members, strengths))

    def _choose_anew(self, members: Array, strengths: Array) -> None:
        """A member's strength is beyond doubt, and not far below that of the others."""
        self.left[np.ix_(members, members)] += np.outer(strengths, strengths)
        certainty = strengths**2 @ self.precision[members] + TINY
        best = strengths @ (self.precision[members] * self.left[members]) / certainty
        asked = settings.CUT_OFF_EVIDENCE if self.is_cut_off else 1
        sure = best * np.sqrt(certainty) > asked * settings.BEYOND_DOUBT
        chosen = np.flatnonzero(sure & (best > asked * settings.WEAKEST * np.median(best[members])))
        best[members] = (best[members] + strengths) / 2
        if len(chosen) >= settings.SMALLEST:
            self._lay(chosen, best[chosen])

    def resampled(self, random: Generator) -> "Table":
        """The table before any group was laid, with more noise of the kind that it has."""
        deviation = np.where(self.precision > 0, self.precision.clip(TINY) ** -0.5, 0)
        left = np.triu(random.standard_normal(deviation.shape), 1)
        noise = (left + left.T) * deviation * settings.MORE_NOISE
        left = self.left.copy()
        for members, strengths in self.columns:
            left[np.ix_(members, members)] += np.outer(strengths, strengths)
        if self.is_cut_off:  # the noise moves weights to below the cut, but makes no new ones
            left *= left + noise / 2 > settings.STANDS_OUT * deviation * 0.99
            return replace(self, left=left, columns=[])
        precision = self.precision / (1 + settings.MORE_NOISE**2)
        return replace(self, left=left + noise, precision=precision, columns=[])


def _variance(left: Array, background: Array, before: Array, usual: Array) -> Array:
    """A parabola in the background, from the weights above it: those below may be cut off at 0."""
    above = np.flatnonzero(usual & (left > 0))
    if not len(above := above[:: len(above) // settings.NOISE_SAMPLE + 1]):
        return 0 * before
    means, care = background.flat[above], 1 / before.flat[above]
    terms = np.stack([care, means * care, means**2 * care], 1)
    scales = np.linalg.norm(terms, axis=0) + TINY
    constant, linear, square = 1.05 * nnls(terms / scales, left.flat[above] ** 2 * care)[0] / scales
    return np.asarray(constant + background * (linear + square * background))
