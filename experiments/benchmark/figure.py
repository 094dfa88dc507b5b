"""The benchmark's figure of cost against time."""

import pandas as pd

from experiments.benchmark.steps import MILP_SECONDS, SCIP_SECONDS
from experiments.benchmark.store import Row, Store
from experiments.benchmark.summary import percent_above
from hitless.reporting.charts import finish
from hitless.reporting.style import BLUE, GREEN, GREY, VERMILION, panels

_DRAWN_PARTS: dict[str, Row] = {
    "heuristics": {},
    "milp": {"engine": "milp", "limit": MILP_SECONDS},
    "scip": {"engine": "SCIP", "limit": SCIP_SECONDS},
}
"""The parts in the figure, with the labels that their rows lack."""
_STYLES = {
    "anneal": (VERMILION, "s"),
    "groom": (BLUE, "o"),
    "milp": (GREEN, "D"),
    "SCIP": (GREY, "^"),
}
"""Each contender's colour and marker."""
_PANEL_INCHES = 2.2
"""The height."""
_SECONDS_SHOWN = (0.008, 600)
"""From the quickest heuristic to beyond SCIP's limit."""


def _cost_against_time(store: Store) -> pd.DataFrame | None:
    """By network, engine and limit: the mean seconds, and the mean % above a step's best cost."""
    frames = [
        pd.DataFrame(rows).assign(**labels)
        for part, labels in _DRAWN_PARTS.items()
        if (rows := store.rows(part))
    ]
    if not frames:
        return None
    found = pd.concat(frames, ignore_index=True).dropna(subset="cost")
    judged = found.loc[found["engine"] == "groom", "step"]
    found = found[found["step"].isin(judged)]
    best_costs = found.groupby("step")["cost"].transform("min")
    found["above"] = percent_above(found["cost"], best_costs)
    found["network"] = found["step"].str.replace(r"-(flat|hierarchical).*", "", regex=True)
    return found.groupby(["network", "engine", "limit"])[["seconds", "above"]].mean().reset_index()


def draw(store: Store) -> None:
    """Write the figure and its data into the store's folder, if any step has been measured."""
    data = _cost_against_time(store)
    if data is None or data.empty:
        return
    figure, grid = panels(1, data["network"].nunique(), _PANEL_INCHES, sharey=True)
    legend = {}
    for axes, (network, rows) in zip(grid[0], data.groupby("network"), strict=True):
        for engine, (colour, marker) in _STYLES.items():
            points = rows[rows["engine"] == engine].sort_values("seconds")
            (line,) = axes.plot(points["seconds"], points["above"], color=colour, marker=marker)
            legend[engine] = line
        axes.set(xscale="log", xlim=_SECONDS_SHOWN, title=str(network), xlabel="Time (s)")
    grid[0, 0].set_ylabel("Cost above the best found (%)")
    finish(figure, "Cost against time, on steps of the measured traces", legend)
    figure.savefig(store.folder / "cost-against-time.png", dpi=150)
    data.to_csv(store.folder / "cost-against-time.csv", index=False)
