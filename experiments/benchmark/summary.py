"""The benchmark's tables, and its figure of cost against time."""

from collections.abc import Iterator

import pandas as pd

from experiments.benchmark.steps import MILP_SECONDS, SCIP_SECONDS
from experiments.benchmark.store import Row, Store
from experiments.tables import markdown
from hitless.reporting.charts import finish
from hitless.reporting.style import BLUE, GREEN, GREY, VERMILION, panels

_PLAIN_PARTS = (
    "moves",
    "fortnights",
    "overhead",
    "scale",
    "large-day",
    "workers",
    "archive",
    "release",
    "protected-days",
)
"""The parts whose rows make a table as they are."""
_DAY_COLUMNS = (
    ("saving, %", "saving", 100),
    ("changed, %", "changed_share", 100),
    ("ms a step", "mean_solve_seconds", 1000),
)
"""The heading, the figure of a run's summary, and the factor between their units."""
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


def _percent_above(costs: "pd.Series[float]", others: "pd.Series[float]") -> "pd.Series[float]":
    return 100 * (costs / others - 1)


def _steps(store: Store) -> pd.DataFrame:
    """A row for each step. `groom` is taken at its longest limit."""
    found = pd.DataFrame(store.rows("heuristics"))
    at_longest = found["limit"] == found.groupby("step")["limit"].transform("max")
    groom = found[(found["engine"] == "groom") & at_longest].groupby("step")["cost"]
    anneal = found[found["engine"] == "anneal"].groupby("step")["cost"]
    table = pd.DataFrame({"anneal": anneal.median()})
    table["groom"] = groom.median()
    table["groom, worst seed"] = groom.max()
    if rows := store.rows("scip"):
        scip = pd.DataFrame(rows).set_index("step")["cost"]
        table[f"SCIP, {SCIP_SECONDS} s"] = scip
        table["groom over SCIP, %"] = _percent_above(groom.mean(), scip)
    if rows := store.rows("milp"):
        milp = pd.DataFrame(rows).set_index("step")
        table[f"milp, {MILP_SECONDS} s"] = milp["cost"]
        table["bound"] = milp["bound"]
        table["gap, %"] = _percent_above(milp["cost"], milp["bound"])
    return table.reset_index()


def _days(store: Store) -> pd.DataFrame:
    """A row for each network and load, with the two heuristics side by side."""
    runs = pd.DataFrame(store.rows("days"))
    runs = runs.set_index(["engine", "nodes", "network", "load"]).sort_index()
    table = pd.DataFrame()
    for heading, figure, factor in _DAY_COLUMNS:
        for engine in ("anneal", "groom"):
            table[f"{engine} {heading}"] = (factor * runs.xs(engine)[figure]).round(1)
    table["time ratio"] = table["groom ms a step"] / table["anneal ms a step"]
    return table.reset_index().drop(columns="nodes")


def _protection(store: Store) -> pd.DataFrame:
    """A row for each kind of small step, and one for all. Those without a bound are left out."""
    steps = pd.DataFrame(store.rows("protection")).dropna(subset="bound")
    steps["optimal"] = steps["status"] == "optimal"
    steps["missed"] = ~steps["groom_protects"]
    steps["above"] = _percent_above(steps["groom"], steps["bound"]).where(steps["groom_protects"])
    by_kind = pd.concat([steps, steps.assign(kind="all")]).groupby("kind", sort=False)
    table = pd.DataFrame({"steps": by_kind.size()})
    table["proved optimal"] = by_kind["optimal"].sum()
    table["groom unprotected"] = by_kind["missed"].sum()
    table["groom over the bound, %"] = by_kind["above"].mean()
    table["worst, %"] = by_kind["above"].max()
    return table.reset_index()


def tables(store: Store) -> Iterator[str]:
    """A Markdown section for each part that has measurements."""
    for part, build in (("heuristics", _steps), ("days", _days), ("protection", _protection)):
        if store.rows(part):
            yield _section(part, build(store))
    for part in _PLAIN_PARTS:
        if rows := store.rows(part):
            yield _section(part, pd.DataFrame(rows))


def _section(part: str, table: pd.DataFrame) -> str:
    return f"## {part}\n\n{markdown(table)}\n"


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
    best_costs = found.groupby("step")["cost"].transform("min")
    found["above"] = _percent_above(found["cost"], best_costs)
    found["network"] = found["step"].str.replace(r"-(flat|hierarchical).*", "", regex=True)
    return found.groupby(["network", "engine", "limit"])[["seconds", "above"]].mean().reset_index()


def draw(store: Store) -> None:
    """Write the figure and its data into the store's folder, if any step has been measured."""
    data = _cost_against_time(store)
    if data is None:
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
