"""Splitting a table all at once gives what reading it row by row gives."""

import random
import subprocess
import sys

import pytest
from graph_samples import contents, load

from wecp.errors import InputError
from wecp.formats.tables import bulk
from wecp.formats.tables import text as texts

LABELS = ["7", "007", "NA", "x#1", "é", "12345678", "123456789", "ENSG000001415100", '"q r"', '"7"']
LABELS += ["ENSG0000014151007", "ENSG0000014151008", '"a,b;c"', '"say ""x"""', *map(str, range(30))]
FLAWS = ["", " ", "# note", '% "', "1 2", ",,", '5" disk', '"', "1\xa02", "-1", "\t", "#", '"a\nb"']


def table(rng):
    separator = rng.choice([" ", "  ", "\t", ",", ", ", ";"])
    rows = [["source", "target", "weight", "note"][: rng.randint(2, 4)]]
    for _ in range(40):
        weight = rng.choice(["1", "02", "2.50", "0", "1e1", "0.30000000000000004"])
        rows.append([*rng.choices(LABELS, k=2), weight, "n"][: len(rows[0])])
    for _ in range(rng.choice([0, 0, 1, 2])):
        row = rng.choice(rows[2:])
        at = rng.randrange(len(row))
        row[rng.choice([slice(None), slice(at, at + 1)])] = [rng.choice(FLAWS)]
    return "\n".join(map(separator.join, rows)) + rng.choice(["", "\n", "\n\n"])


def outcome(text, **options):
    try:
        instance = load(text, said := [], distinct=True, **options)
    except InputError as error:
        return str(error)
    return instance.labels, contents(instance), said


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_both_ways_agree(seed, monkeypatch):
    rng, read, finished = random.Random(seed), bulk.read, []
    monkeypatch.setattr(bulk, "read", lambda *args: finished.append(read(*args)) or finished[-1])
    for _ in range(60):
        text, duplicates = table(rng), rng.choice(["sum", "sum", None])
        monkeypatch.setattr(texts, "BULK_BYTES", 10**9)
        expected = outcome(text, duplicates=duplicates)
        monkeypatch.setattr(texts, "BULK_BYTES", 0)
        monkeypatch.setattr(bulk, "BLOCK", rng.choice([1, 200, 10**6]))
        assert outcome(text, duplicates=duplicates) == expected, text
    assert len(finished) > 25


def test_a_long_file_is_read_whole_and_its_errors_have_lines():
    edges = [(v, v * v % 70_001 + 70_001, v % 5 + 1) for v in range(70_000)]
    text = "".join(f"{u} {v} {w}\n" for u, v, w in random.Random(0).sample(edges, len(edges)))
    instance = load(text)
    numbers = list(map(int, instance.labels))
    assert [(numbers[u], numbers[v], w) for u, v, w in instance.edges()] == edges
    with pytest.raises(InputError, match="line 70003: weight '-1'"):
        load(text + "\n# the end\n1 2 -1\n")


def test_an_edge_list_needs_nothing_heavier_than_numpy(tmp_path):
    (path := tmp_path / "g.txt").write_text("".join(f"{v} {v + 1} 1.5\n" for v in range(5000)))
    script = (
        "import sys, wecp.formats.graphs.objects;"
        "assert wecp.read(sys.argv[1], distinct=True).m == 5000;"
        "assert wecp.read([[0, 1], [1, 0]]).m == 1;"
        "assert not {'pandas', 'scipy', 'networkx', 'openpyxl'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, path], check=True)
