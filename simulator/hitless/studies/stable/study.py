"""Stable routing against full reconfiguration (FR), exactly or by heuristics."""

from typing import Annotated, NamedTuple

from pydantic import Field

from hitless.inputs.validation import AtLeastOne, Count, Positive, Settings
from hitless.model.units import Floats
from hitless.results.records import Row
from hitless.studies.networks import load_network
from hitless.studies.solving import time_or_work
from hitless.studies.stable import traffic
from hitless.studies.stable.changes import adjacency_changes, reconfigurations
from hitless.studies.stable.checking import check
from hitless.studies.stable.designs import (
    Design,
    cheapest,
    heuristic_reconfigurable,
    heuristic_stable,
    stable_design,
)
from hitless.studies.stable.exact import exact_reconfigurable, exact_stable

EPOCH_HOURS = (12, 8, 4)
"""The lengths of an epoch. Each exact model starts from the routing of the one before."""
INPUT_KEYS = {"network", "trace", "size", "seed"}
"""The options that `load` depends on, so that points can share what it read."""
_SUMMARISED = ("stable_transceivers", "fr_saving", "dsra_gap")
"""The figures that the summary gives for each length of an epoch."""


class Options(Settings):
    """The traffic to design for, and how hard to try."""

    network: str | None = None
    """With a network, heuristics on an hourly week; without, exact models on a synthetic day."""
    trace: str = "synthetic"
    """The network's traffic, which is averaged into one week."""
    size: Annotated[int, Field(ge=2, le=8)] = 4
    """The number of nodes, without a network."""
    load: Positive = 1.0
    """The mean demand of the busiest slot, in lightpaths."""
    hitless: bool = False
    """Whether the lightpaths of neighbouring epochs need their transceivers at once."""
    seed: Count = 0
    """Draws the synthetic traffic."""
    search_nodes: AtLeastOne = 200
    """The branch-and-bound nodes of each solve, unless there is a time limit."""
    time_limit: Positive | None = None
    """The seconds of each solve."""


class Data(NamedTuple):
    """One period of the traffic."""

    matrices: Floats
    """The demands by slot, source and target, in any unit: a run scales them."""
    slot_hours: int
    """How long each matrix lasts."""
    synthetic: bool
    """Whether the traffic was generated, not measured."""


class _Stable(NamedTuple):
    """The stable designs for one length of an epoch."""

    dsra: Design
    """The heuristic's."""
    best: Design
    """The exact model's where that is solved, and else the heuristic's again."""


def load(options: Options) -> Data:
    """A synthetic day for the exact models, or a week for the heuristics."""
    if options.network is None:
        day = traffic.synthetic(options.size, slot_hours=2, days=1, seed=options.seed)
        return Data(day, slot_hours=2, synthetic=True)
    if options.trace == "synthetic":
        size = load_network(options.network).size
        week = traffic.synthetic(size, slot_hours=1, days=7, seed=options.seed)
        return Data(week, slot_hours=1, synthetic=True)
    week, synthetic = traffic.average_week(options.network, options.trace)
    return Data(week, slot_hours=1, synthetic=synthetic)


def run(options: Options, data: Data) -> tuple[Row, list[Row]]:
    """The summary, and a row for each length of an epoch. Every design is checked."""
    matrices = traffic.scaled(data.matrices, options.load)
    exact = options.network is None
    by_hours = _stable_designs(options, matrices, data.slot_hours, exact)
    stable = [designs.best for designs in by_hours.values()]
    if exact:
        reconfigurable = _beat_stable(options, matrices, cheapest(*stable))
    else:
        reconfigurable = heuristic_reconfigurable(matrices, options.hitless)
    check(reconfigurable, matrices, 1)

    rows = [_row(hours, by_hours[hours], reconfigurable, exact) for hours in sorted(by_hours)]
    summary = {f"{key}_{row['epoch_hours']}h": row[key] for key in _SUMMARISED for row in rows}
    summary |= {
        "fr_transceivers": reconfigurable.transceivers,
        "fr_changes": reconfigurations(reconfigurable),
        "open_gap": max(map(_open_gap, [reconfigurable, *stable])) if exact else None,
        "nodes": matrices.shape[1],
        "synthetic": data.synthetic,
    }
    return summary, rows


def _stable_designs(
    options: Options, matrices: Floats, slot_hours: int, exact: bool
) -> dict[int, _Stable]:
    """By the hours of an epoch."""
    effort = time_or_work(options.time_limit, options.search_nodes)
    by_hours = {}
    best = None
    for hours in EPOCH_HOURS:
        epoch = hours // slot_hours
        dsra = heuristic_stable(matrices, epoch, options.hitless)
        best = exact_stable(matrices, epoch, effort, options.hitless, best) if exact else dsra
        check(dsra, matrices, epoch)
        check(best, matrices, epoch)
        by_hours[hours] = _Stable(dsra, best)
    return by_hours


def _beat_stable(options: Options, matrices: Floats, stable: Design) -> Design:
    """Exact FR, from a stable routing whose bundles are resized in every slot."""
    effort = time_or_work(options.time_limit, options.search_nodes)
    known = stable_design(stable.routings[0], matrices, 1, options.hitless)
    return exact_reconfigurable(matrices, effort, options.hitless, known)


def _open_gap(design: Design) -> float:
    """How far a design is above its bound, as a share of the bound."""
    return design.transceivers / (design.bound or 1) - 1


def _row(hours: int, designs: _Stable, reconfigurable: Design, exact: bool) -> Row:
    dsra, stable = designs
    return {
        "epoch_hours": hours,
        "dsra_transceivers": dsra.transceivers,
        "stable_transceivers": stable.transceivers,
        "stable_bound": stable.bound,
        "fr_transceivers": reconfigurable.transceivers,
        "fr_bound": reconfigurable.bound,
        "fr_saving": 1 - reconfigurable.transceivers / stable.transceivers,
        "dsra_gap": 1 - stable.transceivers / dsra.transceivers if exact else None,
        "stable_changes": adjacency_changes(stable),
    }
