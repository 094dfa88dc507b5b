"""The settings of the search for a fixed routing. docs/ladder.md says how they were chosen."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """Prices and temperatures count in one circuit's power, with its share of cards and chassis.

    A setting with a first and a last value moves geometrically between them as the search cools.
    """

    first_temperature: float = 0.25
    """At the start, a move that adds this much is accepted once in e times."""
    last_temperature: float = 0.006
    """The same at the end."""
    first_load_price: float = 0.14
    """For one circuit equivalent on one link. It rewards making room before a circuit goes."""
    last_load_price: float = 0.022
    """The same at the end."""
    underfill_weight: float = 0.87
    """How far cards and chassis are priced as whole ones (1), and not by the pair (0)."""
    price_noise: float = 0.18
    """The most that a link's price is raised at random in the path search, as a share of it."""

    close_chance: float = 0.15
    """That a move empties a link."""
    open_chance: float = 0.22
    """That a move offers a new link. All other moves thin a link out."""
    rival_chance: float = 0.58
    """That one more link is drawn for closing, so that the less busy one is taken."""
    substitute_chance: float = 0.65
    """That a link which is emptied gets a new one beside it."""
    both_ways_chance: float = 0.13
    """That a move closes or offers the opposite link as well."""
    most_thinned: float = 2.0
    """Thinning a link lifts from one up to this many pieces."""
    spread_chance: float = 0.48
    """That one more link is thinned, which shares an end with the last."""
    bar_chance: float = 0.47
    """That traffic may not return to the first link that was thinned."""
    attraction: float = 0.5
    """Times `most_thinned`: the pieces lifted at random off each link next to an offered one."""
    first_split_chance: float = 0.06
    """That thinning lifts only some parts of a piece."""
    last_split_chance: float = 0.5
    """The same at the end."""
    gather_chance: float = 0.25
    """That all pieces of a demand are lifted with one of them."""
    order_noise: float = 1.7
    """Traffic returns by volume, each raised at random by up to this multiple of itself."""
    resplit: float = 0.65
    """Times the split chance: the chance that a demand returns on two paths."""
    card_hope: float = 0.55
    """In port pairs: what a move may hope to gain when whole cards are counted at its end."""
