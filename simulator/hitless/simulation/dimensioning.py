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
from hitless.inputs.scenario import Scenario
from hitless.model.configuration import Configuration
from hitless.model.evaluation import evaluate
from hitless.model.network import Hardware
from hitless.model.power import HIERARCHICAL, POWER_MODELS, Penalties, PowerModel
from hitless.model.step import Budget, Step
from hitless.model.units import Floats, Ints

UNLIMITED = 10**9
_INTERCONNECT = 20.0
_CHASSIS_PER_INTERCONNECT = 3
_TIGHT_EFFORT = 50
"""In steps' worth of groom's work: about three seconds on GEANT."""


@dataclass(frozen=True, eq=False)
class Design:
    """A configuration for the peak matrix, and what is installed for it."""

    configuration: Configuration
    hardware: Hardware
    blocks: bool = False
    """Whether it fails to carry the matrix that it was made for."""
    fixed_plan: Configuration | None = None
    """For the `fixed` engine: the best routing on this hardware, once it has been found."""


def design_power(power: PowerModel) -> PowerModel:
    """One design serves both published power models. A user's own model dimensions with itself."""
    power = replace(power, real_cards=False)
    return HIERARCHICAL if power in POWER_MODELS.values() else power


def _with_interconnect(pairs: Ints) -> Floats:
    chassis = HIERARCHICAL.chassis_for(pairs)
    shelves = np.where(chassis > 1, -(-chassis // _CHASSIS_PER_INTERCONNECT), 0)
    return HIERARCHICAL.node_power(pairs) + _INTERCONNECT * shelves


def _annealed(step: Step, seed: int) -> Configuration:
    from hitless.engines.anneal.engine import anneal

    make_engine("anneal", EngineOptions())  # Compiles the kernels, where Ctrl-C can reach.
    inventory = Inventory(step)
    rng = np.random.default_rng(seed)
    node_power = _with_interconnect if step.power == HIERARCHICAL else None
    designs = []
    # Should the run from no links at all block, start from the fibre topology.
    for start in (None, step.network.fibre_hops == 1):
        plan = partial(anneal, rng=rng, deadline=Deadline(None), start=start, node_power=node_power)
        designs.append(realise_or_replan(inventory, plan(inventory), plan))
        if not evaluate(step, designs[-1]).blocks:
            break
    return min(designs, key=lambda found: evaluate(step, found).rank)


def _groomed(step: Step, seed: int) -> Configuration:
    from hitless.engines.groom.engine import GroomEngine

    make_engine("groom", EngineOptions())
    return GroomEngine(effort=_TIGHT_EFFORT).solve(step, Budget(seed)).configuration


def _installed(design: Configuration, topology: Topology, channels: int) -> Hardware:
    """What the topology says is installed, or more where the design uses more."""
    ports = [given or 0 for given in topology.installed_ports]
    for route, source_pair, target_pair in design.circuits:
        for node, pair in ((route[0], source_pair), (route[-1], target_pair)):
            ports[node] = max(ports[node], pair + 1)
    used = Counter(hop for circuit in design.circuits for hop in pairwise(circuit.route))
    hops = topology.network.km
    fibres = [
        max(least, -(-used[hop] // channels))
        for hop, least in zip(hops, topology.fibres, strict=True)
    ]
    return Hardware(tuple(ports), tuple(channels * count for count in fibres))


def _within(hardware: Hardware, limits: Hardware) -> bool:
    return bool(
        np.less_equal(
            hardware.port_pairs + hardware.channels, limits.port_pairs + limits.channels
        ).all()
    )


def dimension(topology: Topology, peak: Floats, power: PowerModel, scenario: Scenario) -> Design:
    """Design for `peak`, limited only by what the topology says is installed.

    The design has a seed of its own, so every engine gets the same hardware. It is first made
    without limits, so that hardware to spare does not change it.
    """
    network = topology.network
    channels = scenario.channels
    search = _groomed if scenario.design == "tight" else _annealed
    unlimited = Hardware((UNLIMITED,) * network.size, (UNLIMITED,) * len(network.links))
    given = Hardware(
        tuple(UNLIMITED if ports is None else ports for ports in topology.installed_ports),
        tuple(
            UNLIMITED if fibres is None else fibres * channels
            for fibres in topology.installed_fibres
        ),
    )
    for limits in (unlimited, given):
        step = Step(network, limits, design_power(power), Penalties(change=0.0), peak)
        design = search(step, scenario.design_seed)
        hardware = _installed(design, topology, channels)
        if _within(hardware, given):
            break
    return Design(design, hardware, evaluate(step, design).blocks)
