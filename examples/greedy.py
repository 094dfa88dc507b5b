"""An engine of one's own: route the largest demands first, each where it lights fewest circuits."""

from functools import partial
from itertools import pairwise
from math import ceil

import networkx as nx
import numpy as np

import hitless

HOP_PRICE = 0.01  # In circuits. Among paths that light equally many, the shortest wins.


def price(volume: float, source: int, target: int, link: dict[str, float]) -> float:
    """The circuits that a virtual link must add to carry this much more."""
    return ceil(link["load"] + volume) - ceil(link["load"]) + HOP_PRICE


class Greedy:
    """It looks at neither the free ports nor the previous circuits, so it is easy to beat."""

    def solve(self, step: hitless.Step, budget: hitless.Budget) -> hitless.Proposal:
        """Choose the paths, and leave circuits, routes and ports to `realise`."""
        links = nx.from_numpy_array(step.network.feasible, create_using=nx.DiGraph)
        nx.set_edge_attributes(links, 0.0, "load")
        demands = [(volume, *ends) for ends, volume in np.ndenumerate(step.demands) if volume]
        flows = []
        for volume, source, target in sorted(demands, reverse=True):
            if nx.has_path(links, source, target):
                path = nx.shortest_path(links, source, target, weight=partial(price, volume))
                for hop in pairwise(path):
                    links.edges[hop]["load"] += volume
                flows.append((path, volume))
        return hitless.Proposal(hitless.realise(step, None, flows))


hitless.register_engine("greedy", Greedy)
