"""One annealing chain over fixed routings.

A move lifts some traffic (`ruin`) and inserts it again (`recreate`), and is accepted by the
Metropolis rule. As the chain cools, the price on load falls and demands are split more often.
Missing hardware has a price that rises while the chain stays short, and falls while it does not.
The best state is the one of least shortage, and among those of least true mean power.
"""

import math
from dataclasses import asdict, replace
from typing import NamedTuple

import numpy as np

from hitless.engines.compiling import inner, kernel, table
from hitless.engines.fixed.board import DIALS, NO_LINK, Board, carry, energy
from hitless.engines.fixed.books import mean_power, new_books, price_nodes, spend
from hitless.engines.fixed.recreate import conclude, recreate
from hitless.engines.fixed.ruin import ruin
from hitless.engines.fixed.series import PARTS, Series
from hitless.engines.fixed.tuning import Tuning
from hitless.engines.inventory import Inventory
from hitless.engines.pieces import best_flows, enlarged, mark_best, new_pieces, piece_on
from hitless.engines.randomness import draw
from hitless.engines.references import by_reference
from hitless.model.flows import Flows
from hitless.model.rerouting import fewest_hops
from hitless.model.units import Floats, Ints

_MOVE_WORK = 1000
"""What a move costs before it goes through any row, in columns."""
_SHORT_SHARE = 0.8
"""The share of moves after which hardware may be missing before its price rises."""
_SHORTAGE_STEP = 1.1
_LEAST_SHORTAGE_PRICE = 0.02
_FIRST_SHORTAGE_PRICE = 0.5
_MOST_SHORTAGE_PRICE = 100.0
_ROUNDING = 1e-9


class Rank(NamedTuple):
    """How good a state is. Lower is better."""

    shortage: int
    power: float


def in_parts(routing: Flows, demands: Floats) -> Ints:
    """Each path's share as a whole number of parts. A demand's parts add up, if it has any traffic."""
    shares = routing.scaled_to(np.where(demands > 0, float(PARTS), 0.0))
    sources, targets = shares.ends
    order = np.argsort(sources * len(demands) + targets, kind="stable")
    # Rounding the running sum loses nothing, since it is whole after each demand's last path.
    parts = np.empty(len(order), dtype=np.int64)
    parts[order] = np.diff(np.rint(np.cumsum(shares.volumes[order])), prepend=0)
    return parts


def _completed(routing: Flows, inventory: Inventory) -> Flows:
    """The routing, with a path of fewest hops for each demand that lacks one and can have one."""
    pathless = np.argwhere(
        (inventory.demands > 0) & (routing.carried(inventory.size) == 0)
    ).tolist()
    neighbours = [np.flatnonzero(row).tolist() for row in inventory.openable]
    paths = (fewest_hops(neighbours, source, target) for source, target in pathless)
    return routing.joined(Flows.of((path, 1.0) for path in paths if path))


class Chain:
    """Starts from the routing `start`. The inventory's demands are the window's peak matrix."""

    def __init__(
        self, inventory: Inventory, series: Series, start: Flows, tuning: Tuning, seed: int
    ) -> None:
        size = inventory.size
        power = inventory.step.power
        self.tuning = tuning
        self.scale = power.circuit_in_full or 1.0
        settings = asdict(tuning)
        dials = table(1, **dict.fromkeys(settings, "f8"), **DIALS)
        for name, value in settings.items():
            dials[name] = value
        for name in ("barred", "barred_too", "offered", "offered_too"):
            dials[name] = NO_LINK
        dials["random"] = seed
        dials["shortage_price"] = _FIRST_SHORTAGE_PRICE * self.scale
        dials["best"] = math.inf
        dials["best_shortage"] = np.iinfo(np.int64).max
        self.dials = dials[0]
        self.board = Board(
            books=new_books(inventory, series),
            pieces=new_pieces(size, 4 * int(np.count_nonzero(inventory.demands)) + 4 * size),
            dials=dials,
            waiting=np.zeros(size * size, dtype=np.int64),
            queue=table(size * size, demand="i8", key="f8"),
            label=table(size, price="f8", link="i4", done="?"),
            path=np.zeros(size, dtype=np.int64),
        )
        self._set_stage(0.0)
        routing = _completed(start, inventory)
        parts = in_parts(routing, inventory.demands)
        done = 0
        while (done := _adopt(self._roomy(), routing.nodes, routing.starts, parts, done)) < len(
            parts
        ):
            pass

    def _roomy(self) -> Board:
        """The board, with more room for pieces if they ran out."""
        pieces = self.board.pieces
        if pieces.pool[0]["full"]:
            self.board = self.board._replace(pieces=enlarged(pieces, len(pieces.piece)))
        return self.board

    def _set_stage(self, progress: float) -> None:
        def between(first: float, last: float) -> float:
            return float(first * (last / first) ** progress)

        tuning = self.tuning
        self.dials["temperature"] = self.scale * between(tuning.hot, tuning.cold)
        self.dials["load_price"] = self.scale * between(
            tuning.first_load_price, tuning.last_load_price
        )
        self.dials["split"] = between(tuning.first_split, tuning.last_split)

    def advance(self, work: int, progress: float) -> None:
        """Go through this many columns, at the point from 0 to 1 that the cooling has reached."""
        dials = self.dials
        self._set_stage(progress)
        dials["moves"] = dials["short_moves"] = 0
        _anneal(self._roomy(), work)
        short = dials["short_moves"] > _SHORT_SHARE * dials["moves"]
        price = dials["shortage_price"] / self.scale * _SHORTAGE_STEP ** (1 if short else -1)
        dials["shortage_price"] = self.scale * np.clip(
            price, _LEAST_SHORTAGE_PRICE, _MOST_SHORTAGE_PRICE
        )

    @property
    def movable(self) -> bool:
        """Whether any traffic has a path."""
        return bool(self.board.books.totals[0]["used"])

    @property
    def rank(self) -> Rank:
        """That of the best state."""
        return Rank(int(self.dials["best_shortage"]), float(self.dials["best"]))

    def best(self) -> Flows:
        """The best state's paths. Their volumes are the shares."""
        flows = best_flows(self.board.pieces, self.board.books.size)
        return replace(flows, volumes=flows.volumes / PARTS)


@inner
def _remember_if_best(board: Board) -> None:
    dials = board.dials[0]
    shortage = board.books.totals[0].shortage
    power = mean_power(board.books, 1.0)
    if shortage < dials.best_shortage or (
        shortage == dials.best_shortage and power < dials.best - _ROUNDING
    ):
        dials.best = power
        dials.best_shortage = shortage
        mark_best(board.pieces)


@kernel
def _adopt(board: Board, nodes: Ints, starts: Ints, parts: Ints, first: int) -> int:
    """Take over the paths from number `first` on. Returns how far it got before the pool was full."""
    board = by_reference(board)
    size = board.books.size
    for k in range(first, len(parts)):
        begin = starts[k]
        hops = starts[k + 1] - begin - 1
        for hop in range(hops):
            board.path[hop] = nodes[begin + hop] * size + nodes[begin + hop + 1]
        if parts[k]:
            p = piece_on(board.pieces, nodes[begin] * size + nodes[begin + hops], board.path, hops)
            if not p:
                return k
            carry(board, p, parts[k], True)
            price_nodes(board.books)
            conclude(board, True)
    _remember_if_best(board)
    return len(parts)


@kernel
def _anneal(board: Board, work: int) -> None:
    board = by_reference(board)
    dials = board.dials[0]
    totals = board.books.totals[0]
    end = totals.work + work
    while totals.used and totals.work < end:
        threshold = energy(board) - dials.temperature * math.log(1 - draw(board.dials))
        spend(board.books, _MOVE_WORK)
        ruin(board)
        accepted = recreate(board, threshold)
        conclude(board, accepted)
        if accepted:
            _remember_if_best(board)
        dials.moves += 1
        dials.short_moves += totals.shortage > 0
