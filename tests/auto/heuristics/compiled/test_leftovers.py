from collections import Counter
from random import Random

import numba
import numpy as np

from wecp import generate
from wecp.auto.heuristics.compiled.growing import revise, start_columns
from wecp.auto.heuristics.compiled.leftovers import COLUMN, leftovers_of
from wecp.auto.heuristics.compiled.links import columns_of
from wecp.auto.heuristics.compiled.tally import add, empty_tally
from wecp.structures.solutions import graph_of_sets


def counted(tally):
    return {k: c for k, c in zip(tally.keys.tolist(), tally.counts.tolist(), strict=True) if c}


def test_a_crowded_tally_counts_like_a_dict():
    change = numba.njit(lambda keys, counts, key, by: add(keys, counts, key, by))
    random, tally, expected = Random(0), empty_tally(15), Counter()
    keys = [random.getrandbits(62) for _ in range(15)]
    for key in random.choices(keys, k=3000):
        by = -1 if expected[key] else 1
        assert change(*tally, key, by) == expected[key]
        expected[key] += by
        assert counted(tally) == +expected


def test_sweeps_keep_their_books():
    for seed in range(20):
        instance = generate.planted(14, 15, Random(seed), 0.3, 50, diagonal=seed % 2)
        n, m = instance.n, instance.m
        s = leftovers_of(instance, 0.5, 0.0, 1.0)
        for sweep in range(4):
            revise(s, n + np.flatnonzero(s.links.size[n:]), 3.0, 5.0, 1.0, sweep)
            start_columns(s, np.arange(m), instance.tails.copy(), instance.heads.copy(), 3.0)
        columns = columns_of(s.links, n)
        weights = s.weight[list(columns)].tolist()
        left = (
            instance.dense()
            - graph_of_sets(range(n), list(columns.values()), weights, True).dense()
        )
        left[~s.weighted, ~s.weighted] = 0
        assert left.min() >= 0
        assert (
            s.left[:-1] == np.append(left[instance.tails, instance.heads], left.diagonal())
        ).all()

        numbers = Counter(int(x) * n + v for v in range(n) for x in left[v] if x)
        for clique, weight in zip(columns.values(), weights, strict=True):
            numbers.update({weight * n + v: COLUMN for v in clique})
        assert counted(s.numbers) == numbers
        assert (s.excess == left.sum(1) - 2 * left.diagonal())[s.weighted].all()
