"""The static design for a peak matrix, and the hardware that it installs."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory
from hitless.engines.realisation import realise_or_replan
from hitless.engines.registry import EngineOptions, make_engine
from hitless.inputs.networks.topology import Topology
from hitless.model.configuration import Configuration
from hitless.model.evaluation import evaluate
from hitless.model.network import Hardware
from hitless.model.power import HIERARCHICAL, POWER_MODELS, Penalties, PowerModel
from hitless.model.step import Step
from hitless.model.units import Floats, Ints

_UNLIMITED = 10**9
_INTERCONNECT, _CHASSIS_PER_INTERCONNECT = 20.0, 3


@dataclass(frozen=True, eq=False)
class Design:
    configuration: Configuration
    hardware: Hardware


def design_power(power: PowerModel) -> PowerModel:
    """One design serves both published power models. A user's own model dimensions with itself."""
    power = replace(power, real_cards=False)
    return HIERARCHICAL if power in POWER_MODELS.values() else power


def _with_interconnect(pairs: Ints) -> Floats:
    chassis = HIERARCHICAL.chassis_for(pairs)
    shelves = np.where(chassis > 1, -(-chassis // _CHASSIS_PER_INTERCONNECT), 0)
    return HIERARCHICAL.node_power(pairs) + _INTERCONNECT * shelves


def dimension(topology: Topology, peak: Floats, power: PowerModel, channels: int) -> Design:
    """Anneal on `peak`, limited only by what the topology says is installed.

    The seed is fixed, so every engine and seed gets the same hardware.
    """
    from hitless.engines.anneal.engine import anneal

    make_engine("anneal", EngineOptions())  # Compiles the kernels, where Ctrl-C can reach.
    network, power = topology.network, design_power(power)
    limits = Hardware(
        tuple(_UNLIMITED if given is None else given for given in topology.installed_ports),
        tuple(_UNLIMITED if given is None else given * channels for given in topology.installed_fibres),
    )
    step = Step(network, limits, power, Penalties(change=0.0), peak)
    inventory, rng = Inventory(step), np.random.default_rng(0)
    node_power = _with_interconnect if power == HIERARCHICAL else None
    designs = []
    # Should the run from no links at all block, start from the fibre topology.
    for start in (None, network.fibre_hops == 1):
        plan = partial(anneal, rng=rng, deadline=Deadline(None), start=start, node_power=node_power)
        designs.append(realise_or_replan(inventory, plan(inventory), plan))
        if not evaluate(step, designs[-1]).blocks:
            break
    design = min(designs, key=lambda found: evaluate(step, found).rank)

    ports = [given or 0 for given in topology.installed_ports]
    for route, source_pair, target_pair in design.circuits:
        for node, pair in ((route[0], source_pair), (route[-1], target_pair)):
            ports[node] = max(ports[node], pair + 1)
    used = Counter(hop for circuit in design.circuits for hop in pairwise(circuit.route))
    fibres = [max(least, -(-used[hop] // channels)) for hop, least in zip(network.km, topology.fibres, strict=True)]
    return Design(design, Hardware(tuple(ports), tuple(channels * count for count in fibres)))
