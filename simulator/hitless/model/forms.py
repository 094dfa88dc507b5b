"""Bring circuits and flows that a Python caller made into the form that all other code assumes.

Only types and shapes are checked here; the rules are the audit's. A fault raises
`InvalidConfiguration`.
"""

from collections.abc import Iterable, Mapping
from numbers import Integral

import numpy as np

from hitless.model.configuration import Circuit, Configuration
from hitless.model.errors import InvalidConfiguration
from hitless.model.flows import Flows, whole_numbers


def expect(value: object, kind: type, what: str) -> None:
    """`what` begins the message, as in "its flows are"."""
    if not isinstance(value, kind):
        raise InvalidConfiguration(f"{what} a {type(value).__name__}, not a {kind.__name__}")


def _plain_circuit(circuit: Circuit) -> Circuit:
    expect(circuit, Circuit, "a circuit is")
    expect(circuit.route, tuple, "a circuit's route is")
    numbers = (*circuit.route, circuit.source_pair, circuit.target_pair)
    if all(type(number) is int for number in numbers):
        return circuit
    if not all(isinstance(number, Integral) for number in numbers):
        raise InvalidConfiguration(f"{circuit} does not give its nodes and pairs as whole numbers")
    *route, source_pair, target_pair = map(int, numbers)
    return Circuit(tuple(route), source_pair, target_pair)


def plain_circuits(circuits: Iterable[Circuit]) -> frozenset[Circuit]:
    """With Python's own integers, where a caller may well have used NumPy's."""
    if not isinstance(circuits, set | list | tuple):
        expect(circuits, frozenset, "its circuits are")
    return frozenset(map(_plain_circuit, circuits))


def plain_flows(flows: Flows, what: str = "its flows are") -> Flows:
    """A copy whose three arrays fit each other, in the types that kernels are compiled for."""
    expect(flows, Flows, what)
    fault = InvalidConfiguration(
        "the flows' arrays do not describe paths; build them with Flows.of"
    )
    try:
        nodes = whole_numbers(flows.nodes)
        starts = whole_numbers(flows.starts)
        volumes = np.array(flows.volumes, dtype=np.float64)
    except (TypeError, ValueError):
        raise fault from None
    if nodes.ndim != 1 or volumes.ndim != 1 or starts.shape != (len(volumes) + 1,):
        raise fault
    if starts[0] != 0 or starts[-1] != len(nodes) or (starts[1:] < starts[:-1]).any():
        raise fault
    return Flows(nodes, starts, volumes)


def plain_configuration(configuration: Configuration, what: str) -> Configuration:
    """Its circuits, its flows and its backups."""
    expect(configuration, Configuration, what)
    flows = plain_flows(configuration.flows)
    circuits = plain_circuits(configuration.circuits)
    if configuration.backups is None:
        return Configuration(circuits, flows)
    expect(configuration.backups, Mapping, "its backups are")
    backups = {}
    for cut, backup in configuration.backups.items():
        backups[cut] = plain_flows(backup, "a backup is")
        if not (isinstance(cut, tuple) and len(cut) == 2):
            raise InvalidConfiguration(f"a backup is for {cut!r}, not for a pair of nodes")
    return Configuration(circuits, flows, backups)
