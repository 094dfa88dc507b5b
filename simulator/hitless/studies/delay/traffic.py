"""The mix of demands with and without a delay limit, and how often they arrive."""

import numpy as np

from hitless.model.errors import InputError
from hitless.model.network import Hop
from hitless.studies.delay.routes import Demand, Routes


class DemandMix:
    """Demands of one wavelength between random nodes, of which a share has a delay limit."""

    def __init__(self, routes: Routes, delay_factor: float, sensitive_share: float) -> None:
        self._routes = routes
        self._sensitive_share = sensitive_share
        self._limit_ms = delay_factor * routes.mean_delay
        self._pairs = routes.pairs
        self._eligible = [pair for pair in self._pairs if routes.paths(pair, self._limit_ms)]
        """The pairs that can keep the limit. Sensitive demands arise only between these."""
        if not self._eligible:
            raise InputError(f"delay_factor: no pair of nodes keeps {self._limit_ms:.3g} ms")

    def draw(self, number: int, rng: np.random.Generator) -> Demand:
        """First whether it is sensitive, and then its nodes."""
        if rng.random() < self._sensitive_share:
            pair = self._eligible[rng.integers(len(self._eligible))]
            return Demand(number, pair, self._limit_ms)
        return Demand(number, self._pairs[rng.integers(len(self._pairs))])

    def arrival_rate(self, load: float, wavelengths: int, holding: float) -> float:
        """The arrivals an interval that offer this share of all wavelengths: (11)."""
        offered = load * len(self._routes.network.links) * wavelengths
        share = self._sensitive_share
        hops = share * self._mean_hops(self._eligible) + (1 - share) * self._mean_hops(self._pairs)
        intervals_touched = holding + 1  # A demand counts in every interval in which it lives.
        return offered / hops / intervals_touched

    def _mean_hops(self, pairs: list[Hop]) -> float:
        """The fibres on these pairs' shortest paths."""
        return float(np.mean([len(self._routes.paths(pair)[0]) - 1 for pair in pairs]))
