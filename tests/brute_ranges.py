"""Small random problems with ranges and sizes, and their answers by exhaustive search."""

from functools import cache
from itertools import combinations, combinations_with_replacement, count
from math import inf
from random import Random
from typing import NamedTuple

import numpy as np
from brute import random_matrix
from scipy.optimize import linprog

from wecp.formats.posing import posed


class Case(NamedTuple):
    """A matrix of texts, the keywords of `solve`, and what the two mean."""

    matrix: list
    terms: dict
    ranges: dict
    sizes: range

    def problem(self, distinct=False):
        return posed(self.matrix, distinct=distinct, **self.terms)

    @property
    def cliques(self):
        """Each with the places among the ranges that it adds to. A lone wildcard is none."""
        every = (c for size in self.sizes for c in combinations(range(len(self.matrix)), size))
        return {
            c: {at for at, (u, v) in enumerate(self.ranges) if u in c and v in c}
            for c in every
            if len(c) > 1 or self.ranges[c * 2] != (0, inf)
        }


def random_case(seed, most=5, closed=False):
    random, weights = Random(f"ranges {seed}"), random_matrix(seed, most).clip(0, 3).tolist()
    n, share = len(weights), random.choice([0, 0.15, 0.4, 0.8])
    terms = {"cover": True} if random.random() < 0.35 else {}
    terms |= (
        {"threshold": random.choice([2, 3, "inf"])} if random.random() < 0.15 * (not closed) else {}
    )
    terms |= {"min_size": random.choice([2, 2, 3])} if random.random() < 0.25 else {}
    terms |= (
        {"max_size": terms.get("min_size", 1) + random.randint(0, 2)}
        if random.random() < 0.35
        else {}
    )
    matrix, ranges, alike = [[0] * n for _ in range(n)], {}, {}
    for u, v in combinations_with_replacement(range(n), 2):
        w = weights[u][v]
        forms = {"?": (0, inf), f"<={w}": (0, w), f">={w}": (w, inf), f"{w}..{w + 1}": (w, w + 1)}
        forms |= {} if closed else {f"<{w + 2}": (0, w + 1), f">{w}": (w + 1, inf)}
        text = random.choice(list(forms)) if random.random() < share else str(w)
        if seed % 3 == 0:  # equal weights get equal ranges, which keeps twins
            text = alike.setdefault((w, u == v), text)
        below = float(terms.get("threshold", 1)) - 1
        plain = (w, inf if "cover" in terms else w) if w else (0, inf if u == v else below)
        matrix[u][v] = matrix[v][u] = text
        ranges[u, v] = forms.get(text, plain)
    return Case(
        matrix, terms, ranges, range(terms.get("min_size", 1), terms.get("max_size", n) + 1)
    )


def fewest(case):
    """The optimum, or None if there is no solution."""
    (lows, highs), cliques = zip(*case.ranges.values(), strict=True), case.cliques.values()

    @cache
    def enough(lack, room, k):
        if not any(lack) or max(lack) > k:
            return not any(lack)
        first = next(at for at, left in enumerate(lack) if left)
        return any(
            enough(less(lack, c), less(room, c), k - 1)
            for c in reversed(cliques)
            if first in c and all(room[at] for at in c)
        )

    def less(ends, clique):
        return tuple(max(end - (at in clique), 0) for at, end in enumerate(ends))

    return next(k for k in count() if enough(lows, highs, k)) if enough(lows, highs, inf) else None


def all_solutions(case, k):
    """The solutions of at most k cliques, each as a sorted tuple with repeats."""
    ends, cliques = list(case.ranges.values()), case.cliques
    usable = sorted(c for c, own in cliques.items() if all(ends[at][1] for at in own))
    return {
        chosen
        for size in range(k + 1)
        for chosen in combinations_with_replacement(usable, size)
        if all(a <= sum(at in cliques[c] for c in chosen) <= b for at, (a, b) in enumerate(ends))
    }


def fewest_distinct(case):
    """The fewest cliques that have fitting real weights, or None."""
    lows, highs = np.array(list(case.ranges.values())).T
    cliques = [own for own in case.cliques.values() if all(highs[at] for at in own)]

    def fit(chosen):
        part = np.array([[at in c for c in chosen] for at in range(len(lows))], float)
        if lows[~part.any(1)].any() or not chosen:
            return not lows.any()
        sides = np.vstack([part, -part]), np.append(highs.clip(0, 1e6), -lows)
        return linprog(np.zeros(len(chosen)), *sides).status == 0

    if not fit(cliques):
        return None
    return next(k for k in count() if any(map(fit, combinations(cliques, k))))


@cache
def solved(seeds, most=5, distinct=False):
    """Seeded cases with their optima."""
    cases = [random_case(seed, most, closed=distinct) for seed in range(seeds)]
    return [(case, fewest_distinct(case) if distinct else fewest(case)) for case in cases]
