"""Tables as users' tools export them: which columns are the ends, and what is a header."""

import io
import re

import pytest
from graph_samples import contents, graph, load

import wecp
from wecp.errors import InputError

EDGES = [("ann", "bob", 2), ("bob", "cyd", 3), ("ann", "cyd", 1), ("cyd", "dan", 1)]
PAW, PLAIN = graph(*EDGES), graph(*((u, v, 1) for u, v, _ in EDGES))
NUMBER = {"ann": "1", "bob": "2", "cyd": "3", "dan": "4"}


def table(header, row, edges=EDGES):
    rows = [row.format(u=u, v=v, w=w, i=i, odd=i % 2) for i, (u, v, w) in enumerate(edges, 1)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def numbered(edges):
    return [(NUMBER[u], NUMBER[v], w) for u, v, w in edges]


WEIGHTED = [
    ("id,victor,vanquished,count", "{i},{u},{v},{w}"),
    ("match,home,away,goals", "{i},{u},{v},{w}"),
    ("uid,p,q,games", "70{i}3,{u},{v},{w}"),
    ("Unnamed: 0,one,another,n", "{i},{u},{v},{w}"),
    (",Unnamed: 0,one,another,n", "{i},{i},{u},{v},{w}"),
    ("X,left,right,Freq", "{i},{u},{v},{w}"),
    ("season,focal,partner,count", "202{odd},{u},{v},{w}"),
    ("date,league,home,away,weight", "2020-01-0{i},east,{u},{v},{w}"),
    ("source,regulator,target,weight", "pubmed,{u},{v},{w}"),
    ("source,from,to,weight", "survey,{u},{v},{w}"),
    ("start,end,person1,person2,weight", "1{i},2{i},{u},{v},{w}"),
    ("paper,author_x,author_y,count", "p{i},{u},{v},{w}"),
    ("SUID,name,selected,weight", "10{i},{u} (interacts with) {v},false,{w}"),
    ("date,home,away,matches", "2020-01-0{i},{u},{v},{w}"),
    ("Details,,,Values\nid,p,q,count", "{i},{u},{v},{w}"),
    ("0,1,2", "{u},{v},{w}"),
    ("source,target,0", "{u},{v},{w}"),
    ("level_0,level_1,0", "{u},{v},{w}"),
    (",,0", "{u},{v},{w}"),
    (",source,target,0", "{i},{u},{v},{w}"),
    ('"V1" "V2" "V3"', '"{i}" "{u}" "{v}" {w}'),
    ("", "{i},{u},{v},{w}"),
    ("4 4", "{u} {v} {w}"),
    ("4", "{u} {v} {w}"),
    ("4\n4", "{u} {v} {w}"),
]


@pytest.mark.parametrize(("header", "row"), WEIGHTED)
def test_the_ends_and_the_weight_are_found(header, row):
    assert contents(load(table(header, row))) == PAW


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("id,victor,vanquished,count", "{i},{u},{v},{w}"),
        ("match,home,away,goals", "{i},{u},{v},{w}"),
        ("year,p,q,count", "202{odd},{u},{v},{w}"),
        ("league,home,away,count", "east,{u},{v},{w}"),
        ("u,v,km", "{u},{v},{w}"),
        (",0,1,2", "{i},{u},{v},{w}"),
        ("4 4", "{u} {v} {w}"),
    ],
)
def test_so_too_among_numerals(header, row):
    assert contents(load(table(header, row, numbered(EDGES)))) == graph(*numbered(EDGES))


@pytest.mark.parametrize(
    ("header", "row", "edges"),
    [
        ("bait,prey", "{u},{v}", EDGES),
        ("Regulator\tTarget", "{u}\t{v}", EDGES),
        ("Var1,Var2", "{u},{v}", EDGES),
        ("u,v", "{u},{v}", EDGES),
        ("0,1", "{u},{v}", EDGES),
        ("id,winner,loser", "{i},{u},{v}", EDGES),
        ("winner,loser,venue", "{u},{v},hall{odd}", EDGES),
        ("", "{u} likes {v}", EDGES),
        ("", "{i} {u} {v}", EDGES),
        ("id,u,v", "{i},{u},{v}", numbered(EDGES)),
        ("match,home,away", "{i},{u},{v}", numbered(EDGES)),
        ("V1 V2", "{i} {u} {v}", numbered(EDGES)),
        ("4 4", "{u} {v}", numbered(EDGES)),
        ("9 4", "{u} {v}", EDGES),
        ("4 4 4", "{u} {v}", numbered(EDGES)),
    ],
)
def test_without_weights(header, row, edges):
    assert contents(load(table(header, row, edges))) == graph(*((u, v, 1) for u, v, _ in edges))


@pytest.mark.parametrize(
    "text",
    [
        "1 2 5\n2 3 5\n3 4 1\n4 5 2\n",
        "p q\na b\nb c\na c\n",
        "TP53 MDM2\nMYC MAX\nMAX MNT\nMYC MNT\n",
        "ann bob\ncyd dan\ndan eve\nfay gus\n",
        "node1 node2 3\nnode3 node4 1\nnode4 node5 1\n",
        "1,apple,2\n2,pear,1\n1,pear,3\n",
        "a pp 2\nb pp 3\n",
        "2 1\n0 1\n0 2\n",
    ],
)
def test_a_first_edge_stays_an_edge(text):
    rows = [[*line.replace(",", " ").split(), 1][:3] for line in text.splitlines()]
    assert contents(load(text)) == graph(*rows)


def test_a_label_that_recurs_only_far_down_is_no_header():
    text = "bait,prey\n" + "".join(f"v{v},v{v + 1}\n" for v in range(300)) + "prey,v0\n"
    assert load(text).m == 302


@pytest.mark.parametrize(
    ("text", "question", "edges"),
    [
        (table("smith,apprentice", "{u},{v}"), "line 1.*--header or --no-header", (4, 5)),
        ("gene1,gene2\ngene3,gene4\n", "line 1.*--header or --no-header", (1, 2)),
        ("4 3\n1 2\n2 3\n1 3\n", "line 1.*counts.*--header or --no-header", (3, 4)),
    ],
)
def test_a_doubtful_first_row_is_asked_about(text, question, edges):
    with pytest.raises(InputError, match=question):
        load(text)
    assert (load(text, header=True).m, load(text, header=False).m) == edges


def test_doubtful_ends_are_asked_about():
    text = "id,p,q,r\n1,a,b,c\n2,b,c,d\n3,c,d,b\n4,d,a,e\n"
    with pytest.raises(InputError, match=r"columns 'p' and 'q' or .*--source 'p' --target 'q'"):
        load(text)
    expected = graph(("a", "c", 1), ("b", "d", 1), ("c", "b", 1), ("d", "e", 1))
    assert contents(load(text, source_column="p", target_column=4)) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"source_column": "x"}, "--source 'x' is not there; choose from 'p', 'q', 'w'"),
        ({"source_column": "p", "target_column": 1}, "both column 'p'"),
        ({"header": "yes"}, "True, False or None"),
    ],
)
def test_flags_that_fit_no_column(options, message):
    with pytest.raises(InputError, match=message):
        load(table("p,q,w", "{u},{v},{w}"), **options)


def test_a_column_by_its_number():
    with pytest.raises(InputError, match="a name or a number"):
        wecp.read(io.BytesIO(b"a b 1\n"), weight=2.5)
    assert contents(load(table("", "{u} {v} 9{i} {w}"), weight=4)) == PAW


def test_the_summary_names_the_ends_and_counts_the_other_columns():
    load(table("id,p,q,note", "{i},{u},{v},fine"), said := [])
    assert "ends from columns 'p' and 'q' (2 columns unused), unweighted" in said[-1]


@pytest.mark.parametrize("label", ["#ai", "%fat", "# of kids", "#1"])
@pytest.mark.parametrize("header", ["source,target,weight\n", "source target weight\n", ""])
def test_a_label_that_begins_like_a_comment(label, header):
    text = f"{label},ann,2\nann,bob,1\n{label},bob,4\n"
    if " " in header:
        label = label.replace(" ", "")
        text = text.replace(" ", "").replace(",", " ")
    found = contents(load(header + text, said := []))
    assert found == graph((label, "ann", 2), (label, "bob", 4), ("ann", "bob", 1))
    assert "took 2 lines that begin with # or % for edges" in said[0]


@pytest.mark.parametrize(
    ("text", "message", "edges"),
    [
        ("source,target\na,b\n#a,c\nb,c\n", "1 line that begins with # or % for comments", 2),
        ("source,target\na,b\nsource,target\nb,c\n", "1 repeat of the header, at line 3", 2),
        ("source,target,type\na,b,Directed\nb,c,Undirected\n", "direction of 1 one-way edge", 2),
        (
            "% asym unweighted\n1 2\n2 1\n2 3\n",
            "direction of 1 one-way edge, the first at line 4",
            2,
        ),
        ("source,target,linked\na,b,TRUE\nb,c,FALSE\n", "the weight to be column 'linked'", 1),
        ("Our data\nfrom the lab\n\nsource,target\na,b\n", "2 rows above line 4 for a title", 1),
        (
            "batch,kind,thing\nb1,k1,t1\nb1,k2,t2\nb2,k1,t3\n",
            "the ends to be columns 'kind' and 'thing'",
            3,
        ),
        ("ann e1\nbob e1\nbob e2\ncyd e2\n", "generate sets", 4),
        ("a b\nB c\n", "'B' and 'b' look alike", 2),
        ("1 2.0\n2 007\n7 1e+05\n100000 1\n", r"look alike.*\(and 2 more", 4),
        ("ＡＢ,x\nAB,y\n", "look alike", 2),
        ("New York,x,1\nNew\u00a0York,y,1\n", "look alike", 2),
        ("1-Mar TP53\n2-Sep TP53\n", "2 dates for labels, such as '1-Mar'", 2),
        ("a,NA,1\nb,NA,1\n", "'NA' is taken as a vertex", 2),
    ],
)
def test_nothing_is_lost_without_a_word(text, message, edges):
    assert load(text, said := []).m == edges
    assert any(line.startswith("warning") and re.search(message, line) for line in said), said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("person,event\nann,e1\nbob,e1\n", "generate sets.*--format edgelist"),
        ("user_id,group_id\n1,1\n1,2\n2,2\n", "generate sets"),
        (",g1,g2\nann,1,0\nbob,1,1\ncyd,0,1\n", "generate sets"),
        ("name,art,gym\nann,x,\nbob,x,x\ncyd,,x\n", "generate sets"),
        (",1,2,3,4\nann,2,0,0,1\nbob,1,1,0,0\n", "generate sets"),
        ("doc,art,gym,zoo\nd1,2,0,1\nd2,0,1,1\n", "generate sets"),
        ("a b c d e\nb c\nd e f g\n", "generate sets"),
        ("source,target\na,#REF!\n", "line 2: the vertex '#REF!' is a spreadsheet's error"),
        ("source,target\n#N/A,a\nb,a\n", "line 2: the vertex '#N/A'"),
    ],
)
def test_what_is_no_edge_list(text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_joined_files_with_a_column_of_truth_values():
    header = "source,target,linked\n"
    text = f"{header}ann,bob,TRUE\nbob,cyd,FALSE\n{header}cyd,dan,TRUE\nann,dan,FALSE\n"
    assert contents(load(text, [])) == graph(("ann", "bob", 1), ("cyd", "dan", 1))
