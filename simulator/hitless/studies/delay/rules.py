"""The equipment's limits, and what a routing costs under them, worked out from its routes alone."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from hitless.model.network import Hop, Route
from hitless.studies.delay.routes import Demand, Option, Routes, Routing

BLOCKING_WEIGHT = 10_000
"""The cost of each blocked demand."""
HOT_WEIGHT = 1000
"""The weight on the share of the fibres that are hot, which is nearly full."""
SLACK_WEIGHT = 10
"""The weight on the mean slack of the demands that have a delay limit."""
CARD_WEIGHT = 1e-4
"""The cost of each line card."""
_LOAD_NOISE = 1e-9
"""How far a sum of rates may pass a whole number of circuits without needing another."""


@dataclass(frozen=True)
class Rules:
    """What holds in every step: the candidate routes, the equipment and the objective."""

    routes: Routes
    """The network, and the ways across it."""
    wavelengths: int = 40
    """The circuits that a directed fibre holds."""
    high_util: float = 0.95
    """A fibre is hot when more than this share of its wavelengths is lit."""
    ports_per_card: int = 1
    """The duplex ports of a line card."""
    strict_ports: bool = False
    """Count the ports that the migration holds, not only those of the new routing."""
    use_slack: bool = True
    """Without it, this is the resource-only baseline."""

    @property
    def cool_wavelengths(self) -> int:
        """The most circuits on a fibre that is not hot."""
        return math.floor(self.high_util * self.wavelengths)

    @property
    def slack_weight(self) -> int:
        """The weight on the mean slack, which the baseline ignores."""
        return SLACK_WEIGHT if self.use_slack else 0

    def slack(self, demand: Demand, option: Option) -> float:
        """The overfulfilment (1): the share of its delay limit that a demand leaves unused."""
        if not demand.limit_ms:
            return 0.0
        return 1 - self.routes.delay(*option) / demand.limit_ms

    def objective(self, demands: Sequence[Demand], routing: Routing, cards: int = 0) -> float:
        """(2): blocking, hot fibres, slack and cards, in falling weight."""
        lit: Counter[Hop] = Counter()
        for path, count in _circuits(routing).items():
            for fibre in pairwise(path):
                lit[fibre] += count
        cool = self.cool_wavelengths
        hot = sum(count > cool for count in lit.values())
        blocked = len(demands) - len(routing)
        slack = sum(self.slack(demand, option) for demand, option in routing.items())
        return (
            BLOCKING_WEIGHT * blocked
            + HOT_WEIGHT * hot / len(self.routes.network.links)
            + self.slack_weight * (slack / slack_divisor(demands))
            + CARD_WEIGHT * cards
        )

    def cards(self, routing: Routing, old: Routing) -> int:
        """The fewest line cards for a routing that follows `old`: (8) to (10)."""
        if self.strict_ports:
            moved = {
                demand: option for demand, option in routing.items() if old.get(demand) != option
            }
            circuits = _circuits(old, moved)
        else:
            circuits = _circuits(routing)

        between: Counter[Hop] = Counter()
        for path, count in circuits.items():
            between[path[0], path[-1]] += count
        ports: Counter[int] = Counter()
        for node, other in {*between, *(pair[::-1] for pair in between)}:
            ports[node] += max(between[node, other], between[other, node])  # Ports are duplex.
        return sum(math.ceil(count / self.ports_per_card) for count in ports.values())


def slack_divisor(demands: Iterable[Demand]) -> int:
    """What turns a sum of slacks into their mean: the demands with a limit, and at least 1."""
    return max(1, sum(demand.limit_ms is not None for demand in demands))


def fill_circuits(demands: Iterable[Demand]) -> bool:
    """Whether each demand takes one whole circuit, so that none is ever shared."""
    return all(demand.rate == 1 for demand in demands)


def path_loads(*routings: Routing) -> dict[Route, float]:
    """The traffic that these routings together put on each circuit path, in circuits."""
    loads: dict[Route, float] = {}
    for routing in routings:
        for demand, option in routing.items():
            for path in option:
                loads[path] = loads.get(path, 0.0) + demand.rate
    return loads


def _circuits(*routings: Routing) -> dict[Route, int]:
    return {path: math.ceil(load - _LOAD_NOISE) for path, load in path_loads(*routings).items()}
