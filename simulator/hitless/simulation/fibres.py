"""Which fibres are down when, and which circuits that has cost. Times are the clock's milliseconds."""

from collections import Counter
from collections.abc import Collection, Iterable
from itertools import pairwise

from hitless.inputs.cuts import Cut
from hitless.model.configuration import Circuit
from hitless.model.network import Hardware, Hop, Network

MINUTE = 60_000


def sparing(circuits: frozenset[Circuit], down: Collection[Hop]) -> frozenset[Circuit]:
    """The circuits that use none of these links."""
    if not down:
        return circuits
    return frozenset(c for c in circuits if not any(hop in down for hop in pairwise(c.route)))


def fitting_beside(
    lit: frozenset[Circuit], wanted: frozenset[Circuit], network: Network, hardware: Hardware
) -> frozenset[Circuit]:
    """The wanted circuits whose ports and channels the lit ones, set up during a cut, have not taken."""
    free = Counter(dict(zip(network.km, hardware.channels, strict=True)))
    free.subtract(hop for circuit in lit for hop in pairwise(circuit.route))
    outputs = {(c.route[0], c.source_pair): (c.route[-1], c.target_pair) for c in lit}
    facing, fitting = outputs | {far: near for near, far in outputs.items()}, set(wanted & lit)
    for circuit in sorted(wanted - lit):
        near, far = zip(circuit.link, circuit[1:], strict=True)
        ports_free = (
            near not in outputs and facing.get(near, far) == far and facing.get(far, near) == near
        )
        if ports_free and all(free[hop] > 0 for hop in pairwise(circuit.route)):
            free.subtract(pairwise(circuit.route))
            fitting.add(circuit)
    return frozenset(fitting)


class Fibres:
    def __init__(self, cuts: Iterable[Cut]) -> None:
        self.cuts = [
            (round(start * MINUTE), max(round(end * MINUTE), round(start * MINUTE) + 1), link)
            for start, end, link in sorted(cuts)
        ]

    def down(self, since: int, until: int) -> set[Hop]:
        """The directed links that are down at any moment from `since` to `until`, both included."""
        return {
            hop
            for start, end, link in self.cuts
            if start <= until and since < end
            for hop in (link, link[::-1])
        }

    def starts(self, since: int, before: int) -> list[int]:
        return [start for start, _, _ in self.cuts if since <= start < before]

    def events(self, after: int, before: int) -> list[int]:
        """The moments in between at which a fibre is cut or repaired, in order."""
        return sorted(
            {
                moment
                for start, end, _ in self.cuts
                for moment in (start, end)
                if after < moment < before
            }
        )

    def counted(self, since: int, before: int, warmup_end: int) -> int:
        """The cuts that begin in this span. One that outlasts the warm-up counts when the warm-up ends."""
        moments = (warmup_end if start < warmup_end < end else start for start, end, _ in self.cuts)
        return sum(since <= moment < before for moment in moments)

    def hardware(self, network: Network, installed: Hardware, now: int) -> Hardware:
        down = self.down(now, now)
        channels = (
            0 if hop in down else count
            for hop, count in zip(network.km, installed.channels, strict=True)
        )
        return Hardware(installed.port_pairs, tuple(channels)) if down else installed
