"""A campaign file, expanded into the points of its grids."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from hitless.inputs.files import read_text
from hitless.inputs.scenario import Scenario, anchored
from hitless.inputs.validation import (
    AtLeastOne,
    Settings,
    read_toml,
    require_format,
    suggestion,
    tidy_keys,
    validate,
)
from hitless.model.errors import InputError
from hitless.results.campaign_folder import MAIN_STUDY
from hitless.studies.registry import STUDIES, study

PLAN_FORMAT = "hitless-campaign/1"
_MAX_POINTS = 100_000

Values = dict[str, Any]


class ReportSettings(Settings):
    blocking_target: Annotated[float, Field(ge=0, lt=1)] = 1e-4


class _File(Settings):
    title: str | None = None
    study: str = MAIN_STUDY
    repetitions: AtLeastOne = 1
    scenario: Values = Field(default_factory=dict)
    grid: Values | list[Values] = Field(default_factory=dict)
    quick: Values | None = None
    report: ReportSettings = ReportSettings()


@dataclass(frozen=True)
class Point:
    labels: Values
    """The grid's values, as the file spells them."""
    settings: Settings

    def __str__(self) -> str:
        return (
            " ".join(f"{key}={value}" for key, value in self.labels.items()) or "the one scenario"
        )


@dataclass(frozen=True)
class Plan:
    title: str
    study: str
    points: list[Point]
    report: Values
    text: str


class _Draft:
    """The fixed settings and the grids, while overrides are applied."""

    def __init__(self, file: _File, path: Path) -> None:
        self.path, self.repetitions = path, file.repetitions
        self.has_designs = file.study == MAIN_STUDY
        self.fixed = tidy_keys(file.scenario, path)
        self.grids = [
            tidy_keys(grid, path)
            for grid in (file.grid if isinstance(file.grid, list) else [file.grid])
        ]
        self.from_command_line: set[str] = set()

    def override(self, key: str, value: Any) -> None:
        """A list replaces that axis in every grid; any other value removes it."""
        if key == "repetitions":
            self.repetitions = validate(_File, {key: value}, str(self.path)).repetitions
            return
        for grid in self.grids:
            for axis, entries in grid.items():
                if isinstance(entries, list):
                    grid[axis] = [
                        {k: v for k, v in e.items() if k != key} if isinstance(e, dict) else e
                        for e in entries
                    ]
            if isinstance(value, list):
                grid[key] = value
            else:
                grid.pop(key, None)
        if not isinstance(value, list):
            self.fixed[key] = value

    def make_quick(self, quick: Values) -> None:
        quick = tidy_keys(quick, self.path)
        scenario, grid = quick.pop("scenario", {}), quick.pop("grid", {})
        if isinstance(grid, list):
            self.grids, grid = [tidy_keys(entry, self.path) for entry in grid], {}
        if not isinstance(scenario, dict) or not isinstance(grid, dict):
            raise InputError(f"{self.path}: quick.scenario and quick.grid must be tables")
        for key, value in tidy_keys(quick | scenario | grid, self.path).items():
            self.override(key, value)

    def combinations(self) -> Iterator[Values]:
        """An axis's entry may be a table, whose keys are then set together."""
        for grid in self.grids:
            axes = []
            for key, entries in grid.items():
                if entries == []:
                    raise InputError(f"{self.path}: grid.{key} is empty")
                listed = entries if isinstance(entries, list) else [entries]
                axes.append(
                    [tidy_keys(e, self.path) if isinstance(e, dict) else {key: e} for e in listed]
                )
            if prod(map(len, axes)) * self.repetitions > _MAX_POINTS:
                raise InputError(
                    f"{self.path}: the grid has more than {_MAX_POINTS:,} points; split it"
                )
            for parts in product(*axes):
                labels = {key: value for part in parts for key, value in part.items()}
                yield from self._repeated(labels) if self.repetitions > 1 else [labels]

    def _repeated(self, labels: Values) -> Iterator[Values]:
        """Count the seed up, and with it the design's unless the grid sets that."""
        if "seed" in labels:
            raise InputError(
                f"{self.path}: repetitions count up from one whole seed, so seed cannot vary too"
            )
        keys = (
            ["seed", "design_seed"]
            if self.has_designs and "design_seed" not in labels
            else ["seed"]
        )
        firsts = {key: self.fixed.get(key, 0) for key in keys}
        for key, first in firsts.items():
            if not isinstance(first, int):
                raise InputError(
                    f"{self.path}: repetitions count up from {key}, which must be a whole number"
                )
        for count in range(self.repetitions):
            yield labels | {key: first + count for key, first in firsts.items()}

    def values(self, labels: Values) -> Values:
        values = self.fixed | labels
        network = Path(str(values.get("network", "abilene"))).name
        values = {
            k: v.replace("{network}", network) if isinstance(v, str) else v
            for k, v in values.items()
        }
        if "out" in values:
            raise InputError(f"{self.path}: out is not a campaign's key; give --out")
        typed = {key: value for key, value in values.items() if key in self.from_command_line}
        return anchored(values, self.path.parent) | anchored(typed, Path())


def _setting(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {text}: expected KEY=VALUE")
    try:
        parsed = tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:  # Quotes are easily lost in a shell.
        parsed = (
            [word.strip() for word in value[1:-1].split(",")] if value.startswith("[") else value
        )
    return next(iter(tidy_keys({key: 0}, "--set"))), parsed


def read_plan(path: Path, *, quick: bool = False, settings: Sequence[str] = ()) -> Plan:
    data = tidy_keys(read_toml(path), path)
    require_format({"format": data.pop("format", PLAN_FORMAT)}, PLAN_FORMAT, path)
    if stray := [key for key in data if key in Scenario.model_fields]:
        raise InputError(f"{path}: key {stray[0]!r} belongs under [scenario] or [grid]")
    file = validate(_File, data, str(path))
    if file.study != MAIN_STUDY and file.study not in STUDIES:
        raise InputError(
            f"{path}: unknown study {file.study!r}{suggestion(file.study, [MAIN_STUDY, *STUDIES])}"
        )
    draft = _Draft(file, path)
    if quick and file.quick is None:
        raise InputError(f"{path}: has no [quick] table, which --quick applies")
    draft.make_quick(file.quick or {} if quick else {})
    for key, value in map(_setting, settings):
        draft.override(key, value)
        draft.from_command_line.add(key)

    model = Scenario if file.study == MAIN_STUDY else study(file.study).Options
    points: dict[Settings, Point] = {}
    for labels in draft.combinations():
        checked = validate(model, draft.values(labels), str(path))
        points.setdefault(checked, Point(labels, checked))
    title = (file.title or path.stem) + (" (quick version)" if quick else "")
    return Plan(title, file.study, list(points.values()), file.report.model_dump(), read_text(path))
