"""Where the nodes are: whether their positions are degrees, and the distances that follow."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import networkx as nx
import numpy as np

from hitless.inputs.networks.draft import Position
from hitless.model.network import Hop

EARTH_RADIUS_KM = 6371.0
"""The mean radius."""
_NOWHERE = (0, 0)
"""What tools write where they know no place."""


def is_on_earth(position: Position) -> bool:
    """Whether it can be a longitude and a latitude."""
    longitude, latitude = position
    return abs(longitude) <= 180 and abs(latitude) <= 90


def great_circle_km(a: Position, b: Position) -> float:
    """The distance between two places along the Earth's surface, by the haversine formula."""
    lon_a, lat_a = map(math.radians, a)
    lon_b, lat_b = map(math.radians, b)
    north = math.sin((lat_b - lat_a) / 2) ** 2
    east = math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(north + east)))


@dataclass(frozen=True)
class Geography:
    """The nodes' positions, and what they mean."""

    positions: list[Position | None]
    """By each node's number. None where it is unknown."""
    in_degrees: bool
    """Whether they are longitudes and latitudes."""
    in_km: bool
    """Whether the user says that they are kilometres in a plane."""

    @classmethod
    def of(cls, positions: list[Position | None], degrees: bool | None, in_km: bool) -> "Geography":
        """Judge the positions. `degrees` is what their file or the user says, if either does."""
        if degrees is False:
            return cls(positions, in_degrees=False, in_km=in_km)
        positions = [None if position == _NOWHERE else position for position in positions]
        known = [position for position in positions if position]
        look_like_pixels = degrees is None and all(map(_is_whole, known))
        in_degrees = not look_like_pixels and all(map(is_on_earth, known)) and _differ(known)
        return cls(positions, in_degrees, in_km)

    @property
    def is_drawing(self) -> bool:
        """Whether the positions give a picture, but are not degrees."""
        return _differ(self.positions) and not self.in_degrees

    def km_between(self, source: int, target: int) -> float | None:
        """The distance between two nodes, if their positions tell it."""
        a = self.positions[source]
        b = self.positions[target]
        if a is None or b is None:
            return None
        if self.in_degrees:
            return great_circle_km(a, b)
        if self.in_km:
            return math.dist(a, b)
        return None

    def layout(self, links: Iterable[Hop]) -> tuple[Position, ...] | None:
        """Positions for drawing only: a node without one sits among its neighbours."""
        if not _differ(self.positions):
            return None
        nodes = range(len(self.positions))
        placed = {node: position for node, position in enumerate(self.positions) if position}
        centre = np.mean(list(placed.values()), axis=0)

        graph = nx.Graph(sorted(links))
        layers = nx.bfs_layers(graph, [node for node in placed if node in graph])
        nearest_first = [node for layer in layers for node in layer]
        for node in (*nearest_first, *nodes):
            if node in placed:
                continue
            neighbours = [placed[other] for other in graph.adj.get(node, ()) if other in placed]
            x, y = np.mean(neighbours, axis=0) if neighbours else centre
            placed[node] = (float(x), float(y))
        return tuple(placed[node] for node in nodes)


def _is_whole(position: Position) -> bool:
    return all(coordinate == round(coordinate) for coordinate in position)


def _differ(positions: Iterable[Position | None]) -> bool:
    """Whether there are two different positions. One for all nodes is only a placeholder."""
    return len(set(positions) - {None}) > 1
