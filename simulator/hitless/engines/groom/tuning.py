"""The search's settings. docs/performance.md says how they were chosen."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A move lifts traffic off one link, the victim, and perhaps off its neighbours (ruin). It then
    inserts that traffic again, each volume on a cheap path (recreate).

    `load_price` and `price_noise` are in units of one circuit's power, with its share of cards and
    chassis. Each `chance` is a probability.
    """

    # What the search lowers, beside the true cost.
    load_price: float = 0.38
    """The price of one circuit equivalent on one link. It rewards shorter paths, which free
    capacity long before a whole circuit can go."""
    smoothing: float = 0.27
    """From 0 to 1: how far cards and chassis are priced by the port pair, and not as whole ones.
    It rewards emptying a card before the card can go."""

    # Ruin: which traffic a move lifts off the network.
    rival_chance: float = 0.44
    """The chance to draw one more link, which becomes the victim if it has more spare capacity.
    It is drawn until it fails, so it must be below 1."""
    both_ways_chance: float = 0.2
    """The chance that the victim's reverse is lifted too."""
    bar_chance: float = 0.42
    """The chance that the victim may not get back as many circuits as it had."""
    whole_circuit_chance: float = 0.19
    """Of a piece of several circuits, a move usually lifts only the fraction beyond whole ones.
    This is the chance that it lifts one whole circuit's traffic more."""
    partial_chance: float = 0.6
    """The chance that only some pieces are lifted off a victim that is not barred."""
    partial_piece_chance: float = 0.35
    """Each piece's chance to be lifted then."""
    spread_chance: float = 0.2
    """The chance to lift traffic off one more link, a neighbour of the victim.
    It is drawn until it fails, so it must be below 1."""
    same_way_chance: float = 0.8
    """The chance that this neighbour leaves the same source or enters the same target. Otherwise
    it leads into the victim or out of it."""
    neighbour_piece_chance: float = 0.55
    """Each piece's chance to be lifted off a neighbour."""
    wander_chance: float = 0.37
    """The chance that further neighbours are those of this neighbour."""
    shortcut_chance: float = 0.18
    """The chance to open a circuit that skips routers of a lifted path."""

    # Recreate: how the traffic returns.
    order_noise: float = 2.5
    """Large volumes return first, each counting as 1 to 1 + this times its size, at random."""
    price_noise: float = 0.1
    """The most that is added at random to the price of opening a circuit."""
    pair_weight: float = 0.57
    """The share of a new port pair's price that a circuit bears. Its reverse may use it too."""
    detour_weight: float = 2.1
    """The factor on the price of a detour's extra load, when it competes with a direct circuit."""
    expected_hops: float = 1.02
    """The hops assumed for traffic that still waits, in order to give up a hopeless move early."""

    # Ejecting: lift other traffic off a full link, so that a small volume needs no new circuit.
    most_ejections: float = 6.0
    """Each move draws a whole number below this, here 0 to 5: how often it may try to eject."""
    eject_below: float = 0.11
    """The largest volume, in circuit equivalents, for which other traffic is ejected."""
    eject_piece_chance: float = 0.6
    """Each piece's chance to be ejected from the full link."""
    eject_margin: float = 2.0
    """Ejecting stops once it has lifted this multiple of the volume that needs room."""
