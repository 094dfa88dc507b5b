"""Replay a migration: all new circuits are lit while the old ones still are, and then the traffic moves."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from itertools import pairwise

from hitless.model.network import Hop, Network, Route
from hitless.studies.checking import require
from hitless.studies.delay.routes import Demand, Option


def check_migration(
    network: Network,
    demands: Collection[Demand],
    old: Mapping[Demand, Option],
    new: Mapping[Demand, Option],
    *,
    wavelengths: int,
    reach_km: float,
    ms_per_km: float,
) -> None:
    for demand in demands:
        require(demand in new or demand not in old, f"demand {demand.number} is dropped")
    for demand, option in new.items():
        stops = [
            demand.pair[0],
            *(end for path in option for end in (path[0], path[-1])),
            demand.pair[1],
        ]
        require(
            stops[::2] == stops[1::2],
            f"the circuits of demand {demand.number} do not join its ends",
        )
        require(
            all(hop in network.km for path in option for hop in pairwise(path)),
            "a circuit uses a missing fibre",
        )
        lengths = [sum(network.km[hop] for hop in pairwise(path)) for path in option]
        require(
            all(km <= reach_km or len(path) == 2 for km, path in zip(lengths, option, strict=True)),
            "a circuit passes the reach",
        )
        require(
            sum(lengths) * ms_per_km <= (demand.limit_ms or math.inf) + 1e-9,
            f"demand {demand.number} is too slow",
        )
    booked: defaultdict[Route, float] = defaultdict(float)
    for demand in {*old, *new}:
        for path in {*old.get(demand, ()), *new.get(demand, ())}:
            booked[path] += demand.rate
    lit: Counter[Hop] = Counter()
    for path, rate in booked.items():
        lit.update(dict.fromkeys(pairwise(path), math.ceil(rate - 1e-9)))
    for hop, count in lit.items():
        require(
            count <= wavelengths,
            f"fibre {network.label(hop)} carries {count} circuits during the migration",
        )
