"""Port choices that keep real cards full, and hitless moves that empty a card."""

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


class _PackingSite(Site):
    def __init__(self, inventory: Inventory) -> None:
        super().__init__(inventory)
        self.step, self.per_card = inventory.step, inventory.step.power.pairs_per_card
        self.at: list[list[Circuit]] = [[] for _ in self.installed]
        for circuit in sorted(self.active):
            self._note(circuit)

    def _note(self, circuit: Circuit) -> None:
        for node in circuit.link:
            self.at[node].append(circuit)

    def light(self, circuit: Circuit) -> None:
        super().light(circuit)
        self._note(circuit)

    def _fill(self, node: int) -> Counter[int]:
        """The active pairs on each card."""
        pairs = {_pair_at(circuit, node) for circuit in self.at[node] if circuit in self.active}
        return Counter(pair // self.per_card for pair in pairs)

    def teardown_order(self, circuit: Circuit) -> tuple[float, ...]:
        """After the rule on partners, those on the emptiest cards."""
        fills = [
            self._fill(node)[_pair_at(circuit, node) // self.per_card] for node in circuit.link
        ]
        return *super().teardown_order(circuit)[:-1], -sum(1 / fill for fill in fills)

    def free_pair(self, node: int) -> int | None:
        """On the fullest card that has one; else on an empty card of the fullest chassis."""
        fill, per_chassis = self._fill(node), self.step.power.cards_per_chassis
        shelves = Counter(card // per_chassis for card in fill)

        def order(pair: int) -> tuple[int, int]:
            card = pair // self.per_card
            return -fill[card], -shelves[card // per_chassis]

        within = min(
            self.installed[node],
            self.per_card * (max(fill, default=0) + per_chassis + len(self.at[node])),
        )
        return min(
            (pair for pair in range(within) if (node, pair) not in self.taken),
            key=order,
            default=None,
        )

    def empty_cards(self) -> None:
        for node in range(len(self.installed)):
            fill = self._fill(node)
            if len(fill) > self.step.power.cards_for(sum(fill.values())):  # type: ignore[arg-type]
                for card in sorted(fill, key=lambda card: (fill[card], -card))[:2]:
                    self._try_to_empty(node, card)

    def _try_to_empty(self, node: int, card: int) -> None:
        """Set its circuits up again on other pairs, along the same fibres, if that pays."""
        leaving = [
            c
            for c in self.at[node]
            if c in self.active and _pair_at(c, node) // self.per_card == card
        ]
        channels = Counter(hop for circuit in leaving for hop in pairwise(circuit.route))
        if not self.previous.issuperset(leaving) or any(
            self.free[hop] < need for hop, need in channels.items()
        ):
            return
        power, active, taken = (
            self.step.power.equipment(self.active),
            set(self.active),
            set(self.taken),
        )
        free, full = dict(self.free), set(self.full)
        self.active.difference_update(leaving)
        moved: dict[tuple[int, int], int | None] = {}
        for circuit in leaving:
            ends = [(end, _pair_at(circuit, end)) for end in circuit.link]
            source, target = (moved.setdefault(end, self.free_pair(end[0])) for end in ends)
            if source is None or target is None:
                break
            self.light(Circuit(circuit.route, source, target))
        else:
            saved = power - self.step.power.equipment(self.active)
            if saved * PAYBACK_STEPS > 2 * len(leaving) * self.step.penalties.change:
                return
        self.active, self.taken, self.free, self.full = active, taken, free, full


def _pair_at(circuit: Circuit, node: int) -> int:
    return circuit.source_pair if circuit.route[0] == node else circuit.target_pair


@dataclass(frozen=True)
class PackedEngine:
    """Any engine, with its circuits put on other ports. Their numbers and the flows stay."""

    engine: Engine

    def solve(self, step: Step, budget: Budget) -> Proposal:
        proposal = self.engine.solve(step, budget)
        found, site = proposal.configuration, _PackingSite(Inventory(step))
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
