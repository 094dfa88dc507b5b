"""What happens to the actual traffic while one configuration is in force."""

from dataclasses import replace

from hitless.model.configuration import Circuit, Configuration, count_circuits
from hitless.model.delay import delay_figures, link_km, too_long
from hitless.model.delivery import arriving_shares
from hitless.model.evaluation import Solution, evaluate
from hitless.model.protection import rerouted_on
from hitless.model.rerouting import churn, following
from hitless.model.step import Step
from hitless.model.units import Floats, Ints
from hitless.simulation.fibres import links_under, sparing

_DECIMALS = 6
"""Of a loss that is the difference of two sums, and so has their rounding errors."""


class Carrying:
    """One interval's actual traffic, on the circuits that are still lit."""

    def __init__(self, step: Step, solution: Solution, offered: Floats, foreseen: bool) -> None:
        self._step = step
        self._offered = offered
        self._planned = solution.configuration
        self.now = solution.configuration
        """The lit circuits, and the paths that the traffic takes on them."""
        self.evaluation = solution.evaluation
        """The evaluator's word on that."""
        if not foreseen:
            self._follow_the_plan()

    def _counts(self, circuits: frozenset[Circuit]) -> Ints:
        return count_circuits(circuits, self._step.network.size)

    def _follow_the_plan(self) -> None:
        circuits = self._planned.circuits
        limits = self._step.km_limits
        lengths = None if limits is None else link_km(self._step.network, circuits)
        counts = self._counts(circuits)
        flows = following(self._planned.flows, counts, self._offered, lengths, limits)
        self._take(Configuration(circuits, flows))

    def _take(self, configuration: Configuration) -> None:
        # Traffic beyond its delay limit breaks no rule, as nobody planned it. `late` reports it.
        actual = replace(
            self._step, demands=self._offered, previous=frozenset(), reserve=None, km_limits=None
        )
        self.now = configuration
        self.evaluation = evaluate(replace(actual, protect="none"), configuration)

    def _rerouted_on(self, circuits: frozenset[Circuit]) -> Configuration:
        flows = rerouted_on(circuits, self.now.flows, self._planned, self._offered)
        return Configuration(circuits, flows)

    def keep_only(self, circuits: frozenset[Circuit]) -> None:
        """The other circuits drop, and the routers reroute at once."""
        if len(circuits) < len(self.now.circuits):
            self._take(self._rerouted_on(circuits))

    def late(self) -> float:
        """The traffic that arrives, but by a way longer than its delay limit."""
        limits = self._step.km_limits
        if limits is None:
            return 0.0
        circuits = self.now.circuits
        flows = self.now.flows
        arriving = flows.volumes * arriving_shares(flows, self._counts(circuits))
        return float(arriving[too_long(self._step.network, circuits, flows, limits)].sum())

    def worst_cut_loss(self) -> float:
        """The most that one more cut would add to the loss."""
        circuits = self.now.circuits
        arriving = float(self._offered.sum()) - self.evaluation.lost
        least = arriving
        for link in {(min(hop), max(hop)) for hop in links_under(circuits)}:
            after = self._rerouted_on(sparing(circuits, (link, link[::-1])))
            least = min(least, float(after.flows.volumes.sum()))
        return round(arriving - least, _DECIMALS)

    def path_figures(self) -> dict[str, float]:
        """Churn since the step before, and delay."""
        network = self._step.network
        before = self._step.previous_flows
        planned = self._planned.flows
        moved, demands = churn(before, planned, network.size) if before else (0.0, 0)
        total = float(planned.volumes.sum())
        figures = {"rerouted_share": moved / total if total else 0.0, "rerouted_demands": demands}
        return figures | delay_figures(network, self.now.circuits, self.now.flows)
