"""Fibre protection: `groom` against the exact model on small steps, and whole protected days."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from experiments.benchmark.store import Row, Store
from hitless import Scenario, Simulation
from hitless.engines.solving import solve
from hitless.model.network import Hardware, Link, Network
from hitless.model.power import FLAT, HIERARCHICAL, Penalties, PowerModel
from hitless.model.step import Step

EXACT_SECONDS = 10
"""What `milp` gets for a small step."""
_SEEDS = range(5)
"""Each kind of small step is drawn with each of these."""
_DAY_NETWORKS = ("abilene", "nobel-germany", "geant", "germany50")
_LARGE_DAY_STEPS = {"germany50": 12}
"""Where a whole day would take too long, the steps that are run."""
_DEMAND_DENSITY = 0.7
"""The share of the node pairs that have traffic."""


@dataclass(frozen=True)
class Kind:
    """A family of small steps: a ring of fibres with chords, and random demands."""

    nodes: int = 5
    chords: int = 2
    spur: bool = False
    """Whether the last node hangs on a single fibre, and not in the ring."""
    longest_km: int = 900
    volume: float = 1.5
    """The largest demand, in circuit equivalents."""
    power: PowerModel = FLAT
    change: float | None = None
    """The price of a change, after a step with other demands. None starts with nothing lit."""
    ports: int = 40
    channels: int = 80
    max_utilisation: float = 1.0


KINDS = {
    "ring": Kind(chords=0),
    "mesh": Kind(nodes=6),
    "light traffic": Kind(volume=0.3),
    "heavy traffic": Kind(volume=6.0),
    "short reach": Kind(nodes=6, longest_km=2400),
    "spur": Kind(spur=True, chords=1),
    "cards": Kind(power=HIERARCHICAL),
    "changes": Kind(nodes=6, change=1.0),
    "changes and cards": Kind(change=0.5, power=HIERARCHICAL),
    "few ports": Kind(change=1.0, volume=1.0, ports=6),
    "few channels": Kind(volume=1.0, channels=3),
    "utilisation": Kind(max_utilisation=0.5),
}


def _network(kind: Kind, rng: np.random.Generator) -> Network:
    ring = kind.nodes - kind.spur
    pairs = {tuple(sorted((node, (node + 1) % ring))) for node in range(ring)}
    others = [(i, j) for i in range(ring) for j in range(i + 1, ring) if (i, j) not in pairs]
    pairs.update(others[k] for k in rng.choice(len(others), kind.chords, replace=False))
    if kind.spur:
        pairs.add((0, ring))
    links = []
    for one, other in sorted(pairs):
        km = float(rng.integers(kind.longest_km // 4, kind.longest_km))
        links += [Link(one, other, km), Link(other, one, km)]
    return Network(tuple(f"n{node}" for node in range(kind.nodes)), tuple(sorted(links)))


def small_step(kind: Kind, seed: int) -> Step:
    """One protected step of a kind."""
    rng = np.random.default_rng(seed)
    network = _network(kind, rng)
    shape = (kind.nodes, kind.nodes)
    demands = kind.volume * rng.random(shape) ** 2 * (rng.random(shape) < _DEMAND_DENSITY)
    hardware = Hardware((kind.ports,) * kind.nodes, (kind.channels,) * len(network.links))
    step = Step(network, hardware, kind.power, Penalties(change=0.0), demands)
    step = replace(step, max_utilisation=kind.max_utilisation, protect="fibre")
    if kind.change is None:
        return step
    before = solve(replace(step, demands=demands * rng.uniform(0.3, 1.5, shape))).configuration
    penalties = Penalties(change=kind.change)
    return replace(step, penalties=penalties, previous=before.circuits, previous_flows=before.flows)


def compared(step: Step, exact_seconds: float | None) -> Row:
    """Both engines' answers. `milp` has a bound unless it found no protected solution."""
    groom = solve(step, "groom")
    exact = solve(step, "milp", seed=1, time_limit=exact_seconds)
    return {
        "groom": groom.cost,
        "groom_protects": not (groom.evaluation.blocks or groom.evaluation.unprotected),
        "groom_seconds": groom.solve_seconds,
        "milp": exact.cost,
        "bound": exact.bound,
        "status": exact.status,
        "milp_seconds": exact.solve_seconds,
    }


def _small(kind: Kind, seed: int) -> Row:
    return compared(small_step(kind, seed), EXACT_SECONDS)


def small_steps(store: Store) -> None:
    """Protected `groom` at its default work, beside `milp`."""
    for name, kind in KINDS.items():
        for seed in _SEEDS:
            store.measure("protection", {"kind": name, "seed": seed}, partial(_small, kind, seed))


def _day(network: str, trace: Path) -> Row:
    settings = {"network": network, "trace": trace, "days": 1, "load": 1}
    scenario = Scenario.model_validate(settings | {"steps": _LARGE_DAY_STEPS.get(network)})
    plain = Simulation(scenario).run()
    protected = Simulation(scenario.model_copy(update={"protect": "fibre"})).run()
    plain_circuits = plain.steps["circuits"].mean()
    return {
        "circuits": protected.steps["circuits"].mean(),
        "times unprotected": protected.steps["circuits"].mean() / plain_circuits,
        "saving, %": 100 * protected.summary["saving"],
        "unprotected saving, %": 100 * plain.summary["saving"],
        "unprotected steps": int((protected.steps["unprotected"] > 0).sum()),
        "s a step": protected.steps["solve_seconds"][1:].mean(),
        "s first step": protected.steps["solve_seconds"][0],
    }


def days(store: Store, folder: Path) -> None:
    """The first measured day at load 1, with protection and without."""
    for network in _DAY_NETWORKS:
        work = partial(_day, network, folder / f"{network}.csv.gz")
        store.measure("protected-days", {"network": network}, work)
