"""Small inputs that once gave wrong figures. Each case.toml has a command and its right values."""

import csv
import json
import shlex
import shutil
import tomllib

import pytest
from typer.testing import CliRunner

from hitless import InputError
from hitless.cli.app import app
from tests.support import ROOT

CASES = sorted(path.parent for path in (ROOT / "tests/cases").rglob("case.toml"))


def execute(command):
    result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def converted(folder):
    with (folder / "out.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def mentions(case, text):
    said = " ".join(text.lower().split())
    return any(word.lower() in said for word in case.get("mentions", [""]))


@pytest.mark.parametrize("source", CASES, ids=lambda path: path.name)
def test_case(source, tmp_path, monkeypatch):
    folder = shutil.copytree(source, tmp_path / "case")
    monkeypatch.chdir(folder)
    case = tomllib.loads((folder / "case.toml").read_text(encoding="utf-8"))
    try:
        result = execute(case["command"])
    except InputError as refusal:
        assert 2 in case.get("exit", []), refusal
        assert mentions(case, str(refusal))
        return
    assert 0 in case.get("exit", [0])
    assert mentions(case, result.stderr)

    printed = json.loads(result.stdout) if "--json" in case["command"] else {}
    expected = case.get("figures", {})
    if "same_as" in case:
        other = json.loads(execute(case["same_as"]).stdout)
        expected = {key: other[key] for key in case["same"]}
    assert {key: printed[key] for key in expected} == pytest.approx(expected)
    if "demands" in case:
        first = converted(folder)[0]
        assert {key: float(first[key]) for key in case["demands"]} == pytest.approx(case["demands"])
    if "km" in case:
        links = converted(folder)
        lengths = {"-".join(sorted((row["source"], row["target"]))): row["km"] for row in links}
        assert {key: float(km) for key, km in lengths.items()} == case["km"]
    if "cost_at_most" in case:
        assert json.loads((folder / "out.json").read_text())["cost"] <= case["cost_at_most"]
    assert [name for name in case.get("keeps", []) if not (folder / name).exists()] == []
