"""A run's figures, from its rows."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from hitless.model.delivery import COMPARABLE_WITHIN

_ROUNDING = 1e-12


def comparable(blocked_share: float | None, other_blocked_share: float | None) -> bool | None:
    """Whether two sides lose so nearly the same share that their powers can be compared; None if not known."""
    if blocked_share is None or other_blocked_share is None:
        return None
    return bool(abs(blocked_share - other_blocked_share) <= COMPARABLE_WITHIN + _ROUNDING)


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else 0.0 if part == 0 else math.nan


def _saving(power: float, opponent: float) -> float:
    return 1 - power / opponent if opponent else math.nan


def _of_options(kept: pd.DataFrame, prefix: str) -> Iterator[tuple[str, float]]:
    """Figures of paths, cuts and resilience, for the run or with a prefix for its baseline."""
    offered = kept["offered"]
    for name in ("rerouted_share", "mean_delay_ms", "mean_stretch"):
        if prefix + name in kept:
            yield (
                name,
                _ratio((kept[prefix + name] * offered).sum(skipna=False), offered.sum())
                if len(kept)
                else math.nan,
            )
    for name, how in (
        ("rerouted_demands", "mean"),
        ("worst_delay_ms", "max"),
        ("worst_stretch", "max"),
    ):
        if prefix + name in kept:
            yield name, kept[prefix + name].agg(how)
    if f"{prefix}late" in kept:
        yield "late_share", _ratio(kept[f"{prefix}late"].mean(), offered.mean())
    if "cuts" in kept:
        yield "cut_loss_share", _ratio(kept[f"{prefix}cut_loss"].mean(), offered.mean())
        yield (
            "recovery_minutes",
            _ratio(kept[f"{prefix}outage_minutes"].sum(), kept["cuts"].sum() or math.nan),
        )
    if "worst_cut_loss" in kept:
        yield "worst_cut_share", _ratio(kept[f"{prefix}worst_cut_loss"].mean(), offered.mean())


def _excess(kept: pd.DataFrame, prefix: str) -> "pd.Series[float]":
    """The thesis's measure of blocking, which release 0.1.0 recorded as `blocked`."""
    return kept[f"{prefix}excess" if "excess" in kept else f"{prefix}blocked"]


def _of_one_side(kept: pd.DataFrame, prefix: str) -> dict[str, float]:
    """The figures that the run and its baseline both have."""
    changes = kept[f"{prefix}set_up"] + kept[f"{prefix}torn_down"]
    offered = kept["offered"].mean()
    figures = {
        "mean_power": kept[f"{prefix}power"].mean(),
        "mean_power_transient": kept[f"{prefix}power_transient"].mean(),
        "mean_circuits": kept[f"{prefix}circuits"].mean(),
        "mean_changes": changes.mean(),
        "changed_share": _ratio(changes.mean(), kept[f"{prefix}circuits"].mean()),
        "blocked_share": _ratio(kept[f"{prefix}blocked"].mean(), offered),
        "excess_share": _ratio(_excess(kept, prefix).mean(), offered),
    }
    figures.update(_of_options(kept, prefix))
    return {prefix + name: value for name, value in figures.items()}


def _energy(kept: pd.DataFrame, scenario: dict[str, Any]) -> dict[str, float]:
    hours = scenario["interval"] / 60
    used, baseline = (
        kept[name].sum() * hours / 1000 for name in ("total_power", "baseline_total_power")
    )
    figures = {"kwh": used, "baseline_kwh": baseline, "saved_kwh": baseline - used}
    for name, rate in (("money", scenario["price_per_kwh"]), ("co2_kg", scenario["co2_per_kwh"])):
        if rate is not None:
            figures |= {name: used * rate, f"saved_{name}": (baseline - used) * rate}
    return figures | {"saving_of_total": _saving(used, baseline)}


def _figures(kept: pd.DataFrame, scenario: dict[str, Any]) -> dict[str, float]:
    offered = kept["offered"].mean()
    figures = _of_one_side(kept, "") | _of_one_side(kept, "baseline_")
    if "total_power" in kept:
        figures |= _energy(kept, scenario)
    for suffix in ("", "_transient"):
        figures[f"saving{suffix}"] = _saving(
            figures[f"mean_power{suffix}"], figures[f"baseline_mean_power{suffix}"]
        )
    if "always_on_power" in kept:
        figures["always_on_mean_power"] = kept["always_on_power"].mean()
        figures["always_on_blocked_share"] = _ratio(kept["always_on_blocked"].mean(), offered)
        figures["saving_vs_always_on"] = _saving(
            figures["mean_power"], figures["always_on_mean_power"]
        )
    if not figures["mean_circuits"]:  # A network that is dark is not a frugal one.
        figures |= {name: math.nan for name in figures if name.startswith(("saving", "saved_"))}
    bounds = kept["bound"].astype(float)
    gaps = ((kept["cost"] - bounds) / bounds).where(kept["cost"] != bounds, 0.0)
    return figures | {
        "worst_blocked_share": _ratio(kept["blocked"].max(), offered),
        "worst_excess_share": _ratio(_excess(kept, "").max(), offered),
        "mean_gap": gaps.mean(skipna=False),
        "max_gap": gaps.max(skipna=False),
        "mean_solve_seconds": kept["solve_seconds"].mean(),
    }


def summarise(steps: pd.DataFrame, scenario: dict[str, Any]) -> dict[str, Any]:
    """Means leave out the warm-up, and are None while there is nothing else."""
    kept = steps[~steps["warmup"].astype(bool)]
    summary: dict[str, Any] = {
        "steps": len(steps),
        "measured_steps": len(kept),
        "measured_from": kept["time"].iloc[0] if len(kept) else None,
        "blocking_steps": int((kept["blocked"] > 0).sum()),
        "baseline_blocking_steps": int((kept["baseline_blocked"] > 0).sum()),
        "fallback_steps": int((kept["status"] == "fallback").sum()),
    }
    if "cuts" in kept:
        summary["cut_count"] = int(kept["cuts"].sum())
    summary |= {
        name: float(value) if math.isfinite(value) else None
        for name, value in _figures(kept, scenario).items()
    }
    summary["comparable"] = comparable(summary["blocked_share"], summary["baseline_blocked_share"])
    return summary


def upgraded(summary: dict[str, Any]) -> dict[str, Any]:
    """A stored summary with the figures that release 0.1.0 lacked, as far as they follow from its own."""
    derived = {
        "excess_share": summary["blocked_share"],
        "baseline_excess_share": summary["baseline_blocked_share"],
        "worst_excess_share": summary["worst_blocked_share"],
        "comparable": comparable(summary["blocked_share"], summary["baseline_blocked_share"]),
    }
    return summary | {name: value for name, value in derived.items() if name not in summary}
