"""What saved files carry beside their content: a format version, a fingerprint, a header."""

import hashlib
import json
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.instance import Array, Instance, exact_array
from wecp.ranged import ANY, Problem, Ranged

#: Written into solutions, certificates, encodings, proofs and batch results.
FORMAT = 1

#: Each is written only into a file that no earlier one can express, so that earlier releases read
#: the rest. The third is for ranges and sizes, and for the witnesses of designs. The fourth is for
#: encodings without k or with binary digits, for proofs about the clique model, and for `floors`.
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
    """`header` as JSON for comment lines: printable ASCII, with no spaces that could be trimmed."""
    text = json.dumps(header, separators=(",", ":")).replace(" ", "\\u0020")
    return [text[at : at + width] for at in range(0, len(text), width)]


def by_label(labels: Sequence[Hashable]) -> Array:
    """The vertices in the order of their labels as text, which no reordering of a file changes."""
    texts = [str(label) for label in labels]
    return np.array(sorted(range(len(texts)), key=texts.__getitem__), np.int64)


def fingerprint(instance: Problem) -> str:
    """A hash of the labels and the weights, whatever their order and their unit."""
    if isinstance(instance, Ranged):
        return _of_ranges(instance)
    order = by_label(instance.labels)
    rank = order.argsort()
    a, b = rank[instance.tails], rank[instance.heads]
    keys = np.minimum(a, b) * instance.n + np.maximum(a, b)
    weights = np.append(instance.weights[keys.argsort()], instance.diagonal[order])
    common = 1 if instance.scale == 1 else math.gcd(instance.scale, *weights.tolist())
    weights = weights // common

    labels = [str(instance.labels[v]) for v in order.tolist()]
    digest = hashlib.sha256(json.dumps([labels, instance.m, instance.scale // common]).encode())
    digest.update(np.sort(keys).astype("<i8").tobytes())
    small = weights.max(initial=0) < 2**63
    digest.update(weights.astype("<i8").tobytes() if small else str(weights.tolist()).encode())
    return digest.hexdigest()[:32]


def _of_ranges(graph: Ranged) -> str:
    """Return a hash of the lower ends, the upper ends and the other terms."""
    highs = exact_array([0 if high == ANY else int(high) + 1 for high in graph.high.tolist()])
    sides = (
        Instance(graph.labels, graph.tails, graph.heads, ends[: graph.m], ends[graph.m :])
        for ends in (graph.low, highs)
    )
    others = (
        graph.unlisted,
        graph.min_size,
        graph.max_size,
        graph.scale,
        graph.open_ends and graph.distinct,
    )
    return hashlib.sha256(repr([*map(fingerprint, sides), *others]).encode()).hexdigest()[:32]
