"""The what-if: how much hardware static routing and reconfiguration need, and how much growth they bear."""

from collections.abc import Iterator

import pandas as pd

from hitless.reporting.charts import Axis, Chart, Part, groups, label, source_of, telling_apart
from hitless.reporting.wording import percent
from hitless.results.campaign_folder import Campaign

_HARDWARE = {
    "installed_port_pairs": "port pairs",
    "installed_cards": "cards",
    "installed_chassis": "chassis",
}
_OUTCOME = (
    Axis("blocked_share", "Blocked share (%)", True, log=True),
    Axis("mean_power", "Power (model units)"),
)


def _limit(rows: pd.DataFrame, key: str, target: float) -> "pd.Series[float] | None":
    """The most demanding value of a setting that meets the target, as do all easier ones."""
    means = (
        rows.groupby(key)[["blocked_share", *_HARDWARE]]
        .mean()
        .sort_index(ascending=key == "growth")
    )
    meeting = means[(means["blocked_share"] <= target).cummin()].reset_index()
    return meeting.iloc[-1] if len(meeting) else None


def _answer(rows: pd.DataFrame, key: str, target: float) -> str:
    limits = {engine: _limit(part, key, target) for (engine,), part in groups(rows, ["engine"])}
    static, clauses = limits.get("scaling"), []
    for engine, found in sorted(limits.items(), key=lambda item: item[0] != "scaling"):
        name = "static routing" if engine == "scaling" else f"reconfiguration ({engine})"
        if found is None:
            clauses.append(f"{name} misses it at every factor tried")
            continue
        edge = found[key] == (rows[key].max() if key == "growth" else rows[key].min())
        verb = "bears a growth of" if key == "growth" else "needs a dimensioning factor of"
        text = f"{name} {verb} {found[key]:g}" + (" (the end of the range tried)" if edge else "")
        if key == "dimensioning" and engine != "scaling" and static is not None:
            spared = [
                f"{static[c] - found[c]:.0f} of {static[c]:.0f} {word}"
                for c, word in _HARDWARE.items()
            ]
            share = 1 - found["installed_port_pairs"] / static["installed_port_pairs"]
            text += (
                f", which spares {spared[0]} ({percent(share)}), {spared[1]} and {spared[2]}"
                if share > 0
                else ", which spares no hardware"
            )
        clauses.append(text)
    return "; ".join(clauses)


def parts(campaign: Campaign) -> Iterator[Part]:
    frame, target = (
        campaign.frame.dropna(subset="blocked_share"),
        campaign.description["report"]["blocking_target"],
    )
    for key, other in (("dimensioning", "growth"), ("growth", "dimensioning")):
        # A sweep, as opposed to the thesis's three factors over many loads.
        if frame[key].nunique() < (4 if frame["load"].nunique() > 1 else 2):
            continue
        rows = (
            frame[frame[other] == 1] if frame.loc[frame[other] == 1, key].nunique() > 1 else frame
        )
        cases = ["network", *telling_apart(rows, ["network", "engine", key], campaign.axes)]
        for values, part in groups(rows, cases):
            if part[key].nunique() > 1:
                yield (
                    f"To block at most {percent(target)} on {label(cases, values)}{source_of(part)}, "
                    f"{_answer(part, key, target)}."
                )
        x = Axis(key, "Dimensioning factor" if key == "dimensioning" else "Traffic growth factor")
        title = "Blocking and power " + (
            "by installed hardware" if key == "dimensioning" else "as traffic grows"
        )
        note = "Scaling is static routing. The blocking scale is logarithmic, except next to 0."
        yield from Chart(
            key, title, x, _OUTCOME, note=note, marks={"blocking target": target}
        ).draw(campaign, rows)
        if key == "dimensioning":
            counts = [Axis(column, f"Installed {word}") for column, word in _HARDWARE.items()]
            yield from Chart(
                "hardware",
                "Installed hardware",
                x,
                counts,
                (),
                note="It is the same for every engine.",
            ).draw(campaign, rows.assign(engine=""))
