"""The fit of measured data by *loose* groups, whose pairs may differ in weight or be missing.

The data is either a *table*, in which many pairs have a weight, or a sparse *network*. A table has
a *background*: popular vertices have more weight to all others. A *cut-off* table looks like a
network, since its light weights were dropped. A *stray* is an edge in no group, and a group's
*support* says how often it is found again in perturbed data.

The graph has a range `low`..`high` for each of its m listed pairs, which are sorted and come before
the vertices. `ANY` is no upper end. `unlisted` is the most that any other pair may weigh, and is
positive under `--threshold`. These are integers, which are `scale` times the user's weights.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np
from scipy.sparse import triu

from wecp.fitting import settings
from wecp.fitting.graded import GradedModel
from wecp.fitting.groups import (
    Graph,
    Groups,
    found_in,
    membership,
    share_inside,
    significant,
    symmetric,
)
from wecp.fitting.report import NO_NOISE, FitReport, largest_cliques, rounded_weight
from wecp.instance import Array, Solution, Vertices
from wecp.ranged import ANY, Ranged

#: The note that suggests `--threshold`. Its field is the lightest weight, rounded down.
MAY_BE_CUT_OFF = (
    "no weight is below {0}; if these are correlations without the lower ones,"
    " say so with --threshold {0}"
)


class LooseFit:
    """The search for loose groups, which runs on construction and fills `groups`.

    A table is judged against its background, by the model in `table`. A network is judged against
    random graphs of the same degrees, and then `table` is None. A higher `resolution` favours
    smaller groups.
    """

    def __init__(self, graph: Ranged, resolution: float, seed: int) -> None:
        self.graph = graph
        self.resolution = resolution
        self.random = np.random.default_rng(seed)
        low, high = (ends[: graph.m].astype(float) for ends in (graph.low, graph.high))
        #: The graph's heaviest weight, which the search treats as 1.
        self.unit = float(max(graph.heaviest, 1))
        #: Each listed pair's weight divided by `unit`. A range gives its middle, or its lower end
        #: if it has no upper one. An unknown weight, which is the range 0..`ANY`, gives NaN.
        self.weights = np.where(high == ANY, low, (low + high) / 2) / self.unit
        self.weights[(low == 0) & (high == ANY)] = np.nan
        #: The groups with their weights, which `report` fills in.
        self.solution: Solution = {}
        #: The number of *doubtful* groups, which might be due to chance. They are last in `groups`.
        self.doubtful_count = 0
        self.notes: tuple[str, ...] = ()
        self.table: GradedModel | None = None
        self.groups: Groups = []
        self._search()

    def _search(self) -> None:
        """Decide whether the data is a table, a cut-off table or a network, and find its groups."""
        graph = self.graph
        known = self.weights[~np.isnan(self.weights)]
        unknown_count = graph.m - len(known)
        known_pairs = math.comb(graph.n, 2) - unknown_count
        # In a table, more than the share `DENSE` of the pairs have a weight, and the weights vary.
        is_dense = np.count_nonzero(known) > settings.DENSE * known_pairs
        is_varied = len(np.unique(known)) > settings.FEW_VALUES
        if is_varied and is_dense and not graph.unlisted:
            self._search_table(GradedModel.of(self._dense()))
            return
        # Doubtful groups pass only a laxer test against chance.
        self.groups, doubtful = significant(self.edges, self.random, self.resolution)
        if is_varied and self.groups:
            table = self._as_cut_off_table()
            if table:
                self._search_table(table)
                return
        self.groups += doubtful
        self.doubtful_count = len(doubtful)

    def _search_table(self, table: GradedModel) -> None:
        """Take `table` for the model of the data, and the groups found in it for the answer."""
        self.table = table
        table.resolution = self.resolution
        table.search(self.random)
        self.groups = table.groups

    @property
    def may_be_thinned(self) -> bool:
        """Whether these groups could be uniformly weighted cliques that lost pairs by chance."""
        sparse = self.table is None or self.table.is_cut_off
        return bool(self.groups) and sparse and not self.graph.unlisted

    def _as_cut_off_table(self) -> GradedModel | None:
        """Return the network as a cut-off table if its groups hold most of its edges, or None.

        Under `--threshold` the groups need hold only a smaller share. If they hold that share but
        the option was not given, a note may suggest it.
        """
        if self.graph.n > settings.MOST_CUT_OFF:
            return None
        inside = share_inside(self.edges, self.groups)
        needed_with_threshold, needed_without = (
            settings.THRESHOLD_SHARE_INSIDE,
            settings.CUT_OFF_SHARE_INSIDE,
        )
        needed = needed_with_threshold if self.graph.unlisted else needed_without
        if inside > needed:
            lightest = self.edges.data.min()
            return GradedModel.cut_off(self._dense().clip(0), lightest)
        if inside > needed_with_threshold:
            self._suggest_threshold()
        return None

    def _suggest_threshold(self) -> None:
        """Add a note if the weights look like correlations of which the lower ones were dropped.

        They do if none is above 1 and most are below twice the lightest, as in 0.5, 0.6 and 0.9.
        """
        lightest = self.edges.data.min()
        # The lightest weight in the user's units, rounded down to two decimals.
        cut = math.floor(100 * lightest * self.unit / self.graph.scale) / 100
        are_at_most_1 = self.graph.heaviest <= self.graph.scale
        most_are_near_cut = np.median(self.edges.data) < 2 * lightest
        if cut > 0 and are_at_most_1 and most_are_near_cut:
            self.notes = (MAY_BE_CUT_OFF.format(cut),)

    @cached_property
    def edges(self) -> Graph:
        """The pairs of positive weight, as a sparse graph. A range such as 0..4 is left out."""
        graph = self.graph
        kept = (self.weights > 0) & (graph.low[: graph.m] > 0)
        return symmetric(graph.tails[kept], graph.heads[kept], self.weights[kept], graph.n)

    def _dense(self) -> Array:
        """Return the weights as a matrix, with NaN where they are unknown and on the diagonal."""
        graph = self.graph
        matrix = np.zeros((self.graph.n, self.graph.n))
        matrix[graph.tails, graph.heads] = matrix[graph.heads, graph.tails] = self.weights
        np.fill_diagonal(matrix, np.nan)
        return matrix

    def supports(self) -> dict[Vertices, float]:
        """Return for each group the share of searches on perturbed data that find it again.

        It is found again if some group has a Jaccard index of `SAME_GROUP_JACCARD` or more with it.
        The share of a doubtful group is scaled down.
        """
        ours = membership(self.groups, self.graph.n)
        times_found = np.zeros(len(self.groups))
        searches = settings.RESAMPLES if self.groups else 0
        for groups in islice(self._perturbed_searches(), searches):
            theirs = membership(groups, self.graph.n)
            # There is an entry for each group of ours and each of theirs that meets it.
            overlaps = (ours @ theirs.T).tocoo()
            our_group, their_group, intersection = overlaps.row, overlaps.col, overlaps.data
            union = ours.sum(1)[our_group] + theirs.sum(1)[their_group] - intersection
            is_same = intersection >= settings.SAME_GROUP_JACCARD * union
            times_found[np.unique(our_group[is_same])] += 1
        first_doubtful = len(self.groups) - self.doubtful_count
        times_found[first_doubtful:] *= settings.DOUBTFUL_SUPPORT
        shares = zip(self.groups, (times_found / settings.RESAMPLES).tolist(), strict=True)
        return {tuple(members.tolist()): share for members, share in shares}

    def _perturbed_searches(self) -> Iterator[Groups]:
        """Yield without end the groups of perturbed copies of the data.

        A table gets fresh noise, and a network loses each edge with the chance `LEFT_OUT`.
        """
        if self.table:
            for table in self.table.resampled(self.random):  # this never ends
                table.search(self.random)
                yield table.groups
        else:
            upper = triu(self.edges).tocoo()
            n = self.graph.n
            while True:
                kept = self.random.random(upper.nnz) > settings.LEFT_OUT
                thinned = symmetric(upper.row[kept], upper.col[kept], upper.data[kept], n)
                yield found_in(thinned, self.random, self.resolution)

    def report(self, k: int | None) -> FitReport:
        """Weigh the groups into `solution`, and return a report of at most k of them.

        The report describes the noise, whose "scatter" is the root mean square of the residuals in
        the user's units. It leaves out the groups' supports.
        """
        graph = self.graph
        noise = NO_NOISE | {"clustered": bool(self.groups) and not self.table}
        if self.table:
            # A pair's background is the product of its ends' popularities. `share` is the part of
            # all weight that this explains.
            background = self.table.popularity[graph.tails] * self.table.popularity[graph.heads]
            share = np.nansum(self.weights.clip(0, background)) / np.nansum(abs(self.weights))
            noise["background"] = round(float(share), 4)
            residuals, _ = self._weigh_groups(self.weights - background)
        else:
            residuals, covered = self._weigh_groups(self.weights)
            noise["strays"] = int(np.count_nonzero(~covered & (self.weights > 0)))
            residuals = residuals[covered]
        residuals = residuals[~np.isnan(residuals)]
        if len(residuals):
            scatter = np.sqrt(np.mean(residuals**2)) * (self.unit / graph.scale)
            noise["scatter"] = float(f"{scatter:.3g}")
        return FitReport(largest_cliques(graph, self.solution, k), noise, {}, self.notes)

    def _weigh_groups(self, weights: Array) -> tuple[Array, Array]:
        """Put each group into `solution`, with a weight that is fitted to the pairs' `weights`.

        A pair's *residual* is its weight less that of the groups weighed so far, largest first. A
        group's weight is the median residual of its pairs, but at least `LEAST_WEIGHT_SHARE` times
        the mean weight of its listed pairs. Return each listed pair's residual, and whether a group
        has it.
        """
        graph = self.graph
        residuals = weights.copy()
        covered = np.zeros(graph.m, bool)
        # A pair u < v has the key u·n + v. The last key keeps every search within the array.
        listed_keys = np.append(graph.tails * graph.n + graph.heads, graph.n**2)
        for members in sorted(self.groups, key=len, reverse=True):
            u, v = members[:, None], members
            group_keys = (u * graph.n + v)[u < v]
            # Look the group's pairs up. `listed` and `known` are indices into the listed pairs.
            places = listed_keys.searchsorted(group_keys)
            listed = places[listed_keys[places] == group_keys]
            known = listed[~np.isnan(residuals[listed])]
            unlisted_as_zeros = np.zeros(len(group_keys) - len(listed))
            typical = np.median(np.append(residuals[known], unlisted_as_zeros))
            weight = max(typical, settings.LEAST_WEIGHT_SHARE * self.weights[known].mean())
            residuals[known] = residuals[known] - weight
            covered[listed] = True
            units = weight * self.unit
            # With `distinct` a group has a real weight. Otherwise it has a whole number of uses.
            rounded = rounded_weight(units) if graph.distinct else max(round(units), 1)
            self.solution[tuple(members.tolist())] = rounded
        return residuals, covered
