"""Write the outputs of a spread of seeded commands to a folder, without their timings.

Record one folder before a change and one after it, and compare them with `diff -r`.
"""

import argparse
import contextlib
import json
import re
import shlex
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from typer.testing import CliRunner

from hitless.cli.app import app

_CAMPAIGNS = Path(__file__).parent / "campaigns"
_RUNS = {
    "groom": "--steps 7 --save-steps",
    "groom-hierarchical": "--network geant --steps 3 --power hierarchical --load 0.4 --threads 2",
    "groom-few-channels": "--steps 3 --channels 2 --load 0.3",
    "groom-overloaded": "--steps 2 --growth 3",
    "groom-guard-cuts": "--steps 8 --guard --cut-rate 1500 --repair-hours 0.3 --resilience",
    "groom-forecast": "--steps 12 --forecast seasonal --interval 480 --days 4 --stretch-limit 2",
    "groom-churn-watts": "--steps 7 --churn-penalty 1 --power 400zr --price-per-kwh 0.2",
    "groom-packed": "--steps 7 --cards packed --power hierarchical --set-up-minutes 3",
    "groom-tight": "--network polska --steps 2 --design tight --load 0.3 --bound",
    "anneal": "--engine anneal --steps 7 --dimensioning 0.7",
    "anneal-hierarchical": "--engine anneal --network nobel-germany --steps 3 --power hierarchical",
    "milp": "--engine milp --steps 2 --load 0.3",
    "scaling": "--engine scaling --steps 7 --dimensioning 0.5 --cut-rate 900",
    "fixed": "--engine fixed --steps 9 --fixed-effort 0.05",
    "fixed-cards": (
        "--engine fixed --steps 7 --fixed-effort 0.05 --power hierarchical --cards lowest"
    ),
    "stable": "--engine stable --steps 7 --days 0.2",
    "bypass": "--engine bypass --steps 7",
}
_REPORTED_RUNS = ("groom", "groom-churn-watts", "scaling")
_TEXT_SUFFIXES = (".html", ".svg", ".txt")
_TIMED = re.compile("seconds")


def _execute(command: str, record: Path) -> None:
    result = CliRunner().invoke(app, shlex.split(command))
    record.parent.mkdir(parents=True, exist_ok=True)
    record.write_text(f"{result.stdout}\nerror: {result.exception}\n", encoding="utf-8")


def _runs(data: Path | None) -> None:
    for name, options in _RUNS.items():
        _execute(f"run {options} --out {name}", Path(f"{name}.txt"))
    for name in _REPORTED_RUNS:
        _execute(f"report {name}", Path(f"{name}-report.txt"))


def _steps(data: Path | None) -> None:
    steps = sorted(data.glob("steps/*.step.json")) if data else []
    steps += sorted(Path(__file__).parents[2].glob("tests/cases/*/*/step.json"))
    for number, step in enumerate(steps):
        small = len(json.loads(step.read_text(encoding="utf-8"))["nodes"]) < 8
        engines = ["groom", "anneal", "bypass"]
        engines += ["milp", "milp --solver highs --formulation printed"] if small else []
        for variant, engine in enumerate(engines):
            CliRunner().invoke(
                app, shlex.split(f"solve {step} --engine {engine} --out {number}-{variant}.json")
            )


def _inputs(data: Path | None) -> None:
    files = sorted(data.glob("data/formats/*/*")) if data else []
    files += sorted(data.glob("cases/*/*/*.*")) if data else []
    for number, path in enumerate(file for file in files if file.suffix != ".toml"):
        _execute(f"inspect --json --network {path} --link-km 100", Path(f"{number}-network.txt"))
        _execute(f"inspect --json --trace {path}", Path(f"{number}-trace.txt"))
    _execute("convert --network nobel-germany --out links.csv", Path("links.txt"))
    _execute("convert --trace synthetic --days 0.05 --out trace.csv", Path("trace.txt"))


def _campaigns_named(pattern: str) -> Callable[[Path | None], None]:
    def record(data: Path | None) -> None:
        for path in sorted(_CAMPAIGNS.glob(pattern)):
            options = f"--workers 1 --out {path.stem}"
            if 'trace = "measured"' in path.read_text(encoding="utf-8"):
                if data is None:
                    continue
                options += f" --set trace={data}/data/traces/{{network}}.csv.gz"
            shutil.copy(path, path.name)
            _execute(f"campaign {path.name} {options}", Path(f"{path.stem}.txt"))
            _execute(f"report {path.stem}", Path(f"{path.stem}-report.txt"))

    return record


_GROUPS = {
    "runs": _runs,
    "steps": _steps,
    "inputs": _inputs,
    "campaigns": _campaigns_named("grid-*.toml"),
    "studies": _campaigns_named("study-*.toml"),
}


def _untimed(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _untimed(item) for key, item in value.items() if not _TIMED.search(key)}
    return value


def _steady_content(path: Path) -> str | None:
    """A file's content without what differs between two runs; None for other kinds of file."""
    if path.suffix == ".json":
        document = json.loads(path.read_text(encoding="utf-8"))
        return json.dumps(_untimed(document), indent=1, sort_keys=True)
    if path.suffix == ".csv":
        table = pd.read_csv(path, dtype=str, comment="#")
        return table[[name for name in table.columns if not _TIMED.search(name)]].to_csv(
            index=False
        )
    return path.read_text(encoding="utf-8") if path.suffix in _TEXT_SUFFIXES else None


def _record(group: str, out: Path, data: Path | None) -> None:
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        _GROUPS[group](data)
        for path in sorted(Path().rglob("*.*")):
            if (content := _steady_content(path)) is not None:
                target = out / group / path
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_text(content, encoding="utf-8")


def main() -> None:
    """Record the groups that the command line names."""
    parser = argparse.ArgumentParser(prog="python -m experiments.pins", description=__doc__)
    parser.add_argument("out", type=Path, help="the folder to write to")
    parser.add_argument("--data", type=Path, help="a folder with steps/, cases/ and data/")
    parser.add_argument("--only", nargs="*", choices=_GROUPS, default=list(_GROUPS))
    options = parser.parse_args()
    for group in options.only:
        _record(group, options.out.resolve(), options.data and options.data.resolve())


if __name__ == "__main__":
    main()
