"""A campaign file, expanded into the points of its grids."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from hitless.campaigns.grids import Grids, Values
from hitless.inputs.files import read_text
from hitless.inputs.scenario import DEFAULT_BLOCKING_TARGET, Scenario, refuse_plugin_key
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


class ReportSettings(Settings):
    """A campaign file's `[report]` table."""

    blocking_target: Annotated[float, Field(ge=0, lt=1)] = DEFAULT_BLOCKING_TARGET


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
    """One combination of a grid."""

    labels: Values
    """The grid's values, as the file spells them."""
    settings: Settings
    """A scenario, or the options of a study."""

    def __str__(self) -> str:
        words = [f"{key}={value}" for key, value in self.labels.items()]
        return " ".join(words) or "the one scenario"


@dataclass(frozen=True)
class Plan:
    """What a campaign is to run."""

    title: str
    study: str
    points: list[Point]
    report: Values
    """The `ReportSettings`."""
    text: str
    """The campaign file, which is stored with the results."""


def _parsed(value: str) -> Any:
    try:
        return tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:  # Quotes are easily lost in a shell.
        if value.startswith("["):
            return [word.strip() for word in value[1:-1].split(",")]
        return value


def parse_overrides(texts: Iterable[str]) -> Values:
    """What the command line gives as `--set KEY=VALUE`. The last value of a key counts."""
    overrides: Values = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--set {text}: expected KEY=VALUE")
        overrides |= tidy_keys({key: _parsed(value)}, "--set")
    return overrides


def _read_file(path: Path) -> _File:
    data = tidy_keys(read_toml(path), path)
    require_format({"format": data.pop("format", PLAN_FORMAT)}, PLAN_FORMAT, path)
    refuse_plugin_key(data, path)
    for key in data:
        if key in Scenario.model_fields:
            raise InputError(f"{path}: key {key!r} belongs under [scenario] or [grid]")
    file = validate(_File, data, str(path))
    studies = [MAIN_STUDY, *STUDIES]
    if file.study not in studies:
        raise InputError(f"{path}: unknown study {file.study!r}{suggestion(file.study, studies)}")
    return file


def _grids_of(file: _File, path: Path) -> Grids:
    tables = file.grid if isinstance(file.grid, list) else [file.grid]
    return Grids(
        path,
        fixed=tidy_keys(file.scenario, path),
        grids=[tidy_keys(table, path) for table in tables],
        repetitions=file.repetitions,
        has_designs=file.study == MAIN_STUDY,
    )


def _points(grids: Grids, model: type[Settings]) -> list[Point]:
    """Where grids overlap, the first point with those settings stands for all."""
    points: dict[Settings, Point] = {}
    for labels in grids.combinations():
        values = grids.settings(labels)
        refuse_plugin_key(values, grids.path)
        settings = validate(model, values, str(grids.path))
        points.setdefault(settings, Point(labels, settings))
    return list(points.values())


def read_plan(
    path: Path, *, quick: bool = False, overrides: Mapping[str, Any] | None = None
) -> Plan:
    """Read a campaign file. Its `[quick]` table applies first, and then the overrides."""
    file = _read_file(path)
    grids = _grids_of(file, path)
    title = file.title or path.stem
    if quick:
        if file.quick is None:
            raise InputError(f"{path}: has no [quick] table, which --quick applies")
        grids.make_quick(file.quick)
        title += " (quick version)"
    for key, value in (overrides or {}).items():
        grids.override(key, value)
        grids.typed.add(key)
    model = Scenario if file.study == MAIN_STUDY else study(file.study).Options
    return Plan(title, file.study, _points(grids, model), file.report.model_dump(), read_text(path))
