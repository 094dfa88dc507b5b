"""The protected search's settings."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """Prices and temperatures are in units of one circuit's power, with its share of cards and
    chassis. Each `chance` is a probability."""

    # What the search lowers, beside the true cost.
    direct_reward: float = 0.5
    """For each circuit equivalent of a demand that its own virtual link could carry."""
    standby_reward: float = 0.15
    """The same for further circuits on that link, which carry the demand if the first are cut."""
    hop_price: float = 0.02
    """For each fibre link under a circuit. A shorter route is hit by fewer cuts."""
    scarcity_price: float = 0.3
    """For a node's last port pair, and far less for earlier ones. The next step needs room."""
    smoothing: float = 0.6
    """From 0 to 1: how far cards and chassis are priced by the port pair, and not as whole ones."""
    shortfall_price: float = 20.0
    """For each circuit equivalent that does not fit after a cut."""
    failure_price: float = 4.0
    """For each cut after which anything does not fit."""

    # Cooling.
    first_temperature: float = 0.13
    """A move that costs this much more is at first accepted with a chance of 1 in e."""
    last_temperature: float = 0.03
    """The same at the end."""

    # Which circuits a move takes away.
    opening_chance: float = 0.1
    """The chance that a move begins by adding a circuit, and not by taking one away."""
    new_victim_chance: float = 0.6
    """The chance that the first to go is one that was not lit before this step."""
    spread_chance: float = 0.35
    """The chance that one more goes, which shares a node with the last. It is drawn until it
    fails, so it must be below 1."""
    trim_chance: float = 0.6
    """The chance that the move then looks for circuits that its new ones have made needless."""

    # Which circuits it adds.
    cover_reward: float = 1.0
    """For giving a border the circuit that it lacks, in all the situations in which it lacks it."""
    link_noise: float = 0.9
    """The most that is added at random to the merit of a virtual link."""
    route_noise: float = 0.3
    """The same for each of its routes."""
    patience: int = 15
    """How often other traffic may be moved aside for the excess of one link."""
