"""Boards of the `groom` engine for tests, and what they should hold."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hitless import Flows
from hitless.engines.booking import set_borrowed, touch
from hitless.engines.groom.board import NO_LINK
from hitless.engines.groom.moving import conclude, shift
from hitless.engines.groom.recreate import insert
from hitless.engines.groom.search import Chain
from hitless.engines.groom.tuning import Tuning
from hitless.engines.inventory import Inventory
from hitless.engines.ledger import counts_of
from hitless.engines.pieces import piece_on
from hitless.model.delay import path_km
from hitless.model.units import circuits_for
from tests.kernels.recount import (
    ROUNDING,
    check_ledger,
    close_to,
    evaluated,
    link_states,
    volumes_by_path,
)
from tests.kernels.support import bare_step, members, ring_step

SIZE = 6
SLIVER = 5e-4
"""Less spare capacity than this counts as none."""
RINGS = {
    "flat": {"seed": 0},
    "cards": {"seed": 1},
    "few ports": {"seed": 3, "ports": 3, "volume": 2.0},
    "few channels": {"seed": 4, "channels": 3, "change": 4.0, "pin_routes": True},
    "churn price": {"seed": 2, "churn_price": 1.5},
    "delay limit": {"seed": 5, "stretch": 1.4, "volume": 0.5},
}


def link(tail, head):
    return tail * SIZE + head


def by_ends(volumes, size):
    return {divmod(number, size): volumes[number] for number in np.flatnonzero(volumes).tolist()}


class Case:
    """A chain, and its state worked out from its paths alone."""

    def __init__(self, inventory, start, seed=0, churn_price=0.0, **tuning):
        self.inventory = inventory
        self.size = inventory.size
        self.churn_price = churn_price
        self.home = dict(start.scaled_to(inventory.demands))
        self.chain = Chain(inventory, Tuning(**tuning), seed, start, churn_price)

    @classmethod
    def of(cls, flows, size=SIZE, *, tuning=None, seed=0, churn_price=0.0, **step):
        """A board with exactly these volumes by path."""
        inventory = Inventory(bare_step(flows, size, **step))
        return cls(inventory, Flows.of(flows.items()), seed, churn_price, **(tuning or {}))

    @classmethod
    def random(cls, seed, **tuning):
        """A ring with ample hardware and little traffic."""
        inventory = Inventory(ring_step(seed, SIZE, ports=20, volume=0.5))
        return cls(inventory, Flows.of(), **tuning)

    @classmethod
    def named(cls, name, **tuning):
        """One of the `RINGS`, which starts from the paths of other demands."""
        settings = dict(RINGS[name])
        churn_price = settings.pop("churn_price", 0.0)
        stretch = settings.pop("stretch", None)
        pin_routes = settings.pop("pin_routes", False)
        step = ring_step(size=SIZE, **settings)
        day_before = Inventory(replace(step, demands=step.demands.T), pin_routes=pin_routes)
        start = Chain(day_before, Tuning(), 0, None).best()
        if stretch:
            step = replace(step, km_limits=stretch * step.network.shortest_km)
        return cls(Inventory(step, pin_routes=pin_routes), start, 0, churn_price, **tuning)

    @property
    def board(self):
        return self.chain.board

    def routing(self):
        return volumes_by_path(self.board.pieces, self.size)

    def flows(self):
        return Flows.of(self.routing().items())

    def counts(self):
        return counts_of(self.board.ledger)

    def spare(self):
        return self.counts() - self.flows().loads(self.size)

    def borrowed(self):
        """The borrowed capacity by its link's ends."""
        return by_ends(self.board.ledger.link["borrowed"], self.size)

    def waiting(self):
        """The lifted volumes by their demands' ends."""
        return by_ends(self.board.waiting, self.size)

    def overfill(self, hop, circuits=1):
        """Let a link do without its last circuits, and borrow what they carried of its demand."""
        board = self.board
        number = link(*hop)
        volume = circuits - self.spare()[hop]
        direct = piece_on(board.pieces, number, np.array([number]), 1)
        shift(board, direct, -volume)
        touch(board.ledger, number)
        set_borrowed(board.ledger, number, volume)
        shift(board, direct, volume)
        conclude(board, True)
        return self

    def added(self, ends, volume):
        """What inserting a volume adds to each path."""
        before = Counter(self.routing())
        assert insert(self.board, link(*ends), volume)
        return dict(Counter(self.routing()) - before)

    def found_path(self, hops):
        """The nodes along the first links of `board.path`."""
        links = [divmod(number, self.size) for number in self.board.path[:hops].tolist()]
        path = (links[0][0], *(head for _, head in links))
        assert list(pairwise(path)) == links
        return path

    def state(self):
        return self.routing(), link_states(self.board.ledger)

    def rank(self):
        """The evaluator's, with the prices of all first hops and of rerouted traffic.

        A link that has borrowed capacity does not count as overloaded.
        """
        step = self.inventory.step
        routing = self.routing()
        verdict = evaluated(self.inventory, self.counts(), self.flows())
        assert verdict.unroutable_demands == 0
        first_hops = step.power.transit * self.inventory.demands.sum()
        moved = sum(max(volume - routing.get(path, 0), 0) for path, volume in self.home.items())
        loans = self.borrowed().values()
        waived = step.penalties.blocked_link * len(loans)
        waived += step.penalties.blocked_traffic * sum(loans)
        cost = verdict.cost - waived + first_hops + self.churn_price * moved
        return verdict.overloaded_links > len(loans), cost

    def energy(self):
        """For the default tuning, where no node has a second chassis."""
        tuning = Tuning()
        power = self.inventory.step.power
        blocks, cost = self.rank()
        pairs = self.board.ledger.node["pairs"]
        smoothed = tuning.smoothing * sum(power.pair_slope * pairs - power.node_power(pairs))
        in_circuits = tuning.load_price * self.flows().loads(self.size).sum() + 1e6 * blocks
        interest = self.board.progress[0].borrow_price * sum(self.borrowed().values())
        return cost + smoothed + power.circuit_in_full * in_circuits + interest

    def check_books(self):
        """What holds even in the middle of a move."""
        board = self.board
        move = board.move[0]
        flows = self.flows()
        loads = flows.loads(self.size)
        deferred = {move.barred: move.deferred, move.barred_reverse: move.deferred_reverse}
        assert not deferred.pop(NO_LINK, 0)
        loads.flat[list(deferred)] -= list(deferred.values())
        check_ledger(board.ledger, self.inventory, loads)

        counts = self.counts()
        links = board.ledger.link
        fitting = circuits_for(loads.ravel() - links["borrowed"] - links["excess"])
        assert (counts.ravel() == np.maximum(fitting, links["least_circuits"])).all()
        has_spare = counts - loads > SLIVER
        assert members(board.spare_out) == [set(np.flatnonzero(row)) for row in has_spare]
        assert members(board.spare_in) == [set(np.flatnonzero(row)) for row in has_spare.T]
        assert members(board.lit_out) == [set(np.flatnonzero(row)) for row in counts]

        accounted = flows.carried(self.size).ravel() + board.waiting
        assert np.abs(accounted - self.inventory.demands.ravel()).max() < ROUNDING
        queued = board.queue["demand"][: move.queued]
        assert sorted(queued) == np.flatnonzero(board.waiting).tolist()
        assert move.waiting == close_to(board.waiting.sum() + sum(deferred.values()))

        limits = self.inventory.step.km_limits
        if limits is not None:
            lengths = board.distance["link_km"].reshape(limits.shape)
            assert (path_km(flows, lengths) <= limits[flows.ends] + ROUNDING).all()

    def check_settled(self):
        """What holds between moves."""
        self.check_books()
        board = self.board
        loaded = board.loaded[: board.progress[0].loaded_links]
        assert sorted(loaded) == np.flatnonzero(self.flows().loads(self.size) > ROUNDING).tolist()
        assert sorted(loaded) == np.flatnonzero(board.loaded_place).tolist()
        assert board.loaded_place[loaded].tolist() == list(range(1, len(loaded) + 1))
        assert not board.waiting.any()
        move = board.move[0]
        assert move.barred == move.barred_reverse == move.shortcut == NO_LINK
        assert move.deferred == move.deferred_reverse == 0
        assert move.lifts_above == move.borrows_below == 0
        assert board.ledger.totals[0].journal_length == 0
