"""One annealing chain over the demands' paths."""

import math
from dataclasses import asdict, replace

import numpy as np

from hitless.engines.compiling import inner, kernel, table
from hitless.engines.groom.board import Board, energy, objective, shift
from hitless.engines.groom.paths import new_paths, note_spare, uniform
from hitless.engines.groom.recreate import insert, recreate
from hitless.engines.groom.ruin import ruin
from hitless.engines.groom.tuning import Tuning
from hitless.engines.inventory import Inventory
from hitless.engines.ledger import commit, new_ledger, roll_back
from hitless.engines.pieces import best_flows, enlarged, mark_best, new_pieces, piece_on, settle
from hitless.model.delay import link_km, path_km
from hitless.model.flows import Flows
from hitless.model.network import shortest_distances
from hitless.model.units import Floats, Ints


def default_work(size: int) -> int:
    """In hops moved. It grows with the node pairs, and beyond 30 nodes more slowly."""
    return int(400_000 + 2000 * size**2 * min(1.0, 30 / size) ** 0.5)


def _lengths(inventory: Inventory) -> Floats:
    """The most km that each virtual link can have after this step."""
    network = inventory.step.network
    lengths = np.maximum(link_km(network, inventory.step.claimed), network.route_km)
    for link, route in inventory.pinned.items():
        lengths[link] = max(lengths[link], network.length(route))
    return lengths


class Chain:
    """Starts from `start` where that still fits the demands, and routes the rest greedily."""

    def __init__(
        self,
        inventory: Inventory,
        tuning: Tuning,
        seed: int,
        start: Flows | None,
        churn_price: float = 0.0,
    ) -> None:
        step, size, power = inventory.step, inventory.size, inventory.step.power
        self.scale = scale = power.circuit_in_full or step.penalties.change or 1.0
        self.size, self.tuning = size, tuning

        def guide(pairs: Ints) -> Floats:
            return (1 - tuning.smoothing) * power.node_power(
                pairs
            ) + tuning.smoothing * power.pair_slope * pairs

        dials = table(
            1, **dict.fromkeys(asdict(tuning), "f8"), scale="f8", least_price="f8", churn_price="f8",
            best="f8", best_blocks="?", limited="?", random="u8",
            work="i8", moves="i8", queued="i8", used="i8", barred="i8", barred_too="i8",
            offered="i8", was_least="i8", long_piece="i8", weight="f8", waiting="f8", ejections="i8",
        )  # fmt: skip
        for name, value in asdict(tuning).items():
            dials[name] = value * (scale if name in ("load_price", "price_noise") else 1)
        dials["scale"], dials["churn_price"], dials["random"] = scale, churn_price, seed
        dials["least_price"] = max(power.circuit - step.penalties.change, 0.0)
        dials["best"], dials["best_blocks"] = math.inf, True
        dials["barred"] = dials["barred_too"] = dials["offered"] = -1
        self.dials, cells = dials[0], size * size
        ledger = new_ledger(inventory, guide=guide, keep_idle=step.penalties.change > scale)
        delay, start = np.zeros((cells, 3)), start or Flows.of()
        if step.km_limits is not None:
            lengths = _lengths(inventory)
            delay = np.stack(
                [lengths, shortest_distances(lengths), step.km_limits + 1e-7], axis=2
            ).reshape(cells, 3)
            allowed = path_km(start, lengths) <= step.km_limits[start.ends]
            start, dials["limited"] = replace(start, volumes=start.volumes * allowed), True
        self.board = Board(
            ledger,
            new_pieces(size, 3 * int(np.count_nonzero(inventory.demands)) + 4 * size),
            new_paths(size, delay, dials),
            np.zeros(cells),
            table(cells, demand="i8", key="f8"),
            np.zeros(cells, dtype=np.int64),
            np.zeros(cells, dtype=np.int64),
        )
        self._build(inventory.demands, start)

    def _build(self, demands: Floats, start: Flows) -> None:
        size = self.size
        homes = start.scaled_to(demands).volumes
        volumes = homes if self.dials["churn_price"] else np.minimum(homes, start.volumes)
        done = 0
        while done < len(start):
            done = _adopt(self._roomy(), start.nodes, start.starts, volumes, done)
        missing = (demands - Flows(start.nodes, start.starts, volumes).carried(size)).ravel()
        order = np.flatnonzero(missing > 1e-12)
        order, done = order[np.argsort(-missing[order], kind="stable")], 0
        while (done := _fill(self._roomy(), order, missing, done)) < len(order):
            pass

    def _roomy(self) -> Board:
        pieces = self.board.pieces
        if pieces.pool[0]["full"]:
            self.board = self.board._replace(pieces=enlarged(pieces, len(pieces.piece)))
        return self.board

    def advance(self, work: int, hot: float, cold: float) -> None:
        """Do this much work while the temperature falls from `hot` to `cold`."""
        _anneal(self._roomy(), work, self.scale * hot, self.scale * cold)

    def forget_best(self) -> None:
        """Let the next state that is accepted be the best."""
        self.dials["best"], self.dials["best_blocks"] = math.inf, True

    @property
    def rank(self) -> tuple[bool, float]:
        return bool(self.dials["best_blocks"]), float(self.dials["best"])

    def best(self) -> Flows:
        return best_flows(self.board.pieces, self.size)


@inner
def _conclude(board: Board, keep: bool) -> None:
    """Commit or undo what has changed."""
    ledger, dials = board.ledger, board.paths.dials[0]
    touched = ledger.book[0].touched
    settle(board.pieces, keep)
    if not keep:
        roll_back(ledger)
        for k in range(touched):
            note_spare(board.paths, ledger, ledger.journal[k])
        return
    commit(ledger)
    for k in range(touched):
        e = ledger.journal[k]
        loaded = ledger.link[e].load > 1e-9
        if loaded and not board.place[e]:
            board.used[dials.used], board.place[e] = e, dials.used + 1
            dials.used += 1
        elif board.place[e] and not loaded:
            dials.used -= 1
            last = board.used[dials.used]
            board.used[board.place[e] - 1], board.place[last] = last, board.place[e]
            board.place[e] = 0


@inner
def _remember_if_best(board: Board) -> None:
    dials, blocks, cost = (
        board.paths.dials[0],
        board.ledger.book[0].overloaded > 0,
        objective(board),
    )
    if blocks < dials.best_blocks or (blocks == dials.best_blocks and cost < dials.best - 1e-9):
        dials.best, dials.best_blocks = cost, blocks
        mark_best(board.pieces)


@kernel
def _adopt(board: Board, nodes: Ints, starts: Ints, volumes: Floats, first: int) -> int:
    """Take over flows from number `first` on. Returns how far it got before the pool was full."""
    size, path, pieces = board.ledger.size, board.paths.path, board.pieces
    for e in range(size * size if first == 0 else 0):
        note_spare(board.paths, board.ledger, e)
    for k in range(first, len(volumes)):
        begin, hops = starts[k], starts[k + 1] - starts[k] - 1
        for hop in range(hops):
            path[hop] = nodes[begin + hop] * size + nodes[begin + hop + 1]
        if volumes[k] > 0:
            p = piece_on(pieces, nodes[begin] * size + nodes[begin + hops], path, hops)
            if not p:
                return k
            if board.paths.dials[0].churn_price:
                pieces.piece[p].home += volumes[k]
                pieces.pool[0].moved += volumes[k]
            shift(board, p, volumes[k])
            _conclude(board, True)
    return len(volumes)


@kernel
def _fill(board: Board, demands: Ints, volumes: Floats, first: int) -> int:
    """Insert demands from number `first` on; one that has no path at all stays out."""
    for e in range(len(volumes)):
        note_spare(board.paths, board.ledger, e)
    for k in range(first, len(demands)):
        _conclude(board, insert(board, demands[k], volumes[demands[k]]))
        if board.pieces.pool[0].full:
            return k
    _remember_if_best(board)
    return len(demands)


@kernel
def _anneal(board: Board, work: int, hot: float, cold: float) -> None:
    dials = board.paths.dials[0]
    begun = dials.work
    while dials.used and dials.work - begun < work:
        temperature = hot + (cold - hot) * (dials.work - begun) / work
        threshold = energy(board) - temperature * math.log(1 - uniform(board.paths))
        dials.work += 10
        dials.moves += 1
        ruin(board)
        accepted = recreate(board, threshold)
        _conclude(board, accepted)
        if accepted:
            _remember_if_best(board)
