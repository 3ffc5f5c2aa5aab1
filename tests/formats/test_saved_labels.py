"""Whatever is saved comes back with the same labels, however odd they are."""

import warnings

import networkx as nx
import pytest

import wecp
from wecp.formats.solutions import SUFFIXES

SPACES = ["", " ", " a", "b ", "a b", "a\nb", "\r", "\t", "\xa0", "\ufeff", "\0"]
MARKS = ["a,b", "1;2", '"', "'", "'=x", "=A1", "+1", "#", "#x", "%41", "a,1.0"]
LOOKALIKES = ["NA", "007", "7", "7.0", "e\u0301", "é", "weight"]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_solution(tmp_path, suffix):
    kept = 0
    for label in [*SPACES, *MARKS, *LOOKALIKES]:
        graph, path = nx.complete_graph([label, "x", "y"]), tmp_path / f"saved{suffix}"
        try:
            wecp.solve(graph).save(path)
        except wecp.InputError as refusal:
            assert suffix == ".gmt" or label == "\0", refusal  # GMT has no way to quote
            continue
        with warnings.catch_warnings(action="ignore"):
            assert list(wecp.load(path, graph)) == [set(graph)], label
            assert suffix == ".npy" or list(wecp.load(path)) == [set(graph)], label
        kept += 1
    assert kept > 15
