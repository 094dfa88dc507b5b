"""A run's figures, from its rows."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else 0.0 if part == 0 else math.nan


def _of_options(kept: pd.DataFrame, prefix: str) -> Iterator[tuple[str, float]]:
    """Figures of paths, cuts and resilience, for the run or with a prefix for its baseline."""
    offered = kept["offered"]
    for name in ("rerouted_share", "mean_delay_ms", "mean_stretch"):
        if prefix + name in kept:
            yield (
                name,
                _ratio((kept[prefix + name] * offered).sum(skipna=False), offered.sum()) if len(kept) else math.nan,
            )
    for name, how in (("rerouted_demands", "mean"), ("worst_delay_ms", "max"), ("worst_stretch", "max")):
        if prefix + name in kept:
            yield name, kept[prefix + name].agg(how)
    if "cuts" in kept:
        yield "cut_loss_share", _ratio(kept[f"{prefix}cut_loss"].mean(), offered.mean())
        yield ("recovery_minutes", _ratio(kept[f"{prefix}outage_minutes"].sum(), kept["cuts"].sum() or math.nan))
    if "worst_cut_loss" in kept:
        yield "worst_cut_share", _ratio(kept[f"{prefix}worst_cut_loss"].mean(), offered.mean())


def _energy(kept: pd.DataFrame, scenario: dict[str, Any]) -> dict[str, float]:
    hours = scenario["interval"] / 60
    used, baseline = (kept[name].sum() * hours / 1000 for name in ("total_power", "baseline_total_power"))
    figures = {"kwh": used, "baseline_kwh": baseline, "saved_kwh": baseline - used}
    for name, rate in (("money", scenario["price_per_kwh"]), ("co2_kg", scenario["co2_per_kwh"])):
        if rate is not None:
            figures |= {name: used * rate, f"saved_{name}": (baseline - used) * rate}
    return figures | {"saving_of_total": 1 - used / baseline if baseline else math.nan}


def summarise(steps: pd.DataFrame, scenario: dict[str, Any]) -> dict[str, Any]:
    """Means leave out the warm-up, and are None while there is nothing else."""
    kept = steps[~steps["warmup"].astype(bool)]
    figures: dict[str, float] = {}
    for prefix in ("", "baseline_"):
        changes = kept[f"{prefix}set_up"] + kept[f"{prefix}torn_down"]
        figures |= {
            f"{prefix}mean_power": kept[f"{prefix}power"].mean(),
            f"{prefix}mean_power_transient": kept[f"{prefix}power_transient"].mean(),
            f"{prefix}mean_circuits": kept[f"{prefix}circuits"].mean(),
            f"{prefix}mean_changes": changes.mean(),
            f"{prefix}changed_share": _ratio(changes.mean(), kept[f"{prefix}circuits"].mean()),
            f"{prefix}blocked_share": _ratio(kept[f"{prefix}blocked"].mean(), kept["offered"].mean()),
        }
        figures |= {prefix + name: value for name, value in _of_options(kept, prefix)}
    if "total_power" in kept:
        figures |= _energy(kept, scenario)
    for suffix in ("", "_transient"):
        power, baseline = figures[f"mean_power{suffix}"], figures[f"baseline_mean_power{suffix}"]
        figures[f"saving{suffix}"] = 1 - power / baseline if baseline else math.nan
    bounds = kept["bound"].astype(float)
    gaps = ((kept["cost"] - bounds) / bounds).where(kept["cost"] != bounds, 0.0)
    figures |= {
        "worst_blocked_share": _ratio(kept["blocked"].max(), kept["offered"].mean()),
        "mean_gap": gaps.mean(skipna=False),
        "max_gap": gaps.max(skipna=False),
        "mean_solve_seconds": kept["solve_seconds"].mean(),
    }
    counts = {
        "steps": len(steps),
        "measured_steps": len(kept),
        "blocking_steps": int((kept["blocked"] > 0).sum()),
        "baseline_blocking_steps": int((kept["baseline_blocked"] > 0).sum()),
        "fallback_steps": int((kept["status"] == "fallback").sum()),
    }
    counts |= {"cut_count": int(kept["cuts"].sum())} if "cuts" in kept else {}
    return counts | {key: float(value) if math.isfinite(value) else None for key, value in figures.items()}
