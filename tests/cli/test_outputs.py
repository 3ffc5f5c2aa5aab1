"""An answer, once found, is never lost."""

import json
import os
import pty
import signal
from pathlib import Path

import psutil
import pytest
from conftest import until

from wecp.cli import answers
from wecp.tracking import checkpoints


@pytest.fixture
def small(cli):
    Path("small.txt").write_text("a b 1\na c 1\nb c 1\nc =d 1\n=d e 1\n")
    return "small.txt"


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("command", [["solve"], ["solve", "--backend", "fpt"]])
def test_a_scheduler_stops_every_process(spawn, hard, tmp_path, number, command):
    process = spawn(*command, hard, "-o", "best.json", script=WITH_EARLY_CHECKPOINTS)
    assert until((tmp_path / "best.json").exists)
    parent = psutil.Process(process.pid)
    for each in *parent.children(recursive=True), parent, parent:
        each.send_signal(number)
    assert process.wait() == 130
    answer = json.loads((tmp_path / "best.json").read_text())
    assert (answer["status"], answer["interrupted"]) == ("feasible", True)


WITH_EARLY_CHECKPOINTS = (
    "from wecp.tracking import checkpoints; checkpoints.FIRST_WAIT = 0.5\n"
    "from wecp.__main__ import run; run()"
)


@pytest.mark.slow
def test_a_kill_leaves_the_last_checkpoint(spawn, cli, hard, tmp_path):
    process = spawn("solve", hard, "-o", "best.json", script=WITH_EARLY_CHECKPOINTS)
    assert until((tmp_path / "best.json").exists)
    process.kill()
    assert checkpoints.UNFINISHED in Path("best.json").read_text()
    assert cli("verify", hard, "best.json").code == 0


@pytest.mark.slow
def test_a_terminal_that_hangs_up(spawn, hard, tmp_path):
    ours, theirs = pty.openpty()
    process = spawn("solve", hard, "-o", "best.json", stdout=theirs, stderr=theirs)
    os.close(theirs)
    while b"pieces done" not in os.read(ours, 4096):
        pass
    os.close(ours)
    process.send_signal(signal.SIGHUP)
    process.wait()
    assert json.loads((tmp_path / "best.json").read_text())["interrupted"]


@pytest.mark.parametrize("command", ["solve", "fit"])
def test_a_signal_while_the_answer_is_written(cli, small, monkeypatch, command):
    save = answers._save

    def signalled(*arguments):
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGTERM)
        save(*arguments)

    monkeypatch.setattr(answers, "_save", signalled)
    assert cli(command, small, "-o", "out.json").code == 0
    assert cli("verify", small, "out.json").code == 0
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


@pytest.mark.slow
@pytest.mark.parametrize("full", ["out.json", "proof.json", "plot.svg"])
def test_one_failed_output_spares_the_others(cli, small, full):
    Path(full).symlink_to("/dev/full")
    flags = "-o", "out.json", "--certificate", "proof.json", "--plot", "plot.svg"
    code, out, err = cli("solve", small, *flags)
    assert (code, out.startswith("optimal"), f"cannot write {full}" in err) == (2, True, True)
    assert all(Path(name).stat().st_size for name in set(flags[1::2]) - {full})


@pytest.mark.parametrize(
    "words",
    [
        ["fit", "-o", "same.csv", "--residual", "./same.csv"],
        ["solve", "-o", "same.json", "--certificate", "link.json"],
        ["solve", "--certificate", "same.svg", "--plot", "same.svg"],
        ["solve", "--backend", "sat", "--proof", "same.json", "-o", "same.json"],
    ],
)
def test_two_outputs_of_one_name_are_refused_before_reading(cli, words):
    Path("link.json").symlink_to("same.json")
    code, _, err = cli(*words, "unread.txt")
    assert (code, "both name" in err, list(Path().glob("same*"))) == (2, True, [])


@pytest.mark.parametrize("name", ["left.csv", "left.tsv"])
def test_a_label_stays_text_in_a_residual(cli, small, name):
    cli("fit", small, "-k", 0, "--residual", name)
    assert Path(name).read_text().count("'=d") == 2
