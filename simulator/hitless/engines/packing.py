"""Port choices that keep real cards full, and hitless moves that empty a card.

An engine's circuits are built again, with new ones on the fullest cards and those on the emptiest
torn down first. Then each node that has more cards on than it needs tries to move the circuits of
its emptiest cards elsewhere. A card's *fill* is its number of active port pairs.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from hitless.engines.inventory import Inventory, Plan
from hitless.engines.realisation import Site
from hitless.model.configuration import Circuit, Configuration, count_circuits
from hitless.model.errors import InvalidConfiguration
from hitless.model.evaluation import evaluate
from hitless.model.step import Budget, Engine, Proposal, Step

PAYBACK_STEPS = 4
"""A move must save its change cost within this many steps."""
_CARDS_TRIED = 2
"""The cards that a node tries to empty in one step."""
_CHANGES_PER_MOVE = 2
"""Moving a circuit is one set-up and one tear-down."""


class _PackingSite(Site):
    """A site that chooses ports by the cards that they sit on."""

    def __init__(self, inventory: Inventory) -> None:
        super().__init__(inventory)
        self._power = inventory.step.power
        self._change_price = inventory.step.penalties.change
        self._pairs_per_card = self._power.pairs_per_card
        self._ending_at: list[list[Circuit]] = [[] for _ in self.installed]
        """For each node, the circuits from or to it that have been active at any time."""
        for circuit in sorted(self.active):
            self._note(circuit)

    def _note(self, circuit: Circuit) -> None:
        for node in circuit.link:
            self._ending_at[node].append(circuit)

    def light(self, circuit: Circuit) -> None:
        """As at any site, and list the circuit at its two ends."""
        super().light(circuit)
        self._note(circuit)

    def _active_at(self, node: int) -> list[Circuit]:
        return [circuit for circuit in self._ending_at[node] if circuit in self.active]

    def _card_at(self, circuit: Circuit, node: int) -> int:
        return _pair_at(circuit, node) // self._pairs_per_card

    def _fills(self, node: int) -> Counter[int]:
        """The active pairs on each card that has any."""
        pairs = {_pair_at(circuit, node) for circuit in self._active_at(node)}
        return Counter(pair // self._pairs_per_card for pair in pairs)

    def teardown_order(self, circuit: Circuit) -> tuple[float, ...]:
        """As at any site, but those on the emptiest cards go first, not the longest."""
        partnered, reserved, _ = super().teardown_order(circuit)
        fills = [self._fills(node)[self._card_at(circuit, node)] for node in circuit.link]
        share_of_cards = sum(1 / fill for fill in fills)
        return partnered, reserved, -share_of_cards

    def free_pair(self, node: int) -> int | None:
        """One on the fullest card that has any; else on an empty card of the fullest chassis."""
        fills = self._fills(node)
        cards_per_chassis = self._power.cards_per_chassis
        active_cards = Counter(card // cards_per_chassis for card in fills)

        def fullest_first(pair: int) -> tuple[int, int]:
            card = pair // self._pairs_per_card
            return -fills[card], -active_cards[card // cards_per_chassis]

        # A node may have no end of pairs, and those beyond these cards are no better.
        cards = max(fills, default=0) + cards_per_chassis + len(self._ending_at[node])
        pairs = range(min(self.installed[node], self._pairs_per_card * cards))
        free = (pair for pair in pairs if (node, pair) not in self.taken)
        return min(free, key=fullest_first, default=None)

    def empty_cards(self) -> None:
        """At each node whose pairs would fit on fewer cards, try to clear the emptiest."""
        for node in range(len(self.installed)):
            fills = self._fills(node)
            needed = self._power.cards_for(fills.total())  # type: ignore[arg-type]
            if len(fills) > needed:
                emptiest = sorted(fills, key=lambda card: (fills[card], -card))
                for card in emptiest[:_CARDS_TRIED]:
                    self._try_to_empty(node, card)

    def _try_to_empty(self, node: int, card: int) -> None:
        """Set a card's circuits up again on other pairs, along the same fibres, if that pays."""
        leaving = [
            circuit for circuit in self._active_at(node) if self._card_at(circuit, node) == card
        ]
        if not self.previous.issuperset(leaving) or not self._has_channels_for(leaving):
            return
        power_before = self._power.equipment(self.active)
        snapshot = set(self.active), set(self.taken), dict(self.free_channels), set(self.full)
        if self._move(leaving):
            saving = power_before - self._power.equipment(self.active)
            if saving * PAYBACK_STEPS > _CHANGES_PER_MOVE * len(leaving) * self._change_price:
                return
        self.active, self.taken, self.free_channels, self.full = snapshot

    def _has_channels_for(self, circuits: list[Circuit]) -> bool:
        needs = Counter(hop for circuit in circuits for hop in pairwise(circuit.route))
        return all(self.free_channels[hop] >= need for hop, need in needs.items())

    def _move(self, circuits: list[Circuit]) -> bool:
        """Put these circuits on free pairs. False if those run out, with the move half done."""
        self.active.difference_update(circuits)
        # Partners had the same pairs, so they get the same new ones.
        new_pairs: dict[tuple[int, int], int | None] = {}

        def new_pair(node: int, old_pair: int) -> int | None:
            return new_pairs.setdefault((node, old_pair), self.free_pair(node))

        for route, old_source_pair, old_target_pair in circuits:
            source_pair = new_pair(route[0], old_source_pair)
            target_pair = new_pair(route[-1], old_target_pair)
            if source_pair is None or target_pair is None:
                return False
            self.light(Circuit(route, source_pair, target_pair))
        return True


def _pair_at(circuit: Circuit, node: int) -> int:
    return circuit.source_pair if circuit.route[0] == node else circuit.target_pair


@dataclass(frozen=True)
class PackedEngine:
    """Any engine, with its circuits put on other ports. Their numbers and the flows stay."""

    engine: Engine
    """The engine that decides the circuit counts and the flows."""

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """The engine's answer on packed cards, or as it is if it cannot be built that way."""
        proposal = self.engine.solve(step, budget)
        found = proposal.configuration
        site = _PackingSite(Inventory(step))
        evaluate(step, found)  # New ports must not hide an engine's fault.
        site.build(Plan(count_circuits(found.circuits, step.network.size), found.flows))
        site.empty_cards()
        packed = Configuration(frozenset(site.active), found.flows)
        if len(packed.circuits) < len(found.circuits):
            return proposal
        try:
            evaluate(step, packed)
        except InvalidConfiguration:  # Another route may pass a delay limit.
            return proposal
        return Proposal(packed, proposal.bound, proposal.fallback)
