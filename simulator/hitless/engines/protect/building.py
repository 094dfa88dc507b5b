"""From chosen routes to circuits with ports."""

from collections.abc import Collection, Mapping

from hitless.engines.inventory import Inventory
from hitless.engines.realisation import Site
from hitless.model.configuration import Circuit
from hitless.model.network import Route


def built(
    inventory: Inventory, claimed: Collection[Circuit], new: Mapping[Route, int]
) -> frozenset[Circuit]:
    """These claimed circuits, and this many new ones on each route. They must fit the hardware."""
    site = Site(inventory)
    site.active = set(claimed)
    for route in sorted(new):
        site.set_up_along(route, new[route])
    return frozenset(site.active)
