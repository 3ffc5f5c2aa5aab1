"""Ctrl-C at the moments when Python alone would lose it."""

import importlib
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import wecp
from wecp import generate
from wecp.runtime import ctrl_c, workers
from wecp.runtime.deadline import NEVER, OUT_OF_TIME


@pytest.fixture(autouse=True)
def default_handler():
    """A shell's background job starts with the signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


class PressedWhenDropped:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)


@pytest.fixture
def press_in_an_import(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)

    def press(times=1):
        lines = "import signal\n" + "signal.raise_signal(signal.SIGINT)\n" * times
        (tmp_path / "pressing.py").write_text(lines)
        importlib.import_module("pressing")

    yield press
    sys.modules.pop("pressing", None)


@pytest.fixture
def press_as_a_job_starts(monkeypatch):
    start = workers.Pool.start

    def pressing(*arguments):
        monkeypatch.setattr(workers.Pool, "start", start)
        PressedWhenDropped()
        start(*arguments)

    monkeypatch.setattr(workers.Pool, "start", pressing)


@pytest.mark.usefixtures("press_as_a_job_starts")
@pytest.mark.parametrize("search", [wecp.solve, wecp.fit])
def test_a_finaliser_does_not_swallow_it(search):
    result = search(generate.plane_graph(6), time_limit=20)
    assert result.interrupted
    assert OUT_OF_TIME not in result.notes
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.usefixtures("press_as_a_job_starts")
def test_a_listing_heeds_it_too(cli, davis):
    ran = cli("solutions", davis, "--count", "--time-limit", 20)
    assert (ran.code, "interrupted" in ran.err) == (130, True)


def test_an_import_is_finished_first(press_in_an_import):
    with ctrl_c.heeded():
        press_in_an_import()
        assert "pressing" in sys.modules
        with ThreadPoolExecutor() as other:
            assert other.submit(NEVER.check).exception() is None
        with pytest.raises(KeyboardInterrupt):
            NEVER.check()


def test_a_second_press_does_not_wait(press_in_an_import):
    with ctrl_c.heeded(), pytest.raises(KeyboardInterrupt):
        press_in_an_import(times=2)
    assert "pressing" not in sys.modules


def test_one_that_is_still_held_comes_out_at_the_end():
    with pytest.raises(KeyboardInterrupt), ctrl_c.heeded():
        PressedWhenDropped()


def test_a_handler_of_the_callers_own_stays():
    seen = []
    signal.signal(signal.SIGINT, lambda number, _: seen.append(number))
    with ctrl_c.heeded():
        signal.raise_signal(signal.SIGINT)
    signal.raise_signal(signal.SIGINT)
    assert seen == [signal.SIGINT] * 2


def test_another_thread_may_solve():
    with ThreadPoolExecutor() as other:
        assert other.submit(wecp.solve, [[0, 2], [2, 0]]).result().size == 2
