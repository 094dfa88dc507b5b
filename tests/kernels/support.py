"""Tiny steps that need no search to make, and the mark for tests that call inner kernels."""

from dataclasses import replace

import numba
import numpy as np
import pytest

from hitless import Flows, Step
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.realisation import realise
from hitless.model.network import Hardware, Link, Network
from hitless.model.power import FLAT, HIERARCHICAL, Penalties

interpreted_only = pytest.mark.skipif(
    not numba.config.DISABLE_JIT,
    reason="Python can call inner kernels only with NUMBA_DISABLE_JIT=1",
)


def ring_step(seed, size=5, *, ports=9, channels=80, volume=1.2, change=1.0):
    """A ring with random demands and previous circuits. Odd seeds pay for cards and chassis.

    A circuit reaches over two fibre links, but not over three.
    """
    rng = np.random.default_rng(seed)
    forward = [(node, (node + 1) % size) for node in range(size)]
    links = tuple(Link(*hop, 1100.0) for pair in forward for hop in (pair, pair[::-1]))
    network = Network(tuple(f"n{node}" for node in range(size)), links)
    hardware = Hardware((ports,) * size, (channels,) * len(links))
    power = HIERARCHICAL if seed % 2 else FLAT
    demands = volume * rng.random((size, size)) ** 2 * (rng.random((size, size)) < 0.7)
    step = Step(network, hardware, power, Penalties(change=change), demands)
    counts = (rng.random((size, size)) < 0.3) * network.feasible.astype(np.int64)
    return replace(step, previous=realise(Inventory(step), Plan(counts, Flows.of())).circuits)
