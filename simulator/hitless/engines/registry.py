"""Engines by name. Each is imported when it is first asked for, as compilers and solvers load slowly."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from hitless.engines.horizon import Horizon
from hitless.model.configuration import Configuration
from hitless.model.errors import InputError
from hitless.model.flows import Flows
from hitless.model.network import Hardware, Link, Network
from hitless.model.power import FLAT, Penalties
from hitless.model.step import Budget, Engine, Step
from hitless.solvers.background import Job

if TYPE_CHECKING:
    from hitless.engines.groom.engine import GroomEngine


@dataclass(frozen=True)
class EngineOptions:
    """What an engine may need beyond a step."""

    design: Configuration | None = None
    solver: str = "cp-sat"
    formulation: str = "strong"
    bound: bool = False
    churn_penalty: float = 0.0
    horizon: Callable[[], Horizon] | None = None
    epoch_steps: int = 16
    fixed_plan: Configuration | None = None


def _anneal(options: EngineOptions) -> Engine:
    from hitless.engines.anneal.engine import AnnealEngine

    _compile(AnnealEngine)
    return AnnealEngine()


def _groom(options: EngineOptions) -> "GroomEngine":
    from hitless.engines.groom.engine import GroomEngine

    _compile(GroomEngine)
    return GroomEngine(churn_penalty=options.churn_penalty)


def _milp(options: EngineOptions) -> Engine:
    from hitless.engines.milp.engine import MilpEngine

    return MilpEngine(
        _anneal(options), _groom(options), options.solver, options.formulation == "printed"
    )


def _scaling(options: EngineOptions) -> Engine:
    from hitless.engines.scaling import ScalingEngine

    if options.design is None:
        raise InputError(
            "engine scaling follows a run's dimensioning design, so it cannot solve a lone step"
        )
    return ScalingEngine(options.design)


def _stable(options: EngineOptions) -> Engine:
    from hitless.engines.stable.engine import StableEngine

    if options.design is None or options.horizon is None:
        raise InputError(
            "engine stable plans for a run's whole window, so it cannot solve a lone step"
        )
    horizon = options.horizon()
    groom = replace(
        _groom(EngineOptions()), rescues=False
    )  # It is asked with too few ports on purpose.
    return StableEngine.planned(
        horizon.step, horizon.matrices, options.design, groom, options.epoch_steps
    )


def _fixed(options: EngineOptions) -> Engine:
    from hitless.engines.scaling import ScalingEngine

    if options.fixed_plan is None:
        raise InputError(
            "engine fixed plans for a run's whole window, so it cannot solve a lone step"
        )
    return ScalingEngine(options.fixed_plan)


def _bypass(options: EngineOptions) -> Engine:
    from hitless.engines.bypass import BypassEngine

    _compile(BypassEngine)
    return BypassEngine()


_ENGINES: dict[str, Callable[[EngineOptions], Engine]] = {
    "groom": _groom,
    "anneal": _anneal,
    "milp": _milp,
    "scaling": _scaling,
    "fixed": _fixed,
    "stable": _stable,
    "bypass": _bypass,
}
MAX_NODES = 300
"""The annealer, which also dimensions every run, keeps a table of nodes^3 entries."""
_MAX_NODES = {"milp": 100, "stable": 60}
MAX_CIRCUITS = 2_000_000


def check_size(name: str, nodes: int, traffic: float = 0.0) -> None:
    """Refuse what an engine would take hours or all memory for."""
    limit = _MAX_NODES.get(name, MAX_NODES)
    if nodes > limit:
        advice = f"; groom takes up to {MAX_NODES}" if nodes <= MAX_NODES else ""
        raise InputError(
            f"the network has {nodes} nodes, and engine {name} takes at most {limit}{advice}"
        )
    if traffic > MAX_CIRCUITS:
        raise InputError(
            f"the traffic fills {traffic:,.0f} circuits, more than the limit of {MAX_CIRCUITS:,}; "
            "check its unit and the load"
        )


def make_engine(name: str, options: EngineOptions) -> Engine:
    if name not in _ENGINES:
        raise InputError(f"unknown engine {name!r}; choose from {', '.join(_ENGINES)}")
    engine = _ENGINES[name](options)
    if options.bound and name != "milp":
        from hitless.engines.milp.bounds import BoundedEngine

        return BoundedEngine(engine)
    return engine


@cache
def _compile(engine: Callable[[], Engine]) -> None:
    """Compile an engine's kernels on a toy step, so that no real step's time includes that."""
    links = tuple(Link(i, j, 1.0) for i in range(3) for j in range(3) if i != j)
    demands = np.array([[0, 1.5, 0.1], [0, 0, 0.1], [0, 0, 0]])
    for ports in ((1, 2, 1), (4, 4, 4)):
        network, flows = Network(("a", "b", "c"), links), Flows.of([((0, 1), 1.0)])
        toy = Step(
            network, Hardware(ports, (9,) * 6), FLAT, Penalties(), demands, previous_flows=flows
        )
        Job(lambda toy=toy: engine().solve(toy, Budget())).result()  # type: ignore[misc]
