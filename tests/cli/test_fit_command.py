import csv
import json
from itertools import combinations
from pathlib import Path

import pytest

from wecp.formats.solutions import SUFFIXES


@pytest.fixture
def noisy(cli):
    """Two groups of twelve, with an edge too light, an edge missing and a stray."""
    edges = dict.fromkeys(combinations("abcdefghijkl", 2), 2)
    edges |= dict.fromkeys(combinations("lmnopqrstuvw", 2), 1)
    edges |= {("a", "b"): 1, ("m", "n"): 0, ("a", "w"): 1}
    Path("noisy.txt").write_text("".join(f"{u} {v} {w}\n" for (u, v), w in edges.items()))
    return "noisy.txt"


def test_the_default_output(cli, noisy):
    assert cli("fit", noisy).out.splitlines()[:7] == [
        "fit: 2 groups (3 cliques with their repeats), error 3 (recomputed)",
        "support: 2 of 2 have 0.9 or more",
        "weight explained: 98.5% by the cliques, 0.0% by the background",
        "noise: 1 stray edge, 1 missing edge, 1 miscounted edge",
        "",
        "weight   size  explains  support  vertices, firmest first",
        "     2     12    65.99%     1.00  c, d, e, f, g, h, i, j, k, b, a, l",
    ]


@pytest.mark.slow
def test_signed_weights_and_ranges(cli, noisy):
    Path(noisy).write_text(Path(noisy).read_text() + "b w -0.5\nc w ?\nd w <1\n")
    assert cli("fit", noisy, "--distinct", "-o", "f.csv", "--plot", "f.png").code == 0
    assert "support" in Path("f.csv").read_text()
    assert "error 3.5" in cli("verify", noisy, "f.csv", "--distinct").out
    assert cli("batch", noisy, "--fit", "--distinct", "--threshold", 0.5).code == 0
    assert "line 134: weight '-0.5' is negative" in cli("solve", noisy, "--distinct").err


def test_nothing_to_find(cli):
    Path("path.txt").write_text("".join(f"{v} {v + 1}\n" for v in range(50)))
    code, out, err = cli("fit", "path.txt")
    assert (code, "found no group" in out, "no group stands out" in err) == (0, True, True)


@pytest.mark.slow
def test_the_residual_names_the_faults(cli, noisy):
    assert cli("fit", noisy, "--residual", "left.csv", "--plot", "fit.png").code == 0
    rows = list(csv.reader(Path("left.csv").read_text().splitlines()))
    assert rows[0] == ["source", "target", "residual", "observed", "fitted"]
    assert sorted(map(" ".join, rows[1:])) == ["a b -1 1 2", "a w 1 1 0", "m n -1 0 1"]
    assert Path("fit.png").stat().st_size


@pytest.mark.slow
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_saved_fit_is_checked_and_is_no_solution(cli, noisy, suffix):
    cli("fit", noisy, "-o", saved := f"fit{suffix}")
    flags = ["--fit"] * (suffix == ".npy")
    ran = cli("verify", noisy, saved, *flags)
    assert (ran.code, ran.out) == (0, "fit: 3 cliques, error 3; they do not add up to the graph\n")
    assert cli("verify", noisy, saved, *flags, "--strict").code == 1
    assert cli("verify", noisy, saved, *flags, "-k", 2).code == 1
    Path(noisy).write_text(Path(noisy).read_text().replace("a c 2", "a c 5"))
    assert cli("verify", noisy, saved).code == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "change", [{"error": 0}, {"size": 2}, {"status": "optimal"}, {"error": []}]
)
def test_a_fit_cannot_vouch_for_itself(cli, noisy, change):
    record = json.loads(cli("fit", noisy, "--json").out)
    Path("fit.json").write_text(json.dumps(record | change))
    assert cli("verify", noisy, "fit.json").code in (1, 2)


def test_a_batch_of_fits_goes_on(cli, noisy):
    assert cli("batch", noisy, "--fit", "-o", "fits.jsonl").code == 0
    assert json.loads(Path("fits.jsonl").read_text())["error"] == 3
    assert "1 done before" in cli("batch", noisy, "--fit", "-o", "fits.jsonl").err
    assert "does not apply" in cli("batch", noisy, "--fit", "--backend", "sat").err
    assert "needs --fit" in cli("batch", noisy, "--penalty", 1).err
