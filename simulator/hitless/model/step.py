"""The problem of one interval, and what an engine answers."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from hitless.model.configuration import Circuit, Configuration
from hitless.model.errors import InputError
from hitless.model.flows import Flows
from hitless.model.network import Hardware, Network
from hitless.model.power import Penalties, PowerModel
from hitless.model.units import Floats

Status = Literal["optimal", "feasible", "fallback"]


@dataclass(frozen=True, eq=False)
class Step:
    """Carry `demands[i, j]` with circuits that fit the hardware together with the `previous` ones."""

    network: Network
    hardware: Hardware
    power: PowerModel
    penalties: Penalties
    demands: Floats
    previous: frozenset[Circuit] = frozenset()
    previous_flows: Flows | None = None
    """Only a hint for warm starts: rerouting is free."""
    reserve: Configuration | None = None
    """The guard: its circuits must fit as well, so that they stay one step away."""
    km_limits: Floats | None = None
    """The longest way that each demand may take."""
    number: int = 0
    """Its place in a run."""

    @property
    def claimed(self) -> frozenset[Circuit]:
        """The circuits whose ports and channels no other may take."""
        return self.previous | self.reserve.circuits if self.reserve else self.previous

    def __post_init__(self) -> None:
        size, hardware = self.network.size, self.hardware
        if len(hardware.port_pairs) != size or len(hardware.channels) != len(self.network.links):
            raise InputError(
                "the hardware needs port pairs for each node and channels for each link"
            )
        demands = np.array(self.demands, dtype=np.float64)
        if demands.shape != (size, size) or not (np.isfinite(demands) & (demands >= 0)).all():
            raise InputError(
                f"the demands must be a {size} x {size} matrix of finite volumes of 0 or more"
            )
        np.fill_diagonal(demands, 0.0)
        demands.flags.writeable = False
        object.__setattr__(self, "demands", demands)


@dataclass(frozen=True)
class Budget:
    """What an engine may spend. Without a time limit it does a repeatable amount of work."""

    seed: int = 0
    threads: int = 1
    time_limit: float | None = None

    def __post_init__(self) -> None:
        if self.seed < 0 or self.threads < 1:
            raise InputError("the seed must be 0 or more, and the threads 1 or more")
        if self.time_limit is not None and not 0 < self.time_limit < np.inf:
            raise InputError(
                f"the time limit must be a positive number of seconds, not {self.time_limit}"
            )


@dataclass(frozen=True, eq=False)
class Proposal:
    """An engine's answer, not yet audited."""

    configuration: Configuration
    bound: float | None = None
    """A lower bound on the cost of the step's solutions (those without blocking, if this one has none)."""
    fallback: bool = False
    """The chosen method gave nothing usable, and this comes from another."""


class Engine(Protocol):
    """Anything that picks the next configuration. It keeps nothing from one step to the next."""

    def solve(self, step: Step, budget: Budget) -> Proposal: ...
