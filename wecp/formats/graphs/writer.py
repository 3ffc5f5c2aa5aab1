"""Edge lists that `read` takes back as the same graph."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain

import numpy as np

from wecp.errors import InputError
from wecp.instance import Instance, exact_text

#: The newest format of a saved kernel that can be read.
KERNEL_FORMAT = 1

#: Comments that settle how the lines below them are read.
MARK = "wecp edge list"
ESCAPED = "wecp edge list, labels percent-encoded"

_SPECIAL = re.compile(r'[\s#%,;"{\[]|^[<>*`]')
_BATCH = 2**16


def edge_list_lines(instance: Instance, comments: Iterable[str] = ()) -> Iterator[str]:
    """Lines `u v weight`, each with its line end. `v v 0` keeps an isolated vertex."""
    texts = [str(label) for label in instance.labels]
    if len(set(texts)) < len(texts):
        raise InputError("two vertices have labels that are the same as text")
    labels = [_escape(text) for text in texts]
    loops = np.flatnonzero((instance.diagonal != 0) | (instance.degrees == 0))

    marks = []
    if labels != texts:
        marks = [ESCAPED]
    elif instance.m + len(loops) <= 3:  # it might pass for a matrix, or for a failed export
        marks = [MARK]
    for comment in chain(comments, marks):
        yield from (f"# {line}\n" for line in comment.splitlines())

    @cache
    def weight(units: int) -> str:
        return exact_text(units, instance.scale)

    for start in range(0, instance.m, _BATCH):
        columns = (instance.tails, instance.heads, instance.weights)
        for u, v, w in zip(*(c[start : start + _BATCH].tolist() for c in columns), strict=True):
            yield f"{labels[u]} {labels[v]} {weight(w)}\n"
    for v, w in zip(loops.tolist(), instance.diagonal[loops].tolist(), strict=True):
        yield f"{labels[v]} {labels[v]} {weight(w)}\n"


def _escape(label: str) -> str:
    """The label with whatever a reader would split at, skip or respell written as %XX."""
    if not label:
        return "%"
    if label.isprintable() and unicodedata.is_normalized("NFC", label):
        return _SPECIAL.sub(_percent, label)
    return re.sub(r"[^A-Za-z0-9_.-]", _percent, label)


def _percent(found: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in found[0].encode(errors="surrogatepass"))
