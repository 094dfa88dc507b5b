"""One annealing chain over fixed routings, as Python drives it.

As the chain cools, the price on load falls and demands are split more often. Missing hardware has
a price that rises while the chain stays short, and falls while it does not.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hitless.engines.fixed.annealing import adopt, anneal
from hitless.engines.fixed.board import new_board
from hitless.engines.fixed.series import PARTS, Series
from hitless.engines.fixed.tuning import Tuning
from hitless.engines.inventory import Inventory
from hitless.engines.pieces import best_flows, enlarged
from hitless.model.flows import Flows
from hitless.model.rerouting import fewest_hops, neighbours_over
from hitless.model.units import Floats, Ints

_SHORT_SHARE = 0.8
"""The share of a stage's moves after which hardware may be missing before its price rises."""
_SHORTAGE_STEP = 1.1
"""The factor by which that price rises or falls after each stage."""
_FIRST_SHORTAGE_PRICE = 0.5
"""In circuits, like the prices of `Tuning`."""
_SHORTAGE_PRICE_RANGE = (0.02, 100.0)
"""The price stays between these, so that it can come back within a few dozen stages."""


class Rank(NamedTuple):
    """How good a state is. Lower is better."""

    shortage: int
    """The port pairs and channels that it lacks."""
    power: float
    """Its mean power, plus the transit price of all traffic, which is the same in every state."""


def in_parts(routing: Flows, demands: Floats) -> Ints:
    """Each path's share as a whole number of parts. Those of a demand with traffic add up."""
    shares = routing.scaled_to(np.where(demands > 0, float(PARTS), 0.0))
    sources, targets = shares.ends
    by_demand = np.argsort(sources * len(demands) + targets, kind="stable")
    # Rounding the running sum loses nothing, since it is whole after each demand's last path.
    running_sum = np.rint(np.cumsum(shares.volumes[by_demand]))
    parts = np.empty(len(by_demand), dtype=np.int64)
    parts[by_demand] = np.diff(running_sum, prepend=0)
    return parts


def _completed(routing: Flows, inventory: Inventory) -> Flows:
    """The routing, with a path of fewest hops for each demand that lacks one and can have one."""
    pathless = (inventory.demands > 0) & (routing.carried(inventory.size) == 0)
    neighbours = neighbours_over(inventory.openable)
    paths = (fewest_hops(neighbours, *ends) for ends in np.argwhere(pathless).tolist())
    return routing.joined(Flows.of((path, 1.0) for path in paths if path))


class Chain:
    """Starts from the routing `start`. The inventory's demands are the window's peak matrix."""

    def __init__(
        self, inventory: Inventory, series: Series, start: Flows, tuning: Tuning, seed: int
    ) -> None:
        self.board = new_board(inventory, series, tuning, seed)
        """All that the kernels read and change."""
        self._tuning = tuning
        self._unit = inventory.step.power.circuit_in_full or 1.0
        """The power that the tuning's prices and temperatures count in."""
        self._state = self.board.state[0]
        self._state["shortage_price"] = _FIRST_SHORTAGE_PRICE * self._unit
        self._set_stage(0.0)
        self._adopt(_completed(start, inventory), inventory.demands)

    def _adopt(self, routing: Flows, demands: Floats) -> None:
        parts = in_parts(routing, demands)
        done = adopt(self.board, routing.nodes, routing.starts, parts, 0)
        while done < len(parts):
            self._make_room()
            done = adopt(self.board, routing.nodes, routing.starts, parts, done)

    def _make_room(self) -> None:
        """Double the pool of pieces if it ran out, which a kernel cannot do."""
        pieces = self.board.pieces
        if pieces.pool[0]["full"]:
            self.board = self.board._replace(pieces=enlarged(pieces, len(pieces.piece)))

    def _set_stage(self, progress: float) -> None:
        def between(first: float, last: float) -> float:
            return float(first * (last / first) ** progress)

        tuning = self._tuning
        temperature = between(tuning.first_temperature, tuning.last_temperature)
        load_price = between(tuning.first_load_price, tuning.last_load_price)
        self._state["temperature"] = self._unit * temperature
        self._state["load_price"] = self._unit * load_price
        self._state["split_chance"] = between(tuning.first_split_chance, tuning.last_split_chance)
        self._state["moves"] = 0
        self._state["short_moves"] = 0

    def _adapt_shortage_price(self) -> None:
        state = self._state
        mostly_short = state["short_moves"] > _SHORT_SHARE * state["moves"]
        direction = 1 if mostly_short else -1
        price = state["shortage_price"] / self._unit * _SHORTAGE_STEP**direction
        state["shortage_price"] = self._unit * np.clip(price, *_SHORTAGE_PRICE_RANGE)

    def advance(self, work: int, progress: float) -> None:
        """One stage: this many columns, at the point from 0 to 1 that the cooling has reached."""
        self._set_stage(progress)
        self._make_room()
        anneal(self.board, work)
        self._adapt_shortage_price()

    @property
    def movable(self) -> bool:
        """Whether any traffic has a path."""
        return bool(self.board.books.totals[0]["used"])

    @property
    def rank(self) -> Rank:
        """That of the best state."""
        return Rank(int(self._state["best_shortage"]), float(self._state["best_power"]))

    def best(self) -> Flows:
        """The best state's paths. Their volumes are the shares."""
        flows = best_flows(self.board.pieces, self.board.books.size)
        return replace(flows, volumes=flows.volumes / PARTS)
