"""Which fibres are down when, and which circuits that costs. Times are the clock's."""

from collections import Counter
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import NamedTuple

from hitless.inputs.cuts import Cut
from hitless.model.configuration import Circuit
from hitless.model.network import Hardware, Hop, Network
from hitless.simulation.clock import MINUTE


def links_under(circuits: Iterable[Circuit]) -> set[Hop]:
    """The directed fibre links that these circuits cross."""
    routes = {circuit.route for circuit in circuits}
    return {hop for route in routes for hop in pairwise(route)}


def sparing(circuits: frozenset[Circuit], down: Collection[Hop]) -> frozenset[Circuit]:
    """The circuits that use none of these links."""
    if not down:
        return circuits
    return frozenset(c for c in circuits if not any(hop in down for hop in pairwise(c.route)))


def without_links(network: Network, installed: Hardware, down: Collection[Hop]) -> Hardware:
    """What is installed, without the channels of these links."""
    if not down:
        return installed
    links = zip(network.km, installed.channels, strict=True)
    channels = tuple(0 if hop in down else count for hop, count in links)
    return Hardware(installed.port_pairs, channels)


def _ends(circuit: Circuit) -> tuple[tuple[int, int], tuple[int, int]]:
    """The node and the port pair at its source, and at its target."""
    source, target = circuit.link
    return (source, circuit.source_pair), (target, circuit.target_pair)


def fitting_beside(
    lit: frozenset[Circuit], wanted: frozenset[Circuit], network: Network, hardware: Hardware
) -> frozenset[Circuit]:
    """The wanted circuits whose ports and channels no lit one has taken, as a cut may force."""
    free = Counter(dict(zip(network.km, hardware.channels, strict=True)))
    free.subtract(hop for circuit in lit for hop in pairwise(circuit.route))
    outputs = dict(map(_ends, lit))
    facing = outputs | {far: near for near, far in outputs.items()}
    fitting = set(wanted & lit)
    for circuit in sorted(wanted - lit):
        near, far = _ends(circuit)
        may_face = facing.get(near, far) == far and facing.get(far, near) == near
        has_channels = all(free[hop] > 0 for hop in pairwise(circuit.route))
        if near not in outputs and may_face and has_channels:
            free.subtract(pairwise(circuit.route))
            fitting.add(circuit)
    return frozenset(fitting)


class _Outage(NamedTuple):
    """A cut by the clock. Both directions of the link are down from `start` up to `end`."""

    start: int
    end: int
    link: Hop

    @classmethod
    def of(cls, cut: Cut) -> "_Outage":
        start = round(cut.start * MINUTE)
        return cls(start, max(round(cut.end * MINUTE), start + 1), cut.link)


class Fibres:
    """The state of a network's fibres over a whole run."""

    def __init__(self, cuts: Iterable[Cut]) -> None:
        self._outages = [_Outage.of(cut) for cut in sorted(cuts)]

    @property
    def ever_cut(self) -> bool:
        """Whether the run has any cut at all."""
        return bool(self._outages)

    def down(self, since: int, until: int) -> set[Hop]:
        """The directed links that are down at any moment from `since` to `until`, both included."""
        links = [link for start, end, link in self._outages if start <= until and since < end]
        return {hop for link in links for hop in (link, link[::-1])}

    def starts(self, since: int, before: int) -> list[int]:
        """The moments in this span at which a fibre is cut, in order."""
        return [outage.start for outage in self._outages if since <= outage.start < before]

    def events(self, after: int, before: int) -> list[int]:
        """The moments in between at which a fibre is cut or repaired, in order."""
        moments = {moment for outage in self._outages for moment in (outage.start, outage.end)}
        return sorted(moment for moment in moments if after < moment < before)

    def counted(self, since: int, before: int, warmup_end: int) -> int:
        """The cuts that begin in this span. One that outlasts the warm-up counts when that ends."""
        count = 0
        for start, end, _ in self._outages:
            moment = warmup_end if start < warmup_end < end else start
            count += since <= moment < before
        return count
