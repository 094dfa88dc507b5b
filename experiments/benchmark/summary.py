"""The benchmark's tables."""

from collections.abc import Iterator

import pandas as pd

from experiments.benchmark.steps import JUDGED_SECONDS
from experiments.benchmark.store import Store
from experiments.tables import markdown

_PLAIN_PARTS = (
    "moves",
    "fortnights",
    "overhead",
    "scale",
    "large-day",
    "lengths",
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


def percent_above(costs: "pd.Series[float]", others: "pd.Series[float]") -> "pd.Series[float]":
    """How far each cost lies above the other, in % of that."""
    return 100 * (costs / others - 1)


def _against_scip(store: Store) -> pd.DataFrame:
    """For each set of steps and contender: how far its runs lie above SCIP's cost."""
    found = pd.DataFrame(store.rows("heuristics")).assign(threads=1)
    threaded = pd.DataFrame(store.rows("two-threads"))
    found = pd.concat([found, threaded.assign(engine="groom", limit=JUDGED_SECONDS, threads=2)])
    scip = {row["step"]: row["cost"] for row in store.rows("scip")}
    found["above"] = percent_above(found["cost"], found["step"].map(scip).astype(float))
    grouped = found.dropna(subset="above").groupby(["set", "engine", "limit", "threads"])
    table = pd.DataFrame({"steps": grouped["step"].nunique()})
    table["seconds"] = grouped["seconds"].mean()
    table["mean above SCIP, %"] = grouped["above"].mean()
    table["median, %"] = grouped["above"].median()
    table["worst, %"] = grouped["above"].max()
    return table.reset_index()


def _gaps(store: Store) -> pd.DataFrame:
    """For each set of steps and network: the gaps that `milp` certifies."""
    found = pd.DataFrame(store.rows("milp"))
    found["gap"] = percent_above(found["cost"], found["bound"])
    gaps = found.groupby(["set", "nodes"])["gap"]
    return pd.DataFrame(
        {"steps": gaps.size(), "mean gap, %": gaps.mean(), "worst, %": gaps.max()}
    ).reset_index()


def _first_runs(store: Store) -> pd.DataFrame:
    """For each release, the median times."""
    runs = pd.DataFrame(store.rows("first-run")).drop(columns="repetition")
    return runs.groupby("release").median().reset_index()


def _speed_ups(store: Store) -> pd.DataFrame:
    """For each kind of work, the median seconds on one core and on two."""
    runs = pd.DataFrame(store.rows("workers"))
    seconds = runs.pivot_table("wall_seconds", "work", "cores", "median").reindex(columns=[1, 2])
    table = pd.DataFrame({"one, s": seconds[1], "two, s": seconds[2]})
    table["speed-up"] = seconds[1] / seconds[2]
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
    steps["above"] = percent_above(steps["groom"], steps["bound"]).where(steps["groom_protects"])
    by_kind = pd.concat([steps, steps.assign(kind="all")]).groupby("kind", sort=False)
    table = pd.DataFrame({"steps": by_kind.size()})
    table["proved optimal"] = by_kind["optimal"].sum()
    table["groom unprotected"] = by_kind["missed"].sum()
    table["groom over the bound, %"] = by_kind["above"].mean()
    table["worst, %"] = by_kind["above"].max()
    return table.reset_index()


_BUILT_PARTS = {
    "heuristics": _against_scip,
    "milp": _gaps,
    "days": _days,
    "first-run": _first_runs,
    "workers": _speed_ups,
    "protection": _protection,
}
"""The parts whose table sums up their rows."""


def tables(store: Store) -> Iterator[str]:
    """A Markdown section for each part that has measurements."""
    for part, build in _BUILT_PARTS.items():
        if store.rows(part):
            yield _section(part, build(store))
    for part in _PLAIN_PARTS:
        if rows := store.rows(part):
            yield _section(part, pd.DataFrame(rows))


def _section(part: str, table: pd.DataFrame) -> str:
    return f"## {part}\n\n{markdown(table)}\n"


def write_rows(store: Store) -> None:
    """Write each part's measurements into the store's folder, as one CSV file."""
    for part in (*_BUILT_PARTS, *_PLAIN_PARTS, "scip", "two-threads"):
        if rows := store.rows(part):
            pd.DataFrame(rows).to_csv(
                store.folder / f"{part}.csv", index=False, float_format="%.7g"
            )
