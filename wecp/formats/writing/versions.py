"""Format versions, fingerprints and headers for the files that wecp saves.

The *format version* lets a release refuse a file that a later one wrote. A *fingerprint* is a hash
of a graph, which ties a file to the graph that it was made for.
"""

import hashlib
import json
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.instance import Array, Instance, exact_array
from wecp.ranged import ANY, Problem, Ranged
from wecp.structures.arrays import pair_keys

#: The first format version. It is written into solutions, certificates, encodings, proofs and
#: batch results, unless they need a later one.
FORMAT = 1

#: A file gets a later version only if no earlier one can express it, so that earlier releases can
#: read all other files. The second is for fits, and for certificates with more kinds of witness.
#: The third is for ranges and sizes, and for the witnesses of designs. The fourth is for encodings
#: without k or with binary digits, for proofs about the clique model, and for the witness `floors`.
SECOND_FORMAT, THIRD_FORMAT, FOURTH_FORMAT = 2, 3, 4
LATEST_FORMAT = FOURTH_FORMAT


def check_format(version: object) -> None:
    """Refuse a file that a later release wrote, or that has no version."""
    number = str(version).strip().removesuffix(".0")
    if not number.isdecimal():
        raise InputError(f"its format version is {version!r}, not a number that wecp wrote")
    if int(number) > LATEST_FORMAT:
        raise InputError(
            f"it has format {version}, and this wecp reads up to {LATEST_FORMAT}; upgrade it"
        )


def in_chunks(header: Mapping[str, Any], width: int) -> list[str]:
    """Return `header` as JSON, cut into pieces of `width` characters for comment lines.

    The text is printable ASCII, and its spaces are escaped so that trimming a line loses nothing.
    """
    text = json.dumps(header, separators=(",", ":")).replace(" ", "\\u0020")
    return [text[at : at + width] for at in range(0, len(text), width)]


def by_label(labels: Sequence[Hashable]) -> Array:
    """Return the vertex numbers, sorted by their labels as text.

    This order stays the same however the lines of the graph's file are reordered.
    """
    texts = [str(label) for label in labels]
    return np.array(sorted(range(len(texts)), key=texts.__getitem__), np.int64)


def fingerprint(instance: Problem) -> str:
    """Return a hash of the graph's labels and weights, as 32 hexadecimal digits.

    It depends neither on the order of the vertices and edges, nor on the `scale` that the weights
    are stored in.
    """
    if isinstance(instance, Ranged):
        return _of_ranges(instance)
    order = by_label(instance.labels)
    rank = order.argsort()
    a, b = rank[instance.tails], rank[instance.heads]
    # One number for each edge, from the ranks of its ends among the sorted labels.
    keys = pair_keys(a, b, instance.n)
    weights = np.append(instance.weights[keys.argsort()], instance.diagonal[order])
    # Reduce the fractions weights / scale to their least common denominator.
    common = 1 if instance.scale == 1 else math.gcd(instance.scale, *weights.tolist())
    weights = weights // common

    labels = [str(instance.labels[v]) for v in order.tolist()]
    digest = hashlib.sha256(json.dumps([labels, instance.m, instance.scale // common]).encode())
    digest.update(np.sort(keys).astype("<i8").tobytes())
    fits_int64 = weights.max(initial=0) < 2**63
    digest.update(weights.astype("<i8").tobytes() if fits_int64 else str(weights.tolist()).encode())
    return digest.hexdigest()[:32]


def _of_ranges(graph: Ranged) -> str:
    """Return the fingerprint of a graph whose weights are ranges.

    It hashes a graph of the lower bounds, a graph of the upper bounds, and the remaining fields.
    """
    # To make integers of the upper bounds, 0 stands for no limit and the others go up by 1.
    highs = exact_array([0 if high == ANY else int(high) + 1 for high in graph.high.tolist()])
    # `low` and `high` hold the bounds of the m pairs, and then those of the vertices.
    sides = (
        Instance(graph.labels, graph.tails, graph.heads, bounds[: graph.m], bounds[graph.m :])
        for bounds in (graph.low, highs)
    )
    # With whole weights, `<5` is stored as "at most 4", so the bounds already say all. With real
    # (`distinct`) weights, only `open_ends` tells it from "at most 5".
    has_strict_bounds = graph.open_ends and graph.distinct
    # `unlisted` is the upper bound for the pairs without a range.
    others = graph.unlisted, graph.min_size, graph.max_size, graph.scale, has_strict_bounds
    return hashlib.sha256(repr([*map(fingerprint, sides), *others]).encode()).hexdigest()[:32]
