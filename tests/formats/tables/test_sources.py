"""A table means the same as a file, as a workbook and as any library's frame."""

import io
import re
from itertools import combinations
from random import Random

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from graph_samples import contents

import wecp
from wecp.formats.tables.table import Rows
from wecp.formats.tables.text import Text

NAMES = ["ann", "bob", "cyd", "dan", "eve", "Bob"]
HEADERS = [("source", "target"), ("bait", "prey"), ("p", "q"), ("gene", "pathway"), ("id1", "id2")]
WEIGHTS = [[1, 2, 3], [0, 1], [True, False], [1.0, 2.0, None], [1.5, 2.0], ["yes", "no"], [-1, 2]]


def random_edges(random):
    labels = random.choice([NAMES, NAMES[:5], [3, 5, 8, 13, 21]])
    pairs = random.sample(list(combinations(labels, 2)), random.randint(4, 8))
    pairs += random.sample(pairs, random.random() < 0.1)
    frame = pd.DataFrame(pairs, columns=random.choice(HEADERS))
    if random.random() < 0.1 and "ann" in labels:  # text such as `5 - 8,1` has two separators
        frame = pd.DataFrame({"pair": [f"{u} - {v}" for u, v in pairs]})
    if random.random() < 0.8:
        name = random.choice(["weight", "count", "km", "year"])
        frame[name] = random.choices(random.choice(WEIGHTS), k=len(frame))
    if random.random() < 0.3:
        frame.insert(0, random.choice(["id", "season"]), range(1, len(frame) + 1))
    if random.random() < 0.3:
        frame["note"] = random.choices(["sure", "likely", "doubtful"], k=len(frame))
    return frame


def random_matrix(random):
    labels = NAMES[: random.randint(3, 5)]
    frame = pd.DataFrame(0.0, labels, labels)
    for u, v in combinations(labels, 2):
        frame.loc[u, v] = frame.loc[v, u] = random.choice([0, 1, 2, 5])
        if random.random() < 0.03:
            frame.loc[u, v] = random.choice([7, None])
    if random.random() < 0.3:
        frame["Total"] = frame.sum(axis=1)
    if random.random() < 0.3:
        frame = frame.iloc[::-1]
    if random.random() < 0.2:
        frame["family"] = "grass"
    return frame.rename_axis("name").reset_index()


def workbook(frame):
    frame.to_excel(stream := io.BytesIO(), index=False)
    return io.BytesIO(stream.getvalue())


def outcome(source, **keywords):
    """The graph or the error, and the warnings, without the places and the spelling of numbers."""
    said = []
    try:
        vertices, edges = contents(wecp.read(source, report=said.append, **keywords))
        found = set(map(str, vertices)), {frozenset(map(str, e)): w for e, w in edges.items()}
    except wecp.InputError as error:
        found = plain(str(error))
    return found, [plain(line) for line in said if line.startswith("warning")]


def plain(message):
    assert "--" not in message
    message = re.sub(r"(line|row) \d+", "there", message.replace("input: ", ""))
    message = message.replace("weight True", "weight 1").replace("weight False", "weight 0")
    return re.sub(r"'(\d+)'", r"\1", re.sub(r"(\d)\.0\b", r"\1", message))


@pytest.mark.slow
@pytest.mark.parametrize("draw", [random_edges, random_matrix])
def test_the_same_graph_warnings_and_errors(draw):
    kinds = set()
    for seed in range(120):
        frame = draw(Random(seed))
        text = frame.to_csv(index=False)
        expected = outcome(io.BytesIO(text.encode()), header=True)
        for form in frame, pl.from_pandas(frame), pa.table(frame):
            assert outcome(form) == expected, text
        if seed % 4 == 0:
            assert outcome(workbook(frame), header=True) == expected, text
        kinds.add((isinstance(expected[0], str), bool(expected[1])))
    assert len(kinds) >= 3


@pytest.mark.parametrize(("label", "recurs"), [("first name", False), ("  name", True)])
def test_the_last_word_of_a_label_is_no_cell(label, recurs):
    text = Text(f"name,x\n{label},y\n".encode(), ",")
    top = next(iter(text))
    assert text.recurs(top, "name") == Rows(list(text)).recurs(top, "name") == recurs
