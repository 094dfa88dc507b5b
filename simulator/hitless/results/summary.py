"""A run's figures, from its rows."""

import math
from typing import Any

import pandas as pd


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else 0.0 if part == 0 else math.nan


def summarise(steps: pd.DataFrame) -> dict[str, Any]:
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
    return counts | {key: float(value) if math.isfinite(value) else None for key, value in figures.items()}
