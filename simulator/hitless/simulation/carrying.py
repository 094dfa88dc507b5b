"""What happens to the actual traffic while one configuration is in force."""

from dataclasses import replace
from itertools import pairwise

from hitless.model.configuration import Circuit, Configuration, count_circuits
from hitless.model.delay import delay_figures
from hitless.model.evaluation import Evaluation, Solution, evaluate
from hitless.model.rerouting import churn, following, refilled
from hitless.model.step import Step
from hitless.model.units import Floats
from hitless.simulation.fibres import sparing


class Carrying:
    """`evaluation` is the evaluator's word on the actual traffic over the circuits that are still lit."""

    def __init__(self, step: Step, solution: Solution, offered: Floats, foreseen: bool) -> None:
        self.step, self.offered, self.size = step, offered, step.network.size
        self.planned = self.now = solution.configuration
        self.evaluation = solution.evaluation
        if not foreseen:
            circuits = self.planned.circuits
            self._take(
                Configuration(circuits, following(self.planned.flows, count_circuits(circuits, self.size), offered))
            )

    def _take(self, configuration: Configuration) -> Evaluation:
        actual = replace(self.step, demands=self.offered, previous=frozenset(), reserve=None, km_limits=None)
        self.now, self.evaluation = configuration, evaluate(actual, configuration)
        return self.evaluation

    def _on(self, circuits: frozenset[Circuit]) -> Configuration:
        return Configuration(circuits, refilled(self.now.flows, count_circuits(circuits, self.size), self.offered))

    def keep_only(self, circuits: frozenset[Circuit]) -> None:
        """The other circuits drop, and the routers reroute at once."""
        if len(circuits) < len(self.now.circuits):
            self._take(self._on(circuits))

    def worst_cut_loss(self) -> float:
        """The most traffic that one more cut would leave unrouted."""
        circuits = self.now.circuits
        links = {(min(hop), max(hop)) for route in {c.route for c in circuits} for hop in pairwise(route)}
        carried = (self._on(sparing(circuits, (link, link[::-1]))).flows.volumes.sum() for link in links)
        return round(max(0.0, float(self.offered.sum() - min(carried, default=0.0))), 6)

    def path_figures(self) -> dict[str, float]:
        before = self.step.previous_flows
        moved, demands = churn(before, self.planned.flows, self.size) if before else (0.0, 0)
        planned = float(self.planned.flows.volumes.sum())
        figures = {"rerouted_share": moved / planned if planned else 0.0, "rerouted_demands": demands}
        return figures | delay_figures(self.step.network, self.now.circuits, self.now.flows)
