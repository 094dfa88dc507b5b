"""The one evaluator: it audits and prices a configuration, whichever engine made it."""

from dataclasses import dataclass

from hitless.model.audit import audit_circuits, audit_delay, audit_flows
from hitless.model.configuration import Configuration, count_circuits
from hitless.model.delivery import lost_traffic
from hitless.model.errors import InvalidConfiguration
from hitless.model.step import Proposal, Status, Step
from hitless.model.units import TOLERANCE


@dataclass(frozen=True)
class Evaluation:
    """What a valid configuration costs (Feller 2016, 4.34), and why."""

    cost: float
    power: float
    transit: float
    set_up: int
    torn_down: int
    blocked: float
    """The thesis's measure, which the cost uses: excess summed over the links, and unrouted traffic."""
    overloaded_links: int
    unroutable_demands: int
    lost: float = 0.0
    """The traffic that does not arrive. What crosses several full links counts once."""

    @property
    def blocks(self) -> bool:
        return self.blocked > 0

    @property
    def rank(self) -> tuple[bool, float]:
        """Lower is better: no blocking beats blocking, whatever they cost."""
        return self.blocks, self.cost


def evaluate(step: Step, configuration: Configuration) -> Evaluation:
    """Price a configuration, or raise `InvalidConfiguration` with the rule that it breaks."""
    circuits, flows, size = configuration.circuits, configuration.flows, step.network.size
    audit_circuits(step.network, step.hardware, step.claimed | circuits)
    audit_flows(step.network, step.demands, flows)
    if step.km_limits is not None:
        audit_delay(step.network, circuits, flows, step.km_limits)

    counts = count_circuits(circuits, size)
    excess = flows.loads(size) - counts
    unrouted = step.demands - flows.carried(size)
    lost = lost_traffic(flows, counts, step.demands, excess, unrouted)
    excess = excess[excess > TOLERANCE]
    unrouted = unrouted[unrouted > TOLERANCE]
    blocked = float(excess.sum() + unrouted.sum())
    set_up, torn_down = len(circuits - step.previous), len(step.previous - circuits)
    transit, penalties = flows.transit, step.penalties
    power = step.power.equipment(circuits) + step.power.transit * transit
    cost = (
        power
        + penalties.change * (set_up + torn_down)
        + penalties.blocked_link * len(excess)
        + penalties.unroutable_demand * len(unrouted)
        + penalties.blocked_traffic * blocked
    )
    return Evaluation(
        cost, power, transit, set_up, torn_down, blocked, len(excess), len(unrouted), lost
    )


@dataclass(frozen=True, eq=False)
class Solution:
    """An audited answer to a step."""

    configuration: Configuration
    evaluation: Evaluation
    bound: float | None
    status: Status
    solve_seconds: float

    @property
    def cost(self) -> float:
        return self.evaluation.cost

    @property
    def gap(self) -> float | None:
        """The most that the cost can lie above the optimum, as a share of the bound."""
        return (self.cost - self.bound) / self.bound if self.bound else None


def meets(step: Step, evaluation: Evaluation, bound: float) -> bool:
    """Whether a cost equals a bound, up to one part in a million and the price of ignorable volumes."""
    blocking_events = evaluation.overloaded_links + evaluation.unroutable_demands
    ignorable = blocking_events * step.network.size * TOLERANCE * step.penalties.blocked_traffic
    return evaluation.cost - bound <= 1e-6 * max(1.0, bound) + 2 * ignorable


def accept(step: Step, proposal: Proposal, solve_seconds: float) -> Solution:
    """Audit and price a proposal. Its status follows from its bound: no engine declares itself optimal."""
    evaluation, bound = evaluate(step, proposal.configuration), proposal.bound
    if bound is not None and not bound <= evaluation.cost + 1e-6 * max(1.0, evaluation.cost):
        raise InvalidConfiguration(f"the bound {bound} is above the cost {evaluation.cost}")
    status: Status = "fallback" if proposal.fallback else "feasible"
    if bound is not None:
        bound = min(bound, evaluation.cost)
        status = "optimal" if meets(step, evaluation, bound) else status
    return Solution(proposal.configuration, evaluation, bound, status, solve_seconds)
