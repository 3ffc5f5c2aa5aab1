"""Files of sets in which not every cell is a member."""

import io

import pytest

from wecp.errors import InputError
from wecp.formats.sets.dispatch import read_sets

WORDS = [["ann", "bob", "cyd"], ["ann", "bob"], ["cyd", "dan"]]
GENES = [["TP53", "MYC", "EGFR"], ["TP53", "MYC"], ["EGFR", "KRAS"]]
NAMES = ["cell death", "growth", "early signalling"]


def sets(text, **options):
    return read_sets(io.BytesIO(text.encode()), report=[].append, **options).sets


def lines(header, row, mark, family=WORDS):
    rows = [
        row.format(i=i + 1, name=NAMES[i], members=mark.join(members), python=members)
        for i, members in enumerate(family)
    ]
    return "\n".join([header, *rows] if header else rows) + "\n"


@pytest.mark.parametrize("family", [WORDS, GENES])
@pytest.mark.parametrize(
    ("header", "row", "mark", "message"),
    [
        ("complex\tmembers", "c{i}\t{members}", ";", "line 2: column 2 holds a list"),
        ("complex\tmembers", "c{i}\t{members}", " ", "column 2 holds a list"),
        ("Term\tOverlap\tP-value\tGenes", "{name}\t{i}/40\t0.0{i}\t{members}", ";", "column 4"),
        ("Term,Overlap,Genes", "{name},{i}/40,{members}", ";", "column 3"),
        ("source,term_name,intersections", 'GO:BP,{name},"{members}"', ",", "column 3"),
        ("ID\tGeneRatio\tgeneID\tCount", "GO:{i}\t{i}/9\t{members}\t{i}", "/", "column 3"),
        ("id,tags", "{i},{members}", "|", "column 2"),
        ("", "{name}\t{members}", ", ", "column 2"),
        ("", "{name},{members}", " ", "column 2"),
        ("", "{name},{members}", ";", "column 2"),
        ("", '"{members}"', ",", "column 1"),
        ("", "{members}", "|", "column 1"),
        ("", "{python}", "", "line 1: .*brackets"),
        ("", "{{{members}}}", ",", "brackets"),
        ("", "({members})", " ", "brackets"),
        ("", "s{i}: [{members}]", ", ", "brackets"),
        ("", "c({members})", ", ", "brackets"),
        ("", "frozenset({{{members}}})", ", ", "brackets"),
        ("", "[1] {members}", " ", "brackets"),
        ("id,items", '{i},"{python}"', "", "brackets|list"),
        ("Item 1,Item 2,Item 3", "{members}", ",", "line 1 could be a header"),
        ("V1 V2 V3", "{members}", " ", "header"),
        ("0,1,2", "{members}", ",", "header"),
        ("members", "{members}", ",", "header"),
        ("first,second,third", "{members}", ",", "header"),
        ("name\tdescription\tgenes", "s{i}\t{name}\t{members}", "\t", "header"),
        ("", "s{i}\t{name}\t{members}", "\t", "GMT"),
        ("", "{name}\tGO:00{i}\t{members}", "\t", "GMT"),
        ("", "{name}\tcurated\t{members}", "\t", "GMT"),
        ("", "circle{i} {members}", " ", "'circle1'"),
        ("", "{i},{members}", ",", "column"),
        ("", "{members},{i}0", ",", "weights"),
        ("", "{members} #SUP: {i}", " ", "column"),
    ],
)
def test_what_stands_beside_the_members_is_asked_about(header, row, mark, message, family):
    with pytest.raises(InputError, match=message):
        sets(lines(header, row, mark, family))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[["a", "b", "c"], ["a", "b"]]', "brackets"),
        ('[\n [\n  "a",\n  "b"\n ]\n]\n', "brackets"),
        ("edge,vertex id,weight\ne1,ann,1\ne1,bob,1\ne2,ann,1\n", "--format memberships"),
        ("e1,ann,1\ne1,bob,1\ne2,ann,1\n", "--format memberships"),
        ("art,ann,chair\nart,bob,guest\ngym,bob,chair\ngym,cyd,guest\n", "--format memberships"),
        ("gene,set,in\na,x,1\nb,x,1\na,y,0\nb,y,1\n", "every member is listed with every set"),
        ("who,town,art,gym\nann,Ely,yes,yes\nbob,Ely,no,yes\n", "line 2: .*incidence"),
        ("ann,bob,cyd\nann;bob\ncyd,dan\n", "line 1: .*separator"),
        ("ann,bob,cyd\nann bob\ncyd,dan\n", "line 2: .*separator"),
        ("ann bob cyd\nann bob\ncyd,dan\n", "separator"),
        ("ann\tbob\tcyd\nann,bob\n", "line 2: .*separator"),
        ("ann,bob,cyd\nann,bob\ncyd,dan; old\n", "line 1: .*separator"),
        ("ann,bob,cyd,new\nann,bob,,old\ncyd,dan,,old\n", "line 1: 'new' and the rest"),
        ("ann,bob;cyd\nann,bob\ncyd,dan\n", "separator"),
        ("ann;bob,cyd\nann;bob\ncyd;dan\n", "separator"),
    ],
)
def test_the_cause_is_named(text, message):
    with pytest.raises(InputError, match=message):
        sets(text)


@pytest.mark.parametrize(
    ("yes", "no"), [("True", "False"), ("yes", "no"), ("t", "f"), ("x", ""), ("1.0", "0.0")]
)
def test_truth_values_are_an_incidence_table(yes, no):
    text = "Y,Y,N\nY,N,Y\nN,Y,Y\n".replace("Y", yes).replace("N", no)
    assert sets("art,gym,zoo\n" + text) == [["0", "1"], ["0", "2"], ["1", "2"]]


@pytest.mark.parametrize(
    ("text", "mark"),
    [
        ("whole milk,bread\nred wine,bread,eggs\nwhole milk\nrolls/buns,milk\n", ","),
        ("Lee, A.;Roe, B.\nRoe, B.;Fox, C., Jr.\nLee, A.\n", ";"),
        ("Lee, A.\tRoe, B.\nRoe, B.\tFox, C.\nLee, A.\tFox, C.\n", "\t"),
        ("Lee (MIT),Roe (UCL)\nRoe (UCL),Fox (MIT),Lee (MIT)\n", ","),
        ("g1 g2 g3\ng4 g5\ng5 g6\n", " "),
        ("a b c\nd e\n", " "),
        ("x y\nx y z\nn y\n", " "),
        ("TP53 MDM2\nMYC MAX MNT\n", " "),
        ("CDK1 CDK2\nMYC MAX\nMAX MNT\n", " "),
        ("ann bob cyd\nann bob dan\n", " "),
        ("1 3 5\n1 4 5\n2 3 6\n2 4 5\n", " "),
    ],
)
def test_plain_sets_that_come_close(text, mark):
    assert sets(text) == [line.split(mark) for line in text.splitlines()]


def test_memberships_whose_names_have_parts():
    text = "author,paper\nann,10.1/a/b\nbob,10.1/a/b\nbob,10.2/c\ncyd,10.2/c\n"
    assert sets(text) == [["ann", "bob"], ["bob", "cyd"]]


def test_a_semicolon_in_a_cell_of_a_table_with_commas():
    text = "person,club\nann,art\nbob,art\nbob,gym; pool\ncyd,gym; pool\n"
    assert sets(text) == [["ann", "bob"], ["bob", "cyd"]]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Our clubs,,\n,,\nann,bob,cyd\nann,bob,\n", "--header skips it"),
        ("art ann bob cyd\ngym ann bob\nzoo cyd dan\n", "the first cells recur nowhere"),
    ],
)
def test_what_may_be_a_name_gets_a_warning(text, warning):
    read_sets(io.BytesIO(text.encode()), report=(said := []).append)
    assert warning in said[0]


def test_the_flags_settle_the_doubt():
    text = lines("V1,V2,V3", "{members}", ",")
    assert sets(text, header=True) == WORDS
    assert sets(text, header=False) == sets(text, format="lines") == [["V1", "V2", "V3"], *WORDS]
    assert sets(lines("", "s{i}\t{name}\t{members}", "\t"), format="gmt") == WORDS
