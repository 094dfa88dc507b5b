"""What equipment draws, and what changes and blocking cost."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from hitless.model.configuration import Circuit
from hitless.model.units import Floats, Ints


@dataclass(frozen=True)
class Watts:
    """What turns a power model's units into watts, and what is drawn whatever the load."""

    per_unit: float
    static: float
    """For each installed chassis."""
    sleeping_port: float


@dataclass(frozen=True)
class PowerModel:
    """Load-dependent power (Feller 2016, 4.26). The published unit is the power of one port pair."""

    port: float
    line_card: float = 0.0
    chassis: float = 0.0
    transit: float = 0.0001
    pairs_per_card: int = 3
    cards_per_chassis: int = 16
    real_cards: bool = False
    """Price the cards and chassis that the active pairs sit on, not the fewest that could hold them."""
    watts: Watts | None = None

    @property
    def circuit(self) -> float:
        """The power of one circuit's two ports. Every price of a circuit starts from this."""
        return 2 * self.port

    @property
    def circuit_in_full(self) -> float:
        """The same with its share of full cards and chassis: half a port pair at each end."""
        return self.circuit + self.pair_slope

    @property
    def pair_slope(self) -> float:
        """The power of cards and chassis for each port pair, where all of them are full."""
        return (self.line_card + self.chassis / self.cards_per_chassis) / self.pairs_per_card

    def reported(self, power: float) -> float:
        """A power in the model's units as results state it: in watts, if the model has them."""
        return power * self.watts.per_unit if self.watts else power

    def idle_watts(self, installed_pairs: Ints) -> float | None:
        """What the installed hardware draws with every port asleep; None unless the model is in watts."""
        if self.watts is None:
            return None
        chassis = np.maximum(self.chassis_for(installed_pairs), 1).sum()
        return float(
            self.watts.static * chassis + 2 * self.watts.sleeping_port * installed_pairs.sum()
        )

    def cards_for(self, pairs: Ints) -> Ints:
        return -(-pairs // self.pairs_per_card)

    def chassis_for(self, pairs: Ints) -> Ints:
        return -(-self.cards_for(pairs) // self.cards_per_chassis)

    def node_power(self, pairs: Ints) -> Floats:
        """The power of the fewest cards and chassis that hold these numbers of port pairs."""
        return float(self.line_card) * self.cards_for(pairs) + float(
            self.chassis
        ) * self.chassis_for(pairs)

    def equipment(self, circuits: Collection[Circuit]) -> float:
        """The power of the ports, cards and chassis that these circuits keep on."""
        pairs = {(route[0], pair) for route, pair, _ in circuits}
        pairs.update((route[-1], pair) for route, _, pair in circuits)
        if self.real_cards:
            cards = {(node, pair // self.pairs_per_card) for node, pair in pairs}
            chassis = {(node, card // self.cards_per_chassis) for node, card in cards}
            return (
                self.circuit * len(circuits)
                + self.line_card * len(cards)
                + self.chassis * len(chassis)
            )
        # Sorted, so that the sum does not depend on the order of a set.
        active = np.array(sorted(Counter(node for node, _ in pairs).values()), dtype=np.int64)
        return self.circuit * len(circuits) + float(self.node_power(active).sum())


FLAT = PowerModel(port=7 / 6)
HIERARCHICAL = PowerModel(port=0.5, line_card=3.0, chassis=16.0)
POWER_MODELS = {"flat": FLAT, "hierarchical": HIERARCHICAL}


@dataclass(frozen=True)
class Penalties:
    """The price of one circuit change, and of blocking (Feller 2016, 4.34 and 4.59)."""

    change: float = 1.0
    blocked_link: float = 40.0
    blocked_traffic: float = 40.0
    unroutable_demand: float = 80.0
