"""The rules for a draft's links: each gets a length and a reverse, and parallel ones merge."""

from collections import defaultdict
from dataclasses import dataclass, field

from hitless.inputs.names import findings
from hitless.inputs.networks.draft import Draft, DraftLink
from hitless.inputs.networks.geography import Geography
from hitless.inputs.networks.nodes import Nodes
from hitless.model.errors import InputError
from hitless.model.network import Hop

_EQUATOR_KM = 40_000
"""A longer link is a mistake."""


@dataclass
class MergedLink:
    """The parallel links from one node to another, which become one."""

    lengths: list[float] = field(default_factory=list)
    """Of each of them, in km."""
    fibres: int = 0
    """Their fibres together. A link that states no number has one."""
    fibres_stated: bool = False
    """Whether any of them states its number, which makes `fibres` what is installed."""

    @property
    def km(self) -> float:
        """The length of the shortest."""
        return min(self.lengths)

    def add(self, km: float, fibres: int | None) -> None:
        """Take in one more link."""
        self.lengths.append(km)
        if fibres is None:
            self.fibres += 1
        else:
            self.fibres += fibres
            self.fibres_stated = True


def merge_links(
    draft: Draft, nodes: Nodes, geography: Geography, link_km: float | None
) -> tuple[dict[Hop, MergedLink], list[str]]:
    """One link for each direction between two neighbours, and warnings about what that took.

    `link_km` is the length of links that neither the file nor the coordinates give one.
    """
    hops = list(map(nodes.ends, draft.links))
    directed = draft.directed or set(hops) == set(map(_reverse, hops))
    merged: defaultdict[Hop, MergedLink] = defaultdict(MergedLink)
    loops = []
    assumed = []
    for link, hop in zip(draft.links, hops, strict=True):
        source, target = hop
        if source == target:
            loops.append(nodes.names[source])
            continue
        km = _known_km(link, hop, geography)
        if km is None:
            if link_km is None:
                raise _no_length(link, hop, nodes, geography)
            km = link_km
            assumed.append(nodes.label(hop))
        merged[hop].add(km, link.fibres)
        if not directed:
            merged[_reverse(hop)].add(km, link.fibres)
    if not merged:
        raise InputError(f"{draft.origin}: has no links between two nodes, so it is not a network")

    one_way = [hop for hop in merged if _reverse(hop) not in merged]
    for hop in one_way:
        merged[_reverse(hop)] = merged[hop]

    forward = [hop for hop in merged if hop < _reverse(hop)]
    parallel = [nodes.label(hop) for hop in forward if len(merged[hop].lengths) > 1]
    without_length = [nodes.label(hop) for hop in forward if merged[hop].km == 0]
    warnings = findings(
        {
            "self-loops are dropped": loops,
            f"links without a length get {link_km or 0:g} km": assumed,
            "links listed one way also get their reverse": list(map(nodes.label, one_way)),
            "parallel links become fibres of the shortest": parallel,
            "links of 0 km are kept, and use no reach": without_length,
        }
    )
    return dict(merged), warnings


def _reverse(hop: Hop) -> Hop:
    source, target = hop
    return target, source


def _known_km(link: DraftLink, hop: Hop, geography: Geography) -> float | None:
    """The length that the file states, or else the distance between the ends."""
    km = link.km
    if km is None:
        km = geography.km_between(*hop)
    if km is not None and km > _EQUATOR_KM:
        raise InputError(f"{link.place}: {km:g} km is longer than the equator; is it in metres?")
    return km


def _no_length(link: DraftLink, hop: Hop, nodes: Nodes, geography: Geography) -> InputError:
    cause = "the coordinates are not degrees"
    if unplaced := [node for node in hop if geography.positions[node] is None]:
        cause = f"node {nodes.names[unplaced[0]]} has no coordinates"
    advice = "give such links a length with --link-km"
    if geography.is_drawing:
        advice += ", or say what the coordinates are with --coordinates"
    return InputError(f"{link.place}: link {nodes.label(hop)} has no length, and {cause}; {advice}")
