"""One trial: a whole replay without opponents. Only its loss and its shortages are kept."""

from dataclasses import replace
from functools import partial

import pandas as pd

from hitless.campaigns.simulations import case_call
from hitless.campaigns.work import Call
from hitless.plugins.shipping import Shipment, shipment_of
from hitless.results.averaging import ratio
from hitless.results.limit import Additions
from hitless.results.records import Row
from hitless.results.usage import CHANNELS, PORTS, Usage
from hitless.simulation.case import Case
from hitless.simulation.description import describe_network
from hitless.simulation.dimensioning import Design, dimension, with_installed
from hitless.simulation.replay import Replay
from hitless.simulation.wiring import plan_ahead, plans_ahead

_MARGINS = ("unprotected", "above_limit")
"""The columns of the traffic that is carried, but without the margins that were asked for."""


def engines_trial(case: Case, design: Design, added: Additions) -> Call:
    """The case's own engine, on the design's hardware and these additions."""
    work = partial(_of_engine, shipment=shipment_of(case.scenario.engine))
    return case_call(case, work, design, added)


def baselines_trial(case: Case, design: Design, may_replan: bool) -> Call:
    """Resource scaling on the design's hardware.

    Scaling lights only its design's circuits, so spare ports would serve the engine alone. If it
    `may_replan`, it also gets a new design for the grown traffic within that hardware.
    """
    return case_call(case, _of_baseline, design, may_replan)


# What follows runs on the workers.


def _of_engine(case: Case, design: Design, added: Additions, shipment: Shipment | None) -> Row:
    if shipment:
        shipment.install()
    if added.any:
        case = _enlarged(case, design, added)
        design = dimension(case)
    if plans_ahead(case):
        design = replace(design, plan=plan_ahead(case, design))
    return _replayed(case, design)


def _of_baseline(case: Case, design: Design, may_replan: bool) -> Row:
    baseline = case.baseline()
    kept = _replayed(baseline, design)
    if not (may_replan and kept["blocked_share"]):
        return kept
    ports = dict(enumerate(design.hardware.port_pairs))
    within = with_installed(baseline, ports, dict(enumerate(_fibres(case, design))))
    replanned = _replayed(within, dimension(within))
    return min(kept, replanned, key=lambda trial: trial["blocked_share"])


def _fibres(case: Case, design: Design) -> list[int]:
    return [channels // case.scenario.channels for channels in design.hardware.channels]


def _enlarged(case: Case, design: Design, added: Additions) -> Case:
    """The case of a user who has written the additions into the network's files."""
    names = case.network.names
    ports = {
        node: installed + added.port_pairs[name]
        for node, (name, installed) in enumerate(
            zip(names, design.hardware.port_pairs, strict=True)
        )
        if name in added.port_pairs
    }
    fibres = {}
    for link, installed in enumerate(_fibres(case, design)):
        source, target, _ = case.network.links[link]
        if more := added.fibres_between(names[source], names[target]):
            fibres[link] = installed + more
    return with_installed(case, ports, fibres)


def _replayed(case: Case, design: Design) -> Row:
    usage = None
    rows = []
    for outcome in Replay(case, design):
        warm_up = outcome.index < case.scenario.warmup
        usage = Usage.of_step(outcome.decisions, warm_up).after(usage)
        if not warm_up:
            rows.append(outcome.measured)
    assert usage
    means = pd.DataFrame(rows).mean()
    tables = usage.tables(describe_network(case, design))
    return {
        "blocked_share": ratio(means["blocked"], means["offered"]),
        **{f"{key}_share": ratio(means[key], means["offered"]) for key in _MARGINS if key in means},
        "mean_power": means["power"],
        "installed_port_pairs": sum(design.hardware.port_pairs),
        "short_nodes": _short_rows(tables[PORTS]),
        "short_fibres": _short_rows(tables[CHANNELS]),
    }


def _short_rows(table: pd.DataFrame) -> list[Row]:
    """Those that were short most often come first."""
    short = table[table["short_steps"] > 0]
    ordered = short.sort_values("short_steps", ascending=False, kind="stable")
    return [{str(key): value for key, value in row.items()} for row in ordered.to_dict("records")]
