"""Matrices as spreadsheets, R and pandas save them."""

import io

import openpyxl
import pandas as pd
import pytest
from graph_samples import contents, graph, load

from wecp.errors import InputError

EDGES = [("a", "b", 2), ("a", "c", 1), ("b", "c", 1), ("c", "d", 3)]
PAW = graph(*EDGES)
MATRIX = ",a,b,c,d\na,0,2,1,0\nb,2,0,1,0\nc,1,1,0,3\nd,0,0,3,0\n"
FRAME = pd.read_csv(io.StringIO(MATRIX), index_col=0)
LONG = pd.DataFrame(EDGES, columns=["u", "v", "w"])
BOTH = pd.concat([LONG, LONG.rename(columns={"u": "v", "v": "u"})], ignore_index=True)


def marked(mark):
    return ",a,b,c,d\na,_,2,1,0\nb,2,_,1,0\nc,1,1,_,3\nd,0,0,3,_\n".replace("_", mark)


def pivot(name):
    return BOTH.pivot_table("w", "u", "v", "sum", margins=True, margins_name=name)


SPELLINGS = {
    "margins": pivot("All").to_csv(),
    "margins of an unknown name": pivot("Yhteensä").fillna(0).to_csv(),
    "a column of totals": FRAME.assign(Total=FRAME.sum()).to_csv(),
    "a row of totals": MATRIX + "Sum,3,3,5,3\n",
    "totals first": ",Total,a,b,c,d\nTotal,14,3,3,5,3\na,3,0,2,1,0\nb,3,2,0,1,0\nc,5,1,1,0,3\n"
    "d,3,0,0,3,0\n",
    "totals of totals": pivot("All").to_csv() + "Total,6,6,10,6,28\n",
    "totals without row labels": pivot("All").fillna(0).to_csv(index=False),
    "excel's pivot": "Sum of w,Column Labels\n" + pivot("Grand Total").to_csv(),
    "upper and zeros": ",a,b,c,d\na,0,2,1,0\nb,0,0,1,0\nc,0,0,0,3\nd,0,0,0,0\n",
    "lower and zeros": ",a,b,c,d\na,0,0,0,0\nb,2,0,0,0\nc,1,1,0,0\nd,0,0,3,0\n",
    "upper and NaN": ",a,b,c,d\na,0,2,1,0\nb,NaN,0,1,0\nc,NaN,NaN,0,3\nd,NaN,NaN,NaN,0\n",
    "ragged lower": "a 0\nb 2 0\nc 1 1 0\nd 0 0 3 0\n",
    "ragged lower, headed": ",a,b,c,d\na,0\nb,2,0\nc,1,1,0\nd,0,0,3,0\n",
    "ragged upper": "a b c d\n0 2 1 0\n0 1 0\n0 3\n0\n",
    "ragged upper, labelled": "a b c d\na 2 1 0\nb 1 0\nc 3\n",
    "phylip": "4\na\nb 2\nc 1 1\nd 0 0 3\n",
    "r's dist": "  a b c\nb 2\nc 1 1\nd 0 0 3\n",
    "its size above": "4\n" + MATRIX.split("\n", 1)[1],
    "dots for zeros": MATRIX.replace("0", "."),
    "row numbers": FRAME.rename_axis("doc").reset_index().to_csv(),
    "r's row numbers": FRAME.rename_axis("doc").reset_index().to_csv(sep=" ", index_label=False),
    "numbers for rows": FRAME.reset_index(drop=True).to_csv(),
    "a column of notes": FRAME.assign(team=["red", "red", "blue", "blue"]).to_csv(),
    "cross table": LONG.pivot_table("w", "u", "v", fill_value=0).to_csv(),
    **{f"diagonal of {mark}": marked(mark) for mark in ("X", "x", "—", "\\", "--", "Inf")},
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_graph(name):
    assert contents(load(SPELLINGS[name])) == PAW


@pytest.mark.parametrize(
    "text",
    [
        "0\n2 0\n1 1 0\n0 0 3 0\n",
        "0 2 1 0\n0 1 0\n0 3\n0\n",
        "0,,,\n2,0,,\n1,1,0,\n0,0,3,0\n",
        ",id,0,1,2,3\n1,0,0,2,1,0\n2,1,2,0,1,0\n3,2,1,1,0,3\n4,3,0,0,3,0\n",
        "X 2 1 0\n2 X 1 0\n1 1 X 3\n0 0 3 X\n",
        "0 2 1 0\n0 0 1 0\n0 0 0 3\n0 0 0 0\n",
        "4 4\n0 2 1 0\n2 0 1 0\n1 1 0 3\n0 0 3 0\n",
    ],
)
def test_without_labels(text):
    number = dict(zip("abcd", "0123", strict=True))
    assert contents(load(text)) == graph(*((number[u], number[v], w) for u, v, w in EDGES))


def test_a_triangle_has_no_diagonal_if_that_could_not_be_vertex_weights():
    assert contents(load("1\n2 0\n0 0 3\n")) == graph(("0", "1", 1), ("0", "2", 2), ("2", "3", 3))
    assert load("2\n2 2\n0 0 3\n").diagonal.tolist() == [2, 2, 3]


@pytest.mark.parametrize("pair", ["TRUE FALSE", "True False", "T F", "yes no", "x "])
@pytest.mark.parametrize("diagonal", "YN")
def test_truth_values(pair, diagonal):
    yes, no = pair.split(" ")
    text = ",a,b,c\na,D,1,1\nb,1,D,0\nc,1,0,D\n".replace("D", "1" if diagonal == "Y" else "0")
    found = contents(load(text.replace("1", yes).replace("0", no)))
    assert found == graph(("a", "b", 1), ("a", "c", 1))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("margins", "left out the row and the column 'All' as totals"),
        ("upper and zeros", "0 on one side"),
        ("cross table", "took 4 cells for edges"),
        ("a column of notes", "1 column of words"),
    ],
)
def test_what_was_assumed_is_said(name, message):
    load(SPELLINGS[name], said := [])
    assert message in said[0]


def test_missing_values_are_counted():
    assert contents(load(marked("").replace("0", "NA"), said := [])) == PAW
    assert "4 missing values" in said[0]


def test_a_vertex_may_be_called_all_or_be_the_sum_of_the_others():
    assert load(MATRIX.replace("d", "all")).n == 4
    assert load(",a,b,c,hub\na,1,0,0,1\nb,0,1,0,1\nc,0,0,1,1\nhub,1,1,1,3\n").n == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BOTH.pivot_table("w", "u", "v", "max", margins=True).to_csv(), "line 6.*may be a total"),
        ("\n".join(MATRIX.split("\n")[:3]), "not symmetric"),
        ("\n".join(MATRIX.split("\n")[:4]), "not symmetric"),
        (MATRIX.replace("3", "#DIV/0!"), "line 4, column 'd'.*spreadsheet's error"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[None, "a", "b"], ["a", 0, "=1+1"], ["b", "=1+1", 0]], "line 2.*formula"),
        ([["source", "target", "km"], ["a", "b", "=1+1"]], "line 2.*formula"),
        ([["source", "target"], ["a", "b"], ["=A2", "c"]], "line 3.*formula"),
        ([["source", "target"], ["a", "#N/A"]], "line 2.*#N/A"),
    ],
)
def test_cells_that_the_spreadsheet_did_not_compute(rows, message):
    with pytest.raises(InputError, match=message):
        load(workbook(rows))


def test_a_formula_in_an_unused_column_does_no_harm():
    assert load(workbook([["source", "target", "weight", "x"], ["a", "b", 2, "=C2"]])).m == 1


def test_a_gene_that_became_a_date():
    load(workbook([["gene1", "gene2"], [pd.Timestamp(2020, 9, 2), "MYC"]]), said := [])
    assert "1 date for labels" in said[0]


def test_a_vertex_that_only_the_header_of_a_triangle_names_is_not_lost_in_silence():
    rows = "\nb,1\nc,1,1\nd,1,1,1\n"
    assert load(",a,b,c,d" + rows).m == 6
    assert load("a,b,c,d\na" + rows).m == 6
    assert load("a,b,c,d" + rows, said := []).m == 3
    assert "took 'a' for the name of the labels' column" in said[0]


def test_a_triangle_with_a_row_of_totals_is_refused():
    with pytest.raises(InputError, match="lines 1 to 5: the triangle has totals"):
        load(",a,b,c,d\nb,1\nc,1,1\nd,1,1,1\nTotal,3,2,1,\n")


def test_a_triangle_with_a_named_corner_and_no_diagonal():
    assert load("name,a,b,c\na\nb,1\nc,1,1\n", said := []).m == 3
    assert not any("vertex weight;" in line for line in said)
