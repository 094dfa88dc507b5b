"""Between a situation's routing, which has a volume for each source and link, and paths.

A source's traffic is split into paths one target at a time: the path of fewest links that still
has any of that traffic takes as much as it can. What is left at the end runs in cycles.

Invariant: the paths have no loops, and load no link more than the routing does.
"""

import numpy as np

from hitless.engines.bitsets import lowest
from hitless.engines.compiling import inline, kernel
from hitless.engines.protect.rerouting import add_traffic, tidy
from hitless.engines.protect.state import UNIT, State
from hitless.engines.references import by_reference
from hitless.model.flows import Flows
from hitless.model.units import Ints


@kernel
def _load(state: State, k: int, nodes: Ints, starts: Ints, volumes: Ints, unrouted: Ints) -> None:
    """Route these paths' volumes. What they leave of each demand goes on its own link."""
    state = by_reference(state)
    for path in range(len(volumes)):
        source = nodes[starts[path]]
        target = nodes[starts[path + 1] - 1]
        volume = min(volumes[path], unrouted[source, target])
        unrouted[source, target] -= volume
        for place in range(starts[path], starts[path + 1] - 1):
            add_traffic(state, k, source, nodes[place], nodes[place + 1], volume)
    for source in range(state.size):
        for target in range(state.size):
            if unrouted[source, target]:
                add_traffic(state, k, source, source, target, unrouted[source, target])


def route_everywhere(state: State, flows: Flows) -> None:
    """Give an empty state these flows, as every situation's routing."""
    volumes = np.ceil(flows.volumes * UNIT).astype(np.int64)
    nodes = np.array(flows.nodes, dtype=np.int64)
    starts = np.array(flows.starts, dtype=np.int64)
    for k, wanted in enumerate(state.routing.wanted):
        _load(state, k, nodes, starts, volumes, wanted.copy())


@inline
def _trace_back(state: State, k: int, source: int, target: int, left: Ints) -> None:
    """Leave the shortest path over the traffic that is left in `before`, as each node's next."""
    reached = 1 << target
    state.queue[0] = target
    queued = 1
    place = 0
    while not reached >> source & 1:
        head = state.queue[place]
        place += 1
        tails = state.routing.feeders[k, source, head] & ~reached
        while tails:
            tail = lowest(tails, 0)
            tails &= tails - 1
            if left[tail, head]:
                reached |= 1 << tail
                state.before[tail] = head
                state.queue[queued] = tail
                queued += 1


@kernel
def _split(state: State, k: int, left: Ints, nodes: Ints, starts: Ints, volumes: Ints) -> int:
    """Write a situation's paths into the last three arrays, and return their number."""
    state = by_reference(state)
    paths = 0
    end = 0
    for source in range(state.size):
        for head in range(state.size):
            tails = state.routing.feeders[k, source, head]
            while tails:
                tail = lowest(tails, 0)
                tails &= tails - 1
                left[tail, head] = state.routing.volumes[k, tail, head, source]
        for target in range(state.size):
            wanted = state.routing.wanted[k, source, target]
            while wanted:
                _trace_back(state, k, source, target, left)
                volume = wanted
                nodes[end] = source
                while nodes[end] != target:
                    nodes[end + 1] = state.before[nodes[end]]
                    volume = min(volume, left[nodes[end], nodes[end + 1]])
                    end += 1
                for place in range(starts[paths], end):
                    left[nodes[place], nodes[place + 1]] -= volume
                wanted -= volume
                volumes[paths] = volume
                end += 1
                paths += 1
                starts[paths] = end
    return paths


@kernel
def shorten(state: State, k: int) -> None:
    """Move a situation's traffic to shorter ways wherever they have room."""
    tidy(by_reference(state), k)


def flows_in(state: State, k: int) -> Flows:
    """A situation's routing as paths. Those with excess may cross links without circuits."""
    size = state.size
    # Each path uses up a demand, or one source's traffic on one link.
    most = size * size + int(np.unpackbits(state.routing.users[k].view(np.uint8)).sum())
    nodes = np.empty(most * size, dtype=np.int64)
    starts = np.zeros(most + 1, dtype=np.int64)
    volumes = np.empty(most, dtype=np.int64)
    left = np.zeros((size, size), dtype=np.int64)
    paths = _split(state, k, left, nodes, starts, volumes)
    return Flows(nodes[: starts[paths]].copy(), starts[: paths + 1].copy(), volumes[:paths] / UNIT)
