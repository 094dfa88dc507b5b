"""The static design for a peak matrix, and the hardware that it installs."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from hitless.engines.deadline import Deadline
from hitless.engines.inventory import Inventory
from hitless.engines.making import make_engine
from hitless.engines.realisation import realise_or_replan
from hitless.inputs.networks.topology import Topology
from hitless.model.configuration import Configuration
from hitless.model.evaluation import evaluate
from hitless.model.network import Hardware, Network
from hitless.model.power import HIERARCHICAL, POWER_MODELS, Penalties, PowerModel
from hitless.model.step import Budget, Step
from hitless.model.units import Floats, Ints
from hitless.registry import DEFAULT, DESIGNER
from hitless.simulation.case import Case

_UNLIMITED = 10**9
_INTERCONNECT_POWER = 20.0
"""Of one shelf that joins a node's chassis. Only the design is priced with it."""
_CHASSIS_PER_INTERCONNECT = 3
_TIGHT_EFFORT = 50
"""In steps' worth of groom's work: about three seconds on GEANT."""
_PROTECTED_EFFORTS = {"thesis": 1, "tight": 8}
"""For each kind of design, in first steps' worth of the protected search's work."""
_KEY_DIGITS = 16


@dataclass(frozen=True, eq=False)
class Design:
    """A configuration for the peak matrix, and what is installed for it."""

    configuration: Configuration
    hardware: Hardware
    blocks: bool = False
    """Whether it fails to carry the matrix that it was made for, or to protect it if it must."""
    plan: Configuration | None = None
    """What an engine's planner found on this hardware, once it has run."""


def design_power(power: PowerModel) -> PowerModel:
    """One design serves both published power models. A user's own model dimensions with itself."""
    power = replace(power, real_cards=False)
    return HIERARCHICAL if power in POWER_MODELS.values() else power


def unlimited_hardware(network: Network) -> Hardware:
    """More ports and channels than any traffic needs."""
    return Hardware((_UNLIMITED,) * network.size, (_UNLIMITED,) * len(network.links))


def _with_interconnect(pairs: Ints) -> Floats:
    chassis = HIERARCHICAL.chassis_for(pairs)
    shelves = np.where(chassis > 1, -(-chassis // _CHASSIS_PER_INTERCONNECT), 0)
    return HIERARCHICAL.node_power(pairs) + _INTERCONNECT_POWER * shelves


def _annealed(step: Step, seed: int) -> Configuration:
    from hitless.engines.anneal.engine import anneal

    make_engine(DESIGNER)  # Compiles the kernels, where Ctrl-C can reach.
    inventory = Inventory(step)
    rng = np.random.default_rng(seed)
    node_power = _with_interconnect if step.power == HIERARCHICAL else None
    fibre_topology = step.network.fibre_hops == 1
    designs = []
    for start in (None, fibre_topology):  # The second is for when the start from nothing blocks.
        plan = partial(anneal, rng=rng, deadline=Deadline(None), start=start, node_power=node_power)
        designs.append(realise_or_replan(inventory, plan(inventory), plan))
        if not evaluate(step, designs[-1]).blocks:
            break
    return min(designs, key=lambda found: evaluate(step, found).rank)


def _groomed(step: Step, seed: int) -> Configuration:
    from hitless.engines.groom.engine import GroomEngine

    make_engine(DEFAULT)  # Compiles the kernels, where Ctrl-C can reach.
    return GroomEngine(effort=_TIGHT_EFFORT).solve(step, Budget(seed)).configuration


def _protected(step: Step, start: Configuration, kind: str, seed: int) -> Configuration:
    """A protected design with its backups, searched from one that is not protected."""
    from hitless.engines.protect.engine import ProtectingEngine, compile_kernels

    compile_kernels()
    engine = ProtectingEngine(make_engine(DEFAULT), _PROTECTED_EFFORTS[kind])
    return engine.improved(step, start, Budget(seed))


def _topology(case: Case) -> Topology:
    """Without what its files say is installed, if the scenario ignores that."""
    topology = case.inputs.topology
    if case.scenario.hardware == "given":
        return topology
    return replace(
        topology,
        installed_ports=(None,) * case.network.size,
        installed_fibres=(None,) * len(case.network.links),
    )


def hardware_given(case: Case) -> bool:
    """Whether any ports or fibres are taken from the network's files."""
    topology = _topology(case)
    return any(count is not None for count in topology.installed_ports + topology.installed_fibres)


def with_installed(case: Case, ports: Mapping[int, int], fibres: Mapping[int, int]) -> Case:
    """The case, had its files given these port pairs by node and these fibres by link."""
    topology = _topology(case)

    def overridden(counts: Iterable[Any], by: Mapping[int, int]) -> tuple[Any, ...]:
        return tuple(by.get(place, count) for place, count in enumerate(counts))

    topology = replace(
        topology,
        installed_ports=overridden(topology.installed_ports, ports),
        installed_fibres=overridden(topology.installed_fibres, fibres),
        fibres=overridden(topology.fibres, fibres),
    )
    inputs = replace(case.inputs, topology=topology)
    return replace(case, inputs=inputs).with_settings(hardware="given")


def _limits(topology: Topology, channels: int) -> Hardware:
    ports = [_UNLIMITED if given is None else given for given in topology.installed_ports]
    on_links = [
        _UNLIMITED if fibres is None else fibres * channels for fibres in topology.installed_fibres
    ]
    return Hardware(tuple(ports), tuple(on_links))


def _installed(design: Configuration, topology: Topology, channels: int) -> Hardware:
    """What the topology says is installed, or more where the design uses more."""
    ports = [given or 0 for given in topology.installed_ports]
    for route, source_pair, target_pair in design.circuits:
        for node, pair in ((route[0], source_pair), (route[-1], target_pair)):
            ports[node] = max(ports[node], pair + 1)
    used = Counter(hop for circuit in design.circuits for hop in pairwise(circuit.route))
    needed_fibres = [-(-used[hop] // channels) for hop in topology.network.km]
    fibres = map(max, topology.fibres, needed_fibres)
    return Hardware(tuple(ports), tuple(channels * count for count in fibres))


def _within(hardware: Hardware, limits: Hardware) -> bool:
    counts = hardware.port_pairs + hardware.channels
    return bool(np.less_equal(counts, limits.port_pairs + limits.channels).all())


def _inflated_peaks(case: Case) -> Floats:
    """Circuits that carry these are filled by the peaks only to the maximum utilisation."""
    return case.design_matrix / case.scenario.max_utilisation


def dimension(case: Case) -> Design:
    """Design for the case's peak matrix, limited only by what its files say is installed.

    The design has a seed of its own, so every engine gets the same hardware. It is first made
    without limits, so that hardware to spare does not change it.
    """
    scenario = case.scenario
    topology = _topology(case)
    power = design_power(case.power)
    search = _groomed if scenario.design == "tight" else _annealed
    given = _limits(topology, scenario.channels)
    for limits in (unlimited_hardware(case.network), given):
        step = Step(case.network, limits, power, Penalties(change=0.0), _inflated_peaks(case))
        design = search(step, scenario.design_seed)
        if scenario.protect != "none":
            # After a cut circuits may fill completely, so here the peaks cannot be inflated.
            step = replace(
                step,
                demands=case.design_matrix,
                max_utilisation=scenario.max_utilisation,
                protect=scenario.protect,
            )
            design = _protected(step, design, scenario.design, scenario.design_seed)
        hardware = _installed(design, topology, scenario.channels)
        if _within(hardware, given):
            break
    found = evaluate(step, design)
    return Design(design, hardware, bool(found.blocks or found.above_limit or found.unprotected))


def design_key(case: Case) -> str:
    """Equal for cases that have the same design."""
    scenario = case.scenario
    topology = _topology(case)
    given = (
        topology.installed_ports,
        topology.installed_fibres,
        scenario.channels,
        design_power(case.power),
    )
    facts = repr((case.inputs.checksums["as_read"], given, scenario.design, scenario.design_seed))
    if scenario.protect != "none":
        facts += repr((scenario.protect, scenario.max_utilisation))
    return hashlib.sha256(facts.encode() + _inflated_peaks(case).tobytes()).hexdigest()[
        :_KEY_DIGITS
    ]
