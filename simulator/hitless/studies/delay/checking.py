"""Replay a migration: all new circuits are lit beside the old ones, and then the traffic moves."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from itertools import pairwise

from hitless.model.network import Hop, Network, Route
from hitless.studies.checking import require
from hitless.studies.delay.routes import Demand, Option, Routing

_NOISE = 1e-9
"""What rounding may add to a delay in ms, or to a load in circuits."""


def check_migration(
    network: Network,
    demands: Collection[Demand],
    old: Routing,
    new: Routing,
    *,
    wavelengths: int,
    reach_km: float,
    ms_per_km: float,
) -> None:
    """Reject a new routing that drops a demand, breaks a limit or does not fit beside the old."""
    for demand in demands:
        require(demand in new or demand not in old, f"demand {demand.number} is dropped")
    for demand, option in new.items():
        _check_route(network, demand, option, reach_km, ms_per_km)
    for fibre, count in _lit_during_migration(old, new).items():
        require(
            count <= wavelengths,
            f"fibre {network.label(fibre)} carries {count} circuits during the migration",
        )


def _check_route(
    network: Network, demand: Demand, option: Option, reach_km: float, ms_per_km: float
) -> None:
    source, target = demand.pair
    arrivals = [source, *(path[-1] for path in option)]
    departures = [*(path[0] for path in option), target]
    require(arrivals == departures, f"the circuits of demand {demand.number} do not join its ends")
    on_fibres = all(hop in network.km for path in option for hop in pairwise(path))
    require(on_fibres, "a circuit uses a missing fibre")

    lengths = [sum(network.km[hop] for hop in pairwise(path)) for path in option]
    for path, km in zip(option, lengths, strict=True):
        one_fibre = len(path) == 2
        require(km <= reach_km or one_fibre, "a circuit passes the reach")
    limit_ms = demand.limit_ms or math.inf
    require(sum(lengths) * ms_per_km <= limit_ms + _NOISE, f"demand {demand.number} is too slow")


def _lit_during_migration(old: Routing, new: Routing) -> Counter[Hop]:
    """The circuits on each fibre while every demand has both its routes."""
    booked: defaultdict[Route, float] = defaultdict(float)
    for demand in {*old, *new}:
        for path in {*old.get(demand, ()), *new.get(demand, ())}:
            booked[path] += demand.rate
    lit: Counter[Hop] = Counter()
    for path, rate in booked.items():
        circuits = math.ceil(rate - _NOISE)
        for fibre in pairwise(path):
            lit[fibre] += circuits
    return lit
