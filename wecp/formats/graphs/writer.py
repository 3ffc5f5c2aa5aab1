"""Write a graph as an edge list that `read` takes back as the same graph.

A line is `u v weight`, where the weight may be a range such as `1..3`. A loop `v v weight` gives a
vertex weight.
"""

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

#: Comments that tell the reader that an edge list follows, so that it need not guess.
MARK = "wecp edge list"
ESCAPED = "wecp edge list, labels percent-encoded"

#: Characters that a reader could take for a separator, a comment, a quote or another format.
_SPECIAL = re.compile(r'[\s#%,;"{\[]|^[<>*`]')
#: How many edges are turned into Python numbers at a time.
_BATCH = 2**16
#: The cells of a line `u v weight`. With no more lines than this, a file might pass for a matrix.
_CELLS_PER_LINE = 3


def edge_list_lines(graph: Problem, comments: Iterable[str] = ()) -> Iterator[str]:
    """Yield the comments and then the lines `u v weight`, each with its line break.

    An isolated vertex is written as `v v 0`. The file gives the same problem when it is read with
    the flags that the graph was first read with, such as `--cover` or `--threshold`.
    """
    texts = [str(label) for label in graph.labels]
    if len(set(texts)) < len(texts):
        raise InputError("two vertices have labels that are the same as text")
    labels = [_escape(text) for text in texts]
    instance, text_of = _spelling(graph)
    # The vertices that have a weight, and the isolated ones.
    loops = np.flatnonzero((instance.diagonal != 0) | (instance.degrees == 0))

    if labels != texts:
        marks = [ESCAPED]
    else:
        marks = [MARK] if _could_be_misread(texts, line_count=instance.m + len(loops)) else []
    for comment in chain(comments, marks):
        yield from (f"# {line}\n" for line in comment.splitlines())

    for start in range(0, instance.m, _BATCH):
        columns = (instance.tails, instance.heads, instance.weights)
        for u, v, w in zip(*(c[start : start + _BATCH].tolist() for c in columns), strict=True):
            yield f"{labels[u]} {labels[v]} {text_of(w)}\n"
    for v, w in zip(loops.tolist(), instance.diagonal[loops].tolist(), strict=True):
        yield f"{labels[v]} {labels[v]} {text_of(w)}\n"
    for u, v in _forbidden_pairs(graph):
        yield f"{labels[u]} {labels[v]} 0..0\n"


def _could_be_misread(labels: list[str], line_count: int) -> bool:
    """Whether a reader that has to guess might take the edge list for something else."""
    if line_count <= _CELLS_PER_LINE:
        return True
    return not all(map(is_number, labels))  # a word might pass for a header or a total


def _forbidden_pairs(graph: Problem) -> list[tuple[int, int]]:
    """Return the pairs that have to be written out as `0..0`, so that no clique may hold them.

    As a rule there are none, since leaving a pair out of the file forbids it. But a file that is
    read with `--threshold` may allow cliques on the pairs that it leaves out.
    """
    if isinstance(graph, Instance):
        return []
    # `graph.unlisted` is the upper end for each pair that has no range of its own.
    forbids_unlisted_pairs = graph.unlisted == 0
    if not (forbids_unlisted_pairs and Terms.of(graph).frees_unlisted_pairs):
        return []
    listed = set(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True))
    return [pair for pair in combinations(range(graph.n), 2) if pair not in listed]


def _spelling(graph: Problem) -> tuple[Instance, Callable[[int], str]]:
    """Return the edges to write, as an `Instance`, and a function from its weights to their text.

    For a graph with ranges, the instance's weights are only codes, one for each different range.
    """
    if isinstance(graph, Instance):
        return graph, cache(partial(exact_text, scale=graph.scale))
    pattern = replace(graph, unlisted=0).pattern  # the listed pairs, with codes for weights
    # The entries are the pairs and then the vertices, here as in `graph.low` and `graph.high`.
    code_of_entry = np.append(pattern.weights, pattern.diagonal)
    # Entries with one code have one range, so the first of them stands for all.
    codes, first_entries = np.unique(code_of_entry, return_index=True)
    texts = [range_text(graph.low[e], graph.high[e], graph.scale) for e in first_entries]
    if Terms.of(graph).cover:
        # Read with `--cover`, a plain `2` would mean 2 or more, while `2..2` stays as it is.
        texts = [f"{text}..{text}" if is_number(text) else text for text in texts]
    text_of_code = dict(zip(codes.tolist(), texts, strict=True))
    text_of_code[0] = "0"  # a vertex without a range
    return pattern, text_of_code.__getitem__


def _escape(label: str) -> str:
    """Return the label with %XX for each character that a reader would split at, skip or change.

    The empty label becomes a lone `%`.
    """
    if not label:
        return "%"
    if label.isprintable() and unicodedata.is_normalized("NFC", label):
        return _SPECIAL.sub(_percent, label)
    return re.sub(r"[^A-Za-z0-9_.-]", _percent, label)


def _percent(found: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in found[0].encode(errors="surrogatepass"))
