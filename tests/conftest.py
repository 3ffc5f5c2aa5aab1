import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import pytest

from wecp import generate
from wecp.backends.external.commands import find
from wecp.cli import main
from wecp.formats.graphs.writer import edge_list_lines
from wecp.structures import sparse

ROOT = Path(__file__).parent.parent

os.environ["WECP_STRICT"] = "1"  # a crash that `auto` could survive fails the test


class Ran(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `wecp` in this process, inside an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        return Ran(code, *capsys.readouterr())

    return run


def heed_signals():
    """A shell's background job ignores Ctrl-C and `nohup` a hang-up, and children inherit that."""
    for number in signal.SIGINT, signal.SIGHUP:
        signal.signal(number, signal.SIG_DFL)


@pytest.fixture
def spawn(tmp_path):
    """Starts `wecp` as a process, with a folder of its own for temporary files."""
    (tmp_path / "tmp").mkdir()
    started = []

    def start(*words, script=None, **settings):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **settings}
        streams["preexec_fn"] = heed_signals
        environment = os.environ | {"TMPDIR": str(tmp_path / "tmp")}
        command = [
            sys.executable,
            *(["-c", script] if script else ["-m", "wecp"]),
            *map(str, words),
        ]
        started.append(
            subprocess.Popen(command, cwd=tmp_path, env=environment, text=True, **streams)
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def until(condition):
    """Wait for an event, however busy the machine is. Only pytest's time-out ends the wait."""
    while not condition():
        time.sleep(0.05)
    return True


@pytest.fixture
def hard(tmp_path):
    """There is no projective plane of order 6, and no backend can show it."""
    (tmp_path / "hard.txt").write_text("".join(edge_list_lines(generate.plane_graph(6))))
    return "hard.txt"


@pytest.fixture
def davis():
    return ROOT / "examples" / "davis.csv"


@pytest.fixture
def need():
    """Skips the test without that program. In CI, one that `.ci/run` installs must be there."""

    def check(program):
        if find(program) is None:
            required = os.environ.get("CI") and program not in ("kissat", "glucose")
            (pytest.fail if required else pytest.skip)(f"{program} is not installed")

    return check


@pytest.fixture
def faulty(monkeypatch):
    """Installs the package of faulty backends."""
    monkeypatch.syspath_prepend(ROOT / "tests" / "plugin")


@pytest.fixture
def few_bitsets(monkeypatch):
    """In this process, bitsets suit no graph of more than four vertices."""
    for name in "FEW_VERTICES", "MAX_BITSET_VERTICES":
        monkeypatch.setattr(sparse, name, 4)
    monkeypatch.setattr(sparse, "RUN_LENGTHS", (4,))
