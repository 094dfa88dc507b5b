"""Fibre cuts: scripted in a table, or drawn at random."""

from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hitless.inputs.files import read_document
from hitless.inputs.names import NodeIndex, bare
from hitless.inputs.networks.attributes import SOURCE, TARGET
from hitless.inputs.numbers import Numbers
from hitless.inputs.scenario import Scenario
from hitless.inputs.tables import find_tables
from hitless.inputs.traces.times import in_utc, parse_times, zone_of
from hitless.model.errors import InputError
from hitless.model.network import Hop, Network

_MINUTES_A_YEAR = 365.25 * 1440
_MAX_CUTS = 100_000


class Cut(NamedTuple):
    """Both directions of a link are down from `start` up to `end`, in minutes from the run's start."""

    start: float
    end: float
    link: Hop


def read_cuts(path: Path, network: Network, origin: datetime, scenario: Scenario) -> list[Cut]:
    wanted = (
        SOURCE,
        TARGET,
        ("start", "cut", "startminute", "startminutes"),
        ("end", "repair", "endminute", "endminutes"),
    )
    document = read_document(path)._replace(encoding=scenario.encoding)
    tables = find_tables(document, lambda header: all(set(map(bare, header)) & set(names) for names in wanted))[0]
    if not tables:
        raise InputError(f"{path}: expected a header with the columns source, target, start and end")
    table, nodes, cuts = tables[0], NodeIndex(network.names), []
    columns = [next(k for k, title in enumerate(table.header) if bare(title) in names) for names in wanted]
    dated = {
        cells[k]: table.place(line, k)
        for line, cells in table.rows()
        for k in columns[2:]
        if set(cells[k][1:]) & set(":-/")
    }
    times = parse_times(dated, scenario.date_order, None)
    numbers = None if dated else Numbers(table, columns[2:], scenario.decimal)
    for line, cells in table.rows():
        place = table.place(line)
        source, target = (nodes.find(cells[k], place) for k in columns[:2])
        if (source, target) not in network.km:
            raise InputError(f"{place}: there is no link {network.label((source, target))}")
        if not numbers and not {cells[k] for k in columns[2:]} <= set(times):
            raise InputError(f"{place}: give all starts and ends as times, or all as minutes")
        start, end = (
            numbers.one(cells[k], line, k)
            if numbers
            else (in_utc(times[cells[k]], zone_of(scenario.time_zone)) - origin).total_seconds() / 60
            for k in columns[2:]
        )
        if not 0 <= start < end < 1e9:
            raise InputError(
                f"{place}: a cut starts no earlier than the run ({origin:%Y-%m-%d %H:%M}), and before it ends"
            )
        cuts.append(Cut(start, end, (source, target)))
    return cuts


def random_cuts(network: Network, scenario: Scenario, minutes: float) -> list[Cut]:
    """A Poisson process over the kilometres of fibre. A longer run has the same cuts, and more."""
    links = [hop for hop in network.km if hop[0] < hop[1]]
    km = np.array([network.km[hop] for hop in links])
    rate = scenario.cut_rate * km.sum() / 1000 / _MINUTES_A_YEAR
    if rate * minutes > _MAX_CUTS:
        raise InputError(f"cut_rate: {scenario.cut_rate:g} makes more than {_MAX_CUTS:,} cuts in this run")
    rng, time, cuts = np.random.default_rng([scenario.seed, 2]), 0.0, []
    while rate and (time := time + rng.exponential(1 / rate)) < minutes:
        link = links[rng.choice(len(links), p=km / km.sum())]
        cuts.append(Cut(time, time + rng.exponential(60 * scenario.repair_hours), link))
    return cuts
