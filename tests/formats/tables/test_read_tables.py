"""Edge lists and matrices as people save them, and what is refused."""

import bz2
import gzip
import io
import lzma
import re
import sys
from fractions import Fraction

import pytest
from graph_samples import contents, graph, load

from wecp.errors import InputError
from wecp.formats.dispatch import read
from wecp.formats.reading import source

PAW = graph(("a", "b", 2), ("a", "c", 1), ("b", "c", 1), ("c", "d", 3))
CSV = "source,target,weight\na,b,2\na,c,1\nb,c,1\nc,d,3\n"
MATRIX = ",a,b,c,d\na,0,2,1,0\nb,2,0,1,0\nc,1,1,0,3\nd,0,0,3,0\n"
BARE = "0 2 1 0\n2 0 1 0\n1 1 0 3\n0 0 3 0\n"

SPELLINGS = {
    "plain": "a b 2\na c 1\nb c 1\nc d 3",
    "tabs and spaces": "a\tb\t2\n a  c 1 \nb\tc 1\nc d\t3\n",
    "comments": "# a graph\n% of four\na b 2 # heavy\n\na c 1\n# more\nb c 1\nc d 3\n",
    "number forms": "a b 2.0\na c 1e0\nb c +1\nc d 30E-1\n",
    "decimal commas": "a b 2,0\na c 1,0\nb c 1,0\nc d 3,0\n",
    "both directions": "a b 2\nb a 2.0\na c 1\nb c 1\nc d 3\nd c 3\n",
    "zero is no edge": CSV + "a,d,0\n",
    "wildcards": CSV + "a,a,0\nb,b,*\nc,c,NA\nd,d,\n",
    "semicolons": "Quelle;Ziel;Gewicht\na;b;2,0\na;c;1,000\nb;c;1\nc;d;3\n",
    "unknown language": "lähde,kohde,määrä\n" + CSV.split("\n", 1)[1],
    "count": CSV.replace("weight", "COUNT"),
    "quotes": re.sub(r"\w+", r'"\g<0>"', CSV).replace(",", ", "),
    "title": "Our data, 2024\nExported by,me\n\n" + CSV,
    "title without header": "Our data\n\n" + CSV.split("\n", 1)[1],
    "two header rows": "pair,,value\n" + CSV,
    "hint of bars": "sep=|\n" + CSV.replace(",", "|"),
    "separator hint": "sep=;\n" + CSV.replace(",", ";"),
    "spare separators": CSV.replace("\n", ",\n") + ",,,\n",
    "code fence": f"```csv\n{CSV}```\n",
    "gephi": "Id,Weight,Target,Source,Type\n0,2,b,a,U\n1,1,c,a,U\n2,1,c,b,U\n3,3,d,c,U\n",
    "weight first": "weight,x,y\n2,a,b\n1,a,c\n1,b,c\n3,c,d\n",
    "pandas index": ",x,y,z\n0,a,b,2\n1,a,c,1\n2,b,c,1\n3,c,d,3\n",
    "r row names": '"from" "to" "n"\n"1" "a" "b" 2\n"2" "a" "c" 1\n"3" "b" "c" 1\n"4" "c" "d" 3\n',
    "header in a comment": "#node1 node2 year score\na b 9 2\na c 9 1\nb c 9 1\nc d 9 3\n",
    "konect": "% sym posweighted\n% 4 4 4\na b 2 99\na c 1 98\nb c 1 97\nc d 3 96\n",
    "networkx": "a b {'weight': np.int64(2), 'c': 'x, y'}\na c {}\nb c {}\nc d {'weight': 3.0}\n",
    "matrix": MATRIX,
    "matrix with title": "Shared events\n\n" + MATRIX.replace(",a", "name,a", 1),
    "matrix reordered": ",d,c,b,a\na,0,1,2,0\nb,0,1,0,2\nc,3,0,1,1\nd,0,3,0,0\n",
    "matrix with blanks": MATRIX.replace("0", ""),
    "matrix triangle": ",a,b,c,d\na,,2,1,0\nb,,*,1,0\nc,,,NA,3\nd,,,,\n",
    "matrix of r": '"a" "b" "c" "d"\n"a" NA 2 1 0\n"b" 2 NA 1 0\n"c" 1 1 NA 3\n"d" 0 0 3 NA\n',
    "matrix with made-up names": MATRIX.replace(",a,b,c,d", ",V1,V2,V3,V4"),
    "matrix with column labels": "a b c d\n" + BARE,
    "matrix with row labels": MATRIX.split("\n", 1)[1],
}


@pytest.mark.parametrize("name", SPELLINGS)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_every_spelling_gives_the_same_graph(name, newline):
    assert contents(load(SPELLINGS[name].replace("\n", newline))) == PAW


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    said = []
    assert contents(load("Zoë,René,2\n".encode(encoding), said)) == graph(("Zoë", "René", 2))
    assert ("--encoding" in said[0]) == (encoding == "cp1252")


def test_a_named_code_page():
    assert load("Аня,Боря,2\n".encode("cp1251"), encoding="cp1251").labels == ["Аня", "Боря"]


def test_one_name_in_three_spellings_is_one_vertex():
    data = "Zoë,a,1\nZoe\u0308,b,1\n".encode() + "Zoë,c,1\n".encode("cp1252")
    assert load(data).labels == ["Zoë", "a", "b", "c"]


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compression(module, monkeypatch):
    assert contents(load(module.compress(CSV.encode()))) == PAW
    monkeypatch.setattr(source, "MAX_UNPACKED_BYTES", 10)
    with pytest.raises(InputError, match="unpacks to more"):
        load(module.compress(CSV.encode()))


def test_paths_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "paw.csv"
    with pytest.raises(InputError, match=r"paw\.csv: No such file"):
        read(path)
    path.write_text(CSV)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CSV.encode())))
    assert contents(read(path)) == contents(read(str(path))) == contents(read("-")) == PAW


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("007 7 1\nNA x#1 1\n", {"007", "7", "NA", "x#1"}),
        (
            "New York,Los Angeles\nLos Angeles,Salt Lake City",
            {"New York", "Los Angeles", "Salt Lake City"},
        ),
        ("gene 1\tgene 2\ngene 2\tgene 3\n", {"gene 1", "gene 2", "gene 3"}),
        (
            '"Lee, A","say ""hi""",1\n"two\n#lines",x,2\n',
            {"Lee, A", 'say "hi"', "two\n#lines", "x"},
        ),
        ('"Lee, A" "B b" 1\n', {"Lee, A", "B b"}),
        ("from,to\n#cat,#dog\n# note\n#dog,#fox\n", {"#cat", "#dog", "#fox"}),
        ("a,b\nnode1,node2\nc,d\n", {"a", "b", "c", "d", "node1", "node2"}),
        ("My graph\nsource target\na b\n", {"a", "b"}),
        ("from to\nto be\n", {"from", "to", "be"}),
        ("x,y\n1,2\n2,3\n3,4\n", {"1", "2", "3", "4"}),
        ("0 1 1\n0 2 1\n1 2 1\n", {"0", "1", "2"}),
        (BARE, {"0", "1", "2", "3"}),
        (",1,2\n1,0,5\n2,5,0\n", {"1", "2"}),
    ],
)
def test_labels_are_text(text, labels):
    assert set(load(text).labels) == labels


def test_the_order_of_vertices_does_not_depend_on_the_order_of_lines():
    assert load("10 9\n2 10\n").labels == load("10 2\n9 10\n").labels == ["2", "9", "10"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b 1\nb c 2\nb a 3\n", r"line 1 \(weight 1\) and line 3 \(weight 3\).*--duplicates"),
        ("a b\nb c\na b\n", "line 1 and line 3"),
        ("a b 1\nb a 1\na b 1\n", "more than once"),
        ("a b 1\nb a 0\n", "more than once"),
        ("a a 1\na a 2\n", "weight of vertex 'a'"),
        (MATRIX.replace("b,2", "b,5"), "not symmetric: line 2, column 'b'.*line 3, column 'a'"),
        (MATRIX.replace("d,0", "d,4"), "line 5, column 'a'.*row 'a', column 'd'.*--duplicates"),
        (MATRIX.replace("d,0", "d,NA"), "line 5, column 'a': weight 'NA'"),
        (BARE.replace("0", "NaN", 1).replace("3", "nan"), "line 3, column '3'"),
        (",4,7\n4,,1\n7,1,\n", "labels or weights"),
        (MATRIX.replace("c,1,1,0,3", "c,1,1,0"), "line 4: 3 entries"),
        (",x,y,z,t,s\na,1,0,1,0,1\nb,1,1,0,0,1\n", "no adjacency matrix"),
        ("a b 1\n\nb c -1\n", "line 3: weight '-1' is negative"),
        ("a b NaN\nc d 1\n", "line 1: weight 'NaN' is not a number"),
        ("a b one\nb c 1\n", "line 1: weight 'one'"),
        ("a b 1\nb c 1_0\n", "line 2"),
        ("a b 1\nb c 2.5\n", "line 2: weight '2.5'.*--distinct"),
        ("a b 1.0000000000000000001\n", "--distinct"),
        ("a b 1e999999999\n", "digits"),
        ("a b 99999999999999\n", "above the limit"),
        ("a\tb\t1,000\n", "could be 1000 or 1.000"),
        ("a;b;1.000\nb;c;2,0\n", "use one mark"),
        ("a b 1\nb c\nc d 1\n", "line 2: a field is missing"),
        ("a b\nb c 2\nc d\n", "line 2: 3 fields"),
        (CSV + "a,d,\n", "line 6: the weight is missing"),
        (CSV + "Total,,7\n", "line 6: a vertex is missing"),
        (CSV + 'a,"d,1\n', "line 6: a quote"),
        ("source,weight\na,1\nb,2\n", "two columns"),
        ("0 1 1\n1 0 1\n1 1 0\n", "--format edgelist or --format matrix"),
        ("0 1 0\n0 0 1\n1 0 0\n", "--format edgelist or --format matrix"),
        ("0 1 1 5\n0 2 1 6\n1 2 1 7\n2 3 1 8\n", "--weight 3.*--format matrix"),
        ("source,target,p,q\na,b,1,2\n", "'p' or 'q'.*--weight"),
        ("% bip unweighted\n1 1\n", "bipartite"),
        ("", "empty"),
        ("a b\0", "NUL"),
        ("<!DOCTYPE html><html>", "HTML"),
    ],
)
def test_refusals_name_the_place_and_the_remedy(text, message):
    with pytest.raises(InputError, match=f"^input: .*{message}"):
        load(text)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("a b 1\nb a 3\na b 2\n", {"duplicates": "sum"}, graph(("a", "b", 6))),
        ("a b 1\nb a 3\na b 2\n", {"duplicates": "max"}, graph(("a", "b", 3))),
        ("a b\na b\n", {"duplicates": "sum"}, graph(("a", "b", 2))),
        (",a,b\na,0,1\nb,4,0\n", {"duplicates": "sum"}, graph(("a", "b", 5))),
        (",a,b\na,0,0\nb,4,0\n", {"duplicates": "max"}, graph(("a", "b", 4))),
        (MATRIX, {"duplicates": "sum"}, PAW),
        ("a a 3\na b 1\n", {}, graph(("a", "a", 3), ("a", "b", 1))),
        ("c c 0.5\na b 1\n", {"ignore_diagonal": True}, graph(("a", "b", 1), alone="c")),
        ("source,target,p,q\na,b,1,2\n", {"weight": "Q"}, graph(("a", "b", 2))),
        ("a b 5 7\n", {"weight": "4"}, graph(("a", "b", 7))),
        ("a b 5 7\n", {"weight": "none"}, graph(("a", "b", 1))),
        (",a,b\na,0,4\nb,4,0\n", {"weight": "none"}, graph(("a", "b", 1))),
        ("0 2\n2 1\n", {"format": "matrix"}, graph(("0", "1", 2), ("1", "1", 1))),
        ("0 2\n2 1\n", {"format": "edgelist"}, graph(("0", "2", 1), ("1", "2", 1))),
        ("", {"format": "edgelist"}, graph()),
    ],
)
def test_options(text, options, expected):
    assert contents(load(text, **options)) == expected


@pytest.mark.parametrize("option", ["format", "weight", "duplicates", "encoding"])
def test_an_option_that_fits_nothing_is_refused(option):
    with pytest.raises(InputError, match=f"--{option}"):
        load(CSV, **{option: "nonsense"})


@pytest.mark.parametrize(
    ("weights", "scale"),
    [
        (["2.50", "4"], 10),
        (["1.0", "3e2"], 1),
        (["0.125", "1e-2"], 1000),
        (["0.30000000000000004", "123456.1"], 10**17),
        (["0.1234567890123456789012345678901234", "1e30"], 10**34),
    ],
)
def test_decimals_are_exact(weights, scale):
    instance = load("a b {}\nb b {}\n".format(*weights), distinct=True)
    assert (instance.scale, instance.distinct) == (scale, True)
    assert contents(instance) == graph(("a", "b", weights[0]), ("b", "b", weights[1]))


def test_sums_of_decimals_are_exact_and_in_the_largest_units():
    instance = load("a b 0.15\na b 0.15\n", distinct=True, duplicates="sum")
    assert instance.scale == 10
    assert contents(instance) == graph(("a", "b", Fraction(3, 10)))


def test_the_summary_says_how_the_file_was_understood():
    load(CSV.replace("weight", "value") + "a,a,5\n", said := [])
    assert said == [
        "input: edge list (commas), 4 vertices, 4 edges, ends from columns 'source' and 'target',"
        " weights from column 'value', 1 vertex weight (--ignore-diagonal drops them)"
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b\nb b\n", "self-loop at line 2"),
        ("a b 1\n#c d 1\n", "for comments; if line 2 is an edge"),
        ("Luke Leia 1\nLUKE Han 1\n", "look alike"),
        ("source,target,year\na,b,1999\n", "'year' means column"),
        ("source,target\n", "no edges"),
        ("u,v\na,b\n", "took line 1 to be an edge"),
    ],
)
def test_warnings(text, message):
    load(text, said := [])
    assert said[0].startswith("warning: input: ")
    assert message in said[0]
    with pytest.warns(UserWarning, match=message):
        read(io.BytesIO(text.encode()))
