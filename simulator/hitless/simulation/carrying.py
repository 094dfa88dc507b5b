"""What happens to the actual traffic while one configuration is in force."""

from dataclasses import replace
from itertools import pairwise

from hitless.model.configuration import Circuit, Configuration, count_circuits
from hitless.model.delay import delay_figures, link_km, too_long
from hitless.model.delivery import arriving_shares
from hitless.model.evaluation import Solution, evaluate
from hitless.model.rerouting import churn, following, refilled
from hitless.model.step import Step
from hitless.model.units import Floats
from hitless.simulation.fibres import sparing


class Carrying:
    """`evaluation` is the evaluator's word on the actual traffic over the circuits that are still lit."""

    def __init__(self, step: Step, solution: Solution, offered: Floats, foreseen: bool) -> None:
        self.step = step
        self.offered = offered
        self.size = step.network.size
        self.planned = self.now = solution.configuration
        self.evaluation = solution.evaluation
        if not foreseen:
            circuits = self.planned.circuits
            counts = count_circuits(circuits, self.size)
            lengths = None if step.km_limits is None else link_km(step.network, circuits)
            self._take(
                Configuration(
                    circuits,
                    following(self.planned.flows, counts, offered, lengths, step.km_limits),
                )
            )

    def _take(self, configuration: Configuration) -> None:
        # Traffic beyond its delay limit breaks no rule here, as nobody planned it. `late` reports it.
        actual = replace(
            self.step, demands=self.offered, previous=frozenset(), reserve=None, km_limits=None
        )
        self.now = configuration
        self.evaluation = evaluate(actual, configuration)

    def _on(self, circuits: frozenset[Circuit]) -> Configuration:
        return Configuration(
            circuits, refilled(self.now.flows, count_circuits(circuits, self.size), self.offered)
        )

    def keep_only(self, circuits: frozenset[Circuit]) -> None:
        """The other circuits drop, and the routers reroute at once."""
        if len(circuits) < len(self.now.circuits):
            self._take(self._on(circuits))

    def late(self) -> float:
        """The traffic that arrives, but by a way longer than its delay limit."""
        if self.step.km_limits is None:
            return 0.0
        flows = self.now.flows
        arriving = flows.volumes * arriving_shares(
            flows, count_circuits(self.now.circuits, self.size)
        )
        return float(
            arriving[
                too_long(self.step.network, self.now.circuits, flows, self.step.km_limits)
            ].sum()
        )

    def worst_cut_loss(self) -> float:
        """The most that one more cut would add to the loss."""
        circuits = self.now.circuits
        links = {
            (min(hop), max(hop)) for route in {c.route for c in circuits} for hop in pairwise(route)
        }
        arriving = float(self.offered.sum()) - self.evaluation.lost
        after = (
            self._on(sparing(circuits, (link, link[::-1]))).flows.volumes.sum() for link in links
        )
        return round(max(0.0, float(arriving - min(after, default=arriving))), 6)

    def path_figures(self) -> dict[str, float]:
        """Churn since the step before, and delay."""
        before = self.step.previous_flows
        moved, demands = churn(before, self.planned.flows, self.size) if before else (0.0, 0)
        planned = float(self.planned.flows.volumes.sum())
        figures = {
            "rerouted_share": moved / planned if planned else 0.0,
            "rerouted_demands": demands,
        }
        return figures | delay_figures(self.step.network, self.now.circuits, self.now.flows)
