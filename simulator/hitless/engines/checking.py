"""Try an engine on small steps that are easy to get wrong."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hitless.engines.making import make_engine
from hitless.engines.solving import solve
from hitless.engines.supervision import SupervisedEngine
from hitless.model.configuration import Circuit
from hitless.model.errors import EngineError, InvalidConfiguration
from hitless.model.evaluation import Solution
from hitless.model.network import Hardware, Link, Network
from hitless.model.power import FLAT, HIERARCHICAL, Penalties
from hitless.model.step import Engine, Step
from hitless.plugins.engines import UserEngine
from hitless.plugins.sources import sources_of_factory
from hitless.registry import EXACT

_NODES = "ABCD"
_ROUNDING = 1e-6


def _numbered(nodes: str) -> tuple[int, ...]:
    return tuple(map(_NODES.index, nodes))


def _circuit(route: str, source_pair: int = 0, target_pair: int = 0) -> Circuit:
    return Circuit(_numbered(route), source_pair, target_pair)


def _step(
    fibres: str,
    volumes: dict[str, float],
    *,
    ports: tuple[int, ...] = (4, 4, 4, 4),
    channels: int = 80,
    km: float = 100.0,
    previous: Iterable[Circuit] = (),
) -> Step:
    """Fibres such as "AB BC" run both ways. A volume's key, such as "AC", names its two ends."""
    size = len(set(fibres) - {" "})
    ends = [_numbered(pair) for pair in fibres.split()]
    hops = sorted([*ends, *(pair[::-1] for pair in ends)])
    network = Network(tuple(_NODES[:size]), tuple(Link(near, far, km) for near, far in hops))
    demands = np.zeros((size, size))
    for pair, volume in volumes.items():
        demands[_numbered(pair)] = volume
    hardware = Hardware(ports[:size], (channels,) * len(hops))
    return Step(network, hardware, FLAT, Penalties(), demands, frozenset(previous))


def hard_steps() -> dict[str, Step]:
    """One step for each rule that an engine may overlook, by what is hard about it."""
    old = [_circuit("AB")]
    badly_paired = [_circuit("AB", 0, 0), _circuit("BA", 1, 1)]
    both_ways = _step("AB", {"AB": 1, "BA": 1}, ports=(1, 1))
    return {
        "no traffic": _step("AB", {}, previous=old),
        "a tiny demand": _step("AB", {"AB": 1 + 5e-7, "BA": 5e-7}),
        "a demand of several circuits": _step("AB", {"AB": 2.5}),
        "opposite circuits share the only pair": replace(both_ways, power=HIERARCHICAL),
        "an old circuit holds the only port": _step(
            "AB BC AC", {"AC": 0.5}, ports=(1, 2, 2), previous=old
        ),
        "an old circuit holds the only channel": _step(
            "AB BC", {"AC": 0.5}, channels=1, previous=old
        ),
        "old circuits are badly paired": _step(
            "AB AC BC", {"AB": 0.5, "BA": 0.5, "AC": 0.3}, ports=(2, 3, 2), previous=badly_paired
        ),
        "the target is beyond the reach": _step("AB BC", {"AC": 0.5}, km=2000),
        "a split saves a circuit": _step("AB BC AC", {"AB": 0.7, "BC": 0.7, "AC": 1.2}),
        "too few ports": _step("AB", {"AB": 1.4}, ports=(1, 1)),
        "a fibre is cut": _step("AB", {"AB": 0.5}, channels=0),
        "the network has two parts": _step("AB CD", {"AB": 0.5, "AC": 0.25}),
    }


def _supervised(engine: Any) -> Engine:
    if isinstance(engine, str):
        return make_engine(engine)
    is_factory = isinstance(engine, type) or not hasattr(engine, "solve")
    definition = engine if is_factory else type(engine)
    factory = engine if is_factory else lambda: engine
    name = getattr(definition, "__name__", "under test")
    return SupervisedEngine.made_by(UserEngine(name, factory, sources_of_factory(definition), ""))


def _answer(solution: Solution) -> tuple[frozenset[Circuit], list[tuple[tuple[int, ...], float]]]:
    return solution.configuration.circuits, sorted(solution.configuration.flows)


def _tried(engine: Engine, step: Step) -> dict[str, float]:
    """The figures of one step. Raises if the engine breaks a rule or a promise."""
    found = solve(step, engine)
    if _answer(solve(step, engine)) != _answer(found):
        raise InvalidConfiguration("the same step and seed gave two different answers")
    best = solve(step, EXACT)
    covers_best = found.evaluation.blocks or not best.evaluation.blocks
    if covers_best and found.bound is not None and found.bound > best.cost + _ROUNDING:
        raise InvalidConfiguration(
            f"its bound is {found.bound:g}, but there is a solution that costs {best.cost:g}"
        )
    return {
        "cost": found.cost,
        "best_cost": best.cost,
        "blocked": found.evaluation.lost,
        "best_blocked": best.evaluation.lost,
    }


def check_engine(engine: str | Engine | Callable[[], Engine]) -> pd.DataFrame:
    """Try an engine, its class or its name on a dozen small, hard steps.

    Raises `EngineError` with every step on which it raised, broke a rule, gave a false bound or
    did not repeat its answer. Otherwise returns a row a step, with the engine's cost and blocked
    traffic beside those of the exact model. A dear or blocking answer is valid, only poor.
    """
    supervised = _supervised(engine)
    rows = {}
    faults = []
    for name, step in hard_steps().items():
        try:
            rows[name] = _tried(supervised, step)
        except (EngineError, InvalidConfiguration) as error:
            faults.append(f"{name}: {error}")
    if faults:
        raise EngineError("\n  ".join([f"{len(faults)} of the hard steps failed:", *faults]))
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("step")
