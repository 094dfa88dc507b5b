"""The board: all that the search reads and changes.

Volumes are in circuit equivalents, and prices in the power model's unit. Both the demand and the
virtual link from node i to node j have the number `i * size + j`. In the kernels, `e` is a link,
`p` a piece and `s` a slot.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hitless.engines.bitsets import bitsets
from hitless.engines.booking import keep_previous
from hitless.engines.compiling import inline
from hitless.engines.groom.tuning import Tuning
from hitless.engines.inventory import Inventory
from hitless.engines.ledger import Ledger, new_ledger
from hitless.engines.pieces import Pieces, new_pieces
from hitless.engines.randomness import draw
from hitless.engines.records import Int32, Record, Rows, UInt64, as_table
from hitless.model.delay import link_km
from hitless.model.network import shortest_distances
from hitless.model.power import PowerModel
from hitless.model.step import Step
from hitless.model.units import Floats, Ints

NO_LINK = -1

# The rows of `Board.marks`.
REACHED = 0
"""The nodes that the last search over spare capacity reached from its source."""
FEEDERS = 1
"""The nodes from which spare capacity leads to the target."""
SEEN = 2
"""The nodes that the search for a cheapest path has looked at."""
DONE = 3
"""The nodes whose links the running search has followed."""
_MARKS = 4

_BLOCKING = 1e6
"""The price of overload, in circuits: more than any chain of new ones costs."""
_KM_ROUNDING = 1e-7
"""Added to each delay limit, so that the order of a sum does not decide whether a path meets it."""
_PIECES_PER_DEMAND = 3
_PIECES_PER_NODE = 4
"""These two set the pool's first size. It grows when it runs out."""


class Terms(Record):
    """What the step and the user fix for the whole search."""

    churn_price: float
    """The price of each circuit equivalent that leaves its path of the step before."""
    least_opening_price: float
    """No circuit costs less to open than this: a previous one, which also saves a change."""
    blocking_price: float
    """The price of overload, which outweighs any other."""
    limits_delay: bool
    """Whether `Board.distance` has to be heeded."""


class Progress(Record):
    """What the search carries from one move to the next."""

    random: UInt64
    """The state of its random numbers."""
    work: int
    """Its clock, which counts about one for each hop that is moved or priced."""
    loaded_links: int
    """The number of entries in `Board.loaded`."""
    borrow_price: float
    """The present price of one circuit equivalent of borrowed capacity."""
    best_blocks: bool
    """Whether the best state has an overloaded link."""
    best_cost: float
    """The best state's objective."""


class Move(Record):
    """What the first half of a move, the ruin, hands to the second."""

    queued: int
    """The number of entries in `Board.queue`."""
    waiting: float
    """The volume that is off the network, in circuit equivalents."""
    borrows_below: float
    """A smaller volume may borrow capacity."""
    lifts_above: float
    """Only a larger piece is lifted."""
    barred: int
    """A link that may not get back as many circuits as it had, or NO_LINK."""
    barred_reverse: int
    """Its reverse, if that is barred as well, or NO_LINK."""
    deferred: float
    """The load that counts as gone from the barred link, though its pieces are not lifted yet."""
    deferred_reverse: float
    """The same for its reverse."""
    wants_shortcut: bool
    """Whether the move opens a circuit along one of the paths that it lifts."""
    long_volume: float
    """If so, the volume lifted so far off paths of several hops."""
    long_piece: int
    """One piece of that volume, drawn in proportion to its share."""
    shortcut: int
    """The link whose new circuit stays lit until the move ends, or NO_LINK."""
    shortcut_least: int
    """That link's `least_circuits` before the move."""


class Queued(Record):
    """A demand that waits to be inserted."""

    demand: int
    """Its number."""
    key: float
    """The demands of larger keys go first."""


class Distance(Record):
    """The lengths that concern one ordered pair of nodes."""

    link_km: float
    """The most that their virtual link can measure."""
    least_km: float
    """The least that any path between them measures."""
    limit_km: float
    """The most that a path of their demand may measure."""


class Label(Record):
    """The cheapest way found so far from the source to one node."""

    price: float
    """Its price; infinite if there is none yet."""
    km: float
    """Its length, if delay is limited."""
    link: Int32
    """Its last link."""
    new_pairs: Int32
    """The free port pairs that this link takes at the node: 0 or 1."""


class Board(NamedTuple):
    """Everything that a move reads and changes."""

    ledger: Ledger
    """The links' loads and circuits, and their cost."""
    pieces: Pieces
    """The demands' paths."""
    tuning: Rows[Tuning]
    """One row, whose prices are converted to the power model's unit."""
    terms: Rows[Terms]
    """One row."""
    progress: Rows[Progress]
    """One row."""
    move: Rows[Move]
    """One row."""
    distance: Rows[Distance]
    """By pair of nodes; all zero unless delay is limited."""

    waiting: Floats
    """By demand: its volume that is off the network."""
    queue: Rows[Queued]
    """The demands that have such a volume."""
    loaded: Ints
    """The links that carried traffic when the last move ended, in no order."""
    loaded_place: Ints
    """By link: where `loaded` lists it, counting from 1; 0 if it does not."""

    spare_out: Ints
    """By node: the set of nodes to which it has a link with spare capacity."""
    spare_in: Ints
    """By node: the set of nodes from which it has such a link."""
    lit_out: Ints
    """By node: the set of nodes to which it has a circuit."""
    cheap_out: Ints
    """By node: the set of nodes to which one more circuit is cheap, since it is a previous one or
    takes the idle half of a port pair. A hint, which lags behind a change of the reverse link."""

    path: Ints
    """The links of the path last found."""
    levels: Ints
    """Scratch: row k is the set of nodes that lie k hops of spare capacity from the source."""
    marks: Ints
    """Scratch: the sets of nodes REACHED, FEEDERS, SEEN and DONE."""
    label: Rows[Label]
    """Scratch, by node."""


@inline
def uniform(board: Board) -> float:
    """The search's next random number, from 0 up to 1."""
    return draw(board.progress)


def price_unit(step: Step) -> float:
    """What the tuning's prices and the temperatures are multiples of: one circuit's power."""
    return step.power.circuit_in_full or step.penalties.change or 1.0


def new_board(inventory: Inventory, tuning: Tuning, seed: int, churn_price: float = 0.0) -> Board:
    """A board without traffic."""
    size = inventory.size
    links = size * size
    unit = price_unit(inventory.step)
    converted = replace(
        tuning,
        load_price=tuning.load_price * unit,
        price_noise=tuning.price_noise * unit,
        borrow_price=tuning.borrow_price * unit,
        saving_weight=tuning.saving_weight / unit,
    )
    demands = int(np.count_nonzero(inventory.demands))
    return Board(
        ledger=_smoothed_ledger(inventory, tuning),
        pieces=new_pieces(size, _PIECES_PER_DEMAND * demands + _PIECES_PER_NODE * size),
        tuning=as_table(converted),
        terms=_terms(inventory.step, churn_price),
        progress=_no_progress(seed, converted.borrow_price),
        move=_no_move(),
        distance=_distances(inventory),
        waiting=np.zeros(links),
        queue=Queued.table(links),
        loaded=np.zeros(links, dtype=np.int64),
        loaded_place=np.zeros(links, dtype=np.int64),
        spare_out=bitsets(size, size),
        spare_in=bitsets(size, size),
        lit_out=bitsets(size, size),
        cheap_out=bitsets(size, size),
        path=np.zeros(size, dtype=np.int64),
        levels=bitsets(size + 1, size),
        marks=bitsets(_MARKS, size),
        label=Label.table(size),
    )


def _smoothed_ledger(inventory: Inventory, tuning: Tuning) -> Ledger:
    """A ledger whose guidance turns the stairs of cards and chassis partly into a slope."""
    step = inventory.step
    power = step.power

    def guide(pairs: Ints) -> Floats:
        stairs = power.node_power(pairs) - _unpaid(power, pairs, tuning.ramp_pairs)
        slope = power.pair_slope * pairs
        return (1 - tuning.smoothing) * stairs + tuning.smoothing * slope

    ledger = new_ledger(inventory, guide=guide)
    if step.penalties.change > price_unit(step):  # Then tearing down does not pay.
        keep_previous(ledger)
    return ledger


def _unpaid(power: PowerModel, pairs: Ints, ramp_pairs: float) -> Floats:
    """What a node saves if a further chassis is paid for bit by bit, with its first few pairs."""
    in_last_chassis = (pairs - 1) % (power.pairs_per_card * power.cards_per_chassis) + 1
    unpaid = np.maximum(1 - in_last_chassis / ramp_pairs, 0)
    return power.chassis * unpaid * (power.chassis_for(pairs) > 1)


def _terms(step: Step, churn_price: float) -> Rows[Terms]:
    terms = Terms.table()
    terms["churn_price"] = churn_price
    terms["least_opening_price"] = max(step.power.circuit - step.penalties.change, 0.0)
    terms["blocking_price"] = price_unit(step) * _BLOCKING
    terms["limits_delay"] = step.km_limits is not None
    return terms


def _no_progress(seed: int, borrow_price: float) -> Rows[Progress]:
    progress = Progress.table()
    progress["random"] = seed
    progress["borrow_price"] = borrow_price
    progress["best_blocks"] = True
    progress["best_cost"] = math.inf
    return progress


def _no_move() -> Rows[Move]:
    move = Move.table()
    move["barred"] = NO_LINK
    move["barred_reverse"] = NO_LINK
    move["shortcut"] = NO_LINK
    return move


def _distances(inventory: Inventory) -> Rows[Distance]:
    step = inventory.step
    network = step.network
    distances = Distance.table(inventory.size**2)
    if step.km_limits is None:
        return distances
    # A link is as long as its longest circuit, which may be a claimed one or a new one.
    lengths = np.maximum(link_km(network, step.claimed), network.route_km)
    for link, route in inventory.pinned.items():
        lengths[link] = max(lengths[link], network.length(route))
    distances["link_km"] = lengths.ravel()
    distances["least_km"] = shortest_distances(lengths).ravel()
    distances["limit_km"] = step.km_limits.ravel() + _KM_ROUNDING
    return distances
