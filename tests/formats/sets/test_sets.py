"""Families of sets in each layout."""

import io
import json

import pandas as pd
import pytest

from wecp.errors import InputError
from wecp.formats.sets.dispatch import read_sets

PAIRS = [("ann", "art"), ("bob", "art"), ("bob", "gym"), ("cyd", "gym"), ("dan", "gym")]
SETS = [["ann", "bob"], ["bob", "cyd", "dan"]]
FRAME = pd.DataFrame(PAIRS, columns=["person", "club"])
TABLE = pd.crosstab(FRAME.person, FRAME.club)
PAJEK = "*Vertices 6 4\n1 ann\n2 bob\n3 cyd\n4 dan\n5 art\n6 gym\n"
HIF = {"incidences": [{"edge": club, "node": person} for person, club in PAIRS]}


def family(content, said=None, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_sets(io.BytesIO(data), report=([] if said is None else said).append, **options)


def as_xlsx(frame):
    frame.to_excel(file := io.BytesIO())
    return file.getvalue()


NAMED = {
    "memberships": FRAME.to_csv(index=False),
    "sets first": FRAME.iloc[:, ::-1].to_csv(index=False, sep="\t"),
    "with an index and a note": FRAME.assign(role="member").to_csv(),
    "without a header": FRAME.to_csv(index=False, header=False, sep=" "),
    "incidence": TABLE.to_csv(),
    "gephi": FRAME.set_axis(["Source", "Target"], axis=1).to_csv(index=False),
    "title": "Our clubs\n\n" + TABLE.to_csv(),
    "export details": "sep=,\nClubs\nmade by,us\n" + FRAME.to_csv(index=False),
    "empty corner": TABLE.rename_axis(None).to_csv(sep=";"),
    "no corner": TABLE.to_csv(sep=" ", index_label=False),
    "truth values": (TABLE > 0).to_csv(),
    "ticks": TABLE.replace({0: "", 1: "x"}).to_csv(),
    "totals": pd.crosstab(FRAME.person, FRAME.club, margins=True).to_csv(),
    "xlsx": as_xlsx(TABLE),
    "parquet": FRAME.to_parquet(),
    "pajek": PAJEK + "*Edges\n1 5\n2 5\n6 2\n3 6\n4 6\n",
    "pajek matrix": PAJEK + "*Matrix\n1 0\n1 1\n0 1\n0 1\n",
    "hif": json.dumps(HIF),
}


@pytest.mark.parametrize(
    "content",
    [
        "one\thttp://x.org\tann\tbob\t\ntwo\tna\tbob\tcyd\tbob\tdan\n",
        "# sets\nann bob\n\nbob  cyd dan bob\n",
        "\ufeffann, bob,,\r\nbob,cyd,dan\r\n",
        "art: ann, bob\ngym: bob, cyd, dan\n",
        "ann\tbob\nbob\tcyd\tdan\n",
    ],
)
def test_one_set_a_line(content):
    assert family(content).sets == SETS


@pytest.mark.parametrize("name", NAMED)
def test_sets_with_names_can_be_transposed(name):
    assert family(NAMED[name]).sets == SETS
    assert family(NAMED[name], transpose=True).sets == [["art"], ["art", "gym"], ["gym"], ["gym"]]


@pytest.mark.parametrize("text", ["a b\nb c\na c\n", "a b\na c\na d\n", "1 2 3\n2 3 4\n0 1 4\n"])
def test_sets_of_one_size_are_still_lines(text):
    assert family(text).sets == [line.split() for line in text.splitlines()]


def test_a_bare_incidence_matrix():
    assert family("1 0 0\n1 1 0\n0 1 1\n").sets == [["0", "1"], ["1", "2"], ["2"]]


def test_the_format_overrules_the_guess():
    assert len(family(NAMED["without a header"], format="lines").sets) == len(PAIRS)


def test_gmt_is_known_by_its_extension(tmp_path):
    (path := tmp_path / "sets.GMT").write_text("first set\tR-1\ta b\tc\n")
    assert read_sets(path).sets == [["a b", "c"]]


def test_the_weights_of_hyperedges_count_if_they_are_whole():
    def weighted(weight, said=None):
        return family(json.dumps(HIF | {"edges": [{"edge": "gym", "weight": weight}]}), said)

    assert weighted(3).weights == [1, 3]
    assert weighted(0.5, said := []).weights is None
    assert "weights of 1 hyperedge" in said[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("*Vertices 2\n*Edges\n1 2\n", "one mode"),
        (PAJEK + "*Edges\n1 2\n", "line 9: the edge does not join the two modes"),
        ('{"incidences": [{"edge": 1}]}', "incidence 1"),
        ("person,club\nann,art\nbob,\ncyd,art\n", "line 3: a member or its set is missing"),
        ("p edge 2 1\ne 1 2\n", "holds no sets"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=message):
        family(content)
