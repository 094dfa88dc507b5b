"""What equipment draws, and what changes and blocking cost."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral, Real

import numpy as np

from hitless.model.configuration import Circuit
from hitless.model.errors import InputError
from hitless.model.units import Floats, Ints

_LARGEST_PRICE = 1e100
"""Far above any real figure, and far below where a cost would overflow."""
_MOST_SLOTS = 10**9
"""The most that a card or a chassis holds."""

_RECENT_SETS = 8
"""A step's meters and audits ask for the power of the same few sets of circuits."""


@dataclass(frozen=True)
class Watts:
    """What turns a power model's units into watts, and what is drawn whatever the load."""

    per_unit: float
    """The watts in one unit of the power model."""
    static: float
    """The watts that each installed chassis always draws."""
    sleeping_port: float
    """The watts that each installed port draws even when it is off."""


@dataclass(frozen=True)
class PowerModel:
    """The power that depends on the load (Feller 2016, 4.26).

    Ports sit in pairs on line cards, and cards sit in chassis. A card or chassis draws power while
    any of its ports is active. All figures share one unit; in the published models it is the
    power of one port pair.
    """

    port: float
    """The power of one active port. A circuit has two."""
    line_card: float = 0.0
    """The power of one active line card, without its ports."""
    chassis: float = 0.0
    """The power of one active chassis, without its cards."""
    transit: float = 0.0001
    """The power for one circuit equivalent of traffic to pass through one router."""
    pairs_per_card: int = 3
    """The port pairs that a line card holds."""
    cards_per_chassis: int = 16
    """The line cards that a chassis holds."""
    real_cards: bool = False
    """Whether to price the cards and chassis that the active pairs sit on, in the order of their
    numbers. Otherwise the fewest that could hold those pairs are priced."""
    watts: Watts | None = None
    """The conversion to watts; None if the model has only relative figures."""

    @property
    def circuit(self) -> float:
        """The power of one circuit's two ports. Every price of a circuit starts from this."""
        return 2 * self.port

    @property
    def circuit_in_full(self) -> float:
        """A circuit's power with its share of full cards and chassis: half a pair at each end."""
        return self.circuit + self.pair_slope

    @property
    def pair_slope(self) -> float:
        """The power of cards and chassis for each port pair, where all of them are full."""
        return (self.line_card + self.chassis / self.cards_per_chassis) / self.pairs_per_card

    def reported(self, power: float) -> float:
        """A power in the model's units as results state it: in watts, if the model has them."""
        return power * self.watts.per_unit if self.watts else power

    def idle_watts(self, installed_pairs: Ints) -> float | None:
        """What nodes with these numbers of port pairs draw together with every port asleep.

        Each node has at least one chassis. The result is None unless the model is in watts.
        """
        if self.watts is None:
            return None
        chassis = np.maximum(self.chassis_for(installed_pairs), 1).sum()
        sleeping_pair = 2 * self.watts.sleeping_port
        return float(self.watts.static * chassis + sleeping_pair * installed_pairs.sum())

    def cards_for(self, pairs: Ints) -> Ints:
        """The fewest line cards that hold each of these numbers of port pairs."""
        return _divide_up(pairs, self.pairs_per_card)

    def chassis_for(self, pairs: Ints) -> Ints:
        """The fewest chassis that hold each of these numbers of port pairs."""
        return _divide_up(self.cards_for(pairs), self.cards_per_chassis)

    def node_power(self, pairs: Ints) -> Floats:
        """The power of the fewest cards and chassis that hold each of these numbers of pairs."""
        card_power = float(self.line_card) * self.cards_for(pairs)
        chassis_power = float(self.chassis) * self.chassis_for(pairs)
        return card_power + chassis_power

    def equipment(self, circuits: Collection[Circuit]) -> float:
        """The power of the ports, cards and chassis that these circuits keep on."""
        return _equipment(self, frozenset(circuits))


@lru_cache(maxsize=_RECENT_SETS)
def _equipment(power: PowerModel, circuits: frozenset[Circuit]) -> float:
    port_power = power.circuit * len(circuits)
    pairs = {(route[0], pair) for route, pair, _ in circuits}
    pairs.update([(route[-1], pair) for route, _, pair in circuits])
    if power.real_cards:
        cards = {(node, pair // power.pairs_per_card) for node, pair in pairs}
        chassis = {(node, card // power.cards_per_chassis) for node, card in cards}
        return port_power + power.line_card * len(cards) + power.chassis * len(chassis)
    pairs_at = Counter([node for node, _ in pairs])
    # Sorted, so that the sum does not depend on the order of a set.
    active = np.array(sorted(pairs_at.values()), dtype=np.int64)
    return port_power + float(power.node_power(active).sum())


def _divide_up(amounts: Ints, divisor: int) -> Ints:
    return -(-amounts // divisor)


FLAT = PowerModel(port=7 / 6)
"""The thesis's model in which all power goes with the ports."""
HIERARCHICAL = PowerModel(port=0.5, line_card=3.0, chassis=16.0)
"""The thesis's model in which cards and chassis draw power of their own."""
POWER_MODELS = {"flat": FLAT, "hierarchical": HIERARCHICAL}
"""The published models by name."""


@dataclass(frozen=True)
class Penalties:
    """What a step's cost adds to its power (Feller 2016, 4.34 and 4.59), in the same unit."""

    change: float = 1.0
    """For each circuit that is set up or torn down."""
    blocked_link: float = 40.0
    """For each virtual link whose load is above its capacity."""
    blocked_traffic: float = 40.0
    """For each circuit equivalent that is beyond a link's capacity, or has no path."""
    unroutable_demand: float = 80.0
    """For each demand that is not routed in full."""


def check_prices(power: PowerModel, penalties: Penalties) -> None:
    """Raises `InputError` for a figure that no cost can be worked out with."""
    _check_range(
        "power",
        port=power.port,
        line_card=power.line_card,
        chassis=power.chassis,
        transit=power.transit,
    )
    _check_range("penalties", **vars(penalties))
    for slots in (power.pairs_per_card, power.cards_per_chassis):
        if not (isinstance(slots, int | Integral) and 1 <= int(slots) <= _MOST_SLOTS):
            raise InputError(
                "power: pairs_per_card and cards_per_chassis must be whole numbers "
                f"from 1 to {_MOST_SLOTS:,}, not {slots!r}"
            )


def _check_range(owner: str, **prices: object) -> None:
    for name, price in prices.items():
        if not (isinstance(price, float | Real) and 0 <= float(price) <= _LARGEST_PRICE):
            raise InputError(
                f"{owner}.{name}: expected a number from 0 to {_LARGEST_PRICE:g}, not {price!r}"
            )
