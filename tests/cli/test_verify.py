"""Whatever a saved file claims, `verify` checks it or says that it did not."""

import json
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def kite(cli):
    Path("kite.txt").write_text("a b\na c\nb c\nb d\nc d\nd e\n")


def edited(name, change):
    saved = json.loads(Path(name).read_text())
    change(saved)
    Path("edited.json").write_text(json.dumps(saved))
    return "edited.json"


def mark_all(saved, word, keep=("alternatives",)):
    saved["cliques"] = [clique | {"certainty": word} for clique in saved["cliques"]]
    saved["alternatives"] = []
    if not keep:
        del saved["alternatives"]


@pytest.mark.parametrize("keep", [(), ("alternatives",)])
def test_marks_in_json(cli, keep):
    cli("solve", "kite.txt", "--certificate", "proof.json")
    assert cli("verify", "kite.txt", "proof.json", "--strict").code == 0
    false = edited("proof.json", lambda saved: mark_all(saved, "certain", keep))
    code, _, err = cli("verify", "kite.txt", false)
    assert (code, 'not checked: the mark "certain" on 4' in err) == (0, True)
    assert cli("verify", "kite.txt", false, "--strict").code == 1
    for word, code in {"avoidable": 1, "sure": 1, "undecided": 0}.items():
        marked = edited("proof.json", lambda saved, word=word: mark_all(saved, word, keep))
        assert cli("verify", "kite.txt", marked, "--strict").code == code


@pytest.mark.parametrize("suffix", [".csv", ".gmt", ".hif"])
def test_marks_in_tables(cli, suffix):
    cli("solve", "kite.txt", "--certificate", "proof.json", "-o", f"plain{suffix}")
    cli("solve", "kite.txt", "--certain", "-o", f"marked{suffix}")
    strict = "--certificate", "proof.json", "--strict"
    assert cli("verify", "kite.txt", f"plain{suffix}", *strict).code == 0
    code, _, err = cli("verify", "kite.txt", f"marked{suffix}", *strict)
    assert (code, '"certain" on 1' in err, '"avoidable" on 3' in err) == (1, True, True)


@pytest.mark.parametrize(
    "claim", [{"distinct": True}, {"tolerance": 0.5}, {"error": 0}, {"explained": 1}], ids=str
)
def test_claims_that_the_flags_do_not_ask_about(cli, claim):
    cli("solve", "kite.txt", "--certificate", "proof.json")
    other = edited("proof.json", lambda saved: saved.update(claim))
    code, _, err = cli("verify", "kite.txt", other, "--strict")
    assert (code, "not checked" in err) == (1, True)


@pytest.mark.parametrize("tolerance", ["0.25", "1e-9", "1/3"])
def test_the_same_question_leaves_nothing_unchecked(cli, tolerance):
    Path("edge.txt").write_text("a b 2\n")
    flags = "--distinct", "--tolerance", tolerance
    cli("solve", "edge.txt", "--certificate", "proof.json", *flags)
    assert cli("verify", "edge.txt", "proof.json", "--strict", *flags).code == 0


def test_a_weight_must_agree_with_its_exact_text(cli):
    cli("solve", "kite.txt", "-o", "out.json")
    false = edited("out.json", lambda saved: saved["cliques"][0].update(weight=5, exact="1"))
    assert '"weight" is 5, but "exact" is 1' in cli("verify", "kite.txt", false).err


@pytest.mark.parametrize(
    "change",
    [
        lambda saved: saved.update(explained=0.1),
        lambda saved: saved.update(explained="nan"),
        lambda saved: saved["cliques"][0].update(explained=0.1),
        lambda saved: saved["noise"].update(gaps=9),
    ],
)
def test_the_figures_of_a_fit(cli, change):
    cli("fit", "kite.txt", "--penalty", 1.5, "-o", "fit.json")
    code, _, err = cli("verify", "kite.txt", "fit.json")
    assert (code, 'not checked: "support", and "noise"' in err) == (0, True)
    assert cli("verify", "kite.txt", edited("fit.json", change)).code == 1


def test_a_solution_measured_as_a_fit(cli):
    cli("solve", "kite.txt", "-o", "out.json")
    err = cli("verify", "kite.txt", "out.json", "--fit").err
    assert "not checked: its status" in err
    assert 'not checked: "lower_bound"' in err
