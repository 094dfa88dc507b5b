"""The search's settings. docs/performance.md says how they were chosen."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """Prices are in units of one circuit's power, with its share of cards and chassis."""

    # The energy
    load_price: float = 0.38  # for each circuit equivalent and hop
    smoothing: float = 0.27  # how far cards and chassis look like a slope rather than stairs

    # Ruin: the chance to ...
    rivals: float = 0.44  # draw one more link, and take the one whose last circuit is emptier
    both_ways: float = 0.2  # take its opposite too
    bar: float = 0.42  # forbid it its old number of circuits
    whole: float = 0.19  # lift a whole circuit of each large piece, beside the remainder
    light: float = 0.6  # lift only some of its pieces,
    lightness: float = 0.35  # and then each of them
    spread: float = 0.2  # add one more neighbouring link,
    same_way: float = 0.8  # one that leaves the same source or enters the same target,
    thinning: float = 0.55  # lift each of its pieces,
    wander: float = 0.37  # and go on from there
    shortcut: float = 0.18  # open a circuit along a lifted path

    # Recreate
    order_noise: float = 2.5  # on the order by volume
    price_noise: float = 0.1  # on the price of opening a circuit
    pair_weight: float = 0.57  # the share of a new port pair's price that one direction bears
    detour_weight: float = 2.1  # on a detour's load, against opening the direct link
    least_hops: float = 1.02  # assumed for what still waits, to give up early
    most_ejections: float = 6.0  # in one move
    eject_below: float = 0.11  # only volumes up to this eject others
    eject_chance: float = 0.6  # for each piece on the link
    eject_margin: float = 2.0  # the volume ejected, over the volume that needs room
