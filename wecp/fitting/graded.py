"""Groups in a *table*, a graph in which most pairs have a weight: A ≈ θ·θᵀ + U·Uᵀ, U ≥ 0 sparse.

A is the matrix of weights, θ the `popularity`, and θ·θᵀ the *background*: a popular vertex has more
weight to all others. A column of U is a group, and its entries are the members' *strengths*.

A pair *stands out* if its residual is `STANDS_OUT` standard deviations or more above 0, and is
*usual* otherwise. Clusters of pairs that stand out are proposed as groups, and weighted least
squares then chooses their members.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from wecp.fitting import settings
from wecp.fitting.groups import Groups, beyond_chance, found_in
from wecp.instance import Array

#: Added where a divisor might be 0.
TINY = 1e-300

#: The rounds that cut the residual's eigenvalues down to those of noise.
CLIPPING_ROUNDS = 5

#: Added to every variance, as a share of the mean squared weight, so that none is 0.
LEAST_VARIANCE = 1e-6
#: Added to every row's median, as a share of the root mean square weight, so that no θ starts at 0.
LEAST_MEDIAN = 1e-3
#: The least θ that a refit aims for, as a share of the largest θ.
LEAST_POPULARITY = 1e-9

#: The factors that put a weight just above, and just below, the level at which it stands out.
JUST_ABOVE, JUST_BELOW = 1.01, 0.99

#: The variance of the noise is taken to be this many times its least-squares fit.
VARIANCE_FACTOR = 1.05

#: The standard deviation of normal noise is about this many times its median absolute value.
DEVIATION_PER_MEDIAN = 1.5

#: The least-squares steps in one refit of θ.
POPULARITY_STEPS = 2

#: How many times the members of a new group are chosen anew, as soon as it is added.
FIRST_REFITS = 2


@dataclass
class GradedModel:
    """The model of one table: its background, its groups, and the residual that they leave."""

    #: The residual of each pair: its weight, less the background and the groups.
    residual: Array
    #: One over the variance of each pair, or 0 where its weight is unknown.
    precision: Array
    #: θ, for each vertex.
    popularity: Array
    #: The columns of U: each group's members, and their strengths.
    columns: list[tuple[Array, Array]]
    #: Whether light weights were set to 0. Such a table has no background, and a member needs less
    #: evidence, since it shows in fewer pairs.
    is_cut_off: bool = False
    #: Above 1 it asks more of a group's pairs and of its weakest members, and below 1 less.
    resolution: float = 1.0

    @classmethod
    def of(cls, weights: Array) -> "GradedModel":
        """Return the model of a table, with its background and noise fitted and no group yet.

        NaN marks an unknown weight. If no background stands out from the noise, the noise is fitted
        again without one.
        """
        known = ~np.isnan(weights)
        weights = np.nan_to_num(weights)
        mean_square = np.mean(weights[known] ** 2) + TINY
        least_variance = LEAST_VARIANCE * mean_square
        popularity, typical_background = _first_popularity(weights, known, mean_square)
        model = cls(weights, precision=np.zeros_like(weights), popularity=popularity, columns=[])
        model.residual = weights - model.background

        # The first guess at the variance grows with the background, as in Poisson counts. With one
        # variance for all, a popular vertex's pairs would stand out, and be left out of the fit.
        even_variance = _robust_deviation(model.residual[known]) ** 2
        relative_background = (model.background / typical_background).clip(min=1)
        model._fit_noise(known, even_variance * relative_background, least_variance)
        if not model._has_background():
            model.popularity = np.zeros(len(weights))
            model.residual = weights
            model._fit_noise(known, np.full_like(weights, even_variance), least_variance)
        return model

    def _fit_noise(self, known: Array, first_guess: Array, least: float) -> None:
        """Fit the background and each pair's variance in turn, and set `precision`.

        `known` marks the pairs that have a weight. `least` is added to each guess or fit of the
        variance, so that it is never 0.
        """
        variance = first_guess + least
        self.precision = np.where(known, 1 / variance, 0)
        for _ in range(settings.BACKGROUND_ROUNDS):
            is_usual = self._usual_precision() > 0
            self.refit_background()
            background = self.background.clip(self.faint)
            variance = _variance(self.residual, background, variance, is_usual) + least
            self.precision = np.where(known, 1 / variance, 0)

    @classmethod
    def cut_off(cls, weights: Array, lightest: float) -> "GradedModel":
        """Return the model of a table whose weights below `lightest` were set to 0.

        Its noise is set so that a weight of `lightest` only just stands out.
        """
        one_over_deviation = JUST_ABOVE * settings.STANDS_OUT / lightest
        precision = np.where(np.isnan(weights), 0, one_over_deviation**2)
        return cls(
            residual=np.nan_to_num(weights),
            precision=precision,
            popularity=np.zeros(len(weights)),
            columns=[],
            is_cut_off=True,
        )

    @property
    def background(self) -> Array:
        """The matrix θ·θᵀ."""
        return np.outer(self.popularity, self.popularity)

    @property
    def faint(self) -> float:
        """The level below which a background is lost in the noise."""
        # A typical pair's precision is the mean precision in the median row.
        typical_precision = np.median(self.precision.sum(1)) / len(self.precision)
        typical_deviation = (typical_precision + TINY) ** -0.5
        return float(settings.FAINT_BACKGROUND * typical_deviation)

    @property
    def groups(self) -> Groups:
        """Each group's members."""
        return [members for members, _ in self.columns]

    def _usual_precision(self) -> Array:
        """Return the precision of each pair, but 0 for one that stands out."""
        is_usual = self.residual * np.sqrt(self.precision) < settings.STANDS_OUT
        return np.where(is_usual, self.precision, 0)

    def _has_background(self) -> bool:
        """Whether the typical vertex has a popularity that stands out.

        A background is what most vertices share. Otherwise θ stands for one large group.
        """
        theta = self.popularity
        weights = self.residual + self.background
        precision = self._usual_precision()
        # Each vertex's least-squares θ, in units of its standard error.
        scores = (precision * weights) @ theta / np.sqrt(precision @ theta**2 + TINY)
        return bool(np.median(scores) > settings.STANDS_OUT)

    def refit_background(self) -> None:
        """Fit θ anew, on the pairs that do not stand out."""
        theta = self.popularity
        weights = self.residual + self.background
        precision = self._usual_precision()
        for _ in range(POPULARITY_STEPS):
            # Each vertex's least-squares θ, if all the others stayed as they are.
            best = (precision * weights) @ theta / (precision @ theta**2 + TINY)
            best = best.clip(min=LEAST_POPULARITY * theta.max())
            # They all move at once, so each goes only half way: to the geometric mean.
            theta = np.sqrt(theta * best)
        self.popularity = theta
        self.residual = weights - self.background

    def search(self, random: Generator) -> None:
        """Add groups in rounds, until a round adds none.

        Each round finds communities among the pairs that stand out, adds as groups those that are
        denser than chance, and then sweeps over all groups to choose their members again.
        """
        for _ in range(settings.GRADED_ROUNDS):
            scores = self.residual * np.sqrt(self.precision) / settings.STANDS_OUT
            # The graph of the pairs that stand out, with weights from 1 to 2.
            evidence = csr_array(np.where(scores > 1, scores.clip(max=2), 0))
            before = len(self.columns)
            proposed = found_in(
                evidence, random, self.resolution, pair_cost=settings.FINE_PAIR_COST
            )
            for members in sorted(beyond_chance(evidence, proposed), key=len, reverse=True):
                self._try_group(members)
            if len(self.columns) > before:
                self._sweep()
            if len(self.columns) <= before:  # none was added, or the sweeps have dropped as many
                return

    def _sweep(self) -> None:
        """Choose each group's members anew, several times over, and now and then refit θ."""
        for sweep in range(settings.GRADED_SWEEPS):
            for _ in range(len(self.columns)):
                self._choose_anew(*self.columns.pop(0))  # if it is kept, the group goes to the end
            is_refit_due = sweep % settings.SWEEPS_PER_REFIT == 1  # first after the second sweep
            if is_refit_due and not self.is_cut_off:
                self.refit_background()

    def _try_group(self, members: Array) -> None:
        """Add a proposed group if its mean residual is over one standard deviation, and refit it.

        Refitting at once lets a part grow to the whole group, so that other proposed parts of that
        group no longer stand out.
        """
        both = np.ix_(members, members)
        if np.mean(self.residual[both] * np.sqrt(self.precision[both])) > 1:
            mean = np.average(self.residual[both], weights=self.precision[both])
            strength = np.sqrt(max(mean, TINY))  # so that the group gives each pair the mean
            other_groups = len(self.columns)
            self._add_group(members, np.full(len(members), strength))
            for _ in range(FIRST_REFITS):
                if len(self.columns) > other_groups:  # unless a refit has dropped the group
                    self._choose_anew(*self.columns.pop())

    def _add_group(self, members: Array, strengths: Array) -> None:
        """Add a group, and subtract its weight from the residual."""
        self.residual[np.ix_(members, members)] -= np.outer(strengths, strengths)
        self.columns.append((members, strengths))

    def _choose_anew(self, members: Array, strengths: Array) -> None:
        """Choose the members of a group that was popped from `columns` anew, and add it again.

        Each vertex's strength is fitted by weighted least squares on its pairs with the members. To
        be chosen, its strength must be `BEYOND_DOUBT` standard errors above 0, and not far below
        the median member's. A group of fewer than `SMALLEST` members is dropped.
        """
        # Put the group's weight back in the residual, which the strengths are then fitted to.
        self.residual[np.ix_(members, members)] += np.outer(strengths, strengths)
        certainty = strengths**2 @ self.precision[members] + TINY  # one over the fit's variance
        fitted = strengths @ (self.precision[members] * self.residual[members]) / certainty
        z_scores = fitted * np.sqrt(certainty)

        strictness = settings.CUT_OFF_EVIDENCE if self.is_cut_off else 1
        is_beyond_doubt = z_scores > strictness * settings.BEYOND_DOUBT
        # `WEAKEST` is below 1, so a higher resolution raises this share towards 1.
        least_share = strictness * settings.WEAKEST ** (1 / self.resolution)
        is_strong = fitted > least_share * np.median(fitted[members])
        chosen = np.flatnonzero(is_beyond_doubt & is_strong)

        fitted[members] = (fitted[members] + strengths) / 2  # old members move only half way
        if len(chosen) >= settings.SMALLEST:
            self._add_group(chosen, fitted[chosen])

    def resampled(self, random: Generator) -> Iterator["GradedModel"]:
        """Yield without end the models of noisy copies of the table, each with no groups yet.

        A copy imitates a second sample of the data. Two samples differ by about `SAMPLES_APART`
        (√2) standard deviations, so each pair gets that much noise. A vertex's pairs with the
        members of a group come from the same observations, so they also share one error, which does
        not average out in a large group. Both errors are in units of each pair's own deviation.
        """
        n = len(self.residual)
        strengths = np.zeros((n, len(self.columns)))
        for column, (members, member_strengths) in zip(strengths.T, self.columns, strict=True):
            column[members] = member_strengths
        residual = self.residual + strengths @ strengths.T  # with the groups put back
        deviation = np.where(self.precision > 0, self.precision.clip(TINY) ** -0.5, 0)
        # `noise_scale` is the size of the added noise, in standard deviations of the table's own.
        if self.is_cut_off:
            noise_scale = settings.CUT_OFF_NOISE
        else:
            noise_scale = settings.SAMPLES_APART * self._share_of_noise()
        precision = self.precision / (1 + noise_scale**2)
        while True:
            noise = _symmetric_noise(strengths, random) * deviation * noise_scale
            if self.is_cut_off:  # the noise only decides which weights stay, with their old values
                cut = settings.STANDS_OUT * deviation * JUST_BELOW
                stays = residual + noise > cut
                yield replace(self, residual=np.where(stays, residual, 0), columns=[])
            else:
                yield replace(self, residual=residual + noise, precision=precision, columns=[])

    def _share_of_noise(self) -> float:
        """Return the share of the residual's deviation that is noise, rather than a missed pattern.

        A pattern, such as two kinds of cell that exclude each other, moves only a few eigenvalues
        of the residual. By Wigner's semicircle law, no eigenvalue of pure noise exceeds twice their
        root mean square. So clipping the eigenvalues at that level removes the patterns.
        """
        # Evenly spaced vertices, at most `SPECTRUM_SAMPLE` of them.
        some = slice(None, None, len(self.residual) // settings.SPECTRUM_SAMPLE + 1)
        precision = self.precision[some, some]
        known_in_a_row = np.count_nonzero(precision) / len(precision)
        # Scale the residual so that the eigenvalues of pure noise have a root mean square of 1.
        scores = self.residual[some, some] * np.sqrt(precision / (known_in_a_row + TINY))
        magnitudes = abs(np.linalg.eigvalsh(scores))
        # Seek the fixed point: the root mean square of the eigenvalues, cut off at twice itself.
        share = 1.0
        for _ in range(CLIPPING_ROUNDS):
            share = min(np.sqrt(np.mean(magnitudes.clip(max=2 * share) ** 2)), 1)
        return float(share)


def _first_popularity(weights: Array, known: Array, mean_square: float) -> tuple[Array, float]:
    """Return a first guess at θ, and the background of a typical pair, which is median(θ)².

    The median of row u is θ_u · median(θ), whatever groups u is in. So the median of the row
    medians is median(θ)². That is taken to be at least a faint share of the weights' deviation.
    """
    with_gaps = np.where(known, weights, np.nan)
    with_gaps[~known.any(1)] = 0  # a row without any weight gets the median 0
    row_medians = np.nanmedian(with_gaps, 1).clip(0) + LEAST_MEDIAN * np.sqrt(mean_square)
    deviation = _robust_deviation(weights[known] - np.median(weights[known]))
    typical = max(np.median(row_medians), settings.FAINT_BACKGROUND * deviation)
    return row_medians / np.sqrt(typical), typical


def _symmetric_noise(strengths: Array, random: Generator) -> Array:
    """Draw E + Eᵀ + D·Uᵀ + U·Dᵀ, where U is `strengths`, with a row for each vertex.

    E has a standard normal error for each pair, and D for each vertex's strength in each group.
    """
    n = len(strengths)
    half = np.triu(random.standard_normal((n, n)), 1)
    half += random.standard_normal(strengths.shape) @ strengths.T
    return np.asarray(half + half.T)


def _robust_deviation(errors: Array) -> float:
    """Estimate the standard deviation of errors around 0, from their median absolute value."""
    return float(DEVIATION_PER_MEDIAN * np.median(abs(errors)))


def _variance(residual: Array, background: Array, before: Array, is_usual: Array) -> Array:
    """Return each pair's variance, as constant + linear · background + square · background².

    The coefficients are fitted to the squared `residual` of the usual pairs, by
    non-negative least squares relative to the earlier variance `before`. Only positive residuals
    are used, since weights below the background may be cut off at 0.
    """
    from scipy.optimize import nnls  # slow to import, and only tables need it

    above = np.flatnonzero(is_usual & (residual > 0))
    # Thin them out evenly to at most `NOISE_SAMPLE` pairs.
    above = above[:: len(above) // settings.NOISE_SAMPLE + 1]
    if not len(above):
        return 0 * before
    # One equation for each pair, divided by its earlier variance:
    #     constant + linear · level + square · level² ≈ residual².
    level = background.flat[above]
    precision = 1 / before.flat[above]
    terms = np.stack([precision, level * precision, level**2 * precision], 1)
    squared_residuals = residual.flat[above] ** 2 * precision
    # It is solved with each column of `terms` scaled to length 1, and then scaled back.
    lengths = np.linalg.norm(terms, axis=0) + TINY
    scaled_coefficients = nnls(terms / lengths, squared_residuals)[0]
    constant, linear, square = VARIANCE_FACTOR * scaled_coefficients / lengths
    return np.asarray(constant + background * (linear + square * background))
