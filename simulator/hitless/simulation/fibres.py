"""Which fibres are down when, and which circuits that costs. Times are the clock's."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from itertools import cycle, pairwise
from typing import NamedTuple

from hitless.inputs.cuts import WHOLE_LINK, Cut
from hitless.model.configuration import Circuit
from hitless.model.network import Hardware, Hop, Network
from hitless.simulation.case import Case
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


class LitSpan(NamedTuple):
    """The life of a plan's circuits so far."""

    since: int
    """Its step's decision. A fibre that is repaired after that waits for the next one."""
    lit_at: int
    """When the plan was made, which for a reaction is later. It avoids the cuts up to then."""
    until: int
    """The present."""


class _Outage(NamedTuple):
    """A cut by the clock. Both directions are down from `start` up to `end`."""

    start: int
    end: int
    link: Hop
    fibre: int

    @classmethod
    def of(cls, cut: Cut) -> "_Outage":
        start = round(cut.start * MINUTE)
        return cls(start, max(round(cut.end * MINUTE), start + 1), cut.link, cut.fibre)

    @property
    def hops(self) -> tuple[Hop, Hop]:
        return self.link, self.link[::-1]


class Fibres:
    """The state of a network's fibres over a whole run.

    Engines count a link's channels, and name no fibre. So when one fibre of several is cut, the
    link's circuits count as dealt out in turn over the fibres that were in use.
    """

    def __init__(self, cuts: Iterable[Cut], counts: Mapping[Hop, int]) -> None:
        """`counts` are the fibres that each directed link has."""
        self._outages = [_Outage.of(cut) for cut in sorted(cuts)]
        self._counts = counts

    @classmethod
    def of(cls, case: Case, installed: Hardware) -> "Fibres":
        """Those of a case on its hardware."""
        links = zip(case.network.km, installed.channels, strict=True)
        return cls(case.cuts, {hop: count // case.scenario.channels for hop, count in links})

    @property
    def ever_cut(self) -> bool:
        """Whether the run has any cut at all."""
        return bool(self._outages)

    def down(self, since: int, until: int) -> set[Hop]:
        """The directed links with a cut at any moment from `since` to `until`, both included."""
        return {hop for outage in self._during(since, until) for hop in outage.hops}

    def hardware_left(self, installed: Hardware, since: int, until: int) -> Hardware:
        """What is installed, without the channels of the fibres that are down in this span."""
        down = self.down(since, until)
        if not down:
            return installed
        channels = dict(zip(self._counts, installed.channels, strict=True))
        for hop in down:
            working = len(self._working(hop, since, until))
            channels[hop] = working and channels[hop] * working // self._counts[hop]
        return Hardware(installed.port_pairs, tuple(channels.values()))

    def surviving(
        self,
        circuits: frozenset[Circuit],
        span: LitSpan,
        leaving: frozenset[Circuit] = frozenset(),
    ) -> frozenset[Circuit]:
        """What the cuts of a span leave of a plan's circuits, and of old ones still `leaving`."""
        since, lit_at, until = span
        down = self.down(since, until)
        if not down:
            return circuits | leaving
        dead = {hop for hop in down if not self._working(hop, since, until)}
        # The plan's own come first, so that their fate does not depend on the old ones.
        alive = sorted(circuits) + sorted(leaving - circuits)
        for moment in sorted(set(self.starts(lit_at + 1, until + 1))):
            struck = set()
            for hop in self.down(moment, moment):
                before = self._working(hop, since, moment - 1)
                after = self._working(hop, since, moment)
                over = [circuit for circuit in alive if hop in pairwise(circuit.route)]
                dealt = zip(over, cycle(before))
                struck |= {circuit for circuit, fibre in dealt if fibre not in after}
            alive = [circuit for circuit in alive if circuit not in struck]
        return sparing(frozenset(alive), dead)

    def _during(self, since: int, until: int) -> list[_Outage]:
        return [outage for outage in self._outages if outage.start <= until and since < outage.end]

    def _working(self, hop: Hop, since: int, until: int) -> list[int]:
        """The numbers of a link's fibres that are up throughout this span."""
        cut = {outage.fibre for outage in self._during(since, until) if hop in outage.hops}
        if WHOLE_LINK in cut:
            return []
        return [fibre for fibre in range(1, self._counts[hop] + 1) if fibre not in cut]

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
        for start, end, *_ in self._outages:
            moment = warmup_end if start < warmup_end < end else start
            count += since <= moment < before
        return count
