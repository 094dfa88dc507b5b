"""Stable routing against full reconfiguration: exactly on small networks, by heuristics on large ones."""

from typing import Annotated, Any, NamedTuple

from pydantic import Field

from hitless.engines.stable.dsra import bundle_sizes
from hitless.inputs.validation import AtLeastOne, Count, Positive, Settings
from hitless.model.units import Floats
from hitless.results.records import Row
from hitless.solvers.program import Effort
from hitless.studies.networks import load_network
from hitless.studies.stable import designs, traffic
from hitless.studies.stable.checking import check

EPOCH_HOURS = (12, 8, 4)
INPUT_KEYS = {"network", "trace", "size", "seed"}
"""The options that `load` depends on, so that points can share what it read."""


class Options(Settings):
    network: str | None = None
    """With a network, heuristics on a week of hourly matrices; without, exact models on a synthetic day."""
    trace: str = "synthetic"
    size: Annotated[int, Field(ge=2, le=8)] = 4
    load: Positive = 1.0
    hitless: bool = False
    seed: Count = 0
    search_nodes: AtLeastOne = 200
    time_limit: Positive | None = None


class Data(NamedTuple):
    matrices: Floats
    slot_hours: int
    synthetic: bool


def load(options: Options) -> Data:
    if options.network is None:
        return Data(traffic.synthetic(options.size, 2, 1, options.seed), 2, True)
    if options.trace == "synthetic":
        return Data(
            traffic.synthetic(load_network(options.network).size, 1, 7, options.seed), 1, True
        )
    week, synthetic = traffic.average_week(options.network, options.trace)
    return Data(week, 1, synthetic)


def run(options: Options, data: Data) -> tuple[Row, list[Row]]:
    matrices, exact, hitless = (
        traffic.scaled(data.matrices, options.load),
        options.network is None,
        options.hitless,
    )
    effort = Effort(options.time_limit, None if options.time_limit else options.search_nodes)
    found: dict[int, tuple[designs.Design, designs.Design]] = {}
    stable = None
    for hours in EPOCH_HOURS:
        epoch = hours // data.slot_hours
        heuristic = designs.heuristic_stable(matrices, epoch, hitless)
        stable = (
            designs.exact_stable(matrices, epoch, effort, hitless, stable) if exact else heuristic
        )
        found[hours] = heuristic, stable
        for design in found[hours]:
            check(design, matrices, epoch)
    if exact:
        best = min((pair[1] for pair in found.values()), key=lambda design: design.transceivers)
        known = designs.Design(best.routings, bundle_sizes(best.routings[0], matrices, 1), hitless)
        free = designs.exact_reconfigurable(matrices, effort, hitless, known)
    else:
        free = designs.heuristic_reconfigurable(matrices, hitless)
    check(free, matrices, 1)

    rows: list[dict[str, Any]] = [
        {
            "epoch_hours": hours,
            "dsra_transceivers": heuristic.transceivers,
            "stable_transceivers": stable.transceivers,
            "stable_bound": stable.bound,
            "fr_transceivers": free.transceivers,
            "fr_bound": free.bound,
            "fr_saving": 1 - free.transceivers / stable.transceivers,
            "dsra_gap": 1 - stable.transceivers / heuristic.transceivers if exact else None,
            "stable_changes": designs.adjacency_changes(stable),
        }
        for hours, (heuristic, stable) in sorted(found.items())
    ]
    gaps = [
        d.transceivers / (d.bound or 1) - 1 for d in (free, *(pair[1] for pair in found.values()))
    ]
    summary = {
        f"{key}_{row['epoch_hours']}h": row[key]
        for key in ("stable_transceivers", "fr_saving", "dsra_gap")
        for row in rows
    }
    summary |= {"fr_transceivers": free.transceivers, "fr_changes": designs.reconfigurations(free)}
    return summary | {
        "open_gap": max(gaps) if exact else None,
        "nodes": matrices.shape[1],
        "synthetic": data.synthetic,
    }, rows
