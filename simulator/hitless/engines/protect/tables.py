"""Lay a step out as the tables of the protected search, and build circuits from their counts."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from hitless.engines.inventory import Inventory
from hitless.engines.protect.routes import routes_of
from hitless.engines.protect.state import (
    INTACT,
    NONE,
    UNIT,
    Border,
    Candidate,
    Fibre,
    Link,
    Node,
    Routing,
    Shift,
    Situation,
    State,
    Totals,
)
from hitless.engines.protect.tuning import Tuning
from hitless.engines.records import Rows, as_table
from hitless.model.configuration import Circuit
from hitless.model.network import Network, Route
from hitless.model.protection import demands_after_cuts, fibre_of, joined_by
from hitless.model.step import Step
from hitless.model.units import CIRCUIT_CAPACITY, Floats, Ints

_LEARNED_BORDERS_PER_NODE = 6
"""More borders reject more moves early, but make every move slower."""
_JOURNAL_LENGTH = 2**17
_MOST_SWITCHES = 128
"""These two limit what one move can change and still be undone."""
_INTACT_WEIGHT_PER_CUT = 10
"""Carrying comes first: excess in the intact network outweighs that after all cuts together."""
_SCARCITY_EXPONENT = 4
"""The price of a port pair rises with the share in use, to this power less one."""
_REMEMBERED_OFFERS = 8


def _packed(network: Network, routes: Sequence[Route]) -> Ints:
    """A row for each route: its source, its target, its number of links, and those links."""
    numbers = {hop: number for number, hop in enumerate(network.km)}
    rows = np.zeros((len(routes), 2 + network.size), dtype=np.int64)
    for row, route in zip(rows, routes, strict=True):
        links = [numbers[hop] for hop in pairwise(route)]
        row[: 3 + len(links)] = route[0], route[-1], len(links), *links
    return rows


_packed_offer = lru_cache(_REMEMBERED_OFFERS)(_packed)


class Layout:
    """What the rows of a step's tables stand for. `start` are circuits that must have a row."""

    def __init__(self, step: Step, start: Collection[Circuit]) -> None:
        self.step = step
        self.inventory = Inventory(step)
        self.demands_after = demands_after_cuts(step)
        """The demands after each cut. The situations from 1 on are these cuts, in this order."""

        offered = routes_of(step).routes
        # The previous circuits are cheapest, so they come first on each link.
        claimed = sorted(step.previous) + sorted(step.claimed - step.previous)
        own_routes = sorted({circuit.route for circuit in start if circuit not in step.claimed})
        others = [circuit.route for circuit in claimed] + own_routes
        packed = np.vstack([_packed(step.network, others), _packed_offer(step.network, offered)])
        order = np.argsort(packed[:, 0] * step.network.size + packed[:, 1], kind="stable")
        rows = np.argsort(order).tolist()
        self._packed = packed[order]
        self._meanings: list[Circuit | Route] = [*claimed, *own_routes, *offered]
        self._order: Ints = order
        self._claimed_rows = dict(zip(claimed, rows, strict=False))
        self._route_rows = dict(zip(own_routes, rows[len(claimed) :], strict=False))

    def rows_of(self, circuits: Iterable[Circuit]) -> Ints:
        """The candidate of each of these circuits, which are claimed or among the `start`."""
        rows = [
            self._claimed_rows[circuit]
            if circuit in self._claimed_rows
            else self._route_rows[circuit.route]
            for circuit in sorted(circuits)
        ]
        return np.array(rows, dtype=np.int64)

    def chosen(self, counts: Ints) -> tuple[set[Circuit], Counter[Route]]:
        """Given each candidate's count: the claimed circuits that are lit, and the new routes."""
        claimed = set()
        new: Counter[Route] = Counter()
        for row in np.flatnonzero(counts).tolist():
            meaning = self._meanings[self._order[row]]
            if isinstance(meaning, Circuit):
                claimed.add(meaning)
            else:
                new[meaning] += int(counts[row])
        return claimed, new

    def _candidates(self) -> Rows[Candidate]:
        step = self.step
        candidates = Candidate.table(len(self._packed))
        for column, name in enumerate(("source", "target", "hops")):
            candidates[name] = self._packed[:, column]
        candidates["partner"] = NONE
        rows = list(self._claimed_rows.values())
        by_output = {(c.route[0], c.source_pair): row for c, row in self._claimed_rows.items()}
        far_ends = ((circuit.route[-1], circuit.target_pair) for circuit in self._claimed_rows)
        candidates["partner"][rows] = [by_output.get(end, NONE) for end in far_ends]
        candidates["claimed"][rows] = True
        candidates["previous"][rows[: len(step.previous)]] = True
        changes = np.where(candidates["previous"], -1, 1)
        candidates["price"] = step.power.circuit + step.penalties.change * changes
        return candidates

    def _links(self, candidates: Rows[Candidate]) -> Rows[Link]:
        size = self.step.network.size
        links = Link.table(size * size)
        numbers = candidates["source"] * size + candidates["target"]
        links["first"] = np.searchsorted(numbers, np.arange(size * size))
        links["end"] = np.searchsorted(numbers, np.arange(size * size), side="right")
        lone = candidates["claimed"] & (candidates["partner"] == NONE)
        links["lone"] = np.bincount(numbers[lone], minlength=size * size)
        links["demand"] = self.inventory.demands.ravel() / self.step.max_utilisation
        return links

    def _fibres(self) -> Rows[Fibre]:
        situations = {cut: k for k, cut in enumerate(self.demands_after, start=1)}
        free_channels = self.inventory.free_channels
        fibres = Fibre.table(len(free_channels))
        fibres["free"] = [min(free, UNIT) for free in free_channels.values()]
        fibres["cut"] = [situations.get(fibre_of(hop), INTACT) for hop in free_channels]
        return fibres

    def _situations(self) -> Rows[Situation]:
        situations = Situation.table(1 + len(self.demands_after))
        situations["capacity"] = round(CIRCUIT_CAPACITY * UNIT)
        situations["weight"] = 1.0
        intact = situations[INTACT]
        intact.capacity = math.ceil(intact.capacity * self.step.max_utilisation)
        intact.weight = _INTACT_WEIGHT_PER_CUT * len(situations)
        return situations

    def _routing(self) -> Routing:
        size = self.step.network.size
        intact = self.inventory.demands * joined_by(self.demands_after, size)
        wanted = (np.stack([intact, *self.demands_after.values()]) * UNIT).astype(np.int64)

        def zeros(dimensions: int) -> Ints:
            return np.zeros((len(wanted), *[size] * dimensions), dtype=np.int64)

        return Routing(wanted, zeros(3), zeros(2), zeros(2), zeros(2), zeros(1), zeros(1))

    def _node_prices(self, ports: Ints, tuning: Tuning, scale: float) -> tuple[Floats, Floats]:
        power = self.step.power
        pairs = np.arange(ports.max(initial=0) + 2)
        node_power = power.node_power(pairs)
        smoothing = tuning.smoothing * (power.pair_slope * pairs - node_power)
        installed = np.array([max(1, count) for count in self.step.hardware.port_pairs], float)
        in_use = pairs / installed[:, None]
        scarcity = installed[:, None] * in_use**_SCARCITY_EXPONENT / _SCARCITY_EXPONENT
        return node_power, smoothing + scale * tuning.scarcity_price * scarcity

    def new_state(self, tuning: Tuning, seed: int) -> State:
        """The tables, with no circuit lit and no traffic routed."""
        step = self.step
        size = step.network.size
        totals = Totals.table()
        totals["random"] = seed
        totals["guidance_weight"] = 1.0
        totals["scale"] = scale = step.power.circuit_in_full or 1.0
        ports = usable_ports(self.inventory)
        nodes = Node.table(size)
        nodes["free"] = ports - self.inventory.claimed_pairs.sum(axis=1)
        node_power, node_guidance = self._node_prices(ports, tuning, scale)
        candidates = self._candidates()
        situations = self._situations()
        borders = (2 + _LEARNED_BORDERS_PER_NODE) * size
        longest = int(candidates["hops"].max(initial=1))
        return State(
            size=size,
            totals=totals,
            tuning=as_table(tuning),
            situations=situations,
            order=np.arange(len(situations)),
            routing=self._routing(),
            candidates=candidates,
            routes=self._packed[:, 3 : 3 + longest].copy(),
            lit=np.zeros(len(candidates), dtype=np.int64),
            links=self._links(candidates),
            nodes=nodes,
            fibres=self._fibres(),
            node_power=node_power,
            node_guidance=node_guidance,
            borders=Border.table(borders),
            margins=np.zeros((borders, len(situations)), dtype=np.int64),
            short=np.zeros(borders, dtype=np.int64),
            journal=Shift.table(_JOURNAL_LENGTH),
            switched=np.zeros((_MOST_SWITCHES, 2), dtype=np.int64),
            before=np.zeros(size, dtype=np.int64),
            queue=np.zeros(size, dtype=np.int64),
            backward=np.zeros(size, dtype=np.int64),
        )


def usable_ports(inventory: Inventory) -> Ints:
    """Each node's port pairs, but no more than all traffic could use there, with a standby."""
    step = inventory.step
    filled = math.ceil(inventory.demands.sum() / step.max_utilisation / CIRCUIT_CAPACITY)
    enough = 4 * (filled + inventory.size) + inventory.claimed_pairs.sum(axis=1)
    installed = zip(step.hardware.port_pairs, enough.tolist(), strict=True)
    return np.array([min(both) for both in installed], dtype=np.int64)
