"""The benchmark's tables, and its figure of cost against time."""

from collections.abc import Iterator

import pandas as pd

from experiments.benchmark.store import Row, Store
from experiments.tables import markdown
from hitless.reporting.charts import finish
from hitless.reporting.style import BLUE, GREEN, GREY, VERMILION, panels


def _steps(store: Store) -> pd.DataFrame:
    found = pd.DataFrame(store.rows("heuristics"))
    groom = found[
        (found["engine"] == "groom")
        & (found["limit"] == found.groupby("step")["limit"].transform("max"))
    ]
    table = pd.DataFrame(
        {"anneal": found[found["engine"] == "anneal"].groupby("step")["cost"].median()}
    )
    table["groom"], table["groom, worst seed"] = (
        groom.groupby("step")["cost"].agg(how) for how in ("median", "max")
    )
    if scip := store.rows("scip"):
        table["SCIP, 300 s"] = pd.DataFrame(scip).set_index("step")["cost"]
        table["groom over SCIP, %"] = 100 * (
            groom.groupby("step")["cost"].mean() / table["SCIP, 300 s"] - 1
        )
    if milp := store.rows("milp"):
        exact = pd.DataFrame(milp).set_index("step")
        table["milp, 30 s"], table["bound"], table["gap, %"] = (
            exact["cost"],
            exact["bound"],
            100 * (exact["cost"] / exact["bound"] - 1),
        )
    return table.reset_index()


def _days(store: Store) -> pd.DataFrame:
    runs = (
        pd.DataFrame(store.rows("days"))
        .set_index(["engine", "nodes", "network", "load"])
        .sort_index()
    )
    table = pd.DataFrame()
    for name, column, factor in (
        ("saving, %", "saving", 100),
        ("changed, %", "changed_share", 100),
        ("ms a step", "mean_solve_seconds", 1000),
    ):
        for engine in ("anneal", "groom"):
            table[f"{engine} {name}"] = (factor * runs.xs(engine)[column]).round(1)
    table["time ratio"] = table["groom ms a step"] / table["anneal ms a step"]
    return table.reset_index().drop(columns="nodes")


def tables(store: Store) -> Iterator[str]:
    for part, build in (("heuristics", _steps), ("days", _days)):
        if store.rows(part):
            yield f"## {part}\n\n{markdown(build(store))}\n"
    for part in (
        "moves",
        "fortnights",
        "overhead",
        "scale",
        "large-day",
        "workers",
        "archive",
        "release",
    ):
        if rows := store.rows(part):
            yield f"## {part}\n\n{markdown(pd.DataFrame(rows))}\n"


def draw(store: Store) -> None:
    parts: dict[str, Row] = {
        "heuristics": {},
        "milp": {"engine": "milp", "limit": 30},
        "scip": {"engine": "SCIP", "limit": 300},
    }
    frames = [
        pd.DataFrame(store.rows(part)).assign(**labels)
        for part, labels in parts.items()
        if store.rows(part)
    ]
    if not frames:
        return
    found = pd.concat(frames, ignore_index=True).dropna(subset="cost")
    found["above"] = 100 * (found["cost"] / found.groupby("step")["cost"].transform("min") - 1)
    found["network"] = found["step"].str.replace(r"-(flat|hierarchical).*", "", regex=True)
    data = found.groupby(["network", "engine", "limit"])[["seconds", "above"]].mean().reset_index()
    figure, grid = panels(1, data["network"].nunique(), 3.3, 3.2, sharey=True)
    legend = {}
    for axes, (network, rows) in zip(grid[0], data.groupby("network"), strict=True):
        for engine, colour, marker in (
            ("anneal", VERMILION, "s"),
            ("groom", BLUE, "o"),
            ("milp", GREEN, "D"),
            ("SCIP", GREY, "^"),
        ):
            points = rows[rows["engine"] == engine].sort_values("seconds")
            (legend[engine],) = axes.plot(
                points["seconds"], points["above"], color=colour, marker=marker
            )
        axes.set(xscale="log", xlim=(0.008, 600), title=str(network), xlabel="Time (s)")
    grid[0, 0].set_ylabel("Cost above the best found (%)")
    finish(figure, "Cost against time, on steps of the measured traces", legend)
    figure.savefig(store.folder / "cost-against-time.png", dpi=150)
    data.to_csv(store.folder / "cost-against-time.csv", index=False)
