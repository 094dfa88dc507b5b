"""One annealing chain over the demands' paths.

The chain starts from the paths of the step before, as far as they still fit the demands, and
inserts the remaining traffic greedily. Each move then lifts some traffic off the network (`ruin`)
and inserts it again (`recreate`). Circuits follow the loads, so the chain never picks them itself.
A move is accepted by the Metropolis rule: it may raise the energy by a random amount that grows
with the temperature. That amount is drawn first, so that a hopeless move can be given up early.

Invariant: between moves, all traffic that has a path is on the board, and the pieces remember the
best state so far. A state without overload beats any with it; otherwise the objective decides. One
with borrowed capacity does not count.
"""

import copy
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hitless.engines.booking import SAME_COST
from hitless.engines.compiling import inner, kernel
from hitless.engines.groom.board import Board, new_board, price_unit, uniform
from hitless.engines.groom.borrowing import adapt_price
from hitless.engines.groom.moving import conclude, energy, lift, objective, shift
from hitless.engines.groom.recreate import insert, recreate
from hitless.engines.groom.ruin import ruin
from hitless.engines.groom.spare import note_spare
from hitless.engines.groom.tuning import Tuning
from hitless.engines.inventory import Inventory
from hitless.engines.pieces import best_flows, enlarged, mark_best, piece_on
from hitless.engines.references import by_reference
from hitless.model.delay import path_km
from hitless.model.flows import Flows
from hitless.model.units import CIRCUIT_CAPACITY, Floats, Ints

_BASE_WORK = 400_000
"""The default work that even the smallest network gets."""
_WORK_PER_PAIR = 2000
"""The default work for each ordered pair of nodes."""
_LARGE_WORK = 1_600_000
_LARGE_WORK_PER_PAIR = 8
"""Large networks get only these, so that a step stays quick. Each step builds on the last."""
_MOVE_WORK = 10
"""The work of a move before it shifts any traffic."""
_LEAST_MISSING = 1e-12
"""A demand that lacks no more than this, in circuit equivalents, is carried in full."""
_FRAGMENT_SHARE = 0.4
_LARGEST_FRAGMENT = 0.05
"""A flow below both this share of its demand and this volume is routed anew. Otherwise each step
would split the demands further, and every move would have more pieces to lift."""


def default_work(size: int) -> int:
    """The work for one step on so many nodes, in hops moved."""
    pairs = size**2
    return _BASE_WORK + min(_WORK_PER_PAIR * pairs, _LARGE_WORK + _LARGE_WORK_PER_PAIR * pairs)


class Rank(NamedTuple):
    """How good a state is. Lower is better."""

    blocks: bool
    """Whether a link is overloaded."""
    cost: float
    """The objective, in the power model's unit."""


class Found(NamedTuple):
    """A state that a chain has reached."""

    rank: Rank
    """How good it is."""
    flows: Flows
    """Its paths and volumes."""


_NO_NUMBERS = np.zeros(0, dtype=np.int64)


class _Task(NamedTuple):
    """What `_perform` is to do: adopt flows, insert demands, repay, or else anneal."""

    adopts: bool = False
    nodes: Ints = _NO_NUMBERS
    starts: Ints = _NO_NUMBERS
    inserts: bool = False
    demands: Ints = _NO_NUMBERS
    volumes: Floats = np.zeros(0)
    repays: bool = False
    work: int = 0
    temperature: float = 0.0


class Chain:
    """Starts from `start` where that still fits the demands, and routes the rest greedily.

    `churn_price` is the price of each circuit equivalent that leaves its path in `start`.
    """

    def __init__(
        self,
        inventory: Inventory,
        tuning: Tuning,
        seed: int,
        start: Flows | None,
        churn_price: float = 0.0,
    ) -> None:
        self.board = new_board(inventory, tuning, seed, churn_price)
        self._size = inventory.size
        self._price_unit = price_unit(inventory.step)
        self._progress = self.board.progress[0]
        kept = self._still_fitting(inventory, start or Flows.of())
        self._adopt(kept)
        self._fill(inventory.demands - kept.carried(inventory.size))

    def advance(self, work: int, temperature: float, load_price: float) -> None:
        """Do this much work. The other two are in units of one circuit's power."""
        self.board.tuning["load_price"] = self._price_unit * load_price
        self._perform(_Task(work=int(work), temperature=float(self._price_unit * temperature)))

    def follow(self, other: "Chain") -> None:
        """Go on from another chain's state and best state, with its own random numbers."""
        random = self._progress.random
        self.board = copy.deepcopy(other.board)
        self._progress = self.board.progress[0]
        self._progress.random = random

    def twin(self, seed: int) -> "Chain":
        """A chain in the same state, with other random numbers."""
        twin = copy.copy(self)
        twin.follow(self)
        twin._progress.random = seed
        return twin

    @property
    def energy(self) -> float:
        """That of the present state."""
        return _energy(self.board)

    def repay(self) -> None:
        """End all borrowing at whatever cost, so that the present state can be the best."""
        self._perform(_Task(repays=True))
        while self.board.pieces.pool[0].full:
            self._perform(_Task(repays=True))

    @property
    def movable(self) -> bool:
        """Whether any traffic has a path."""
        return self._progress.loaded_links > 0

    @property
    def rank(self) -> Rank:
        """That of the best state."""
        return Rank(self._progress.best_blocks, self._progress.best_cost)

    def best(self) -> Flows:
        """The best state's paths and volumes."""
        return best_flows(self.board.pieces, self._size)

    def forget_best(self) -> None:
        """Let the next state that is accepted be the best."""
        self._progress.best_blocks = True
        self._progress.best_cost = math.inf

    def _still_fitting(self, inventory: Inventory, start: Flows) -> Flows:
        """The flows of `start` that meet the delay limit, cut down to this step's demands."""
        km_limits = inventory.step.km_limits
        if km_limits is not None:
            lengths = self.board.distance["link_km"].reshape(km_limits.shape)
            allowed = path_km(start, lengths) <= km_limits[start.ends]
            start = replace(start, volumes=start.volumes * allowed)
        scaled = start.scaled_to(inventory.demands)
        if self.board.terms[0].churn_price:  # Then a demand that has grown keeps its shares too.
            return scaled
        volumes = np.minimum(scaled.volumes, start.volumes)
        least = np.minimum(_FRAGMENT_SHARE * inventory.demands[start.ends], _LARGEST_FRAGMENT)
        return replace(start, volumes=volumes * (volumes >= least))

    def _adopt(self, flows: Flows) -> None:
        done = 0
        while done < len(flows):
            starts = flows.starts[done:]
            volumes = flows.volumes[done:]
            done += self._perform(
                _Task(adopts=True, nodes=flows.nodes, starts=starts, volumes=volumes)
            )

    def _fill(self, missing: Floats) -> None:
        """Insert the missing volumes, largest first. The result is the first best state."""
        volumes = missing.ravel()
        demands = np.flatnonzero(volumes > _LEAST_MISSING)
        demands = demands[np.argsort(-volumes[demands], kind="stable")]
        done = self._perform(_Task(inserts=True, demands=demands, volumes=volumes))
        while done < len(demands):
            done += self._perform(_Task(inserts=True, demands=demands[done:], volumes=volumes))

    def _perform(self, task: _Task) -> int:
        return _perform(self._roomy_board(), task)

    def _roomy_board(self) -> Board:
        """The board, with twice the room for pieces if they ran out."""
        pieces = self.board.pieces
        if pieces.pool[0].full:
            self.board = self.board._replace(pieces=enlarged(pieces, len(pieces.piece)))
        return self.board


@inner
def _adopt_flows(board: Board, nodes: Ints, starts: Ints, volumes: Floats) -> int:
    """Take over these flows. Returns how far the pool of pieces lasted."""
    size = board.ledger.size
    pieces = board.pieces
    for k in range(len(volumes)):
        if volumes[k] <= 0:
            continue
        begin = starts[k]
        hops = starts[k + 1] - begin - 1
        for hop in range(hops):
            board.path[hop] = nodes[begin + hop] * size + nodes[begin + hop + 1]
        demand = nodes[begin] * size + nodes[begin + hops]
        p = piece_on(pieces, demand, board.path, hops)
        if not p:
            return k
        if board.terms[0].churn_price:
            # The volume counts as moved until the shift brings it home.
            pieces.piece[p].home += volumes[k]
            pieces.pool[0].moved += volumes[k]
        shift(board, p, volumes[k])
        conclude(board, True)
    return len(volumes)


@kernel
def _perform(board: Board, task: _Task) -> int:
    """Returns the flows or demands that it has placed.

    As kernels of their own, the four tasks would take seconds longer to compile.
    """
    board = by_reference(board)
    if task.adopts:
        return _adopt_flows(board, task.nodes, task.starts, task.volumes)
    if task.inserts:
        return _insert_demands(board, task.demands, task.volumes)
    if task.repays:
        _repay(board)
    else:
        _anneal(board, task.work, task.temperature)
    return 0


@inner
def _insert_demands(board: Board, demands: Ints, volumes: Floats) -> int:
    """Insert these demands. Returns how far the pool of pieces lasted.

    `volumes` is indexed by demand. A demand that has no path at all stays out.
    """
    for e in range(len(board.ledger.link)):
        note_spare(board, e)
    for k in range(len(demands)):
        inserted = insert(board, demands[k], volumes[demands[k]])
        conclude(board, inserted)
        if board.pieces.pool[0].full:
            return k
    _remember_if_best(board)
    return len(demands)


@kernel
def _energy(board: Board) -> float:
    return energy(by_reference(board))


@inner
def _anneal(board: Board, work: int, temperature: float) -> None:
    """Make moves for this much work."""
    progress = board.progress[0]
    begun = progress.work
    while progress.loaded_links and progress.work - begun < work:
        threshold = energy(board) - temperature * math.log(1 - uniform(board))
        progress.work += _MOVE_WORK
        ruin(board)
        accepted = recreate(board, threshold)
        conclude(board, accepted)
        adapt_price(board)
        if accepted:
            _remember_if_best(board)


@inner
def _repay(board: Board) -> None:
    """Route anew what each link has borrowed. A loan stays if the pool of pieces runs out."""
    for e in range(len(board.ledger.link)):
        loan = board.ledger.link[e].borrowed
        if loan:
            lift(board, e, int(loan / CIRCUIT_CAPACITY), 1.0, loan)
            conclude(board, recreate(board, math.inf))
    _remember_if_best(board)


@inner
def _remember_if_best(board: Board) -> None:
    if board.ledger.totals[0].borrowers:
        return
    progress = board.progress[0]
    blocks = board.ledger.totals[0].overloaded > 0
    cost = objective(board)
    cheaper = cost < progress.best_cost - SAME_COST
    if blocks < progress.best_blocks or (blocks == progress.best_blocks and cheaper):
        progress.best_blocks = blocks
        progress.best_cost = cost
        mark_best(board.pieces)
