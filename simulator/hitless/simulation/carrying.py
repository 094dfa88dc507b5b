"""What happens to the actual traffic of one interval, on the circuits that carry it."""

from dataclasses import replace

from hitless.engines.relief import relieved
from hitless.model.configuration import Circuit, Configuration, count_circuits
from hitless.model.delay import delay_figures, link_km, too_long
from hitless.model.delivery import arriving_shares
from hitless.model.evaluation import Evaluation, evaluate
from hitless.model.rerouting import following, refilled
from hitless.model.step import Step
from hitless.model.units import Ints
from hitless.simulation.fibres import links_under, sparing

_DECIMALS = 6
"""Of a loss that is the difference of two sums, and so has their rounding errors."""


class Carrying:
    """One matrix on some circuits and paths, as the evaluator sees it. It never changes."""

    def __init__(
        self, step: Step, configuration: Configuration, evaluation: Evaluation | None = None
    ) -> None:
        self._step = step
        """Its demands are the matrix, and its hardware is all that is installed."""
        self.configuration = configuration
        """The circuits that carry, and the paths that the traffic takes on them."""
        self.evaluation = evaluation or evaluate(_without_rules(step), configuration)
        """The evaluator's word on that."""

    @classmethod
    def following(cls, step: Step, plan: Configuration) -> "Carrying":
        """The step's demands in the shares of a plan that was made for others."""
        limits = step.km_limits
        lengths = None if limits is None else link_km(step.network, plan.circuits)
        counts = count_circuits(plan.circuits, step.network.size)
        flows = following(plan.flows, counts, step.demands, lengths, limits)
        return cls(step, Configuration(plan.circuits, flows))

    @property
    def circuits(self) -> frozenset[Circuit]:
        """Those that carry."""
        return self.configuration.circuits

    @property
    def lost(self) -> float:
        """The traffic that does not arrive."""
        return self.evaluation.lost

    def _counts(self, circuits: frozenset[Circuit]) -> Ints:
        return count_circuits(circuits, self._step.network.size)

    def on(self, circuits: frozenset[Circuit]) -> "Carrying":
        """The same paths on other circuits."""
        return Carrying(self._step, Configuration(circuits, self.configuration.flows))

    def _moved_to(self, circuits: frozenset[Circuit], thoroughly: bool) -> Configuration:
        reroute = relieved if thoroughly else refilled
        flows = reroute(self.configuration.flows, self._counts(circuits), self._step.demands)
        return Configuration(circuits, flows)

    def rerouted_on(self, circuits: frozenset[Circuit], *, thoroughly: bool) -> "Carrying":
        """The excess on these circuits moves to spare capacity: greedily, or for the least loss."""
        return Carrying(self._step, self._moved_to(circuits, thoroughly))

    def late(self) -> float:
        """The traffic that arrives, but by a way longer than its delay limit."""
        limits = self._step.km_limits
        if limits is None:
            return 0.0
        flows = self.configuration.flows
        arriving = flows.volumes * arriving_shares(flows, self._counts(self.circuits))
        return float(arriving[too_long(self._step.network, self.circuits, flows, limits)].sum())

    def worst_cut_loss(self, *, thoroughly: bool) -> float:
        """The most that one more cut would add to the loss, once the traffic is rerouted."""
        arriving = float(self._step.demands.sum()) - self.lost
        least = arriving
        for link in {(min(hop), max(hop)) for hop in links_under(self.circuits)}:
            after = self._moved_to(sparing(self.circuits, (link, link[::-1])), thoroughly)
            least = min(least, float(after.flows.volumes.sum()))
        return round(arriving - least, _DECIMALS)

    def delay_figures(self) -> dict[str, float]:
        """The delay and the stretch of the paths."""
        return delay_figures(self._step.network, self.circuits, self.configuration.flows)


def _without_rules(step: Step) -> Step:
    """The rules of planning do not bind traffic that nobody planned. `late` reports its delay."""
    return replace(
        step,
        previous=frozenset(),
        reserve=None,
        km_limits=None,
        max_utilisation=1.0,
        protect="none",
    )
