"""The one evaluator: it audits and prices a configuration, whichever engine made it."""

from dataclasses import dataclass

from hitless.model.audit import audit_circuits, audit_delay, audit_flows
from hitless.model.configuration import Configuration, count_circuits
from hitless.model.delivery import lost_traffic
from hitless.model.errors import InvalidConfiguration
from hitless.model.protection import unprotected_traffic
from hitless.model.step import Proposal, Status, Step
from hitless.model.units import TOLERANCE, Floats, Ints, capacity_of

COST_PRECISION = 1e-6
"""A cost and a bound are equal if they differ by at most this share."""
_MOST_IGNORABLE = 1e-3
"""The price of ignorable volumes excuses at most this share of a cost, however dear they are."""
_UNPROTECTED_DECIMALS = 6
"""Unprotected traffic comes from a linear program, whose further digits mean nothing."""


@dataclass(frozen=True)
class Evaluation:
    """What a valid configuration costs (Feller 2016, 4.34), and why.

    Power and cost are in the power model's unit, and traffic is in circuit equivalents.
    """

    cost: float
    """The power, plus the penalties for changed circuits and for blocking."""
    power: float
    """What the active ports, cards and chassis draw, and the routers for transit traffic."""
    transit: float
    """The traffic that passes through routers on its way, counted once for each router."""
    set_up: int
    """The circuits that are new in this step."""
    torn_down: int
    """The previous circuits that do not stay."""
    blocked: float
    """Each virtual link's load beyond its capacity, summed, plus the traffic without a path.

    This is the thesis's measure, which the cost uses. Traffic counts on every link it overloads.
    """
    overloaded_links: int
    """The virtual links whose load is above their circuits' capacity."""
    unroutable_demands: int
    """The demands that the flows do not carry in full."""
    lost: float = 0.0
    """The traffic that does not arrive. What crosses several full links counts once."""
    above_limit: float = 0.0
    """With a maximum utilisation below 1: each virtual link's load beyond it, summed.

    It has no price, and traffic is lost only above a full circuit.
    """
    unprotected: float = 0.0
    """In a protected step: the most traffic that any one fibre cut must leave behind.

    Demands whose ends the cut separates do not count. It has no price.
    """

    @property
    def blocks(self) -> bool:
        """Whether any link is overloaded or any demand is not carried in full."""
        return self.blocked > 0

    @property
    def rank(self) -> tuple[bool, float, bool, float]:
        """A key to compare by, lowest first: no blocking, protection, the utilisation, the cost.

        Carrying comes first, so two that block are compared by their cost alone.
        """
        if self.blocks:
            return True, 0.0, False, self.cost
        return False, self.unprotected, self.above_limit > 0, self.cost


def evaluate(step: Step, configuration: Configuration) -> Evaluation:
    """Audit and price a configuration of sound types. `hitless.evaluate` lists the rules."""
    circuits = configuration.circuits
    flows = configuration.flows
    size = step.network.size
    audit_circuits(step.network, step.hardware, step.claimed | circuits)
    audit_flows(step.network, step.demands, flows)
    if step.km_limits is not None:
        audit_delay(step.network, circuits, flows, step.km_limits)

    counts = count_circuits(circuits, size)
    loads = flows.loads(size)
    excess = loads - capacity_of(counts)
    unrouted = step.demands - flows.carried(size)
    overloads = excess[excess > TOLERANCE]
    shortfalls = unrouted[unrouted > TOLERANCE]
    blocked = float(overloads.sum() + shortfalls.sum())

    set_up = len(circuits - step.previous)
    torn_down = len(step.previous - circuits)
    transit = flows.transit
    power = step.power.equipment(circuits) + step.power.transit * transit
    penalties = step.penalties
    cost = (
        power
        + penalties.change * (set_up + torn_down)
        + penalties.blocked_link * len(overloads)
        + penalties.unroutable_demand * len(shortfalls)
        + penalties.blocked_traffic * blocked
    )
    return Evaluation(
        cost=cost,
        power=power,
        transit=transit,
        set_up=set_up,
        torn_down=torn_down,
        blocked=blocked,
        overloaded_links=len(overloads),
        unroutable_demands=len(shortfalls),
        lost=lost_traffic(flows, counts, step.demands, excess, unrouted),
        above_limit=_above_limit(loads, counts, step.max_utilisation),
        unprotected=_unprotected(step, configuration),
    )


def _unprotected(step: Step, configuration: Configuration) -> float:
    if step.protect == "none":
        return 0.0
    return round(unprotected_traffic(step, configuration), _UNPROTECTED_DECIMALS)


def _above_limit(loads: Floats, counts: Ints, max_utilisation: float) -> float:
    if max_utilisation == 1:
        return 0.0
    beyond = loads - max_utilisation * capacity_of(counts)
    return float(beyond[beyond > TOLERANCE].sum())


@dataclass(frozen=True, eq=False)
class Solution:
    """An engine's answer to a step, after it has been audited and priced."""

    configuration: Configuration
    """The circuits and flows that the engine chose."""
    evaluation: Evaluation
    """Their cost, and its parts."""
    bound: float | None
    """A cost that no solution goes below; None if the engine proved none.

    If this solution has no blocking, the bound is for the solutions without blocking. In a
    protected step it is for the protected ones, and a solution that is not protected has none.
    """
    status: Status
    """`optimal` if the cost meets the bound. Otherwise `feasible`, or `fallback` if the chosen
    method gave nothing usable and another one answered."""
    solve_seconds: float
    """The wall-clock time that the engine took, without the audit."""

    @property
    def cost(self) -> float:
        """Power plus penalties, in the power model's unit: short for `evaluation.cost`."""
        return self.evaluation.cost

    @property
    def gap(self) -> float | None:
        """The most that the cost can lie above the optimum, as a share of the bound.

        It is None without a bound, or with a bound of 0.
        """
        if not self.bound:
            return None
        return (self.cost - self.bound) / self.bound


def _rounding_error(cost: float) -> float:
    """How far a bound may lie above a cost before it counts as false."""
    return COST_PRECISION * max(1.0, cost)


def meets(step: Step, evaluation: Evaluation, bound: float) -> bool:
    """Whether a cost equals a bound, up to rounding and the price of ignorable volumes."""
    blocking_events = evaluation.overloaded_links + evaluation.unroutable_demands
    ignorable = blocking_events * step.network.size * TOLERANCE * step.penalties.blocked_traffic
    excused = min(2 * ignorable, _MOST_IGNORABLE * evaluation.cost)
    return evaluation.cost - bound <= COST_PRECISION * bound + excused


def accept(step: Step, proposal: Proposal, solve_seconds: float) -> Solution:
    """Audit and price a proposal. Its bound sets its status: no engine declares itself optimal."""
    evaluation = evaluate(step, proposal.configuration)
    status: Status = "fallback" if proposal.fallback else "feasible"
    # A dearer solution that protects more would be better, so a bound would say nothing here.
    bound = None if evaluation.unprotected else proposal.bound
    if bound is not None:
        # Written with `not`, so that a bound of NaN is refused too.
        if not bound <= evaluation.cost + _rounding_error(evaluation.cost):
            raise InvalidConfiguration(f"the bound {bound} is above the cost {evaluation.cost}")
        bound = min(bound, evaluation.cost)
        if meets(step, evaluation, bound):
            status = "optimal"
    return Solution(proposal.configuration, evaluation, bound, status, solve_seconds)
