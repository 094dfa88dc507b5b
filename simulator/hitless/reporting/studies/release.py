"""Lightpath release."""

from collections.abc import Iterator

import pandas as pd

from hitless.reporting.charts import Axis, Chart, Part, groups
from hitless.reporting.verdicts import Claim, claims_table, range_of, span, verdict
from hitless.results.campaign_folder import Campaign

_ERLANG = Axis("erlang", "Offered load (erlang)")


def _claims(frame: pd.DataFrame) -> Iterator[Claim]:
    for (policy,), rows in groups(frame.dropna(subset="exact_released_share"), ["policy"]):
        exact = rows.groupby("erlang")["exact_released_share"].mean()
        why = "the source names no policy; the best load counts, within 8 points"
        yield Claim(
            f"Ports released by the exact model, policy {policy}",
            "about 50 %",
            range_of(exact),
            verdict(abs(exact.max() - 0.5) <= 0.08),
            why,
        )
    shares = frame.pivot_table("released_share", ["policy", "erlang", "seed"], "method")
    for method in shares.columns.difference(["greedy", "exact"]) if "greedy" in shares else ():
        gain = (shares[method] - shares["greedy"]).mean()
        yield Claim(
            f"{method} GRASP releases more than the greedy",
            "yes",
            f"{100 * gain:+.1f} points",
            verdict(gain > 0),
            "its first round is the greedy",
        )
    if {"arc", "path", "arc-path"} <= set(shares):
        means = shares[["arc", "path", "arc-path"]].dropna().mean()
        measured = ", ".join(f"{name} {span(share, share)}" for name, share in means.items())
        yield Claim(
            "Arc GRASP is best at medium load",
            "yes",
            measured,
            verdict(means["arc"] >= means.max()),
            "",
        )
    if len(times := frame.loc[frame["method"] == "arc", "run_seconds"].dropna()):
        yield Claim(
            "Arc GRASP's time",
            "0.2 to 0.7 s; must be under 1 s",
            f"{times.min():.2f} to {times.max():.2f} s",
            verdict(times.max() < 1),
            "means, without a time limit, beside other work",
        )


def parts(campaign: Campaign) -> Iterator[Part]:
    frame = campaign.frame
    if "released_share" not in frame:
        yield "No snapshot had any lightpath."
        return
    for (policy, method), rows in groups(frame, ["policy", "method"]):
        yield (
            f"With policy {policy} (synthetic traffic), {method} releases {range_of(rows['released_share'])} "
            "of the ports of a snapshot; "
            f"run periodically, it saves {range_of(1 - rows['port_power'] / rows['port_power_without'])} of "
            "the port power."
        )
    yield from claims_table(list(_claims(frame)))
    ys = [
        Axis("released_share", "Ports released (%)", True),
        Axis("gap_to_exact", "Gap to the exact model (%)", True),
        Axis("run_seconds", "Run time (s)"),
    ]
    note = (
        "On snapshots of a network that was never re-optimised. The exact model has a work limit, and starts "
        "from the method's result."
    )
    yield from Chart(
        "released", "Lightpaths released", _ERLANG, ys, ["method"], columns=["policy"], note=note
    ).draw(campaign)
    never = frame.assign(
        method="no re-optimisation",
        blocking=frame["blocking_without"],
        port_power=frame["port_power_without"],
    )
    both = pd.concat(
        [frame, never.drop_duplicates(list({*campaign.axes, "seed"} - {"method"}))],
        ignore_index=True,
    )
    ys = [
        Axis("port_power", "Port power (lit ports)"),
        Axis("blocking", "Blocked requests (%)", True),
    ]
    yield from Chart(
        "periodic",
        "With and without periodic re-optimisation",
        _ERLANG,
        ys,
        ["method"],
        columns=["policy"],
    ).draw(campaign, both)
