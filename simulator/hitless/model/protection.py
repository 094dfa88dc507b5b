"""Fibre protection: how much traffic the worst single cut must leave behind.

A *cut* takes one fibre link in both directions, and with it every circuit that crosses it. The
circuits that survive may be filled completely, and the traffic may take any paths over them. A
*backup* is one such routing. It shows that a cut loses nothing, far more quickly than the linear
program that decides where there is none.
"""

from collections import Counter
from collections.abc import Collection, Mapping
from functools import lru_cache
from itertools import pairwise

import numpy as np

from hitless.model.audit import audit_flows
from hitless.model.configuration import Circuit, Configuration, count_circuits
from hitless.model.errors import InvalidConfiguration
from hitless.model.flows import Flows
from hitless.model.network import Hop, Network
from hitless.model.rerouting import refilled
from hitless.model.step import Step
from hitless.model.units import TOLERANCE, Bools, Floats, Ints, capacity_of

IGNORED_LOSS = 10 * TOLERANCE
"""A cut that loses at most this much, over all demands together, loses nothing."""
_REMEMBERED_OUTAGES = 16
"""The sets of working fibres whose cuts are kept. A run meets the same few again and again."""
_REMEMBERED_AUDITS = 2
"""One answer is evaluated several times in a row: by its engine, the guard and the audit."""


def fibre_of(hop: Hop) -> Hop:
    """The name of a link's cut, which is the same for both directions: the lower node first."""
    return min(hop), max(hop)


def working_fibres(step: Step) -> tuple[Hop, ...]:
    """The fibres that can still be cut, in order. One without any channel is down already."""
    links = zip(step.network.km, step.hardware.channels, strict=True)
    return tuple(sorted({fibre_of(hop) for hop, channels in links if channels > 0}))


def joined_by(fibres: Collection[Hop], size: int) -> Bools:
    """Whether these fibres connect node i with node j."""
    part = np.arange(size)
    for one, other in fibres:
        part[part == part[one]] = part[other]
    return np.equal.outer(part, part)


@lru_cache(_REMEMBERED_OUTAGES)
def _joined_after_each(fibres: tuple[Hop, ...], size: int) -> dict[Hop, Bools]:
    return {cut: joined_by(set(fibres) - {cut}, size) for cut in fibres}


def demands_after_cuts(step: Step) -> dict[Hop, Floats]:
    """For each cut, the demands that must still be carried: those whose ends stay connected."""
    demands = np.where(step.demands > TOLERANCE, step.demands, 0.0)
    joined = _joined_after_each(working_fibres(step), step.network.size)
    return {cut: demands * connected for cut, connected in joined.items()}


def surviving_counts(
    circuits: Collection[Circuit], cuts: Collection[Hop], size: int
) -> dict[Hop, Ints]:
    """For each of these cuts, the circuits that it leaves on each virtual link."""
    intact = count_circuits(circuits, size)
    surviving = {cut: intact.copy() for cut in cuts}
    for route, count in Counter(circuit.route for circuit in circuits).items():
        for cut in map(fibre_of, pairwise(route)):
            if cut in surviving:
                surviving[cut][route[0], route[-1]] -= count
    return surviving


def shortfall(flows: Flows, counts: Ints, demands: Floats) -> float:
    """The traffic without a path, plus each link's excess. These flows lose no more than that."""
    size = len(demands)
    unrouted = np.maximum(demands - flows.carried(size), 0)
    excess = np.maximum(flows.loads(size) - capacity_of(counts), 0)
    return float(unrouted.sum() + excess.sum())


def least_loss(counts: Ints, demands: Floats) -> float:
    """The traffic that these circuits cannot carry, however it is routed.

    In the linear program, each source's demands are one commodity. Its variables are each
    commodity's flow on each virtual link, and then what each demand loses.
    """
    from scipy import optimize, sparse

    size = len(demands)
    tails, heads = np.nonzero(counts)
    if not len(tails):
        return float(demands.sum())
    nodes = sparse.eye_array(size, format="csc")
    net_inflow = sparse.kron(nodes, nodes[:, heads] - nodes[:, tails])
    balance = sparse.hstack([net_inflow, sparse.eye_array(size * size)], format="csr")
    not_the_source = np.flatnonzero(~np.eye(size, dtype=bool))
    each_commodity = [sparse.eye_array(len(tails))] * size
    loads = sparse.hstack([*each_commodity, sparse.csr_array((len(tails), size * size))])

    flow_count = size * len(tails)
    most = np.append(np.full(flow_count, np.inf), demands)
    result = optimize.linprog(
        np.append(np.zeros(flow_count), np.ones(size * size)),
        A_ub=loads,
        b_ub=capacity_of(counts[tails, heads]),
        A_eq=balance[not_the_source],
        b_eq=demands.ravel()[not_the_source],
        bounds=np.column_stack([np.zeros(len(most)), most]),
    )
    if not result.success:
        raise ArithmeticError(f"the loss after a cut could not be found: {result.message}")
    return float(result.fun)


def audit_backups(network: Network, demands: Floats, backups: Mapping[Hop, Flows]) -> None:
    """Check that each backup is for a fibre, and keeps the rules of flows."""
    fibres = set(map(fibre_of, network.km))
    for cut, backup in backups.items():
        if cut not in fibres:
            raise InvalidConfiguration(
                f"a backup is for {cut}: no fibre, with its lower node first"
            )
        try:
            audit_flows(network, demands, backup)
        except InvalidConfiguration as error:
            raise InvalidConfiguration(f"in the backup for {network.label(cut)}, {error}") from None


@lru_cache(_REMEMBERED_AUDITS)
def unprotected_traffic(step: Step, configuration: Configuration) -> float:
    """The most traffic that any one cut must leave behind. Backups only change how long it takes.

    A cut needs the linear program only if the best routing known for it loses more than the worst
    cut so far. Raises `InvalidConfiguration` for a backup that breaks the rules of flows.
    """
    backups = configuration.backups or {}
    audit_backups(step.network, step.demands, backups)
    demands = demands_after_cuts(step)
    counts = surviving_counts(configuration.circuits, demands, step.network.size)
    routings = {cut: backups.get(cut, configuration.flows) for cut in demands}
    at_most = {cut: shortfall(routings[cut], counts[cut], demands[cut]) for cut in demands}

    worst = IGNORED_LOSS
    for cut in sorted(demands, key=at_most.__getitem__, reverse=True):
        if at_most[cut] <= worst:
            break
        rerouted = refilled(routings[cut].scaled_to(demands[cut]), counts[cut], demands[cut])
        if shortfall(rerouted, counts[cut], demands[cut]) > worst:
            worst = max(worst, least_loss(counts[cut], demands[cut]))
    return worst if worst > IGNORED_LOSS else 0.0
