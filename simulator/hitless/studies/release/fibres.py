"""The optical layer: free wavelengths, and ways for a lightpath that keeps to one of them.

A set of wavelengths is an integer with a bit for each, so that one search covers them all.
"""

from itertools import pairwise

from hitless.model.network import Network
from hitless.studies.release.snapshot import Arc


class Fibres:
    """The wavelengths that are free on each fibre, which are the same in both directions."""

    def __init__(self, network: Network, wavelengths: int) -> None:
        self._all = (1 << wavelengths) - 1
        self._free: list[dict[int, int]] = [{} for _ in network.names]
        """By a node and its neighbour."""
        for node, neighbour in network.km:
            self._free[node][neighbour] = self._all

    def reach(self, source: int) -> list[dict[int, int]]:
        """For each number of hops, the wavelengths on which each node is first reached."""
        seen = [0] * len(self._free)
        seen[source] = self._all
        frontier = {source: self._all}
        layers = []
        while frontier:
            layers.append(frontier)
            reached: dict[int, int] = {}
            for node, arriving in frontier.items():
                for neighbour, free in self._free[node].items():
                    new = arriving & free & ~seen[neighbour]
                    if new:
                        seen[neighbour] |= new
                        reached[neighbour] = reached.get(neighbour, 0) | new
            frontier = reached
        return layers

    def light(self, source: int, target: int) -> Arc | None:
        """Take the way of fewest fibres, and then of the lowest wavelength, if there is any."""
        layers = self.reach(source)
        hops = next((k for k, layer in enumerate(layers) if target in layer), None)
        if hops is None:
            return None
        arriving = layers[hops][target]
        lowest = arriving & -arriving

        backward = [target]
        for layer in reversed(layers[:hops]):
            fibres = self._free[backward[-1]].items()
            before = next(node for node, free in fibres if free & layer.get(node, 0) & lowest)
            backward.append(before)
        arc = Arc(tuple(reversed(backward)), wavelength=lowest.bit_length() - 1)
        self._flip(arc)
        return arc

    def darken(self, arc: Arc) -> None:
        """Give back the wavelength that `light` took for an arc."""
        self._flip(arc)

    def _flip(self, arc: Arc) -> None:
        bit = 1 << arc.wavelength
        for node, neighbour in pairwise(arc.nodes):
            free = self._free[node][neighbour] ^ bit
            self._free[node][neighbour] = free
            self._free[neighbour][node] = free
