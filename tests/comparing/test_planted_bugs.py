"""The cross-check catches ordinary bugs, and shrinks them. Each is planted in a copy of wecp."""

import json
import shlex
import shutil
import subprocess
import sys

import pytest
from conftest import ROOT

import wecp

#: For each bug: the file, its right text, the wrong one, and the configurations of the job.
BUGS = {
    "a solver that is told to leave one column too many empty": (
        "backends/sat/engines.py",
        "self.formula.unused[k : k + 1]",
        "self.formula.unused[max(k - 1, 0) : k]",
        "ilp,sat",
    ),
    "an encoding that orders columns strictly": (
        "encodings/cnf.py",
        "    formula.add(-equal_before, a, -b)\n",
        "    formula.add(-equal_before, a, -b)\n    formula.add(-equal_before[-1], -b[-1])\n",
        "ilp,sat",
    ),
    "an encoding that forgets half of a product": (
        "encodings/cnf.py",
        "    formula.add(both[new], -a[new], -b[new])\n",
        "",
        "ilp,sat",
    ),
    "a kernel that collapses blocks too soon": (
        "reductions/kernel.py",
        "else min(k, instance.n)",
        "else min(k // 4, instance.n)",
        "sat,ilp",
    ),
    "pins that are taken for certain": (
        "encodings/pinning.py",
        "        forced[[pin.u, pin.v], columns] = True\n",
        "        forced[members(pin.within), columns] = True\n",
        "sat,sat:glucose42",
    ),
}


def run_in(folder, *words):
    command = [sys.executable, "-m", "wecp", *map(str, words)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.mark.slow
@pytest.mark.parametrize("bug", BUGS)
def test_a_bug_in_wecp_is_caught_and_shrunk(tmp_path, bug):
    name, right, wrong, backends = BUGS[bug]
    shutil.copytree(ROOT / "wecp", tmp_path / "wecp")
    source = tmp_path / "wecp" / name
    assert source.read_text().count(right) == 1
    source.write_text(source.read_text().replace(right, wrong))

    flags = "--random", 40, "--sizes", "tiny", "--ranges", 0, "--threads", 1, "--json"
    job = run_in(tmp_path, "crosscheck", "--backends", backends, *flags)
    assert (job.returncode, json.loads(job.stdout)["verdict"]) == (1, "disagree")
    _, *repeat = shlex.split(job.stderr.splitlines()[-1])
    assert wecp.read(tmp_path / repeat[1]).n <= 6
    assert run_in(tmp_path, *repeat).returncode == 1


class Restless(wecp.Backend):
    """Takes a spent budget of conflicts for a refutation."""

    def decide(self, instance, k, options):
        from wecp.backends.sat.backend import SatSearch

        try:
            return SatSearch(instance, options).ask(k, effort=1)
        except wecp.Spent:
            return None


@pytest.mark.slow
def test_a_bug_that_takes_conflicts_is_caught_only_by_hard_questions():
    job = {"random": 40, "seed": 1, "backends": ["fpt", Restless], "threads": 1}
    assert wecp.crosscheck(sizes="tiny", **job).passed
    faults = [case["faults"] for case in wecp.crosscheck(**job).to_dict()["cases"]]
    assert {name for fault in faults for name in fault} == {"Restless"}
