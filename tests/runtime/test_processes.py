"""Deadlines, signals and the places from which `solve` may be called."""

import contextlib
import json
import multiprocessing
import os
import pty
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import psutil
import pytest
from conftest import until

import wecp
from wecp import generate
from wecp.runtime import compiling


def gone(processes):
    def ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(ended, processes))


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["auto", "fpt", "sat", "ilp"])
def test_a_time_out_is_unknown(backend):
    assert (
        wecp.solve(generate.plane_graph(6), 43, backend=backend, time_limit=1.5).status == "unknown"
    )


#: The command, with a clock that leaps a year ahead on SIGUSR1.
WITH_A_LEAPING_CLOCK = (
    "import signal, time; real, ahead = time.monotonic, []\n"
    "time.monotonic = lambda: real() + sum(ahead)\n"
    "signal.signal(signal.SIGUSR1, lambda *_: ahead.append(365 * 86400))\n"
    "from wecp.__main__ import run; run()"
)
DEADLINE = signal.SIGUSR1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("end", "exit_code"), [(DEADLINE, 4), (signal.SIGINT, 130), (signal.SIGKILL, -9)]
)
def test_nothing_is_left_behind(spawn, hard, tmp_path, end, exit_code):
    code = "import subprocess as s; p = s.Popen(['sleep', '600']); open('up', 'w'); p.wait()"
    solver = f"{shlex.join([sys.executable, '-c', code])} {{cnf}}"
    flags = "--backend", "external", "--solver", solver, "--time-limit", 3600, "--threads", 1
    process = spawn("solve", hard, "-k", 42, *flags, script=WITH_A_LEAPING_CLOCK)
    assert until((tmp_path / "up").exists)
    family = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(end)
    assert process.wait() == exit_code
    assert until(lambda: gone(family) and not any((tmp_path / "tmp").iterdir()))


def test_ctrl_c_prints_the_best_so_far(spawn, hard):
    process = spawn("solve", hard, "--json")
    assert until(psutil.Process(process.pid).children)
    process.send_signal(signal.SIGINT)
    answer = json.loads(process.communicate()[0])
    assert (process.returncode, answer["status"], answer["interrupted"]) == (130, "feasible", True)


@pytest.mark.slow
def test_a_terminal_is_shown_progress(spawn, hard):
    ours, theirs = pty.openpty()
    process = spawn("solve", hard, stdout=theirs, stderr=theirs)
    os.close(theirs)
    screen = b""
    with contextlib.suppress(OSError), open(ours, "rb", buffering=0) as terminal:  # noqa: PTH123
        while b"0/1 pieces done" not in screen:
            screen += terminal.read(4096)
        process.send_signal(signal.SIGINT)
        while block := terminal.read(4096):
            screen += block
    assert process.wait() == 130
    assert b"Shown in part" in screen


def test_a_closed_pipe_gives_no_traceback(spawn):
    process = spawn("generate", "plane", 31)
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == ("", 141)


def test_standard_input(spawn):
    process = spawn("solve", "-", stdin=subprocess.PIPE)
    assert process.communicate("a b 2\n")[0].startswith("optimal: 2 cliques")


def test_a_script_without_a_main_guard(tmp_path):
    script = "import wecp\nprint(wecp.solve([[0, 2], [2, 0]], backend='sat', time_limit=60).size)"
    (tmp_path / "script.py").write_text(script)
    assert subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True) == "2\n"


def size_by_sat(n):
    return wecp.solve(nx.cycle_graph(n), backend="sat", time_limit=60).size


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_daemonic_worker(method):
    assert size_by_sat(3) == 1  # leaves an idle worker, which a forked child must not share
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map(size_by_sat, range(4, 10)) == list(range(4, 10))
    assert size_by_sat(5) == 5


@pytest.mark.slow
def test_a_run_that_is_cut_short_goes_on_filling_the_cache(spawn, hard, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(cache := tmp_path / "cache"))
    process = spawn("solve", hard, "--time-limit", 3600, script=WITH_A_LEAPING_CLOCK)
    assert until(lambda: any(tmp_path.glob(f"tmp/*/{compiling.MARK}")))
    process.send_signal(DEADLINE)
    assert process.wait() == 0

    def fillers():
        """What is left of the run. Its priority is too low to wait for its work."""
        for other in psutil.process_iter(["environ", "cmdline"]):
            is_ours = (other.info["environ"] or {}).get("NUMBA_CACHE_DIR") == str(cache)
            if is_ours and "compile_all" in " ".join(other.info["cmdline"] or ()):
                yield other

    assert until(lambda: any(fillers()))
    for filler in fillers():
        filler.kill()


def test_the_background_process_calls_the_module_that_it_is_given(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    done = tmp_path / "done"
    (tmp_path / "routines.py").write_text(f"def compile_all(): open({str(done)!r}, 'w').close()")
    monkeypatch.syspath_prepend(tmp_path)
    compiling.cache_was_cold.set()
    compiling.finish_later("routines")
    assert until(done.exists)


def test_one_process_fills_a_cache_until_a_run_must_compile(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    script = (
        "import wecp.runtime.compiling as c\n"
        "c.run_exclusively(lambda: [print('on', flush=True), input()])"
    )
    # It lowers the priority of its whole session, which must not be that of the tests.
    command, apart = [sys.executable, "-c", script], {"text": True, "start_new_session": True}
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **apart
    ) as background:
        assert background.stdout.readline() == "on\n"
        assert subprocess.check_output(command, **apart) == ""
        monkeypatch.setattr(compiling, "folder", tmp_path)
        compiling.note_compiling()
        assert background.wait() == -signal.SIGKILL
    assert subprocess.check_output(command, input="\n", **apart) == "on\n"


@pytest.mark.slow
def test_warming_up_reaches_every_module_with_compiled_code():
    script = (
        "import gc, numba; from wecp.interface.warm_up import compile_all; compile_all()\n"
        "jitted = (f for f in gc.get_objects() if numba.extending.is_jitted(f))\n"
        "print(*(f.__code__.co_filename for f in jitted if f.signatures), sep='\\n')"
    )
    reached = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    sources = Path(wecp.__file__).parent.rglob("*.py")
    assert set(reached) >= {str(path) for path in sources if "@compiled" in path.read_text()}


def test_workers_hired_ahead_take_the_jobs_and_end_with_the_process(tmp_path):
    script = (
        "import psutil; from functools import partial; from wecp.runtime import workers as w\n"
        "from wecp.runtime.deadline import NEVER\n"
        "w.start_ahead(2); w.start_ahead(1)\n"
        "assert list(w.stream(partial(range, 3), NEVER)) == [0, 1, 2]\n"
        "print(*(child.pid for child in psutil.Process().children()))"
    )
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    pids = subprocess.check_output([sys.executable, "-c", script], env=environment).split()
    assert len(pids) == 2
    assert not any(psutil.pid_exists(int(pid)) for pid in pids)
    assert not any(tmp_path.iterdir())


def test_a_worker_imports_no_reader():
    script = "import sys, wecp.auto.methods; print(*sys.modules, *dir(wecp))"
    names = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not [name for name in names if name.startswith("wecp.formats.graphs")]
    assert set(wecp.__all__) <= set(names)


def test_ctrl_c_in_generated_code_keeps_the_exit_code(tmp_path):
    """Importing a dataclass runs such code."""
    (tmp_path / "pressed.py").write_text(
        "import wecp.__main__, wecp.cli.backends\n"
        "wecp.cli.backends.run = lambda _: exec('raise KeyboardInterrupt')\n"
        "wecp.__main__.run()"
    )
    command = [sys.executable, "-m", "pressed", "backends"]
    assert subprocess.run(command, cwd=tmp_path, check=False).returncode == 130


@pytest.mark.slow
def test_compiled_code_runs_where_its_cache_cannot_be_written(tmp_path):
    (tmp_path / "full.py").write_text(
        "from numba.core.caching import IndexDataCacheFile\n"
        "from wecp.runtime.jit import compiled\n"
        "IndexDataCacheFile.save = lambda *_: open('/dev/full', 'wb', 0).write(b'code')\n"
        "@compiled\n"
        "def double(x): return 2 * x\n"
        "print(double(2))"
    )
    assert subprocess.check_output([sys.executable, tmp_path / "full.py"], text=True) == "4\n"
