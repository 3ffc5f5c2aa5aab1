"""A guess that rests on looks warns, its flag ends the warning, and an ordinary file gets none."""

import io

import pytest
from graph_samples import contents, graph, load

import wecp
from wecp.formats.sets.dispatch import read_sets

BODY = "ann,bob\nbob,cyd\nann,cyd\ncyd,dan\n"
BOTH_WAYS = "".join(f"{u} {v}\n{v} {u}\n" for u, v in ["12", "13", "14", "23", "24", "34"])


def warnings_of(text, **keywords):
    load(text, said := [], **keywords)
    return [line for line in said if line.startswith("warning")]


@pytest.mark.parametrize(
    ("text", "flag", "keywords", "edges"),
    [
        ("bait,prey\n" + BODY, "--header", {"header": True}, 4),
        ("RB,TG\nAB1,AB2\nAB2,AB3\nAB1,AB3\n", "--no-header", {"header": False}, 4),
        ("4 6\n" + BOTH_WAYS, "--header", {"header": True}, 6),
        ("9 17\n" + BOTH_WAYS, "--no-header", {"header": False}, 7),
        ("from,to,close\na,b,yes\nb,c,no\nc,d,yes\n", "--weight 'close'", {"weight": "close"}, 2),
        ("from,to,test\na,b,ns\nb,c,sig\nc,d,ns\n", "--weight none", {"weight": "none"}, 3),
        (
            "chrom1,start1,chrom2,start2,n\nc1,10,c2,70,1\nc2,30,c3,90,2\nc1,50,c3,20,1\n",
            "--source 'chrom1' --target 'chrom2'",
            {"source_column": "chrom1", "target_column": "chrom2"},
            3,
        ),
        (
            "source,target,snp_1,snp_2\nx,y,a,b\ny,z,c,d\nx,z,e,f\n",
            "--source 'source' --target 'target'",
            {"source_column": "source", "target_column": "target"},
            3,
        ),
    ],
)
def test_a_guess_names_the_flag_that_settles_it(text, flag, keywords, edges):
    (warning,) = warnings_of(text)
    assert f"{flag} confirms" in warning
    assert warnings_of(text, **keywords) == []
    assert load(text).m == load(text, **keywords).m == edges


@pytest.mark.parametrize(
    "text",
    [
        BODY,
        "source,target\n" + BODY,
        "Source,Target,Type,Id,Weight\na,b,Undirected,0,2\nb,c,Undirected,1,1\n",
        "one,other,meetings\nann,bob,2\nbob,cyd,1\n",
        "ann bob 2\ncyd dan 1\n",
        "0 1\n2 3\n3 4\n",
        ",a,b\na,0,1\nb,1,0\n",
    ],
)
def test_an_ordinary_file_gets_no_warning(text):
    assert warnings_of(text) == []


def test_python_is_told_keywords(tmp_path):
    (path := tmp_path / "edges.csv").write_text("bait,prey\n" + BODY)
    with pytest.warns(UserWarning, match="; header=True confirms"):
        wecp.read(path)
    with pytest.warns(UserWarning, match=r"wecp.read\(graph, header=True\) confirms"):
        wecp.solve(path)
    path.write_text("ann,art\nbob,art\nbob,gym\ncyd,gym\n")
    with pytest.warns(UserWarning, match="transpose=True.*format='memberships' confirms"):
        wecp.from_sets(path)


def test_degrees_before_the_edges():
    text = "4\n0 1\n1 2\n2 1\n3 0\n0 1\n1 2\n"
    assert contents(load(text)) == graph(("0", "1", 1), ("1", "2", 1), alone=["3"])
    with pytest.raises(wecp.InputError, match="line 3: vertex '1' has the degree 2, but 1 edge"):
        load(text.removesuffix("1 2\n"), format="nde")


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\nb,2,NA,NA\nc,0,1,NA\nd,0,3,1\n",
        "  a b c\nb 2 - -\nc 0 1 -\nd 0 3 1\n",
        ",b,c,d\na,2,0,0\nb,,1,3\nc,,,1\n",
    ],
)
def test_a_triangle_whose_rows_and_columns_are_one_apart(text):
    assert contents(load(text)) == graph(("a", "b", 2), ("b", "c", 1), ("b", "d", 3), ("c", "d", 1))
    assert warnings_of(text) == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",a,b,c\na,9,7,[x]\nb,7,9,[x]\nc,[x],[x],[x]\n", r"'\[x\]' is not a number.*suppressed"),
        ("0 1:2 2:1 $\n1 0:2 $\n2 0:1 $\n", "MCL"),
    ],
)
def test_a_refusal_names_the_cause(text, cause):
    with pytest.raises(wecp.InputError, match=cause):
        load(text)


BLOCKS = [["2", "4", "5"], ["1", "3", "5"], ["1", "2", "4"], ["2", "3", "5"]]
NUMBERED = "".join(f"{row},{','.join(block)}\n" for row, block in enumerate(BLOCKS, 1))


def family(text, **keywords):
    said = []
    return read_sets(io.BytesIO(text.encode()), report=said.append, **keywords).sets, said[:-1]


@pytest.mark.parametrize("header", ['"","V1","V2","V3"', "V1,V2,V3", "block,V1,V2,V3"])
def test_row_numbers_are_no_members(header):
    assert family(f"{header}\n{NUMBERED}", header=True)[0] == BLOCKS


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("row,entry\n1,oat\n1,rye\n2,rye\n2,pea\n3,oat\n3,pea\n", "--transpose"),
        ("morning,noon,night\nann,bob\nbob,cyd,dan\nann,dan\n", "--header"),
        ("4 9\n1 2 3\n2 3 4\n1 4 5\n3 5 6\n", "--header"),
        ("1 2 0\n2 3 4 0\n5 4 0\n3 5 0\n", "--format lines"),
        ("7 1 1\n7 2 1\n8 2 3\n9 1 2\n", "--format lines"),
        (NUMBERED, "--format lines"),
    ],
)
def test_a_guess_about_sets_warns(text, flag):
    header = {"header": True} if flag == "--transpose" else {}
    assert flag in family(text, **header)[1][0]


def test_the_separator_of_spmf_is_no_member():
    with pytest.raises(wecp.InputError, match="SPMF"):
        family("1 2 -1 3 -1 -2\n2 3 -1 -2\n")


def test_the_labels_of_a_matrix_may_stand_last():
    graph = load("c,b,a,name\n1,2,0,a\n0,0,2,b\n0,0,1,c\n")
    assert contents(graph) == contents(load("a b 2\na c 1\n"))


def test_a_title_above_unknown_names():
    text = "Tukey HSD, FWER=0.05\ngroup1,group2,diff,p-adj,reject\n"
    graph = load(text + "a,b,1.5,0.5,False\na,c,3.5,0.01,True\nb,c,2,0.2,False\n", alpha="0.05")
    assert contents(graph) == contents(load("a b\nb c\n"))
