"""The kernels of `fixed` against plain Python statements."""

import math
from collections import Counter
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest

from hitless import Flows, Step
from hitless.engines.fixed import board as boards
from hitless.engines.fixed import series as rows
from hitless.engines.fixed.annealing import anneal
from hitless.engines.fixed.board import NO_LINK, conclude
from hitless.engines.fixed.paths import cheapest_path
from hitless.engines.fixed.recreate import recreate
from hitless.engines.fixed.ruin import ruin
from hitless.engines.fixed.search import Chain
from hitless.engines.fixed.series import PARTS, new_series
from hitless.engines.fixed.tuning import Tuning
from hitless.engines.inventory import Inventory
from hitless.engines.pieces import new_pieces
from hitless.model.network import Hardware, Link, Network
from hitless.model.power import FLAT, HIERARCHICAL, Penalties
from hitless.model.units import circuits_for
from tests.kernels.support import interpreted_only

pytestmark = interpreted_only

SIZE = 6
MOVES = 25


class Case:
    """A board for a ring on which a circuit reaches two links far, and what it should hold."""

    def __init__(self, power, ports, channels, steps, seed=0, **tuning):
        rng = np.random.default_rng(seed)
        ring = [(node, (node + 1) % SIZE) for node in range(SIZE)]
        fibres = tuple(Link(*hop, 1100.0) for pair in ring for hop in (pair, pair[::-1]))
        network = Network(tuple("ABCDEF"), fibres)
        hardware = Hardware((ports,) * SIZE, (channels,) * len(fibres))
        wanted = (rng.random((SIZE, SIZE)) < 0.5) & ~np.eye(SIZE, dtype=bool)
        matrices = 1.5 * rng.random((SIZE, SIZE)) * rng.random((steps, SIZE, SIZE)) * wanted
        step = Step(network, hardware, power, Penalties(), matrices.max(axis=0))
        self.power = power
        self.inventory = Inventory(step, pin_routes=channels < 80)
        self.series = new_series(matrices, np.arange(steps) > 0, rng)
        self.chain = Chain(self.inventory, self.series, Flows.of(), Tuning(**tuning), seed)
        self.board = self.chain.board

    def state(self, field):
        return self.board.state[field][0]

    def routing(self):
        """The parts on each path of links, by demand and path."""
        pieces = self.board.pieces
        found = {}
        for piece in np.flatnonzero(pieces.piece["volume"]):
            path = []
            slot = pieces.piece["first"][piece]
            while slot:
                path.append(int(pieces.slot["link"][slot]))
                slot = pieces.slot["next_hop"][slot]
            demand = int(pieces.piece["demand"][piece])
            found[demand, tuple(path)] = int(pieces.piece["volume"][piece])
        return found

    def loads(self):
        loads = np.full(self.series.part.shape, self.series.empty, dtype=np.int64)
        for (demand, path), parts in self.routing().items():
            loads[list(path)] += parts * self.series.part[demand]
        for offered in {self.state("offered"), self.state("offered_back")} - {NO_LINK}:
            loads[offered] += self.series.token
        return loads

    def circuits(self, loads):
        """By source, target and column."""
        return (loads // 2**self.series.shift).reshape(SIZE, SIZE, -1)

    def shortage(self, loads):
        owned = self.circuits(loads).max(axis=2)
        channels = Counter(self.inventory.free_channels)
        for link, route in self.inventory.pinned.items():
            channels.subtract(dict.fromkeys(pairwise(route), owned[link]))
        ports = self.inventory.ports - np.maximum(owned, owned.T).sum(axis=1)
        return sum(max(-free, 0) for free in [*ports, *channels.values()])

    def mean_power(self, loads, columns, whole_cards):
        """That of the equipment, over the leading columns."""
        circuits = self.circuits(loads)[:, :, :columns]
        pairs = np.maximum(circuits, circuits.transpose(1, 0, 2)).sum(axis=1)
        cards = self.power.node_power(pairs) if whole_cards else self.power.pair_slope * pairs
        return (self.power.circuit * circuits.sum() + cards.sum()) / columns

    def mean_load(self):
        routing = self.routing().items()
        return sum(len(path) * parts * self.series.mean[ends] for (ends, path), parts in routing)

    def true_power(self):
        equipment = self.mean_power(self.loads(), self.series.steps, whole_cards=True)
        return equipment + self.power.transit * self.mean_load()

    def energy(self):
        loads = self.loads()
        whole = self.mean_power(loads, self.series.steps, whole_cards=True)
        by_pair = self.mean_power(loads, self.series.steps, whole_cards=False)
        return (
            by_pair
            + Tuning().underfill_weight * (whole - by_pair)
            + (self.power.transit + self.state("load_price")) * self.mean_load()
            + self.state("shortage_price") * self.shortage(loads)
        )

    def link_price(self, link, demand, parts):
        before = self.loads()
        after = before.copy()
        after[link] += parts * self.series.part[demand]
        columns = min(self.series.sampled, self.series.steps)
        power = self.mean_power(after, columns, False) - self.mean_power(before, columns, False)
        shortage = self.shortage(after) - self.shortage(before)
        load = parts * self.series.mean[demand]
        return power + self.state("shortage_price") * shortage + self.state("load_price") * load

    def check_links(self):
        """What holds even in the middle of a move."""
        books = self.board.books
        loads = self.loads()
        circuits = self.circuits(loads)
        crossing = Counter(link for _, path in self.routing() for link in path)
        assert (books.loads == loads).all()
        assert books.links["pieces"].tolist() == [crossing[link] for link in range(SIZE**2)]
        assert (books.links["owned"] == circuits.max(axis=2).ravel()).all()
        assert (books.links["lit"] == circuits[:, :, : self.series.priced].sum(2).ravel()).all()
        assert (books.onward[:, 0] == circuits.any(axis=2) @ 2 ** np.arange(SIZE)).all()
        assert books.totals["shortage"][0] == self.shortage(loads)
        assert books.totals["load"][0] == pytest.approx(self.mean_load())

        parts = self.board.waiting.copy()
        for (demand, path), on_path in self.routing().items():
            parts[demand] += on_path
            sources, targets = np.divmod(path, SIZE)
            assert [*sources, demand % SIZE] == [demand // SIZE, *targets]
            assert self.inventory.openable[sources, targets].all()
        assert (parts == PARTS * (self.inventory.demands > 0).ravel()).all()

    def check_settled(self):
        """What holds between moves."""
        self.check_links()
        books = self.board.books
        loads = self.loads()
        whole = self.mean_power(loads, self.series.steps, whole_cards=True)
        by_pair = self.mean_power(loads, self.series.steps, whole_cards=False)
        assert books.totals["underfill"][0] == pytest.approx(whole - by_pair, abs=1e-9)
        used = books.used[: books.totals["used"][0]]
        assert sorted(used) == np.flatnonzero(books.links["pieces"]).tolist()
        assert not self.board.waiting.any()
        assert books.totals["journal_length"][0] == 0


HARDWARE = pytest.mark.parametrize(
    ("power", "ports", "channels"),
    [(FLAT, 20, 80), (HIERARCHICAL, 20, 80), (FLAT, 4, 80), (HIERARCHICAL, 5, 2)],
    ids=["flat", "cards", "few ports", "cards and few channels"],
)


@pytest.mark.parametrize("times", [0, 5, -3])
def test_row_kernels_match_numpy(times):
    rng = np.random.default_rng(0)
    row, opposite = rng.integers(2**20, 2**24, (2, 64), dtype=np.int32)
    addend = rng.integers(2**18, size=64, dtype=np.int32)
    after = row + times * addend
    lit = after[:32] // 2**21
    paired = np.maximum(lit, opposite[:32] // 2**21)
    assert rows.highest(row, addend, times) == after.max()
    assert rows.lit(row, addend, times, 32, 21) == sum(lit)
    assert rows.paired(row, addend, times, opposite, 32, 21) == sum(paired)
    rows.add(row, addend, times)
    assert (row == after).all()


@pytest.mark.parametrize("volume", [0.0, 0.3, 0.9999, 1.0, 1.0001, 2.0, 37.5])
def test_a_shift_gives_the_circuits_that_the_evaluator_asks_for(volume):
    series = new_series(
        np.array([[[0, volume], [0, 0]]]), np.ones(1, bool), np.random.default_rng()
    )
    load = series.empty + PARTS * int(series.part[1, 0])
    assert load >> series.shift == circuits_for(np.array(volume))
    assert (series.empty + int(series.token[0])) >> series.shift == 1
    assert load + int(series.token[0]) <= rows.LARGEST


@HARDWARE
def test_adopting_a_routing_fills_the_books(power, ports, channels):
    case = Case(power, ports, channels, steps=5)
    case.check_settled()
    assert case.chain.rank == (case.shortage(case.loads()), pytest.approx(case.true_power()))


@HARDWARE
@pytest.mark.parametrize("steps", [5, 200], ids=["all steps", "a sample"])
def test_the_path_search_finds_what_networkx_does(power, ports, channels, steps):
    case = Case(power, ports, channels, steps, price_noise=0.0)
    board = case.board
    for demand, parts in zip(np.flatnonzero(case.series.peak), (64, 9, 30), strict=False):
        demand = int(demand)
        barred = demand if parts == 9 else NO_LINK
        board.state["barred"] = barred
        graph = nx.DiGraph()
        for source, target in permutations(range(SIZE), 2):
            link = source * SIZE + target
            if case.inventory.openable[source, target] and link != barred:
                graph.add_edge(source, target, weight=case.link_price(link, demand, parts))
        least = nx.dijkstra_path_length(graph, *divmod(demand, SIZE))

        for limit in (math.inf, least + 1e-6):
            path = board.path[: cheapest_path(board, demand, parts, limit)]
            price = sum(graph.edges[divmod(link, SIZE)]["weight"] for link in path.tolist())
            assert price == pytest.approx(least)
        assert cheapest_path(board, demand, parts, least - 1e-6) == 0


@HARDWARE
def test_a_move_keeps_the_books_and_is_judged_by_its_threshold(power, ports, channels):
    case = Case(power, ports, channels, 5, first_split_chance=0.5, both_ways_chance=0.5)
    board = case.board
    seen = Counter()
    for _ in range(MOVES):
        before = case.routing()
        threshold = case.energy() + 0.3
        ruin(board)
        case.check_links()
        queued = board.queue["demand"][: case.state("queued")]
        assert sorted(queued) == np.flatnonzero(board.waiting).tolist()
        barred = list({case.state("barred"), case.state("barred_back")} - {NO_LINK})
        barred_loads = case.loads()[barred]
        seen.update(barred=len(barred), offered=int(case.state("offered") != NO_LINK))

        if recreate(board, threshold):
            conclude(board, True)
            assert case.energy() <= threshold + 1e-9
            assert (case.loads()[barred] == barred_loads).all()
            seen.update(changed=int(case.routing() != before))
        else:
            conclude(board, False)
            assert case.routing() == before
            seen.update(undone=1)
        case.check_settled()
    assert all(seen[event] for event in ("barred", "offered", "changed", "undone"))


@HARDWARE
def test_annealing_remembers_the_best_state_that_it_passes(power, ports, channels):
    case = Case(power, ports, channels, steps=5)
    passed = [(case.shortage(case.loads()), case.true_power())]
    for _ in range(MOVES):
        anneal(case.board, 1)  # Any work at all makes one move.
        passed.append((case.shortage(case.loads()), case.true_power()))
    assert case.state("moves") == MOVES
    assert case.state("short_moves") == sum(shortage > 0 for shortage, _ in passed[1:])
    assert min(passed) < passed[0]
    assert case.chain.rank == pytest.approx(min(passed))


def test_no_traffic_is_lost_when_the_pool_of_pieces_runs_out(monkeypatch):
    monkeypatch.setattr(boards, "new_pieces", lambda size, _: new_pieces(size, 1))
    case = Case(FLAT, 20, 80, steps=5, first_split_chance=0.9)
    case.check_settled()
    case.board.pieces.pool["slots_left"] = 0
    for _ in range(MOVES):
        anneal(case.board, 1)
        case.check_settled()
    assert case.board.pieces.pool[0].full
