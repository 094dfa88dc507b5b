"""Tiny steps that need no search to make, and the mark for tests that call inner kernels."""

from dataclasses import replace

import numba
import numpy as np
import pytest

from hitless import Circuit, Flows, Step
from hitless.engines.inventory import Inventory, Plan
from hitless.engines.realisation import realise
from hitless.model.network import Hardware, Link, Network
from hitless.model.power import FLAT, HIERARCHICAL, Penalties

interpreted_only = pytest.mark.skipif(
    not numba.config.DISABLE_JIT,
    reason="Python can call inner kernels only with NUMBA_DISABLE_JIT=1",
)
wraps_round = pytest.mark.filterwarnings("ignore:overflow encountered in scalar subtract")
"""Taking node 63 out of a word wraps round, as it should. Without compilation, NumPy warns."""

FAR_KM = 1100.0
"""A circuit reaches over two fibre links of this length, but not over three."""
NEAR_KM = 10.0
"""With fibre links of this length, a circuit reaches every node."""


def ring(size, km):
    forward = [(node, (node + 1) % size) for node in range(size)]
    links = tuple(Link(*hop, km) for pair in forward for hop in (pair, pair[::-1]))
    return Network(tuple(f"n{node}" for node in range(size)), links)


def bare_step(flows, size=5, *, ports=9, km=NEAR_KM, **fields):
    """A ring without previous circuits, whose demands are those of `flows`: volumes by path."""
    network = ring(size, km)
    port_pairs = tuple(np.broadcast_to(ports, size).tolist())
    hardware = Hardware(port_pairs, (80,) * len(network.links))
    demands = Flows.of(flows.items()).carried(size)
    return replace(Step(network, hardware, FLAT, Penalties(), demands), **fields)


def ring_step(seed, size=5, *, ports=9, channels=80, volume=1.2, change=1.0):
    """A ring with random demands and previous circuits. Odd seeds pay for cards and chassis.

    A circuit reaches over two fibre links, but not over three.
    """
    rng = np.random.default_rng(seed)
    network = ring(size, FAR_KM)
    hardware = Hardware((ports,) * size, (channels,) * len(network.links))
    power = HIERARCHICAL if seed % 2 else FLAT
    demands = volume * rng.random((size, size)) ** 2 * (rng.random((size, size)) < 0.7)
    step = Step(network, hardware, power, Penalties(change=change), demands)
    counts = (rng.random((size, size)) < 0.3) * network.feasible.astype(np.int64)
    return replace(step, previous=realise(Inventory(step), Plan(counts, Flows.of())).circuits)


def badly_paired(step):
    """The step with two circuits each way between nodes 0 and 1, which take three port pairs."""
    there = {Circuit((0, 1), pair, pair) for pair in (0, 1)}
    back = {Circuit((1, 0), pair, pair) for pair in (1, 2)}
    return replace(step, previous=frozenset(there | back))


def members(sets):
    """Each row of bit sets as a Python set."""
    bits = np.unpackbits(sets.view(np.uint8), axis=1, bitorder="little")
    return [set(np.flatnonzero(row).tolist()) for row in bits]
