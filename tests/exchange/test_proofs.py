import json
import re
import shutil
from pathlib import Path

import pytest
from brute import fewest, solved, with_twins
from conftest import ROOT

import wecp
from wecp import generate
from wecp.exchange.proofs import refuted
from wecp.formats.graphs.writer import edge_list_lines


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [{}, {"kernel": "paper", "cardinality": "totalizer"}, {"kernel": "none", "symmetry": False}],
    ids=str,
)
def test_every_optimum_is_proven(tmp_path, settings):
    twins = [(i, fewest(i.dense())) for i in map(with_twins, range(15))]
    for number, (instance, best) in enumerate(solved(40, 4) + twins):
        if best and best < 6:
            folder = tmp_path / str(number)
            assert wecp.solve(instance, backend="sat", proof=folder, **settings).size == best
            assert refuted(instance, folder) == best - 1


@pytest.fixture
def proof(cli):
    Path("g.txt").write_text("".join(edge_list_lines(generate.plane_graph(2))))
    assert cli("solve", "g.txt", "-k", 5, "--backend", "sat", "--proof", "proof").code == 3
    return Path("proof")


def test_the_command(cli, proof):
    code, out, _ = cli("verify", "g.txt", proof, "--strict", "-k", 5)
    assert (code, out.splitlines()[0]) == (0, "proven: no solution has fewer than 6 cliques")
    assert cli("verify", "g.txt", proof, "-k", 6).code == 1
    Path("other.txt").write_text(Path("g.txt").read_text() + "x y 1\n")
    assert "not the formula of this graph" in cli("verify", "other.txt", proof).err
    Path("empty").mkdir()
    assert cli("verify", "g.txt", "empty").code == 2


def with_pins(change):
    def changed(text):
        key = json.loads(re.search("wecp key (.*)", text)[1])
        return re.sub(
            "wecp key .*", f"wecp key {json.dumps(key | {'pins': change(key['pins'])})}", text
        )

    return changed


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("k5.drat", lambda text: "0\n"),
        ("k5.drat", lambda text: "rubbish\n"),
        ("k5.cnf", lambda text: text + "-1 0\n"),
        ("k5.cnf", lambda text: text.replace("if 5 cliques", "if 6 cliques")),
        ("k5.cnf", with_pins(lambda pins: pins * 2)),
        ("k5.cnf", with_pins(lambda pins: [[0, 99]])),
        ("k5.cnf", with_pins(lambda pins: "none")),
    ],
)
def test_a_broken_link_is_refused(cli, proof, name, damage):
    (proof / name).write_text(damage((proof / name).read_text()))
    assert cli("verify", "g.txt", proof)[:2] == (1, "")


@pytest.mark.parametrize("version", [1, 2])
def test_saved_folders_still_open(cli, version):
    saved = ROOT / "tests" / "saved"
    shutil.copytree(saved / f"format-{version}" / "proof", "proof")
    assert "fewer than 6" in cli("verify", saved / "format-1" / "graph.txt", "proof").out
