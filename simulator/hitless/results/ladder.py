"""The ladder of one scenario: its power beside each opponent's, over one design or several."""

import math
from collections import defaultdict
from typing import Any
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hitless.inputs.scenario import SEEDS
from hitless.model.errors import InputError
from hitless.results.campaign_folder import Campaign, CampaignFolder
from hitless.results.records import Row
from hitless.results.run_folder import RunFolder
from hitless.results.summary import comparable

COMPARISON_FORMAT = "hitless-comparison/1"


class Rung(NamedTuple):
    """One way to run the hardware, and the keys of its figures."""

    name: str
    power: str
    loss: str
    saving: str | None = None
    """The key of what the run saves against it; None for the run itself."""


OPPONENTS = (
    Rung("always on", "always_on_mean_power", "always_on_blocked_share", "saving_vs_always_on"),
    Rung("scaling", "baseline_mean_power", "baseline_blocked_share", "saving"),
    Rung("fixed", "fixed_mean_power", "fixed_blocked_share", "saving_vs_fixed"),
)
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


class Spread(NamedTuple):
    """A figure over the designs."""

    mean: float
    least: float
    most: float


@dataclass(frozen=True, eq=False)
class Ladder:
    """`designs` has the run's summary on each design, with the fixed routing's figures if that was run."""

    designs: list[Row]
    power_bound: float | None = None
    """No method that carries all the traffic has a lower mean power."""
    folder: Any = None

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

    def spread(self, key: str | None) -> Spread | None:
        """None unless every design has that figure."""
        values = [design.get(key or "") for design in self.designs]
        known = [value for value in values if value is not None]
        return Spread(fmean(known), min(known), max(known)) if len(known) == len(values) else None

    def comparable(self, rung: Rung) -> bool:
        """Whether the run and this opponent lose nearly the same share, on every design."""
        return all(
            comparable(design["blocked_share"], design[rung.loss]) for design in self.designs
        )

    def _keys(self) -> list[str]:
        rungs = [*self.opponents, self.own]
        return [key for rung in rungs for key in (rung.power, rung.loss, rung.saving) if key]

    def _verdicts(self) -> Row:
        return {
            str(rung.saving).replace("saving", "comparable"): self.comparable(rung)
            for rung in self.opponents
        }

    def document(self) -> Row:
        """What `hitless compare --json` prints: the means, their ranges, and each design's own figures."""
        spreads = {key: self.spread(key) for key in self._keys()}
        document: Row = {"format": COMPARISON_FORMAT}
        document |= {key: spread and spread.mean for key, spread in spreads.items()}
        document |= self._verdicts()
        document["power_bound"] = self.power_bound
        document["ranges"] = {
            key: spread and [spread.least, spread.most] for key, spread in spreads.items()
        }
        document["designs"] = [
            {
                "design_seed": design["scenario"]["design_seed"],
                "installed_port_pairs": design["installed_port_pairs"],
            }
            | {key: design[key] for key in spreads}
            | Ladder([design])._verdicts()
            for design in self.designs
        ]
        return document | {key: self.first[key] for key in _FACTS}

    def table(self) -> pd.DataFrame:
        """A row for each rung, with the run's saving against it."""
        rows = []
        for rung in (*self.opponents, self.own):
            row: Row = {"rung": rung.name, "designs": len(self.designs)}
            for name, key in (
                ("power", rung.power),
                ("blocked_share", rung.loss),
                ("saving", rung.saving),
            ):
                spread = self.spread(key) or Spread(math.nan, math.nan, math.nan)
                row |= {
                    name: spread.mean,
                    f"least_{name}": spread.least,
                    f"most_{name}": spread.most,
                }
            rows.append(row | {"comparable": self.comparable(rung)})
        if self.power_bound is not None:
            rows.append({"rung": "lower bound", "power": self.power_bound})
        return pd.DataFrame(rows).assign(synthetic=self.first["synthetic"])


def _beside_fixed(run: Row, rivals: list[Row]) -> Row:
    """Of several fixed routings on the run's hardware, the opponent is the best."""
    fixed = min(rivals, key=lambda rival: (rival["blocked_share"], rival["mean_power"]))
    known = run["mean_circuits"] and fixed["mean_power"]
    return run | {
        "fixed_mean_power": fixed["mean_power"],
        "fixed_blocked_share": fixed["blocked_share"],
        "saving_vs_fixed": 1 - run["mean_power"] / fixed["mean_power"] if known else None,
    }


def ladders_of(campaign: Campaign) -> list[tuple[Row, Ladder]]:
    """A ladder, with its grid labels, for each scenario that has a run of `fixed` on its trace and hardware."""
    runs = [(labels, summary) for labels, summary in campaign.runs if summary["measured_steps"]]
    fixed: defaultdict[str, list[Row]] = defaultdict(list)
    for _, summary in runs:
        if summary["scenario"]["engine"] == "fixed":
            fixed[summary["ladder_key"]].append(summary)
    # An opponent tops a ladder only where nothing else was run.
    engines = {summary["scenario"]["engine"] for _, summary in runs}
    contenders = engines - {"fixed", "scaling"} or engines - {"fixed"} or engines
    repetitions: defaultdict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for labels, summary in runs:
        if summary["scenario"]["engine"] in contenders and summary.get("ladder_key") in fixed:
            case = tuple((key, value) for key, value in labels.items() if key not in SEEDS)
            repetitions[case].append(_beside_fixed(summary, fixed[summary["ladder_key"]]))
    return [(dict(case), Ladder(designs)) for case, designs in repetitions.items()]


def _power_bound(folder: CampaignFolder, keys: list[str]) -> float | None:
    """None if it was not asked for, is unfinished, or if some step cannot be carried at all."""
    if not keys or not all(folder.summary(key) and not folder.damage(key) for key in keys):
        return None
    steps = pd.concat(RunFolder(folder.run_path(key)).table("steps.csv") for key in keys)
    bound = float(np.average(steps["power_bound"].astype(float), weights=steps["weight"]))
    return None if math.isnan(bound) else bound


def comparison_of(folder: CampaignFolder) -> Ladder:
    """The ladder in a folder of `hitless compare`."""
    campaign = folder.read().checked()
    points = campaign.description["points"]
    if len(campaign.runs) < len(points):
        raise InputError(
            f"{folder.path}: only {len(campaign.runs)} of the comparison's {len(points)} runs have finished; "
            "the command that made it goes on from there"
        )
    ((_, ladder),) = ladders_of(campaign)
    return Ladder(
        ladder.designs,
        _power_bound(folder, campaign.description["report"]["comparison"]["bound_keys"]),
        folder.path,
    )
