"""solve, verify, kernel, generate and backends as a user meets them."""

import json
import shutil
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import numpy as np
import pytest
from brute import solved
from conftest import ROOT

import wecp
from wecp.checker.certificate import check_certificate
from wecp.checker.parsing import parse_certificate
from wecp.formats.graphs.writer import edge_list_lines
from wecp.formats.solutions import SUFFIXES

SAVED = ROOT / "tests" / "saved"
SMALL = "a b 3\nb c 1\na c 1\nc d 1\n"


@pytest.fixture
def small(cli):
    Path("small.txt").write_text(SMALL)
    return "small.txt"


def test_the_default_output(cli, small):
    code, out, err = cli("solve", small)
    assert code == 0
    assert out.splitlines() == [
        "optimal: 4 cliques (3 different), verified",
        "lower bound: 4 (edge bound)",
        "",
        "weight   size  vertices",
        "     1      3  a, b, c",
        "     2      2  a, b",
        "     1      2  c, d",
    ]
    assert "4 vertices, 4 edges" in err


def test_json(cli, small):
    answer = json.loads(cli("solve", small, "--json").out)
    assert [answer[key] for key in ("format", "status", "size", "lower_bound")] == [
        1,
        "optimal",
        4,
        4,
    ]
    assert answer["cliques"][1] == {"vertices": ["a", "b"], "weight": 2}


@pytest.mark.parametrize("backend", ["auto", "fpt", "sat", "ilp"])
def test_infeasible_says_why(cli, small, backend):
    code, out, _ = cli("solve", small, "-k", 3, "--backend", backend)
    assert code == 3
    assert "these 2 edges fit in one clique, and they need 4" in out
    Path(small).write_text(SMALL + "b b 2\n")
    code, out, _ = cli("solve", small, "--backend", backend)
    assert code == 3
    assert "edge b - a has weight 3, more than the 2 of vertex b" in out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.txt"], "missing.txt: No such file"),
        (["small.txt", "-k", "-1"], "whole number"),
        (["small.txt", "-o", "nowhere/out.json"], "cannot write nowhere/out.json"),
        (["small.txt", "-o", "out.doc"], "must end in one of"),
        (["small.txt", "--plot", "out.gif"], "must end in one of"),
        (["small.txt", "--certificate", "small.txt"], "it is the input"),
        (["small.txt", "--distinct", "--tolerance", "much"], "must be a number"),
        (["small.txt", "--proof", "proofs"], "--proof does not apply"),
    ],
)
def test_bad_usage(cli, small, words, message):
    code, out, err = cli("solve", *words)
    assert (code, out) == (2, "")
    assert message in err
    assert Path(small).read_text() == SMALL


@pytest.mark.parametrize("distinct", [[], ["--distinct"]])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_saved_solutions_verify(cli, suffix, distinct):
    weight = "1/3" if distinct else "1"
    Path("odd.csv").write_text(f'source,target,weight\n=1+1,"a, b",3\n\'q,Zoë,{weight}\n-1,@x,2\n')
    if suffix == ".npy" and distinct:
        assert cli("solve", "odd.csv", "-o", f"out{suffix}", *distinct).code == 2
        return
    assert cli("solve", "odd.csv", "-o", f"out{suffix}", *distinct).code == 0
    code, out, _ = cli("verify", "odd.csv", f"out{suffix}", *distinct)
    assert code == 0
    assert out.startswith("valid: 3 weighted cliques" if distinct else "valid: 6 cliques")
    Path("odd.csv").write_text(Path("odd.csv").read_text().replace(",3", ",4"))
    code, _, err = cli("verify", "odd.csv", f"out{suffix}", *distinct)
    assert code == 1
    assert "edge =1+1 - a, b has weight 4, but its cliques give 3" in err


def test_a_formula_stays_text_in_csv(cli):
    Path("graph.csv").write_text("source,target\n=1+1,@x\n")
    cli("solve", "graph.csv", "-o", "out.csv")
    assert [line.split(",")[1] for line in Path("out.csv").read_text().split()] == [
        "vertex",
        "'=1+1",
        "'@x",
    ]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_damaged_solutions_give_no_traceback(cli, small, suffix):
    cli("solve", small, "-o", f"out{suffix}")
    whole, random = Path(f"out{suffix}").read_bytes(), Random(0)
    for _ in range(40):
        at = random.randrange(len(whole))
        Path(f"out{suffix}").write_bytes(whole[:at] + random.choice([b"", b"7" + whole[at + 1 :]]))
        assert cli("verify", small, f"out{suffix}").code in (0, 1, 2)


def test_a_later_format_is_refused(cli, small):
    Path("later.json").write_text('{"format": 99, "cliques": []}')
    code, _, err = cli("verify", small, "later.json")
    assert code == 2
    assert "upgrade" in err


def test_files_of_format_1_still_open(cli):
    """These were written once and are never regenerated."""
    shutil.copytree(SAVED / "format-1", ".", dirs_exist_ok=True)
    suffixes = set(SUFFIXES) - {".hif", ".graphml", ".gexf"}
    for name in "certificate.json", *(f"solution{suffix}" for suffix in suffixes):
        assert cli("verify", "graph.txt", name).out.startswith("valid: 6 cliques")
    assert "on no solver's word" in cli("verify", "graph.txt", "certificate.json").out
    assert cli("solve", "kernel.txt").out.startswith("optimal: 6 cliques")
    for suffix in "cnf", "lp":
        assert cli("decode", "graph.txt", f"encoded.{suffix}", f"{suffix}.out").out.startswith(
            "feasible: 6"
        )
    assert "(1 done before)" in cli("batch", "graph.txt", "-o", "results.jsonl").err


@pytest.mark.slow
def test_certificates_against_brute_force():
    whole = 0
    for instance, best in solved(150) + solved(60, 4, True):
        result = wecp.solve(instance, certificate=True, threads=1)
        checked = check_certificate(instance, parse_certificate(result.certificate))
        assert checked.total == result.lower_bound
        assert best is None or (checked.proven <= best and not checked.impossible)
        whole += checked.proven == best
    assert whole > 120


def test_a_certificate_says_what_rests_on_a_solver(cli, davis):
    cli("solve", davis, "--backend", "sat", "--certificate", "word.json")
    out = cli("verify", davis, "word.json").out
    assert "on trust: 14 more, on the word of the sat search" in out
    assert cli("verify", davis, "word.json", "--strict").code == 1


@pytest.mark.parametrize(
    ("copies", "message"),
    [
        ([[0, 1], [1, 2], [0, 2]], "a triangle spans two parts"),
        ([[0, 1, 2]] * 3, "share an edge"),
        ([[0, 1, 9]], "unknown vertex"),
        ([[0, 1, 2]], "it claims 3, and its parts give 1"),
    ],
)
def test_a_forged_certificate(cli, copies, message):
    Path("triangle.txt").write_text("a b\nb c\na c\n")
    part = {"copies": [{"vertices": c} for c in copies], "bound": 1, "source": "edge bound"}
    part["witness"] = {"kind": "edges", "edges": [[0, 1]]}
    forged = {
        "lower_bound": 3,
        "cliques": None,
        "certificate": {"labels": list("abc"), "parts": [part]},
    }
    Path("forged.json").write_text(json.dumps(forged))
    code, _, err = cli("verify", "triangle.txt", "forged.json")
    assert code == 1
    assert message in err


@pytest.mark.parametrize(
    ("saved", "flags", "message"),
    [
        (
            {"distinct": True, "cliques": [{"vertices": ["a", "b"], "weight": 5}]},
            ["-k", 1],
            "--distinct",
        ),
        (
            {"status": "infeasible", "k": 10, "lower_bound": 0, "cliques": None},
            [],
            "does not refute",
        ),
        ({"lower_bound": 0, "cliques": None}, ["-k", 3], "does not refute"),
        ({"lower_bound": 4, "cliques": [{"vertices": ["a", "b"], "weight": 5}]}, [], "it claims 4"),
    ],
)
def test_a_file_cannot_vouch_for_itself(cli, saved, flags, message):
    Path("edge.txt").write_text("a b 5\n")
    Path("saved.json").write_text(json.dumps(saved))
    empty = {"cliques": None, "certificate": {"labels": ["a", "b"], "parts": []}}
    Path("empty.json").write_text(json.dumps(empty))
    code, _, err = cli("verify", "edge.txt", "saved.json", "--certificate", "empty.json", *flags)
    assert code == 1
    assert message in err


def test_a_tolerance_past_64_bits(cli):
    Path("graph.txt").write_text("a a 1e-12\na b 5\nb c 1.2345678901234567e-5\n")
    flags = "--distinct", "--tolerance", "0.01"
    assert cli("solve", "graph.txt", "--certificate", "no.json", *flags).code == 3
    assert "no solution of any size" in cli("verify", "graph.txt", "no.json", *flags).out
    assert wecp.solve([[0, 2], [2, 0]], backend="ilp", distinct=True, tolerance=10**14).size == 0


@pytest.mark.slow
def test_kernels_keep_the_answer(cli):
    for instance, best in solved(60):
        Path("graph.txt").write_text("".join(edge_list_lines(instance)))
        for k in 1, 3:
            assert cli("kernel", "graph.txt", "-k", k, "-o", "kernel.txt").code in (0, 3)
            assert cli("solve", "kernel.txt", "-k", k).code == (
                0 if best is not None and best <= k else 3
            )


def test_the_kernel_says_what_shrank(cli):
    cli("generate", "planted", "-n", 300, "-k", 3, "-o", "graph.txt")
    assert "300 -> 7 vertices" in cli("kernel", "graph.txt", "-k", 3).err


def test_from_sets_to_modules(cli):
    Path("sets.gmt").write_text("one\tna\tA\tB\tC\ntwo\tna\tB\tC\tD\tE\n")
    assert "B C 2\n" in cli("generate", "sets", "sets.gmt").out
    cli("generate", "sets", "sets.gmt", "-o", "graph.txt")
    assert cli("verify", "graph.txt", "sets.gmt").out.startswith("valid: 2 cliques")


def test_backends(cli):
    assert [line.split()[0] for line in cli("backends").out.splitlines()[:5]] == [
        "auto",
        "fpt",
        "sat",
        "ilp",
        "external",
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["small.png", "small.svg", "large.pdf"])
@pytest.mark.parametrize("distinct", [[], ["--distinct"]])
def test_plots(cli, name, distinct):
    cli("generate", "planted", "-n", 12 if "small" in name else 300, "-k", 4, "-o", "graph.txt")
    assert cli("solve", "graph.txt", "--plot", name, *distinct).code == 0
    assert (
        Path(name).read_bytes()[:4]
        == {"png": b"\x89PNG", "svg": b"<?xm", "pdf": b"%PDF"}[name[-3:]]
    )


def test_the_matrix_of_a_result():
    a = np.array([[3, 2, 0], [2, 3, 1], [0, 1, 1]])
    result = wecp.solve(a)
    assert (result.matrix() @ result.matrix().T == a).all()
    assert (result.matrix(sparse=True).toarray() == result.matrix()).all()


def test_a_solution_that_a_spreadsheet_saved_again(cli, small):
    rows = ["Clique; Vertex; Weight; Format", "1; a; 1,0; 1.0", "1; b; 1; 1", "1; c; 1; 1", " "]
    rows += ["2; a; 2; 1", "2; b; 2; 1", "3; c; 1; 1", "3; d; 1; 1", ";;;"]
    Path("again.csv").write_text("\r\n".join(rows), encoding="utf-16")
    assert cli("verify", small, "again.csv").out.startswith("valid: 4 cliques")


def test_a_certificate_that_trades_twins_has_format_2(cli):
    flags = "--threads", "1", "--without", "counting", "--certificate", "proof.json"
    cli("solve", SAVED / "format-2/traded.txt", *flags)
    saved = json.loads(Path("proof.json").read_text())
    assert saved["certificate"]["parts"][0]["witness"]["twins"]
    assert saved["format"] == 2


def test_files_of_format_2_still_open(cli):
    """These were written once and are never regenerated."""
    shutil.copytree(SAVED / "format-2", ".", dirs_exist_ok=True)
    for suffix in set(SUFFIXES) - {".npy", ".graphml", ".gexf"}:
        assert cli("verify", "noisy.txt", f"fit{suffix}").out.startswith("fit: 2 cliques, error 3")
    for name in "forced", "forcing", "wildcards", "twins", "tree", "hitting", "traded":
        flags = ["--strict", *["--distinct"] * (name == "hitting")]
        assert "on no solver's word" in cli("verify", f"{name}.txt", f"{name}.json", *flags).out
    assert (
        "alternatives do without" in cli("verify", SAVED / "format-1/graph.txt", "certain.json").out
    )


def test_a_control_character_in_a_label_leaves_the_picture_valid(cli):
    Path("graph.txt").write_text("a\x01b c 1\nc d 1\n")
    assert cli("solve", "graph.txt", "--plot", "graph.svg").code == 0
    assert ElementTree.parse("graph.svg").getroot().tag.endswith("svg")
