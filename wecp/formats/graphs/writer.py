"""Edge lists that `read` takes back as the same graph."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import chain, combinations

import numpy as np

from wecp.errors import InputError
from wecp.formats.reading.numbers import is_number
from wecp.instance import Instance, exact_text
from wecp.ranged import Problem, range_text
from wecp.structures.terms import Terms

#: Comments that settle how the lines below them are read.
MARK = "wecp edge list"
ESCAPED = "wecp edge list, labels percent-encoded"

_SPECIAL = re.compile(r'[\s#%,;"{\[]|^[<>*`]')
_BATCH = 2**16


def edge_list_lines(graph: Problem, comments: Iterable[str] = ()) -> Iterator[str]:
    """Lines `u v weight`, each with its line end. `v v 0` keeps an isolated vertex.

    The flags that the graph was posed with may be given again, and then change nothing.
    """
    texts = [str(label) for label in graph.labels]
    if len(set(texts)) < len(texts):
        raise InputError("two vertices have labels that are the same as text")
    labels = [_escape(text) for text in texts]
    instance, weight = _spelling(graph)
    loops = np.flatnonzero((instance.diagonal != 0) | (instance.degrees == 0))

    marks = []
    if labels != texts:
        marks = [ESCAPED]
    elif instance.m + len(loops) <= 3 or not all(map(is_number, texts)):
        # A few lines might pass for a matrix, and a word for a header or a total.
        marks = [MARK]
    for comment in chain(comments, marks):
        yield from (f"# {line}\n" for line in comment.splitlines())

    for start in range(0, instance.m, _BATCH):
        columns = (instance.tails, instance.heads, instance.weights)
        for u, v, w in zip(*(c[start : start + _BATCH].tolist() for c in columns), strict=True):
            yield f"{labels[u]} {labels[v]} {weight(w)}\n"
    for v, w in zip(loops.tolist(), instance.diagonal[loops].tolist(), strict=True):
        yield f"{labels[v]} {labels[v]} {weight(w)}\n"
    for u, v in _kept_apart(graph):
        yield f"{labels[u]} {labels[v]} 0..0\n"


def _kept_apart(graph: Problem) -> list[tuple[int, int]]:
    """The pairs that are not listed, and that the graph's threshold must not free when repeated."""
    if isinstance(graph, Instance) or graph.unlisted or not Terms.of(graph).frees_unlisted_pairs:
        return []
    listed = set(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True))
    return [pair for pair in combinations(range(graph.n), 2) if pair not in listed]


def _spelling(graph: Problem) -> tuple[Instance, Callable[[int], str]]:
    """The listed entries as an instance, and the text of each of its weights."""
    if isinstance(graph, Instance):
        return graph, cache(partial(exact_text, scale=graph.scale))
    pattern = replace(graph, unlisted=0).pattern
    kinds, firsts = np.unique(np.append(pattern.weights, pattern.diagonal), return_index=True)
    texts = [range_text(graph.low[e], graph.high[e], graph.scale) for e in firsts]
    if Terms.of(graph).cover:  # which, if repeated, would widen a single number
        texts = [f"{text}..{text}" if is_number(text) else text for text in texts]
    return pattern, (dict(zip(kinds.tolist(), texts, strict=True)) | {0: "0"}).__getitem__


def _escape(label: str) -> str:
    """The label with whatever a reader would split at, skip or respell written as %XX."""
    if not label:
        return "%"
    if label.isprintable() and unicodedata.is_normalized("NFC", label):
        return _SPECIAL.sub(_percent, label)
    return re.sub(r"[^A-Za-z0-9_.-]", _percent, label)


def _percent(found: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in found[0].encode(errors="surrogatepass"))
