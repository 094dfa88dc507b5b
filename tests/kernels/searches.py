"""Whole searches that are small enough to run as plain Python. Each returns its outcome."""

import json
import zlib
from dataclasses import replace

import numpy as np

from hitless.engines.anneal.cleanup import clean_up
from hitless.engines.anneal.search import Annealing, Schedule
from hitless.engines.booking import fitted_counts
from hitless.engines.bypass import BypassEngine
from hitless.engines.fixed import search as fixed_search
from hitless.engines.fixed import tuning as fixed_tuning
from hitless.engines.fixed.series import new_series
from hitless.engines.groom.search import Chain
from hitless.engines.groom.tuning import Tuning
from hitless.engines.inventory import Inventory
from hitless.engines.ledger import new_ledger
from hitless.engines.protect import search as protect_search
from hitless.engines.protect import tuning as protect_tuning
from hitless.engines.protect.tables import Layout
from hitless.model.configuration import Configuration
from hitless.model.flows import Flows
from hitless.model.step import Budget
from tests.kernels.support import ring_step

FIXED_WORK = 100_000
PROTECTED_WORK = 30_000


def outcome(flows, *figures):
    """A checksum of paths, volumes and other figures, which any different move would change."""
    numbers = np.concatenate([flows.nodes, flows.volumes, *map(np.ravel, figures)])
    return zlib.crc32(np.rint(numbers * 1e6).astype("<i8").tobytes())


def groom(seed, *, churn_price=0.0, km_limit=None, pin_routes=False, **hardware):
    step = ring_step(seed, 6, **hardware)
    if km_limit:
        step = replace(step, km_limits=step.network.route_km.clip(2200, 3300) * km_limit)
    inventory = Inventory(step, pin_routes=pin_routes)
    day_before = Inventory(replace(step, demands=step.demands.T))
    start = Chain(day_before, Tuning(), seed, None).best()
    chain = Chain(inventory, Tuning(), seed, start, churn_price)
    chain.advance(4000, 0.5, 1.0)
    chain = chain.twin(seed + 1)
    chain.advance(4000, 0.3, 0.3)
    energy = chain.energy
    chain.repay()
    return outcome(chain.best(), chain.rank, energy, fitted_counts(inventory, chain.best()))


def anneal(seed, **hardware):
    inventory = Inventory(ring_step(seed, 6, **hardware))
    schedule = Schedule(max_moves=40, max_accepted=10, patience=60)
    run = Annealing(new_ledger(inventory), inventory.demands, inventory.previous > 0, schedule)
    run.advance(np.random.default_rng(seed).random((400, 3)))
    plan = clean_up(new_ledger(inventory), *run.best())
    return outcome(plan.flows, plan.counts)


def bypass(seed, **hardware):
    step = ring_step(seed, 6, **hardware)
    step = replace(step, demands=step.demands * (np.arange(6) < 2))
    found = BypassEngine().solve(step, Budget(seed)).configuration
    return outcome(found.flows, len(found.circuits))


def fixed(seed, steps, **hardware):
    step = ring_step(seed, 6, **hardware)
    rng = np.random.default_rng(seed)
    matrices = step.demands * rng.random((steps, 6, 6))
    inventory = Inventory(replace(step, demands=matrices.max(axis=0), previous=frozenset()))
    series = new_series(matrices, np.arange(steps) > 0, rng)
    chain = fixed_search.Chain(inventory, series, Flows.of(), fixed_tuning.Tuning(), seed)
    for progress in (0.0, 1.0):
        chain.advance(FIXED_WORK, progress)
    return outcome(chain.best(), chain.rank)


def protected(seed, **hardware):
    step = replace(ring_step(seed, **hardware), protect="fibre")
    start = Configuration(step.previous, Flows.of())
    layout = Layout(step, step.previous)
    chain = protect_search.Chain(layout, start, protect_tuning.Tuning(), seed)
    chain.advance(PROTECTED_WORK, 0.0)
    return outcome(chain.best.routings[1], chain.best.rank, chain.state.candidates["count"])


SEARCHES = {
    "groom": lambda: groom(0),
    "groom with cards and few ports": lambda: groom(1, ports=3),
    "groom with a churn price": lambda: groom(2, churn_price=1.5),
    "groom with a delay limit": lambda: groom(3, km_limit=1.4, volume=0.5),
    "groom with few channels": lambda: groom(4, pin_routes=True, channels=3, change=4.0),
    "anneal": lambda: anneal(0),
    "anneal with cards and few ports": lambda: anneal(1, ports=3),
    "anneal with much traffic": lambda: anneal(2, ports=6, volume=2.5),
    "bypass": lambda: bypass(0, volume=2.0),
    "bypass with cards and few ports": lambda: bypass(1, ports=3, volume=2.0),
    "fixed": lambda: fixed(0, 5),
    "fixed with cards, few ports and a sample of steps": lambda: fixed(1, 200, ports=4),
    "protected": lambda: protected(0, ports=20),
    "protected with cards and few ports": lambda: protected(1, ports=4),
}

if __name__ == "__main__":
    print(json.dumps({name: search() for name, search in SEARCHES.items()}))
