"""The problem of one interval, and what an engine answers."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, Protocol

import numpy as np

from hitless.model.configuration import Circuit, Configuration
from hitless.model.errors import InputError
from hitless.model.flows import Flows
from hitless.model.network import Hardware, Network
from hitless.model.power import Penalties, PowerModel, check_prices
from hitless.model.units import Floats

Status = Literal["optimal", "feasible", "fallback"]
"""How good a solution is known to be; see `Solution.status`."""
Protection = Literal["none", "fibre"]
"""What a configuration must survive; see `Step.protect`."""

_PARTS = {"network": Network, "hardware": Hardware, "power": PowerModel, "penalties": Penalties}
"""The class of each of these fields of a step."""
_MOST_THREADS = 4096
"""More than any machine has. Each holds a search of its own in memory."""


@dataclass(frozen=True, eq=False)
class Step:
    """One reconfiguration to solve: carry the coming interval's demands at the least cost.

    The change is hitless: the new circuits are set up before the old ones are torn down. So the
    chosen circuits must fit the hardware together with the `previous` ones.

    Raises `InputError` if the hardware or the demands do not match the network, or if a demand
    or a price is negative or not finite. `solve`, `evaluate` and `realise` check the other fields.
    """

    network: Network
    """The nodes and the fibre links."""
    hardware: Hardware
    """The port pairs and channels that can be used."""
    power: PowerModel
    """What the active equipment draws."""
    penalties: Penalties
    """What changes and blocking add to the cost."""
    demands: Floats
    """`demands[i, j]` is the traffic from node i to node j, in circuit equivalents.

    The step keeps a read-only copy, with zeros on the diagonal.
    """
    previous: frozenset[Circuit] = frozenset()
    """The circuits that are lit now. Keeping one costs no change."""
    previous_flows: Flows | None = None
    """Where the traffic goes now. It is only a hint for warm starts: rerouting is free."""
    reserve: Configuration | None = None
    """The guard: a design whose circuits must fit as well, so that it stays one step away."""
    km_limits: Floats | None = None
    """`km_limits[i, j]` is the longest way, in km, that the demand from i to j may take."""
    number: int = 0
    """Its place in a run, counting from 0."""
    max_utilisation: float = 1.0
    """The share of its circuits' capacity that a virtual link may be planned to fill."""
    protect: Protection = "none"
    """With `fibre`, the circuits that any one cut leaves must be able to carry the demands."""

    @property
    def claimed(self) -> frozenset[Circuit]:
        """The previous and the reserved circuits. No other may take their ports or channels."""
        if self.reserve:
            return self.previous | self.reserve.circuits
        return self.previous

    def __post_init__(self) -> None:
        for field, kind in _PARTS.items():
            if not isinstance(getattr(self, field), kind):
                raise InputError(f"step.{field}: expected a {kind.__name__}")
        check_prices(self.power, self.penalties)
        covers_nodes = len(self.hardware.port_pairs) == self.network.size
        covers_links = len(self.hardware.channels) == len(self.network.links)
        if not (covers_nodes and covers_links):
            raise InputError(
                "the hardware needs port pairs for each node and channels for each link"
            )
        if not (isinstance(self.max_utilisation, Real) and 0 < self.max_utilisation <= 1):
            raise InputError("the maximum utilisation must be above 0, and at most 1")
        object.__setattr__(self, "demands", _own_demands(self.demands, self.network.size))


def _own_demands(given: Floats, size: int) -> Floats:
    """A read-only copy, with zeros on the diagonal."""
    fault = f"the demands must be a {size} x {size} matrix of finite volumes of 0 or more"
    try:
        demands = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(fault) from None
    sound = np.isfinite(demands) & (demands >= 0)
    if demands.shape != (size, size) or not sound.all():
        raise InputError(fault)
    np.fill_diagonal(demands, 0.0)
    demands.flags.writeable = False
    return demands


@dataclass(frozen=True)
class Budget:
    """What an engine may spend on one step. Raises `InputError` for a value out of range."""

    seed: int = 0
    """The source of all the engine's random choices; 0 or more."""
    threads: int = 1
    """The threads that it may keep busy; 1 or more."""
    time_limit: float | None = None
    """Wall-clock seconds, above 0.

    With None an engine does a fixed amount of work, so that the same step, seed and threads give
    the same answer on a fast machine and a slow one.
    """

    def __post_init__(self) -> None:
        if not (isinstance(self.seed, Integral) and isinstance(self.threads, Integral)):
            raise InputError("the seed and the threads must be whole numbers")
        if self.seed < 0 or self.threads < 1:
            raise InputError("the seed must be 0 or more, and the threads 1 or more")
        if self.threads > _MOST_THREADS:
            raise InputError(f"the threads must be at most {_MOST_THREADS}")
        seconds = self.time_limit
        if seconds is not None and not (isinstance(seconds, Real) and 0 < seconds < np.inf):
            raise InputError(
                f"the time limit must be a positive number of seconds, not {seconds!r}"
            )


@dataclass(frozen=True, eq=False)
class Proposal:
    """An engine's answer, not yet audited. It states no cost: the evaluator works that out."""

    configuration: Configuration
    """The circuits and flows for the coming interval."""
    bound: float | None = None
    """A cost that no solution of the step goes below, if the engine has proved one.

    If the configuration has no blocking, it need only hold for the solutions without blocking.
    A bound above the configuration's own cost makes the answer invalid.
    """
    fallback: bool = False
    """Whether the chosen method gave nothing usable, so that this comes from another."""


class Engine(Protocol):
    """Anything that picks the next configuration: an object with this one method.

    It should keep nothing from one call to the next, since a run may resume at any step.
    """

    def solve(self, step: Step, budget: Budget) -> Proposal:
        """Choose circuits and flows for the step, within the budget.

        The answer may block traffic, but it must keep the rules that `evaluate` checks.
        """
        ...
