"""Make an engine from its description."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pkgutil import resolve_name
from typing import Any

import numpy as np

from hitless.engines.first_start import compiling
from hitless.engines.horizon import Horizon
from hitless.engines.supervision import SupervisedEngine
from hitless.model.configuration import Configuration
from hitless.model.errors import InputError
from hitless.model.flows import Flows
from hitless.model.network import Hardware, Link, Network
from hitless.model.power import FLAT, Penalties
from hitless.model.step import Budget, Engine, Step
from hitless.plugins.engines import describe, user_engine
from hitless.registry import DEFAULT, MOST_NODES, Can, Description
from hitless.solvers.background import Job

MOST_CIRCUITS = 2_000_000


@dataclass(frozen=True)
class RunFacts:
    """What an engine may need of its run, beyond each step."""

    design: Configuration
    horizon: Callable[[], Horizon]
    """Gives the whole window, which is not worth building for an engine that never asks."""
    plan: Configuration | None
    """What the engine's planner found, if it has one."""


def check_size(name: str, nodes: int, traffic: float = 0.0, *, protected: bool = False) -> None:
    """Refuse what an engine would take hours or all memory for."""
    if protected and nodes > describe(name).most_nodes_protected:
        raise InputError(
            f"the network has {nodes} nodes, and with protection engine {name} takes at most "
            f"{describe(name).most_nodes_protected}"
        )
    limit = describe(name).most_nodes
    if nodes > limit:
        advice = f"; {DEFAULT} takes up to {MOST_NODES}" if nodes <= MOST_NODES else ""
        raise InputError(
            f"the network has {nodes} nodes, and engine {name} takes at most {limit}{advice}"
        )
    if traffic > MOST_CIRCUITS:
        raise InputError(
            f"the traffic fills {traffic:,.0f} circuits, more than the limit of "
            f"{MOST_CIRCUITS:,}; check its unit and the load"
        )


def imported(path: str) -> Any:
    """The factory or planner that a description names."""
    return resolve_name(f"hitless.engines.{path}")


def _built(description: Description, run: RunFacts | None, options: dict[str, Any]) -> Engine:
    if description.needs and run is None:
        raise InputError(
            f"engine {description.name} needs a whole run, so it cannot solve a lone step"
        )
    factory = imported(description.factory)
    if description.compiled:
        _compile(description.name, factory)
    arguments = {need: getattr(run, need) for need in description.needs}
    if not description.planner:
        arguments |= {key: options[key] for key in description.options if key in options}
    engine: Engine = factory(**arguments)
    return engine


def make_engine(
    name: str, run: RunFacts | None = None, *, bound: bool = False, **options: Any
) -> Engine:
    """A built-in engine or a user's. It takes those of the options that are its own.

    With `bound`, each answer comes with a lower bound.
    """
    description = describe(name)
    own = user_engine(description.name)
    engine = SupervisedEngine.made_by(own) if own else _built(description, run, options)
    if bound and Can.BOUND not in description.can:
        from hitless.engines.milp.bounds import BoundedEngine

        return BoundedEngine(engine)
    return engine


def _toy_steps() -> list[Step]:
    """A triangle with too few ports and with enough, so that every kernel is called."""
    links = tuple(Link(i, j, 1.0) for i in range(3) for j in range(3) if i != j)
    network = Network(("a", "b", "c"), links)
    demands = np.array([[0, 1.5, 0.1], [0, 0, 0.1], [0, 0, 0]])
    flows = Flows.of([((0, 1), 1.0)])
    channels = (9,) * len(links)
    return [
        Step(network, Hardware(ports, channels), FLAT, Penalties(), demands, previous_flows=flows)
        for ports in ((1, 2, 1), (4, 4, 4))
    ]


@cache
def _compile(name: str, factory: Callable[[], Engine]) -> None:
    """Compile an engine's kernels, in a thread so that Ctrl-C gets through."""
    with compiling(name):
        for toy in _toy_steps():
            Job(partial(factory().solve, toy, Budget())).result()
