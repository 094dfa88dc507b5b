"""From chosen routes to circuits with ports."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from hitless.engines.inventory import Inventory
from hitless.engines.realisation import Site
from hitless.model.configuration import Circuit
from hitless.model.network import Hop, Route


def built(
    inventory: Inventory, claimed: Collection[Circuit], new: Mapping[Route, int]
) -> frozenset[Circuit]:
    """These claimed circuits, and this many new ones on each route. They must fit the hardware."""
    site = Site(inventory)
    site.active = set(claimed)
    for link, routes in sorted(_mixed(new).items()):
        site.set_up_along(link, routes)
    return frozenset(site.active)


def _mixed(new: Mapping[Route, int]) -> dict[Hop, list[Route]]:
    """Each virtual link's new circuits by their routes, which take turns.

    When traffic falls, some circuits of each route stay. In this order they have the lowest port
    pairs in both directions, and so share them.
    """
    turns = [(k / count, len(route), route) for route, count in new.items() for k in range(count)]
    by_link = defaultdict(list)
    for _, _, route in sorted(turns):
        by_link[route[0], route[-1]].append(route)
    return by_link
