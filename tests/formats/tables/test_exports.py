"""Exports that look like a plain edge list and are none: each is read, or its cause is named."""

import io

import pandas as pd
import pytest
from graph_samples import contents, graph, load

from wecp.errors import InputError

EDGES = [("ann", "bob", 2), ("ann", "cyd", 1), ("bob", "cyd", 3), ("cyd", "dan", 1)]
PAW, FRAME = graph(*EDGES), pd.DataFrame(EDGES, columns=["source", "target", "weight"])
NUMBER = {"ann": 71, "bob": 72, "cyd": 73, "dan": 74}
PIVOT = FRAME.pivot_table(index="source", columns="target", values=["weight"])
SQUARE = "ann,0,2,1,0\nbob,2,0,3,0\ncyd,1,3,0,1\ndan,0,0,1,0\n"


def table(header, row):
    """`u` and `v` are the ends by name, `x` and `y` by number, and `i` counts the rows."""
    rows = [
        row.format(u=u, v=v, w=w, x=NUMBER[u], y=NUMBER[v], i=i, odd=i % 2)
        for i, (u, v, w) in enumerate(EDGES, 1)
    ]
    return "\n".join([header, *rows] if header else rows) + "\n"


def as_xlsx(frame):
    frame.to_excel(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        table("", "(('{u}', '{v}'), {w})"),
        str([((u, v), w) for u, v, w in EDGES]),
        table("source|target|weight", "{u}|{v}|{w}"),
        table("", "{u} | {v} | {w}"),
        table("", "|{u}|{v}|{w}|").replace("\n|", "\n").removeprefix("|"),
        table("pair,from,to,n", "{u}-{v},{u},{v},{w}"),
        table("p,q,p_group,q_group,n", "{u},{v},all,all,{w}"),
        table("sp1,sp2,sp1_n,sp2_n,count,p,q", "{u},{v},5,5,{w},0.5,0.1"),
        ",n,n,n,n\nitem,ann,bob,cyd,dan\nother,,,,\n" + SQUARE,
        ",left,left,right,right\n,ann,bob,cyd,dan\n" + SQUARE,
        ",count,,,\n,ann,bob,cyd,dan\n" + SQUARE,
        table("Ends,,Data\nsource,target,weight", "{u},{v},{w}"),
        pytest.param(as_xlsx(FRAME.set_index(["source", "target"])), id="merged cells"),
    ],
)
def test_what_is_read(content):
    assert contents(load(content)) == PAW


@pytest.mark.parametrize(
    "pair",
    [
        *(f"{{u}}{joint}{{v}}" for joint in (" - ", "-", "--", "_", "|", " -> ", " vs ", ":", " ")),
        "\"('{u}', '{v}')\"",
        "\"frozenset({{'{u}', '{v}'}})\"",
        '"{u},{v}"',
        "{x}-{y}",
    ],
)
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "@,{w}"),
        ("pair,count", "@,{w}"),
        ("what,seen", "@,{w}"),
        ("what,count,missed", "@,{w},{odd}"),
        ("what,seen,missed", "@,{w},{odd}"),
        ("id,pair,kind,count", "{i},@,k{odd},{w}"),
    ],
)
def test_a_pair_in_one_cell(pair, header, row):
    with pytest.raises(InputError, match=r"pair|Python"):
        load(table(header, row.replace("@", pair)))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{i}00 {x} {y}"),
        ("", "202{odd},{x},{y}"),
        ("", "0.{i}\t{x}\t{y}"),
        ("", "2020-01-0{i} {x} {y}"),
        ("", "12:0{i} {x} {y}"),
        ("", "{i}00 {x} {y} {w}"),
        ("t,p,q", "{i}00,{x},{y}"),
        ("snp_1,snp_2,gene_1,gene_2,n", "{u}.{i},{v}.{i},{u},{v},{w}"),
        ("gene1,gene2,probe1,probe2,n", "{u},{v},{u}.{i},{v}.{i},{w}"),
        ("CHR_A,SNP_A,CHR_B,SNP_B,n", "{u},rs{i}1,{v},rs{i}2,{w}"),
        ("from_port,to_port,from_land,to_land,n", "{u}{i},{v}{i},{u},{v},{w}"),
        ("", "{u}.{i} {v}.{i} {u} {v} {w}"),
    ],
)
def test_a_time_or_a_coarser_column_is_not_taken_for_an_end(header, row):
    with pytest.raises(InputError, match=r"--source.*--target"):
        load(table(header, row))


@pytest.mark.parametrize(
    "text",
    [
        "0 2 3\n1 3 2\n",
        "9 2 3\n9 3 2\n",
        "101 1 2\n102 2 2\n102 3 1\n",
        "1_2 2_1 3\n2_2 1_1 1\n",
        "miR-21 TP53 2\nmiR-22 MYC 1\n",
        "a|1 b|1 2\na|2 c|1 1\n",
        "we all 2\nwe can 1\nall can 4\nyou all 1\n",
    ],
)
def test_plain_edges_that_come_close(text):
    assert contents(load(text)) == graph(*map(str.split, text.splitlines()))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *(
            (f"from,to,n\nann,bob,2\nann,cyd,1\n{row}\nbob,cyd,3\n", "line 4: .*totals")
            for row in (
                "ann,Total,3",
                "ann,Subtotal,3",
                "ann,(all),3",
                "ann,ann Total,3",
                "ann Total,,3",
                "All,cyd,4",
                "Grand Total,Grand Total,6",
            )
        ),
        (
            ",a,b,Subtotal,c\na,0,2,2,1\nb,2,0,2,3\nSubtotal,2,2,4,4\nc,1,3,4,0\n",
            "line 4: 'Subtotal' adds up",
        ),
        ("p,q,n\na,b,2\na,c,1\na,NULL,3\nb,c,3\nb,NULL,3\n", "line 4: 'NULL' adds up"),
        (PIVOT.to_csv(), "header rows"),
        pytest.param(as_xlsx(PIVOT), "header rows", id="xlsx with two header rows"),
        *(
            (table("", row), "line 1: .*pair")
            for row in ("({u},{v}) {w}", "{u},{v}: {w}", "{u}-{v}: {w}", "('{u}-{v}', {w})")
        ),
        ("from,to,n\nann,bob,2\n,cyd,1\n", "line 3: .*merged"),
        (table("source,target,weight\nid,id,times", "{u},{v},{w}"), "two header rows"),
        (table("source,target,weight\n,,sum", "{u},{v},{w}"), "two header rows"),
        (table("from to\n<chr> <chr>", "{u} {v}"), "two header rows"),
        (FRAME.groupby(["source", "target"]).agg(["sum", "max"]).to_csv(), "header rows"),
        (FRAME.groupby(["source", "target"]).agg(["sum"]).to_csv(), "header rows"),
        (table("sp1,sp2,a,b,c,d,e", "{x},{y},5,5,{w},0.5,0.1"), "--weight"),
        (table("p,q,seen,exp,low,high", "{u},{v},{w},1.5,0.5,0.1"), "--weight"),
        (table("from,to,2019,2020,2021", "{u},{v},{w},1,0"), "--weight"),
        (table("p,q,2019,2020,2021", "{u},{v},{w},1,0"), "--weight"),
        *((table("", f"{{u}}{mark}{{v}}{mark}{{w}}"), "line 1.*separator") for mark in ":^~\x01"),
        ("a,b,1\nb;c;2\nc,d,1\n", "line 2.*separator"),
        ("a b 1\nb c < 5\nc d 1\n", "line 2: .*'< 5' .*'<5'"),
        ("a b >= 2\nb c < 5\n", "line 1: .*'>=2'"),
        ("from to n\na b 2 .. 5\n", r"line 2: .*'2\.\.5'"),
        ("0 1 < 5\n1 0 2\n< 5 2 0\n", "line 1: .*'<5'"),
        ('[{"numberVerification": [{"longNumber": 1}]}, {"nodes": []}]', "CX,"),
        ('[{"CXVersion": "2.0", "hasFragments": false}]', "CX2"),
        ("# made by mcxload\n(mclheader\nmcltype matrix\n", "MCL"),
        ("*Nodes 2\nid*int label*string\n", "Network Workbench"),
        ("((a:0.1,b:0.2):0.3,c);\n", "Newick"),
        ("IGRAPH 5f2a1c0 UNW- 4 4 --\n+ attr: name (v/c)\n", "igraph"),
        ('structure(list(from = c("a", "b"), to = c("b", "c")))\n', "R code"),
        ("{1 <-> 2, 2 <-> 3}\n", "Wolfram"),
        ("-- dump\nINSERT INTO edges VALUES ('a','b',1);\n", "SQL"),
        ("\\begin{tabular}{ll}\na & b \\\\\n", "LaTeX"),
        (" u | v\n---+---\n a | b\n(1 row)\n", "drawn"),
        ("+---+---+\n| u | v |\n+---+---+\n", "drawn"),
    ],
)
def test_the_cause_is_named(text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_named_ends_settle_the_doubt():
    text = table("", "{i}00 {x} {y}")
    assert load(text, source_column=2, target_column=3, weight="none").n == 4
    assert load(text, source_column=1, target_column=2).n == 7
