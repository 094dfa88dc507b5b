"""The settings of the search for a fixed routing. docs/ladder.md says how they were chosen."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """Prices and temperatures are in units of one circuit's power, with its share of cards and chassis."""

    hot: float = 0.25
    """The first temperature."""
    cold: float = 0.006
    """The last temperature."""
    first_load_price: float = 0.14
    """The price of one circuit equivalent on one link, which rewards room before a circuit goes."""
    last_load_price: float = 0.022
    stairs_weight: float = 0.87
    """How far cards and chassis are priced as whole ones, and not by the pair."""
    noise: float = 0.18
    """The most that a link's price is raised at random, as a share of it."""

    close: float = 0.15
    """The chance that a move empties a link."""
    open: float = 0.22
    """The chance that a move offers a new link. All other moves thin a link out."""
    rivals: float = 0.58
    """The chance to draw one more link to empty, and take the less busy one."""
    replace: float = 0.65
    """The chance that a link which is emptied gets a new one beside it."""
    both_ways: float = 0.13
    """The chance that a move does the same in the opposite direction."""
    thinned: float = 2.0
    """The most paths that thinning a link lifts, on average."""
    spread: float = 0.48
    """The chance to thin one more link, which shares an end with the last."""
    bar: float = 0.47
    """The chance that traffic may not return to the link that was thinned."""
    drawn: float = 0.5
    """The chance that a path is lifted for a new link, if it passes one of its ends and not both."""
    first_split: float = 0.06
    """The chance that a lifted share is cut in two."""
    last_split: float = 0.5
    gather: float = 0.25
    """The chance that all paths of a demand are lifted with one of them."""
    order_noise: float = 1.7
    """On the order in which traffic returns, which is by volume."""
    resplit: float = 0.65
    """The chance that a returning share is cut in two, over the chance for a lifted one."""
    card_hope: float = 0.55
    """In port pairs: what a move may hope to gain when whole cards are counted at its end."""
