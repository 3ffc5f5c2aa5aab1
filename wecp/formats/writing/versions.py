"""What saved files carry beside their content: a format version, a fingerprint, a header."""

import hashlib
import json
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from wecp.errors import InputError
from wecp.instance import Array, Instance

#: Written into solutions, certificates, encodings, proofs and batch results.
FORMAT = 1

#: Written only into a file that format 1 cannot express, so that earlier releases read the rest.
LATEST_FORMAT = 2


def check_format(version: object) -> None:
    """Refuse a file that a later release wrote, or that has no version."""
    if not (number := str(version).strip().removesuffix(".0")).isdecimal():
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


def fingerprint(instance: Instance) -> str:
    """A hash of the labels and the weights, whatever their order and their unit."""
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
