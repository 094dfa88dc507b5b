"""The ladder of one scenario: its power beside each opponent's, over one design or several.

An opponent is a simpler way to run the same hardware. The run and its opponents are the ladder's
rungs. A design is the hardware that one seed of the dimensioning buys.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from hitless.inputs.scenario import SEEDS
from hitless.model.errors import InputError
from hitless.registry import BASELINE, FIXED
from hitless.results.averaging import comparable
from hitless.results.notebook import ladder_html, ladder_line
from hitless.results.records import Row
from hitless.results.run_tables import STEPS, read_table
from hitless.results.wording import ladder_notes

if TYPE_CHECKING:  # The results in those folders show themselves as ladders.
    from hitless.results.campaign_folder import Campaign, CampaignFolder

COMPARISON_FORMAT = "hitless-comparison/1"
ALWAYS_ON = "always on"
"""The easiest opponent, which lights all of the design's circuits."""


class Rung(NamedTuple):
    """One way to run the hardware, and the keys of its figures."""

    name: str
    """As tables and findings call it."""
    power: str
    """The key of its mean power."""
    loss: str
    """The key of the share of the traffic that it loses."""
    saving: str | None = None
    """The key of what the run saves against it; None for the run itself."""


OPPONENTS = (
    Rung(ALWAYS_ON, "always_on_mean_power", "always_on_blocked_share", "saving_vs_always_on"),
    Rung(
        f"same-forecast {BASELINE}",
        "same_forecast_mean_power",
        "same_forecast_blocked_share",
        "saving_vs_same_forecast",
    ),
    Rung(BASELINE, "baseline_mean_power", "baseline_blocked_share", "saving"),
    Rung(FIXED, "fixed_mean_power", "fixed_blocked_share", "saving_vs_fixed"),
)
"""From the easiest to the hardest."""
_FACTS = (
    "synthetic",
    "steps",
    "measured_steps",
    "measured_from",
    "window_days",
    "scenario",
    "versions",
    "warnings",
)
"""The keys that a ladder's document takes over from its first design's."""


class Spread(NamedTuple):
    """A figure over the designs, in that figure's unit."""

    mean: float
    """Each design counts alike."""
    least: float
    """The lowest value of any design."""
    most: float
    """The highest value of any design."""


_UNKNOWN = Spread(math.nan, math.nan, math.nan)


@dataclass(frozen=True, eq=False, repr=False)
class Ladder:
    """A run's power and loss beside those of each other way to run its hardware."""

    designs: list[Row]
    """The run's summary on each design, with the fixed routing's figures if that was run."""
    power_bound: float | None = None
    """No method that carries all the traffic has a lower mean power."""
    folder: Path | None = field(default=None, compare=False)
    """The result folder that it was read from, if any."""

    def __repr__(self) -> str:
        return f"<Ladder: {ladder_line(self)}>"

    def _repr_html_(self) -> str:
        return ladder_html(self, ladder_notes(self))

    @property
    def first(self) -> Row:
        """For the facts that all designs share."""
        return self.designs[0]

    @property
    def own(self) -> Rung:
        """The run's own rung."""
        return Rung(self.first["scenario"]["engine"], "mean_power", "blocked_share")

    @property
    def opponents(self) -> list[Rung]:
        """Those that were run on every design."""
        return [rung for rung in OPPONENTS if self.spread(rung.power)]

    @property
    def rungs(self) -> list[Rung]:
        """The opponents, and last the run itself."""
        return [*self.opponents, self.own]

    def spread(self, key: str | None) -> Spread | None:
        """None unless every design has that figure."""
        if key is None or any(design.get(key) is None for design in self.designs):
            return None
        values = [design[key] for design in self.designs]
        return Spread(fmean(values), min(values), max(values))

    def comparable(self, rung: Rung) -> bool:
        """Whether the run and this opponent lose nearly the same share, on every design."""
        return all(
            comparable(design["blocked_share"], design[rung.loss]) for design in self.designs
        )

    def document(self) -> Row:
        """What `hitless compare --json` prints: means, their ranges, and each design's figures."""
        keys = [key for rung in self.rungs for key in (rung.power, rung.loss, rung.saving) if key]
        means: Row = dict.fromkeys(keys)
        ranges: Row = dict.fromkeys(keys)
        for key in keys:
            if spread := self.spread(key):
                means[key] = spread.mean
                ranges[key] = [spread.least, spread.most]
        return {
            "format": COMPARISON_FORMAT,
            **means,
            **_comparability(self),
            "power_bound": self.power_bound,
            "ranges": ranges,
            "designs": [_figures_of(design, keys) for design in self.designs],
            **{key: self.first[key] for key in _FACTS},
        }

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each rung: its power, its loss, and the run's saving against it.

        Each figure is a mean over the designs, with `least_` and `most_` columns for its range.
        """
        rows = [self._row(rung) for rung in self.rungs]
        if self.power_bound is not None:
            rows.append({"rung": "lower bound", "power": self.power_bound})
        return pd.DataFrame(rows).assign(synthetic=self.first["synthetic"])

    def _row(self, rung: Rung) -> Row:
        row: Row = {"rung": rung.name, "designs": len(self.designs)}
        keys = {"power": rung.power, "blocked_share": rung.loss, "saving": rung.saving}
        for column, key in keys.items():
            spread = self.spread(key) or _UNKNOWN
            row[column] = spread.mean
            row[f"least_{column}"] = spread.least
            row[f"most_{column}"] = spread.most
        row["comparable"] = self.comparable(rung)
        return row


def _comparability(ladder: Ladder) -> Row:
    """Whether each saving counts, under its key with "comparable" in place of "saving"."""
    return {
        str(rung.saving).replace("saving", "comparable"): ladder.comparable(rung)
        for rung in ladder.opponents
    }


def _figures_of(design: Row, keys: list[str]) -> Row:
    """One design's entry in a ladder's document."""
    return {
        "design_seed": design["scenario"]["design_seed"],
        "installed_port_pairs": design["installed_port_pairs"],
        **{key: design[key] for key in keys},
        **_comparability(Ladder([design])),
    }


def _beside_fixed(run: Row, fixed_runs: list[Row]) -> Row:
    """Of several fixed routings on the run's hardware, the opponent is the best."""
    best = min(fixed_runs, key=lambda fixed: (fixed["blocked_share"], fixed["mean_power"]))
    both_lit = run["mean_circuits"] and best["mean_power"]
    return run | {
        "fixed_mean_power": best["mean_power"],
        "fixed_blocked_share": best["blocked_share"],
        "saving_vs_fixed": 1 - run["mean_power"] / best["mean_power"] if both_lit else None,
    }


def _contenders(engines: set[str]) -> set[str]:
    """The engines that top a ladder. An opponent does so only where nothing else was run."""
    return engines - {FIXED, BASELINE} or engines - {FIXED} or engines


def ladders_of(campaign: Campaign) -> list[tuple[Row, Ladder]]:
    """The grid labels and ladder of each scenario whose trace and hardware had a fixed routing."""
    runs = [(labels, summary) for labels, summary in campaign.runs if summary["measured_steps"]]
    fixed_runs: defaultdict[str, list[Row]] = defaultdict(list)
    for _, summary in runs:
        if summary["scenario"]["engine"] == FIXED:
            fixed_runs[summary["ladder_key"]].append(summary)

    contenders = _contenders({summary["scenario"]["engine"] for _, summary in runs})
    repetitions: defaultdict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for labels, summary in runs:
        if summary["scenario"]["engine"] in contenders and summary.get("ladder_key") in fixed_runs:
            case = tuple((key, value) for key, value in labels.items() if key not in SEEDS)
            repetitions[case].append(_beside_fixed(summary, fixed_runs[summary["ladder_key"]]))
    folder = campaign.results.folder
    return [(dict(case), Ladder(designs, folder=folder)) for case, designs in repetitions.items()]


def _power_bound(folder: CampaignFolder, keys: list[str]) -> float | None:
    """None if it was not asked for, is unfinished, or if some step cannot be carried at all."""
    if not keys or not all(folder.summary(key) and not folder.damage(key) for key in keys):
        return None
    steps = pd.concat(read_table(folder.run_path(key) / STEPS) for key in keys)
    bound = float(np.average(steps["power_bound"].astype(float), weights=steps["weight"]))
    return None if math.isnan(bound) else bound


def comparison_of(folder: CampaignFolder) -> Ladder:
    """The ladder in a folder of `hitless compare`."""
    campaign = folder.read().checked()
    finished = len(campaign.runs)
    planned = len(campaign.description["points"])
    if finished < planned:
        raise InputError(
            f"{folder.path}: only {finished} of the comparison's {planned} runs have finished; "
            "the command that made it goes on from there"
        )
    without_fixed = Ladder([summary for _, summary in campaign.runs], folder=folder.path)
    ladder = next((ladder for _, ladder in ladders_of(campaign)), without_fixed)
    bound_keys = campaign.description["report"]["comparison"]["bound_keys"]
    return replace(ladder, power_bound=_power_bound(folder, bound_keys))
