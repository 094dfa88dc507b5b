"""What the engines that know the future plan on."""

from dataclasses import dataclass

from hitless.model.flows import Flows
from hitless.model.step import Step
from hitless.model.units import Floats, Ints, circuits_for


@dataclass(frozen=True, eq=False)
class Horizon:
    """A run's whole window."""

    step: Step
    """The network, its hardware and its power model, without circuits."""
    matrices: Floats
    """The demands by step, source and target, in circuit equivalents."""
    weights: Ints
    """How often each matrix counts toward the run's means."""


def link_sizes(routing: Flows, matrices: Floats) -> Ints:
    """The circuits that each virtual link needs for each matrix, under one routing's shares."""
    steps, size, _ = matrices.shape
    loads = routing.share_matrix(size).tocsr() @ matrices.reshape(steps, -1).T
    return circuits_for(loads.T).reshape(matrices.shape)
