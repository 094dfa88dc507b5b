"""The integer half of the exact model: circuits, port pairs, cards and chassis."""

from itertools import pairwise

import numpy as np

from hitless.engines.inventory import Inventory
from hitless.model.units import Bools, Floats, Ints
from hitless.solvers.program import Program


class Equipment:
    """Variables and rows for the virtual links in `allowed`, which must cover the previous circuits.

    `kept` stands in for the thesis's `changed` unless `printed` is set. It prices changes alike, and also
    describes previous circuits that are badly paired.
    """

    def __init__(
        self, program: Program, inventory: Inventory, allowed: Bools, printed: bool = False
    ) -> None:
        self.program, self.inventory, self.printed = program, inventory, printed
        step, ports = inventory.step, inventory.ports
        self.sources, self.targets = self.links = np.nonzero(allowed)
        self.ends = np.nonzero(np.triu(allowed | allowed.T))
        pair_index = np.zeros(allowed.shape, dtype=np.int64)
        pair_index[self.ends] = pair_index[self.ends[::-1]] = np.arange(len(self.ends[0]))
        self.pair_of = pair_index[self.links]
        self.previous = inventory.previous[self.links]

        spare = ports - inventory.claimed_pairs.sum(axis=1)
        most = inventory.claimed_pairs + np.minimum.outer(spare, spare)
        upper = np.where(inventory.openable, most, inventory.claimed)[self.links]
        self.circuits = program.variables(
            len(upper), upper=upper, cost=step.power.circuit, integer=True
        )
        shape, limit = len(self.ends[0]), most[self.ends]
        self.pairs = program.variables(shape, upper=limit, integer=True)
        self.held = program.variables(
            shape, lower=inventory.claimed_pairs[self.ends], upper=limit, integer=True
        )
        program.at_most(0, (self.circuits, 1), (self.pairs[self.pair_of], -1))
        program.at_most(0, (self.pairs, 1), (self.held, -1))
        self._sum_at_nodes(program.rows(inventory.size, upper=ports), self.held)
        self._add_cards()
        if printed:
            self._add_changed()
        else:
            self._add_kept()
        if inventory.pinned:
            self._add_channels()

    def _sum_at_nodes(self, rows: Ints, per_pair: Ints) -> None:
        for end in self.ends:
            self.program.add(rows[end], per_pair)

    def _add_cards(self) -> None:
        program, power, ports = self.program, self.inventory.step.power, self.inventory.ports
        size = len(ports)
        self.cards = program.variables(
            size, upper=power.cards_for(ports), cost=power.line_card, integer=True
        )
        self.chassis = program.variables(
            size, upper=power.chassis_for(ports), cost=power.chassis, integer=True
        )
        self._sum_at_nodes(program.at_most(0, (self.cards, -power.pairs_per_card)), self.pairs)
        program.at_most(0, (self.cards, 1), (self.chassis, -power.cards_per_chassis))

    def _add_changed(self) -> None:
        program, change = self.program, self.inventory.step.penalties.change
        upper = np.maximum(program.upper[self.circuits], self.previous)
        self.changed = program.variables(len(upper), upper=upper, cost=change, integer=True)
        program.at_most(self.previous, (self.circuits, 1), (self.changed, -1))
        program.at_most(-self.previous, (self.circuits, -1), (self.changed, -1))

    def _add_kept(self) -> None:
        program, inventory = self.program, self.inventory
        change = inventory.step.penalties.change
        self.old = old = np.flatnonzero(self.previous)
        self.kept = program.variables(
            len(old), upper=self.previous[old], cost=-2 * change, integer=True
        )
        program.cost[self.circuits] += change
        program.offset += change * float(self.previous.sum())
        program.at_most(0, (self.kept, 1), (self.circuits[old], -1))

        badly = (inventory.duplex_pairs < np.minimum(inventory.previous, inventory.previous.T))[
            self.ends
        ]
        mine = badly[self.pair_of[old]]
        links, kept = old[mine], self.kept[mine]
        # Kept circuits share only the pairs that they shared before, and a new one needs a port of its own.
        rows = np.zeros(len(badly), dtype=np.int64)
        rows[badly] = program.at_most(
            inventory.duplex_pairs[self.ends][badly], (self.pairs[badly], -1)
        )
        program.add(rows[self.pair_of[links]], kept)
        held = self.held[self.pair_of[links]]
        program.at_most(-self.previous[links], (self.circuits[links], 1), (kept, -1), (held, -1))
        self._movable = np.zeros(len(self.previous), dtype=bool)
        self._movable[links] = True

    def _add_channels(self) -> None:
        program, inventory = self.program, self.inventory
        self.new = program.variables(
            len(self.circuits), upper=program.upper[self.circuits], integer=True
        )
        program.at_most(inventory.claimed[self.links], (self.circuits, 1), (self.new, -1))
        free = np.minimum(list(inventory.free_channels.values()), inventory.ports.sum())
        row_of = dict(
            zip(inventory.free_channels, program.rows(len(free), upper=free), strict=True)
        )
        for new, link in zip(
            self.new, zip(self.sources.tolist(), self.targets.tolist(), strict=True), strict=True
        ):
            hops = pairwise(inventory.pinned.get(link, ()))
            program.add(np.array([row_of[hop] for hop in hops], dtype=np.int64), new)

    def matrix(self, per_link: Floats | Ints) -> Floats:
        result = np.zeros((self.inventory.size,) * 2)
        result[self.links] = per_link
        return result

    def read(self, values: Floats) -> tuple[Ints, Ints]:
        """The circuits of a solution, and how many of them are previous ones."""
        counts = np.rint(values[self.circuits])
        kept = np.minimum(counts, self.previous)
        if not self.printed and not self.inventory.pinned:
            kept[self.old] = np.where(
                self._movable[self.old], np.rint(values[self.kept]), kept[self.old]
            )
        return self.matrix(counts).astype(np.int64), self.matrix(kept).astype(np.int64)

    def write(self, values: Floats, counts: Ints) -> None:
        """Set these variables in `values` to describe `counts`."""
        inventory, power = self.inventory, self.inventory.step.power
        kept = np.minimum(counts, inventory.previous)
        pairs = np.maximum(np.maximum(counts, counts.T), kept + kept.T - inventory.duplex_pairs)
        values[self.circuits] = counts[self.links]
        values[self.pairs] = pairs[self.ends]
        values[self.held] = np.maximum(pairs, inventory.claimed_pairs)[self.ends]
        values[self.cards] = power.cards_for(pairs.sum(axis=1))
        values[self.chassis] = power.chassis_for(pairs.sum(axis=1))
        if self.printed:
            values[self.changed] = np.abs(counts - inventory.previous)[self.links]
        else:
            values[self.kept] = kept[self.links][self.old]
        if inventory.pinned:
            values[self.new] = np.maximum(counts - inventory.claimed, 0)[self.links]
