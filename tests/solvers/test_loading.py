"""OR-Tools is loaded only where it is needed, and a failure to load it has a name."""

import importlib
import subprocess
import sys
from types import ModuleType

import pytest

from hitless import HitlessError
from hitless.solvers import loading
from tests.support import ROOT

PLAIN_USE = """
import sys
import hitless
import hitless.cli.app, hitless.engines.fixed.engine, hitless.campaigns.campaign

for engine in ("groom", "anneal", "scaling", "bypass"):
    hitless.run(engine=engine, steps=2, warmup=0, out=f"{sys.argv[1]}/{engine}", quiet=True)
step = hitless.read_step("tests/formats/step-1.json")
hitless.solve(step, time_limit=0.002)
print("ortools" in sys.modules)
hitless.solve(step, time_limit=0.2)
print("ortools" in sys.modules)
"""


def test_the_heuristics_load_no_solver_until_groom_has_time_to_trim(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", PLAIN_USE, tmp_path], capture_output=True, text=True, cwd=ROOT
    )
    assert done.stdout.split() == ["False", "True"], done.stderr


@pytest.mark.parametrize("back_end", ["cpsat", "glop", "mathopt"])
def test_a_missing_package_is_named(monkeypatch, back_end):
    for name in [name for name in sys.modules if name.startswith("ortools.")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "ortools", None)
    monkeypatch.delitem(sys.modules, f"hitless.solvers.{back_end}", raising=False)
    with pytest.raises(HitlessError, match=r"OR-Tools, which cannot be loaded.*install"):
        importlib.import_module(f"hitless.solvers.{back_end}")


def test_a_clash_with_highspy_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", ModuleType("highspy"))
    with pytest.raises(HitlessError, match="highspy has been imported"), loading.loading_ortools():
        raise ImportError("libortools.so.9: undefined symbol")


def stand_in_for_grpc_tools(name, code, folder, monkeypatch):
    (folder / f"{name}.py").write_text(code)
    monkeypatch.setenv("PYTHONPATH", str(folder))
    monkeypatch.setattr(loading, "_GRPC_TOOLS", name)
    monkeypatch.setitem(sys.modules, name, ModuleType(name))


def test_an_import_that_would_end_the_process_is_not_made(tmp_path, monkeypatch):
    stand_in_for_grpc_tools("clashing", "import os; os._exit(134)", tmp_path, monkeypatch)
    with pytest.raises(HitlessError, match="grpc_tools has been"), loading.loading_ortools():
        pytest.fail("the import was made")


def test_a_version_that_does_not_clash_is_let_through(tmp_path, monkeypatch):
    stand_in_for_grpc_tools("harmless", "", tmp_path, monkeypatch)
    with loading.loading_ortools():
        assert importlib.import_module("ortools.sat.python.cp_model").OPTIMAL
