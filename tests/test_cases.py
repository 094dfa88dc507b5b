"""Small inputs that once gave wrong figures. Each case.toml has a command and its right values."""

import json
import shlex
import shutil
import tomllib

import pytest
from typer.testing import CliRunner

from hitless.cli.app import app
from tests.support import ROOT

CASES = sorted(path.parent for path in (ROOT / "tests/cases").rglob("case.toml"))


def execute(command):
    result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


@pytest.mark.parametrize("source", CASES, ids=lambda path: path.name)
def test_case(source, tmp_path, monkeypatch):
    folder = shutil.copytree(source, tmp_path / "case")
    monkeypatch.chdir(folder)
    case = tomllib.loads((folder / "case.toml").read_text(encoding="utf-8"))
    result = execute(case["command"])
    printed = json.loads(result.stdout) if "--json" in case["command"] else {}
    expected = case.get("figures", {})
    if "same_as" in case:
        other = json.loads(execute(case["same_as"]).stdout)
        expected = {key: other[key] for key in case["same"]}
    assert {key: printed[key] for key in expected} == pytest.approx(expected)
    if "cost_at_most" in case:
        assert json.loads((folder / "out.json").read_text())["cost"] <= case["cost_at_most"]
    if "mentions" in case:
        assert any(word in result.stderr for word in case["mentions"])
    assert [name for name in case.get("keeps", []) if not (folder / name).exists()] == []
