"""Check a step that a Python caller made, since kernels index with its numbers unchecked.

A run's own steps are sound by the way they are built, and are spared this.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from numbers import Integral, Real
from typing import get_args

import numpy as np

from hitless.model.audit import audit_circuits, audit_flows, audit_paths
from hitless.model.configuration import Configuration
from hitless.model.errors import InputError, InvalidConfiguration
from hitless.model.flows import Flows
from hitless.model.forms import plain_circuits, plain_configuration, plain_flows
from hitless.model.network import Hardware, Network
from hitless.model.protection import audit_backups
from hitless.model.step import Protection, Step
from hitless.model.units import Floats

_ENDLESS = 10**15
"""More ports or channels than this are of no use, and might not fit a kernel's integers."""


def vetted(step: Step) -> Step:
    """The same step in plain types. Raises `InputError`, with the field that is at fault."""
    if not isinstance(step, Step):
        raise InputError(f"step: expected a Step, not a {type(step).__name__}")
    if not step.network.size:
        raise InputError("step.network: it has no nodes")
    if step.protect not in get_args(Protection):
        known = " or ".join(get_args(Protection))
        raise InputError(f"step.protect: expected {known}, not {step.protect!r}")
    if not isinstance(step.number, Integral) or step.number < 0:
        raise InputError(f"step.number: expected a whole number of 0 or more, not {step.number!r}")

    network = step.network
    hardware = Hardware(_counts(step.hardware.port_pairs), _counts(step.hardware.channels))
    with _blaming("previous"):
        previous = plain_circuits(step.previous)
        audit_circuits(network, hardware, previous)
    with _blaming("reserve"):
        reserve = _reserve(step.reserve, network)
        if reserve:
            audit_circuits(network, hardware, previous | reserve.circuits)
    with _blaming("previous_flows"):
        hint = _hint(step.previous_flows, network)
    return replace(
        step,
        hardware=hardware,
        previous=previous,
        previous_flows=hint,
        reserve=reserve,
        km_limits=_km_limits(step.km_limits, network.size),
    )


@contextmanager
def _blaming(field: str) -> Iterator[None]:
    try:
        yield
    except InvalidConfiguration as error:
        raise InputError(f"step.{field}: {error}") from None


def _counts(counts: tuple[int, ...]) -> tuple[int, ...]:
    for count in counts:
        if not (isinstance(count, Real) and 0 <= count < np.inf and count % 1 == 0):
            raise InputError(f"step.hardware: expected whole numbers of 0 or more, not {count!r}")
    return tuple(min(int(count), _ENDLESS) for count in counts)


def _reserve(reserve: Configuration | None, network: Network) -> Configuration | None:
    if reserve is None:
        return None
    reserve = plain_configuration(reserve, "it is")
    any_demands = np.full((network.size, network.size), np.inf)
    audit_flows(network, any_demands, reserve.flows)
    audit_backups(network, any_demands, reserve.backups or {})
    return reserve


def _hint(flows: Flows | None, network: Network) -> Flows | None:
    """Without the flows over a virtual link that has no route, as after a change of the reach."""
    if flows is None:
        return None
    flows = plain_flows(flows, "they are")
    audit_paths(network, flows)
    owners, tails, heads = flows.hops
    usable = np.ones(len(flows), dtype=bool)
    usable[owners[~network.feasible[tails, heads]]] = False
    return flows.only(usable)


def _km_limits(limits: Floats | None, size: int) -> Floats | None:
    if limits is None:
        return None
    fault = InputError(f"step.km_limits: expected a {size} x {size} matrix of lengths of 0 or more")
    try:
        matrix = np.array(limits, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise fault from None
    if matrix.shape != (size, size) or not (matrix >= 0).all():
        raise fault
    return matrix
