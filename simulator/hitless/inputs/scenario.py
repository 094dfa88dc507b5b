"""Every setting of a run. The command line's options and a scenario file's keys come from here."""

import re
from collections.abc import Mapping
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from hitless.inputs.validation import (
    Amount,
    AtLeastOne,
    Count,
    Positive,
    Settings,
    read_toml,
    require_format,
    tidy_keys,
    validate,
)
from hitless.model.errors import InputError
from hitless.model.power import POWER_MODELS
from hitless.model.step import Protection
from hitless.plugins.engines import describe, known_name
from hitless.registry import BUILT_IN, DEFAULT, Can, protection_conflict, refusal

SCENARIO_FORMAT = "hitless-scenario/1"
SEEDS = ("seed", "design_seed", "traffic_seed")
"""Runs that differ only in these are repetitions of one another."""
DEFAULT_DESIGNS = 3
"""The designs that a comparison runs on: the fewest that show a middle and a range."""
DEFAULT_BLOCKING_TARGET = 1e-4
"""The share of the traffic that hardware may lose and still count as enough."""


def _path_as_text(value: object) -> object:
    return str(value) if isinstance(value, Path) else value


Name = Annotated[str, Field(min_length=1), BeforeValidator(_path_as_text)]
Unit = Literal["bps", "kbps", "mbps", "gbps", "tbps", "bytes"]
Layout = Literal["square", "flat", "long", "time-first", "time-last"]
Solver = Literal["cp-sat", "scip", "highs"]
Formulation = Literal["strong", "printed"]
_ENGINES = ", ".join(engine.name for engine in BUILT_IN)


def _option(default: Any, group: str, text: str) -> Any:
    """A setting. Its group and text make its place in the help and in the manual."""
    return Field(default=default, description=text, json_schema_extra={"group": group})


class Scenario(Settings):
    """What to simulate. Its fields are the scenario keys, and each has a default."""

    network: Name = _option(
        "abilene", "Network", "A built-in name (abilene, geant, ...) or a file."
    )
    reach_km: Positive = _option(3000.0, "Network", "The longest route of two or more links.")
    channels: AtLeastOne = _option(80, "Network", "Channels in one fibre.")
    power: Name = _option(
        "flat", "Network", "flat, hierarchical, 400zr (in watts), or a power model file."
    )
    dimensioning: Positive = _option(
        1.0, "Network", "Install hardware for the peak matrix times this."
    )
    hardware: Literal["given", "designed"] = _option(
        "given",
        "Network",
        "Take the ports and fibres that the network's files give, or design them all.",
    )
    design: Literal["thesis", "tight"] = _option(
        "thesis",
        "Network",
        "Dimension with the thesis's annealer, or with groom, which needs less hardware.",
    )
    design_seed: Count = _option(0, "Network", "Seeds the design.")

    trace: Name = _option(
        "synthetic", "Traffic", "A file, folder or archive of matrices, synthetic, or measured."
    )
    load: Positive = _option(1.0, "Traffic", "The mean peak demand, in circuits.")
    circuit_gbps: Positive | None = _option(
        None, "Traffic", "A circuit's rate: real volumes in place of load."
    )
    growth: Positive = _option(1.0, "Traffic", "Multiply the traffic after the hardware is fixed.")
    start: datetime | None = _option(
        None, "Traffic", "Where the window begins, as 2005-05-05T00:00."
    )
    days: Positive | None = _option(
        None, "Traffic", "The window's length: all of a file, 1 if synthetic."
    )
    repeat: AtLeastOne = _option(1, "Traffic", "Play the window this many times.")
    steps: AtLeastOne | None = _option(None, "Traffic", "Simulate only the first N intervals.")
    traffic_seed: Count | None = _option(
        None, "Traffic", "Seeds synthetic traffic and random cuts; by default seed."
    )
    gaps: Literal["hold", "skip", "longest", "error"] = _option(
        "hold",
        "Traffic",
        "Missing data: hold the last matrix, skip it, take the longest clean window, or stop.",
    )
    outlier_factor: Amount = _option(
        50.0, "Traffic", "A matrix above this many median totals counts as missing; 0 keeps all."
    )

    nodes: Name | None = _option(
        None, "Reading", "A table of nodes with coordinates or installed port pairs."
    )
    link_km: Amount | None = _option(None, "Reading", "The length of links that have none.")
    link_columns: str | None = _option(
        None, "Reading", "The columns of an edge list without a header, as id,source,target,km."
    )
    coordinates: Literal["degrees", "km", "pixels"] | None = _option(
        None, "Reading", "What positions are."
    )
    unit: Unit | None = _option(None, "Reading", "The trace's unit, where its file names none.")
    period: Annotated[float, Field(gt=0, le=1e7)] | None = _option(
        None, "Reading", "Minutes between matrices that have no times, or that a byte count covers."
    )
    layout: Layout | None = _option(
        None, "Reading", "How numbers without a header, or an array's axes, are arranged."
    )
    first_node: Annotated[int, Field(ge=0, le=1)] | None = _option(
        None, "Reading", "Take a trace's node numbers as positions in the network, from 0 or 1."
    )
    variable: str | None = _option(
        None, "Reading", "The array that holds the trace, of several in a .mat or .npz file."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = _option(
        None, "Reading", "How to read 01/02/03."
    )
    time_zone: str | None = _option(
        None, "Reading", "The zone of times without one, as Europe/Berlin."
    )
    decimal: Literal["point", "comma"] | None = _option(None, "Reading", "The decimal mark.")
    encoding: str | None = _option(
        None, "Reading", "The code page of text that is not Unicode, as cp1250."
    )
    mirror: str | None = _option(
        None, "Reading", "Where --trace measured downloads from, if not SNDlib."
    )

    engine: str = _option(
        DEFAULT, "Engine", f"What picks each configuration: {_ENGINES}, or your own."
    )
    change_penalty: Amount = _option(
        1.0, "Engine", "The price of setting up or tearing down a circuit."
    )
    seed: Count = _option(0, "Engine", "Seeds the engine.")
    threads: Annotated[int, Field(ge=1, le=256)] = _option(1, "Engine", "Threads for each step.")
    time_limit: Positive | None = _option(
        None, "Engine", "Seconds a step, in place of repeatable work."
    )
    solver: Solver = _option("cp-sat", "Engine", "The solver of milp.")
    formulation: Formulation = _option(
        "strong", "Engine", "The model of milp: with cuts, or as printed."
    )
    epoch_steps: AtLeastOne = _option(16, "Engine", "The steps for which stable keeps its bundles.")
    fixed_effort: Annotated[float, Field(gt=0, le=1000)] = _option(
        1.0, "Engine", "Multiplies the work with which fixed looks for its routing."
    )
    bound: bool = _option(False, "Engine", "Also compute a lower bound on each step's cost.")

    guard: bool = _option(
        False, "Operation", "Keep the dimensioning design one step away, so nothing traps."
    )
    forecast: Literal["perfect", "recent", "seasonal"] = _option(
        "perfect", "Operation", "What the engine plans for."
    )
    lead: Annotated[int, Field(ge=1, le=1000)] = _option(
        3, "Operation", "A real forecast plans step k from the steps up to k - lead."
    )
    react_minutes: Amount | None = _option(
        None, "Operation", "React this long after an overload or a cut; by default never."
    )
    risk: Annotated[float, Field(gt=0, lt=1)] = _option(
        0.003, "Operation", "The share of traffic that headroom lets full links lose."
    )
    headroom: Literal["links", "demands", "none"] = _option(
        "links", "Operation", "Where forecast errors are covered."
    )
    max_utilisation: Annotated[float, Field(ge=0.01, le=1)] = _option(
        1.0, "Operation", "Plan to fill each virtual link's circuits at most to this share."
    )
    protect: Protection = _option(
        "none", "Operation", "With fibre, what any one cut leaves can still carry all traffic."
    )
    cards: Literal["fewest", "lowest", "packed"] = _option(
        "fewest",
        "Operation",
        "Price the fewest cards, or the real ones with the lowest free port or packed ports.",
    )
    cuts: Name | None = _option(
        None, "Operation", "A table of fibre cuts: source, target, start, end."
    )
    cut_rate: Amount = _option(0.0, "Operation", "Random cuts for each 1000 km of fibre and year.")
    repair_hours: Positive = _option(6.0, "Operation", "The mean time to repair a random cut.")
    resilience: bool = _option(
        False, "Operation", "Record each step's worst loss from any one cut."
    )
    churn_penalty: Amount = _option(
        0.0, "Operation", "The price of rerouting one circuit equivalent (groom)."
    )
    delay_limit_ms: Positive | None = _option(
        None, "Operation", "The most propagation delay of a path (groom)."
    )
    stretch_limit: Annotated[float, Field(ge=1, le=1e6)] | None = _option(
        None, "Operation", "The same, as a multiple of the shortest fibre path's (groom)."
    )

    price_per_kwh: Amount | None = _option(
        None, "Energy", "For a power model in watts, in your currency."
    )
    co2_per_kwh: Amount | None = _option(
        None, "Energy", "Kilograms of CO2, for a power model in watts."
    )

    interval: Annotated[float, Field(ge=0.1, le=1e6)] = _option(
        15.0, "Timing", "Minutes between steps."
    )
    set_up_minutes: Amount = _option(
        0.0, "Timing", "How long new circuits draw power before they carry."
    )
    switch_minutes: Amount = _option(0.0, "Timing", "How long the traffic takes to move.")
    tear_down_minutes: Amount = _option(
        0.0, "Timing", "How long old circuits draw power after that."
    )
    warmup: Count = _option(5, "Timing", "The first steps, left out of all means.")

    out: Name | None = _option(
        None, "Output", "The result folder; by default a new one under results/."
    )
    save_steps: bool = _option(False, "Output", "Also keep every step's problem and solution.")

    @field_validator("engine")
    @classmethod
    def _is_known(cls, name: str) -> str:
        return known_name(name)

    @field_validator("unit", mode="before")
    @classmethod
    def _any_spelling(cls, value: object) -> object:
        """Gbit/s and Gb/s are gbps. GB/s is not."""
        if not isinstance(value, str):
            return value
        return re.sub(r"(?i)bit/s$|(?-i:b/s$)", "bps", value).lower()

    @field_validator("start", mode="before")
    @classmethod
    def _from_date(cls, value: object) -> object:
        return value.isoformat() if isinstance(value, date) else value

    @field_validator("start")
    @classmethod
    def _in_utc(cls, value: datetime | None) -> datetime | None:
        if value is None or value.tzinfo is None:
            return value
        return value.astimezone(UTC).replace(tzinfo=None)

    @model_validator(mode="after")
    def _settings_fit_together(self) -> Self:
        longest = max(self.set_up_minutes, self.switch_minutes + self.tear_down_minutes)
        if longest > self.interval / 2:
            raise ValueError(
                "set_up_minutes, and switch_minutes with tear_down_minutes, may each take "
                f"at most half an interval ({self.interval / 2:g} minutes)"
            )
        if self.react_minutes is not None and self.react_minutes >= self.interval:
            raise ValueError(
                f"react_minutes must be shorter than the interval ({self.interval:g} minutes), "
                "after which the traffic is another"
            )
        if self.circuit_gbps and self.load != 1:
            raise ValueError("give load or circuit_gbps, not both; growth scales real volumes")
        if self.cards == "packed" and self.guard:
            raise ValueError(
                "the guard holds ports for the design, so they cannot be packed; use cards lowest"
            )
        return self

    @model_validator(mode="after")
    def _engine_is_able(self) -> Self:
        engine = describe(self.engine)
        asked = {
            Can.DELAY_LIMIT: self.delay_limit_ms or self.stretch_limit,
            Can.GUARD: self.guard,
            Can.PACKED_CARDS: self.cards == "packed",
            Can.PROTECT: self.protect != "none",
            Can.FORECAST: self.forecast != "perfect",
            Can.REACT: self.react_minutes is not None,
        }
        for ability, wanted in asked.items():
            if wanted and ability not in engine.can:
                raise ValueError(refusal(engine.name, ability))
        # Other engines' tuning is ignored, so that a grid can hold it. This would be a broken rule.
        if self.churn_penalty and "churn_penalty" not in engine.options:
            able = ", ".join(other.name for other in BUILT_IN if "churn_penalty" in other.options)
            raise ValueError(f"engine {engine.name} takes no churn_penalty; {able} does")
        return self

    @model_validator(mode="after")
    def _can_be_protected(self) -> Self:
        conflict = protection_conflict(
            delay_limit=self.delay_limit_ms or self.stretch_limit,
            packed_cards=self.cards == "packed",
            churn_penalty=self.churn_penalty,
            bound=self.bound and Can.BOUND not in describe(self.engine).can,
        )
        if self.protect != "none" and conflict:
            raise ValueError(conflict)
        return self

    @property
    def has_cuts(self) -> bool:
        """Whether fibres are cut, by a table or at random."""
        return bool(self.cuts or self.cut_rate)

    @property
    def seed_of_traffic(self) -> int:
        """The seed that synthetic traffic and random cuts are drawn with."""
        return self.seed if self.traffic_seed is None else self.traffic_seed

    @property
    def interval_seconds(self) -> int:
        """The interval, as the clock counts it."""
        return round(self.interval * 60)


def group_of(name: str) -> str:
    """The heading that a setting stands under."""
    extra: Any = Scenario.model_fields[name].json_schema_extra
    return str(extra["group"])


def in_groups(*groups: str) -> list[str]:
    """The settings under these headings."""
    return [name for name in Scenario.model_fields if group_of(name) in groups]


def defaults_of(*names: str) -> dict[str, Any]:
    """These settings with their default values."""
    return {name: Scenario.model_fields[name].default for name in names}


def changed(scenario: Scenario, **settings: Any) -> Scenario:
    """A scenario with other settings, which are checked."""
    given = scenario.model_dump(exclude_unset=True)
    return validate(Scenario, given | settings, "scenario")


_SUFFERED_BY_ALL = ("cuts", "cut_rate", "repair_hours", "resilience", "max_utilisation", "protect")
"""The conditions of operation that a run's opponents share with it."""


def opponent(scenario: Scenario, engine: str) -> Scenario:
    """The same network, traffic, cuts and margins, for an engine that knows the future."""
    kept = ("seed", *describe(engine).options, *_SUFFERED_BY_ALL)
    if scenario.has_cuts:  # Nobody foresees those, so every side is as slow to reroute.
        kept += ("react_minutes",)
    reset = defaults_of(*(name for name in in_groups("Engine", "Operation") if name not in kept))
    cards = "fewest" if scenario.cards == "fewest" else "lowest"
    return scenario.model_copy(update=reset | {"engine": engine, "cards": cards})


_PATH_SETTINGS = {
    "network": (),
    "trace": ("synthetic", "measured"),
    "power": tuple(POWER_MODELS),
    "out": (),
    "nodes": (),
    "cuts": (),
}
"""The settings that may name a file, each with the words that do not."""
_MAY_BE_BUILT_IN = ("network", "power")


def _anchored(key: str, text: str, folder: Path) -> str:
    word = text.strip().lower()
    if word in _PATH_SETTINGS[key]:
        return word
    path = folder / Path(text.strip().replace("\\", "/")).expanduser()
    if key in _MAY_BE_BUILT_IN and not path.suffix and not path.is_file():
        return text
    return str(path)


def anchored(values: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Make a file's paths relative to its folder, and leave built-in names alone."""
    result = dict(values)
    for key, value in values.items():
        if key in _PATH_SETTINGS and isinstance(value, str) and value:
            result[key] = _anchored(key, value, folder)
    return result


def refuse_plugin_key(values: Mapping[str, Any], origin: object) -> None:
    """A file cannot name code to run, as people open each other's files."""
    if "plugin" in values:
        raise InputError(
            f"{origin}: unknown key 'plugin': opening a file runs no code, so give --plugin"
        )


def read_scenario(path: str | Path, **overrides: Any) -> Scenario:
    """Read a scenario file. Keyword arguments beat its keys."""
    values = tidy_keys(read_toml(Path(path)), path)
    require_format({"format": values.pop("format", SCENARIO_FORMAT)}, SCENARIO_FORMAT, path)
    if list(values) == ["scenario"] and isinstance(values["scenario"], dict):
        values = tidy_keys(values["scenario"], path)
    refuse_plugin_key(values, path)
    return validate(Scenario, anchored(values, Path(path).parent) | overrides, str(path))
