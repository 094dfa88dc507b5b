"""The search's settings. docs/performance.md says how they were chosen."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A move lifts traffic off one link, the victim, and perhaps off its neighbours (ruin). It then
    inserts that traffic again, each volume on a cheap path (recreate).

    Each `price` is in units of one circuit's power, with its share of cards and chassis. Each
    `chance` is a probability. One that is drawn until it fails must be below 1.
    """

    # What the search lowers, beside the true cost.
    load_price: float = 0.6
    """The price of one circuit equivalent on one link, until the cooling sets another. It rewards
    shorter paths, which free capacity long before a whole circuit can go."""
    smoothing: float = 0.4
    """From 0 to 1: how far cards and chassis are priced by the port pair, and not as whole ones.
    It rewards emptying a card before the card can go."""
    ramp_pairs: float = 4.0
    """A node's further chassis is priced as a ramp over this many of its first port pairs. That
    draws a node which barely needs the chassis toward doing without."""

    # Ruin: which traffic a move lifts off the network.
    bar_chance: float = 0.48
    """The chance that the victim may not get back as many circuits as it had."""
    rival_chance: float = 0.35
    """The chance to draw one more link, which becomes the victim if it has more spare capacity.
    It is drawn until it fails."""
    bar_rival_chance: float = 0.77
    """The same for a victim that is to be barred, where what its circuit saves counts too."""
    saving_weight: float = 1.8
    """The spare capacity that a saving of one circuit's power counts for then."""
    borrower_chance: float = 0.43
    """The chance that the victim is a link that has borrowed capacity, if any has."""
    both_ways_chance: float = 0.14
    """The chance that the victim's reverse is lifted too."""
    whole_circuit_chance: float = 0.13
    """Of a piece of several circuits, a move usually lifts only the fraction beyond whole ones.
    This is the chance that it lifts one whole circuit's traffic more."""
    partial_chance: float = 0.5
    """The chance that only some pieces are lifted off a victim that is not barred."""
    partial_piece_chance: float = 0.23
    """Each piece's chance to be lifted then."""
    most_lifted: float = 0.4
    """Such a move draws a volume up to this, and stops once it has lifted as much."""
    most_deferred: float = 0.33
    """A barring move draws a share up to this of the last circuit's load. Smaller pieces wait."""
    spread_chance: float = 0.11
    """The chance to lift traffic off one more link, a neighbour of the victim.
    It is drawn until it fails."""
    same_way_chance: float = 0.7
    """The chance that this neighbour leaves the same source or enters the same target. Otherwise
    it leads into the victim or out of it."""
    neighbour_piece_chance: float = 0.6
    """Each piece's chance to be lifted off a neighbour."""
    shortcut_chance: float = 0.19
    """The chance to open a circuit that skips routers of a lifted path."""
    pull_chance: float = 0.36
    """The chance that the demand between that circuit's two ends is lifted too."""

    # Recreate: how the traffic returns.
    order_noise: float = 2.8
    """Large volumes return first, each counting as 1 to 1 + this times its size, at random."""
    price_noise: float = 0.12
    """The most that is added at random to the price of opening a circuit."""
    pair_weight: float = 0.5
    """The share of a new port pair's price that a circuit bears. Its reverse may use it too."""
    detour_weight: float = 1.8
    """The factor on the price of a detour's extra load, when it competes with a direct circuit."""
    expected_hops: float = 1.04
    """The hops assumed for traffic that still waits, in order to give up a hopeless move early."""

    # Borrowing: a full link takes a little too much, at a price, until later moves find it room.
    most_borrowed: float = 0.37
    """Each move draws a volume up to this. Anything smaller may borrow capacity."""
    borrow_price: float = 9.6
    """The first price of one circuit equivalent of borrowed capacity."""
    clean_share: float = 0.37
    """That price adapts, so that about this share of the moves end with nothing borrowed."""
    borrow_step: float = 0.0044
    """How fast it adapts: the share by which one move can change it."""
