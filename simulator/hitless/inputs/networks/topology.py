"""The rules that turn any reader's draft into a network. Each one that changes something warns."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import networkx as nx
import numpy as np

from hitless.inputs.names import NodeIndex, bare
from hitless.inputs.networks.draft import Draft, DraftLink
from hitless.model.errors import InputError
from hitless.model.network import Hop, Link, Network
from hitless.model.numbering import name_order
from hitless.model.units import Floats

EARTH_RADIUS_KM = 6371.0
_LONGEST_KM = 40_000

Position = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Topology:
    """A network, with what else its file said."""

    network: Network
    fibres: tuple[int, ...]
    """The fewest fibres of each link: its parallel links."""
    installed_ports: tuple[int | None, ...]
    installed_fibres: tuple[int | None, ...]
    """What the user says is installed, where they do."""
    demands: Floats | None = None
    warnings: list[str] = field(default_factory=list)
    listed: tuple[str, ...] = ()
    """The nodes in the file's order. The network has them in the order of their names."""


def great_circle_km(a: Position, b: Position) -> float:
    lon_a, lat_a, lon_b, lat_b = map(math.radians, (*a, *b))
    h = (
        math.sin((lat_b - lat_a) / 2) ** 2
        + math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(h)))


def listing(items: Iterable[str], most: int = 5) -> str:
    names = list(items)
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def build_topology(
    draft: Draft, reach_km: float, link_km: float | None = None, planar: bool = False
) -> Topology:
    """`link_km` is for links that neither the file nor coordinates give a length. `planar` positions are km."""
    builder = _Builder(draft, planar)
    lengths = builder.lengths(link_km)
    links = tuple(Link(*hop, min(found)) for hop, found in sorted(lengths.items()))
    network = Network(builder.names, links, reach_km, builder.layout(lengths), builder.geographic)
    builder.check_connected(network)
    fibres = tuple(builder.fibres[hop] for hop in network.km)
    ports = tuple(node.port_pairs for node in builder.nodes)
    installed = tuple(builder.fibres[hop] if hop in builder.counted else None for hop in network.km)
    warnings = [f"{draft.origin}: {text}" for text in builder.warnings]
    return Topology(network, fibres, ports, installed, builder.demands(), warnings, builder.listed)


class _Builder:
    def __init__(self, draft: Draft, planar: bool) -> None:
        self.draft, self.planar, self.warnings = draft, planar, list(draft.warnings)
        repeated = [
            key for key, count in Counter(node.key for node in draft.nodes).items() if count > 1
        ]
        if repeated:
            raise InputError(f"{draft.origin}: node {repeated[0]!r} is listed twice")
        self.listed = self._names()
        by_name = sorted(
            zip(self.listed, draft.nodes, strict=True), key=lambda pair: name_order(pair[0])
        )
        self.names = tuple(name for name, _ in by_name)
        self.nodes = [node for _, node in by_name]
        self.index = NodeIndex([node.key for node in self.nodes])
        self.fibres: Counter[Hop] = Counter()
        self.counted: set[Hop] = set()
        self.positions = [node.position for node in self.nodes]
        if draft.geographic is not False:  # Tools write 0, 0 where they know no place.
            self.positions = [
                position if position != (0, 0) else None for position in self.positions
            ]
        known = [position for position in self.positions if position]
        in_range = all(abs(x) <= 180 and abs(y) <= 90 for x, y in known)
        drawn = draft.geographic is None and all(
            x == round(x) for position in known for x in position
        )
        self.geographic = (
            draft.geographic is not False and in_range and not drawn and len(set(known)) > 1
        )
        self.pixels = len(set(known)) > 1 and not self.geographic

    def _names(self) -> tuple[str, ...]:
        nodes = self.draft.nodes
        labels = [(node.label or "").strip() or node.key for node in nodes]
        counts = Counter(labels)
        if repeated := [label for label, count in counts.items() if count > 1]:
            self.warnings.append(f"repeated labels get their node's id added: {listing(repeated)}")
        spellings = Counter(map(bare, counts))
        if alike := [repr(label) for label in counts if spellings[bare(label)] > 1]:
            self.warnings.append(
                f"names that differ only in case or punctuation stay separate nodes: {listing(alike)}"
            )
        if unlabelled := [
            node.key for node in nodes if node.label is not None and not node.label.strip()
        ]:
            self.warnings.append(
                f"nodes without a label are named by their id: {listing(unlabelled)}"
            )
        return tuple(
            f"{name}#{node.key}" if counts[name] > 1 else name
            for name, node in zip(labels, nodes, strict=True)
        )

    def _label(self, hop: Hop) -> str:
        return f"{self.names[hop[0]]}-{self.names[hop[1]]}"

    def _ends(self, link: DraftLink) -> Hop:
        return self.index.find(link.source, link.place), self.index.find(link.target, link.place)

    def lengths(self, link_km: float | None) -> dict[Hop, list[float]]:
        """The lengths of each directed link's parallel fibres."""
        lengths: defaultdict[Hop, list[float]] = defaultdict(list)
        loops, assumed = [], []
        listed = set(map(self._ends, self.draft.links))
        directed = self.draft.directed or all(hop[::-1] in listed for hop in listed)
        for link in self.draft.links:
            hop = self._ends(link)
            if hop[0] == hop[1]:
                loops.append(self.names[hop[0]])
                continue
            km = link.km if link.km is not None else self._distance(hop)
            if km is not None and km > _LONGEST_KM:
                raise InputError(
                    f"{link.place}: {km:g} km is longer than the equator; is it in metres?"
                )
            if km is None:
                km = self._assume(link, hop, link_km)
                assumed.append(self._label(hop))
            for direction in (hop,) if directed else (hop, hop[::-1]):
                lengths[direction].append(km)
                self.fibres[direction] += 1 if link.fibres is None else link.fibres
                self.counted.update([] if link.fibres is None else [direction])
        if not lengths:
            raise InputError(
                f"{self.draft.origin}: has no links between two nodes, so it is not a network"
            )
        one_way = [hop for hop in lengths if hop[::-1] not in lengths]
        for hop in one_way:
            lengths[hop[::-1]], self.fibres[hop[::-1]] = lengths[hop], self.fibres[hop]
            self.counted.update([hop[::-1]] if hop in self.counted else [])
        pairs = {hop: found for hop, found in lengths.items() if hop[0] < hop[1]}
        for text, names in (
            ("self-loops are dropped", loops),
            (f"links without a length get {link_km or 0:g} km", assumed),
            ("links listed one way also get their reverse", [self._label(hop) for hop in one_way]),
            (
                "parallel links become fibres of the shortest",
                [self._label(h) for h in pairs if len(pairs[h]) > 1],
            ),
            (
                "links of 0 km are kept, and use no reach",
                [self._label(h) for h in pairs if min(pairs[h]) == 0],
            ),
        ):
            if names:
                self.warnings.append(f"{text}: {listing(names)}")
        return lengths

    def _distance(self, hop: Hop) -> float | None:
        a, b = (self.positions[node] for node in hop)
        if a is None or b is None:
            return None
        return (
            great_circle_km(a, b) if self.geographic else math.dist(a, b) if self.planar else None
        )

    def _assume(self, link: DraftLink, hop: Hop, link_km: float | None) -> float:
        if link_km is not None:
            return link_km
        unplaced = [self.names[node] for node in hop if self.positions[node] is None]
        cause = (
            f"node {unplaced[0]} has no coordinates"
            if unplaced
            else "the coordinates are not degrees"
        )
        other = ", or say what the coordinates are with --coordinates" if self.pixels else ""
        raise InputError(
            f"{link.place}: link {self._label(hop)} has no length, and {cause}; "
            f"give such links a length with --link-km{other}"
        )

    def layout(self, links: Iterable[Hop]) -> tuple[Position, ...] | None:
        """Positions for drawing only: a node without one sits among its neighbours."""
        placed = {node: position for node, position in enumerate(self.positions) if position}
        if len(set(placed.values())) < 2:
            return None
        graph = nx.Graph(sorted(links))
        centre = np.mean(list(placed.values()), axis=0)
        order = [
            v for layer in nx.bfs_layers(graph, [v for v in placed if v in graph]) for v in layer
        ]
        for node in (*order, *range(len(self.names))):
            if node not in placed:
                near = [placed[v] for v in graph.adj.get(node, ()) if v in placed]
                x, y = np.mean(near, axis=0) if near else centre
                placed[node] = float(x), float(y)
        return tuple(placed[node] for node in range(len(self.names)))

    def check_connected(self, network: Network) -> None:
        graph = nx.Graph(list(network.km))
        if isolated := [name for node, name in enumerate(self.names) if node not in graph]:
            self.warnings.append(
                f"isolated nodes are kept, and any traffic of theirs is blocked: {listing(isolated)}"
            )
        if (parts := nx.number_connected_components(graph)) > 1:
            self.warnings.append(
                f"the network has {parts} parts, and traffic between them is blocked"
            )

    def demands(self) -> Floats | None:
        matrix = np.zeros((len(self.names),) * 2)
        for source, target, volume, place in sorted(self.draft.demands):
            matrix[self.index.find(source, place), self.index.find(target, place)] += volume
        np.fill_diagonal(matrix, 0.0)
        return matrix if matrix.any() else None
