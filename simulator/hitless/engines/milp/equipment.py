"""The integer half of the exact model: circuits, port pairs, cards and chassis.

A *link* is a directed virtual link. A *node pair* is the two links between two nodes, which share
their port pairs. Two opposite circuits are *badly paired* if each sits on port pairs of its own.
"""

from itertools import pairwise

import numpy as np

from hitless.engines.inventory import Inventory
from hitless.model.units import Bools, Floats, Ints
from hitless.solvers.program import Program


class Equipment:
    """Variables and rows for the links in `allowed`, which must cover the previous circuits.

    Changes are priced by `kept`, or with `printed` by the thesis's `changed`. Both price them
    alike, but only `kept` can describe previous circuits that are badly paired.
    """

    circuits: Ints
    """A variable for each link: its circuits after the step."""
    pairs: Ints
    """A variable for each node pair: the port pairs at each end that are active after the step."""
    held: Ints
    """The same during the step, when the claimed circuits still have their ports."""
    cards: Ints
    """A variable for each node: its active line cards."""
    chassis: Ints
    """A variable for each node: its active chassis."""
    changed: Ints
    """If `printed`, a variable for each link: its circuits that are set up or torn down."""
    kept: Ints
    """Otherwise, a variable for each link with previous circuits: how many of them stay."""
    new: Ints
    """If routes are pinned, a variable for each link: its circuits that need free channels."""

    def __init__(
        self, program: Program, inventory: Inventory, allowed: Bools, printed: bool = False
    ) -> None:
        self.program = program
        self.inventory = inventory
        self.links = np.nonzero(allowed)
        """The links' sources and targets. As an index, it picks them from a matrix."""
        self.sources, self.targets = self.links
        self._printed = printed
        self._previous = inventory.previous[self.links]

        self._node_pairs = np.nonzero(np.triu(allowed | allowed.T))
        lower_nodes, higher_nodes = self._node_pairs
        numbers = np.zeros(allowed.shape, dtype=np.int64)
        numbers[lower_nodes, higher_nodes] = np.arange(len(lower_nodes))
        self._node_pair_of = (numbers + numbers.T)[self.links]
        """For each link, the number of its node pair."""
        self._lit_before = np.flatnonzero(self._previous)
        """The numbers of the links with previous circuits."""
        badly_paired = inventory.duplex_pairs < np.minimum(inventory.previous, inventory.previous.T)
        self._badly_paired = badly_paired[self._node_pairs]
        """For each node pair, whether any of its previous circuits are."""

        self._add_circuits_and_ports()
        self._add_cards()
        if printed:
            self._add_changed()
        else:
            self._add_kept()
            self._add_bad_pairing()
        if inventory.pinned:
            self._add_channels()

    def _add_circuits_and_ports(self) -> None:
        program = self.program
        inventory = self.inventory
        spare_ports = inventory.ports - inventory.claimed_pairs.sum(axis=1)
        most_pairs = inventory.claimed_pairs + np.minimum.outer(spare_ports, spare_ports)
        most_circuits = np.where(inventory.openable, most_pairs, inventory.claimed)[self.links]
        self.circuits = program.variables(
            len(most_circuits), upper=most_circuits, cost=inventory.step.power.circuit, integer=True
        )
        claimed = inventory.claimed_pairs[self._node_pairs]
        most = most_pairs[self._node_pairs]
        self.pairs = program.variables(len(most), upper=most, integer=True)
        self.held = program.variables(len(most), lower=claimed, upper=most, integer=True)

        program.at_most(0, (self.circuits, 1), (self.pairs[self._node_pair_of], -1))
        program.at_most(0, (self.pairs, 1), (self.held, -1))
        self._add_at_both_ends(program.rows(inventory.size, upper=inventory.ports), self.held)

    def _add_at_both_ends(self, node_rows: Ints, per_node_pair: Ints) -> None:
        for ends in self._node_pairs:
            self.program.add(node_rows[ends], per_node_pair)

    def _add_cards(self) -> None:
        program = self.program
        power = self.inventory.step.power
        ports = self.inventory.ports
        self.cards = program.variables(
            len(ports), upper=power.cards_for(ports), cost=power.line_card, integer=True
        )
        self.chassis = program.variables(
            len(ports), upper=power.chassis_for(ports), cost=power.chassis, integer=True
        )
        pairs_fit_cards = program.at_most(0, (self.cards, -power.pairs_per_card))
        self._add_at_both_ends(pairs_fit_cards, self.pairs)
        program.at_most(0, (self.cards, 1), (self.chassis, -power.cards_per_chassis))

    def _add_changed(self) -> None:
        """`changed` is at least the distance between `circuits` and the previous ones."""
        program = self.program
        price = self.inventory.step.penalties.change
        most = np.maximum(program.upper[self.circuits], self._previous)
        self.changed = program.variables(len(most), upper=most, cost=price, integer=True)
        program.at_most(self._previous, (self.circuits, 1), (self.changed, -1))
        program.at_most(-self._previous, (self.circuits, -1), (self.changed, -1))

    def _add_kept(self) -> None:
        """A link's changes are `circuits - kept` set-ups and `previous - kept` tear-downs."""
        program = self.program
        price = self.inventory.step.penalties.change
        most = self._previous[self._lit_before]
        self.kept = program.variables(len(most), upper=most, cost=-2 * price, integer=True)
        program.cost[self.circuits] += price
        program.offset += price * float(self._previous.sum())
        program.at_most(0, (self.kept, 1), (self.circuits[self._lit_before], -1))

    def _kept_on_bad_pairs(self) -> tuple[Ints, Ints]:
        """The numbers of the links in badly paired node pairs, and their `kept` variables."""
        affected = self._badly_paired[self._node_pair_of[self._lit_before]]
        return self._lit_before[affected], self.kept[affected]

    def _add_bad_pairing(self) -> None:
        """Where circuits are badly paired, it may pay to replace one and so free its port pairs."""
        program = self.program
        links, kept = self._kept_on_bad_pairs()
        node_pairs = self._node_pair_of[links]

        # Kept circuits share only the port pairs that they shared before.
        bad = self._badly_paired
        shared = self.inventory.duplex_pairs[self._node_pairs]
        rows = np.zeros(len(bad), dtype=np.int64)
        rows[bad] = program.at_most(shared[bad], (self.pairs[bad], -1))
        program.add(rows[node_pairs], kept)

        # A new circuit needs a port of its own, beside those of all previous ones on its link.
        program.at_most(
            -self._previous[links],
            (self.circuits[links], 1),
            (kept, -1),
            (self.held[node_pairs], -1),
        )

    def _add_channels(self) -> None:
        """The new circuits on the pinned routes over a fibre link fit its free channels."""
        program = self.program
        inventory = self.inventory
        most = program.upper[self.circuits]
        self.new = program.variables(len(most), upper=most, integer=True)
        program.at_most(inventory.claimed[self.links], (self.circuits, 1), (self.new, -1))

        # Channels may be as good as endless, and no more circuits than ports can use them.
        free = np.minimum(list(inventory.free_channels.values()), inventory.ports.sum())
        rows = program.rows(len(free), upper=free)
        row_of_fibre = dict(zip(inventory.free_channels, rows, strict=True))
        links = zip(self.sources.tolist(), self.targets.tolist(), strict=True)
        for link, new in zip(links, self.new, strict=True):
            fibres = pairwise(inventory.pinned.get(link, ()))
            program.add(np.array([row_of_fibre[fibre] for fibre in fibres], dtype=np.int64), new)

    def limit(self, least: Ints, most: Ints) -> None:
        """Hold each link's circuits between its entries in these two matrices."""
        self.program.lower[self.circuits] = least[self.links]
        self.program.upper[self.circuits] = most[self.links]

    def matrix(self, per_link: Floats | Ints) -> Floats:
        """A value for each link as a matrix over the nodes, with 0 where the model has no link."""
        size = self.inventory.size
        matrix = np.zeros((size, size))
        matrix[self.links] = per_link
        return matrix

    def read(self, values: Floats) -> tuple[Ints, Ints]:
        """Two matrices: the circuits of a solution, and how many of them are previous ones."""
        counts = np.rint(values[self.circuits])
        kept = np.minimum(counts, self._previous)
        # Replacing a circuit helps only on bad pairs, and `new` has no channels for it.
        if not self._printed and not self.inventory.pinned:
            links, variables = self._kept_on_bad_pairs()
            kept[links] = np.rint(values[variables])
        return self.matrix(counts).astype(np.int64), self.matrix(kept).astype(np.int64)

    def write(self, values: Floats, counts: Ints) -> None:
        """Set these variables in `values` to describe `counts`, with as many kept as can be."""
        inventory = self.inventory
        power = inventory.step.power
        kept = np.minimum(counts, inventory.previous)
        pairs_of_kept = kept + kept.T - inventory.duplex_pairs
        pairs = np.maximum(np.maximum(counts, counts.T), pairs_of_kept)
        values[self.circuits] = counts[self.links]
        values[self.pairs] = pairs[self._node_pairs]
        values[self.held] = np.maximum(pairs, inventory.claimed_pairs)[self._node_pairs]
        values[self.cards] = power.cards_for(pairs.sum(axis=1))
        values[self.chassis] = power.chassis_for(pairs.sum(axis=1))
        if self._printed:
            values[self.changed] = np.abs(counts - inventory.previous)[self.links]
        else:
            values[self.kept] = kept[self.links][self._lit_before]
        if inventory.pinned:
            values[self.new] = np.maximum(counts - inventory.claimed, 0)[self.links]
