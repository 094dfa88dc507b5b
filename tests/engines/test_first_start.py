"""Engines compile side by side at a first start, and not again."""

import sys
import threading

import pytest

from hitless.engines import first_start
from hitless.engines.first_start import compiling, compiling_ahead


@pytest.fixture
def started(tmp_path, monkeypatch):
    """The processes that are started on an empty cache. They only wait."""
    monkeypatch.setattr(first_start, "kernel_folder", lambda: tmp_path)
    monkeypatch.setattr(first_start, "_PROGRAM", "import time; time.sleep(600)")
    processes = []
    popen = first_start.subprocess.Popen

    def recording(*arguments, **options):
        processes.append(popen(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(first_start.subprocess, "Popen", recording)
    return processes


@pytest.mark.parametrize(
    ("engine", "ahead"),
    [("groom", ["groom"]), ("milp", ["groom"]), ("anneal", []), ("scaling", [])],
)
def test_only_what_a_run_needs_is_compiled_ahead_and_no_process_outlives_it(started, engine, ahead):
    said = []
    with compiling_ahead([engine], said.append):
        assert [process.args[-1] for process in started if process.poll() is None] == ahead
    assert all(process.args[0] == sys.executable and process.poll() for process in started)
    assert said[0].startswith(f"Compiling {' and '.join(['anneal', *ahead])}.")


def test_a_second_start_compiles_and_says_nothing_unless_the_first_was_interrupted(started):
    said = []
    with compiling("anneal"):
        pass
    with pytest.raises(KeyboardInterrupt), compiling("groom"):
        raise KeyboardInterrupt
    with compiling_ahead(["groom"], said.append), compiling("groom"):
        pass
    with compiling_ahead(["groom"], said.append):
        pass
    assert (len(started), len(said)) == (1, 1)
    assert said[0].startswith("Compiling groom.")


def test_whoever_needs_an_engine_waits_for_the_one_that_compiles_it(started):
    order = []

    def second():
        with compiling("groom"):
            order.append("second")

    waiting = threading.Thread(target=second)
    with compiling("groom"):
        waiting.start()
        waiting.join(0.2)
        order.append("first")
    waiting.join()
    assert order == ["first", "second"]
