"""All that the protected search reads and changes.

A *situation* is the intact network, which has the number 0, or the network after one cut. Each has
a routing of its own. All demands of one source are one commodity, so a routing is each source's
volume on each virtual link. Every demand is always routed in full: what has no room yet is an
*excess* on some link, which may be one without circuits.

A *candidate* is a circuit that may be lit: a claimed one, or any number of new ones on one route.

A *border* surrounds a set of nodes. In each situation, enough circuits must leave the set for the
demands that leave it. That is necessary, not sufficient, and much quicker to test than a routing.

Volumes are whole numbers of `1 / UNIT` circuit equivalents, so undoing a move is exact. A set of
nodes is one integer, with a bit for each node.
"""

from typing import NamedTuple

from hitless.engines.protect.tuning import Tuning
from hitless.engines.records import Int32, Record, Rows, UInt64
from hitless.model.units import Floats, Ints

UNIT = 2**36
"""The volume of one circuit equivalent."""
DUST = 2**8
"""Room or excess up to this volume is a rounding error."""
INTACT = 0
"""The situation without a cut."""
NONE = -1
"""In place of a candidate's or a node's number."""


class Candidate(Record):
    """One circuit that has its ports and channels already, or new circuits on one route."""

    source: Int32
    target: Int32
    hops: Int32
    """The fibre links on its route."""
    count: Int32
    """How many are lit. For a claimed circuit, that is 0 or 1."""
    place: Int32
    """Its position in `State.lit`, while any is lit."""
    partner: Int32
    """For a claimed circuit, the opposite claimed one on the same port pairs, or `NONE`."""
    claimed: bool
    """Whether it is a previous or a reserved circuit."""
    previous: bool
    """Whether it was lit before this step."""
    price: float
    """What lighting one adds to the cost: its ports, and a change made or spared."""


class Link(Record):
    """A virtual link. A claimed circuit is *lone* if it has no partner."""

    first: Int32
    end: Int32
    """Its candidates are those from `first` up to `end`."""
    count: Int32
    """Its lit circuits."""
    new: Int32
    """Those of them that are not claimed."""
    lone: Int32
    """Its lone circuits, lit or not. A new opposite circuit can share each one's port pairs."""
    lone_lit: Int32
    """Those of them that are lit."""
    partnered: Int32
    """Its lit claimed circuits whose partner is lit too."""
    hardest: Int32
    """The situation in which the loss of one of its circuits last failed."""
    demand: float
    """The traffic between its ends, in circuit equivalents."""


class Node(Record):
    """A router's port pairs."""

    active: int
    """Those with a lit circuit."""
    free: int
    """Those that neither a claimed nor a new circuit has."""


class Fibre(Record):
    """A directed fibre link."""

    free: int
    """The channels that neither a claimed nor a new circuit has."""
    cut: int
    """The situation in which it is down."""


class Situation(Record):
    """The intact network, or the network after one cut."""

    capacity: int
    """The volume that one circuit may carry."""
    excess: int
    """The volume above capacity, summed over the links."""
    weight: float
    """The factor on the prices of its excess."""
    untidy: int
    """The paths that its traffic has been moved along since it was last tidied."""


class Border(Record):
    """A set of nodes. Its spare circuits in situation k are `circuits + State.margins[b, k]`."""

    members: int
    """The nodes inside."""
    circuits: int
    """The lit circuits that leave it."""
    least: int
    """No situation has fewer spare circuits than this, though the true least may be higher."""
    short: int
    """While it is listed in `State.short`: the situations in which it lacks circuits."""


class Shift(Record):
    """An entry in the journal of a move: one source's volume on one link has changed."""

    situation: Int32
    source: Int32
    tail: Int32
    head: Int32
    volume: int


class Totals(Record):
    """The search's single values."""

    random: UInt64
    """The state of the random numbers."""
    work: int
    """Roughly the innermost steps that have been done."""
    cost: float
    """The step's cost without transit and blocking, apart from a constant."""
    guidance: float
    """The prices and rewards of `Tuning` that are no part of the cost."""
    guidance_weight: float
    """How far the guidance counts at present, from 0 to 1."""
    scale: float
    """The unit of the prices in `Tuning`."""
    lit: int
    """The entries of `State.lit` that are in use."""
    borders: int
    """The same for `State.borders`."""
    learned: int
    """The borders that have been learned, including those that were replaced."""
    short: int
    """The entries of `State.short` that are in use."""
    shifts: int
    """The same for `State.journal`. More than its length means that it has overflowed."""
    switches: int
    """The same for `State.switched`."""
    barred: int
    """The candidate that the present move must not light again, or `NONE`."""
    reached: int
    """The nodes that the last search for a path came to."""


class Routing(NamedTuple):
    """Every situation's traffic. The first index is always the situation."""

    wanted: Ints
    """By source and target: the demands that count."""
    volumes: Ints
    """By tail, head and source: the traffic on a link."""
    users: Ints
    """By tail and head: the set of the sources with traffic on a link."""
    feeders: Ints
    """By source and node: the set of the nodes from which that source's traffic comes to it."""
    room: Ints
    """By tail and head: a link's capacity less its load."""
    roomy: Ints
    """By tail: the set of the heads of its links that have room."""
    overloaded: Ints
    """By tail: the set of the heads of its links that have excess."""


class State(NamedTuple):
    """The whole search."""

    size: int
    """The number of nodes."""
    totals: Rows[Totals]
    tuning: Rows[Tuning]
    situations: Rows[Situation]
    order: Ints
    """The situations in the order in which a move tests them: the last to fail comes first."""
    routing: Routing

    candidates: Rows[Candidate]
    routes: Ints
    """For each candidate, the numbers of its fibre links."""
    lit: Ints
    """The candidates of which any circuit is lit."""
    links: Rows[Link]
    """The link from i to j has the number `i * size + j`."""
    nodes: Rows[Node]
    fibres: Rows[Fibre]
    node_power: Floats
    """By the number of active pairs: the power of a node's cards and chassis."""
    node_guidance: Floats
    """By node and number of active pairs: what smoothing and scarcity add to that."""

    borders: Rows[Border]
    """First each node alone, then all but each node, and then those that the search learns."""
    margins: Ints
    """By border and situation: minus the circuits that the demands need and that the cut takes."""
    short: Ints
    """The borders that lack circuits, as last listed."""

    journal: Rows[Shift]
    """The present move's changes to the traffic."""
    switched: Ints
    """Its changes to the circuits: in each row, a candidate and 1 or -1."""
    before: Ints
    """For each node that a search for a path has reached, the node that it came from."""
    queue: Ints
    """Those nodes, in the order in which it reached them."""
    backward: Ints
    """For each of them, 1 if it was reached against the source's traffic, and else 0."""
