"""What a ledger and its pieces should hold, worked out from scratch by building the circuits."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from hitless import Configuration, Flows, evaluate
from hitless.engines.inventory import Plan
from hitless.engines.ledger import counts_of
from hitless.engines.realisation import realise
from hitless.model.configuration import count_circuits
from hitless.model.units import TOLERANCE

ROUNDING = 1e-9


def close_to(expected):
    return pytest.approx(expected, rel=0, abs=ROUNDING)


def built(inventory, counts):
    """That many circuits with ports and routes; None if they do not all fit."""
    circuits = realise(inventory, Plan(counts, Flows.of())).circuits
    return circuits if len(circuits) == counts.sum() else None


def evaluated(inventory, counts, flows):
    """The evaluator's verdict on these circuits and flows, which must be valid."""
    circuits = built(inventory, counts)
    assert circuits is not None
    return evaluate(inventory.step, Configuration(circuits, flows))


def circuit_cost(inventory, counts):
    """The evaluator's cost of these circuits without traffic; infinite if they do not fit."""
    circuits = built(inventory, counts)
    if circuits is None:
        return np.inf
    idle = replace(inventory.step, demands=np.zeros_like(inventory.demands))
    return evaluate(idle, Configuration(circuits, Flows.of())).cost


def pairs_by_node(circuits, size):
    pairs = {(route[0], pair) for route, pair, _ in circuits}
    pairs |= {(route[-1], pair) for route, _, pair in circuits}
    return np.bincount([node for node, _ in pairs], minlength=size)


def check_ledger(ledger, inventory, loads):
    """A ledger whose links are all fitted describes these loads on circuits that can be built."""
    step = inventory.step
    totals = ledger.totals[0]
    counts = counts_of(ledger)
    circuits = built(inventory, counts)
    assert circuits is not None
    assert (count_circuits(circuits, ledger.size) == counts).all()
    assert totals.circuit_cost == close_to(circuit_cost(inventory, counts))

    held = circuits | step.claimed
    assert (ledger.node["pairs"] == pairs_by_node(circuits, ledger.size)).all()
    assert (ledger.node["free_pairs"] == inventory.ports - pairs_by_node(held, ledger.size)).all()
    if inventory.pinned:
        taken = Counter(hop for circuit in held for hop in pairwise(circuit.route))
        installed = zip(step.network.km, step.hardware.channels, strict=True)
        assert ledger.free_channels.tolist() == [count - taken[hop] for hop, count in installed]

    beyond = (loads - counts).ravel()
    overfill = np.where(beyond > TOLERANCE, beyond, 0)
    borrowed = overfill * (ledger.link["borrowed"] > 0)
    excess = overfill - borrowed
    assert np.abs(ledger.link["load"] - loads.ravel()).max() < ROUNDING
    assert np.abs(ledger.link["excess"] - excess).max() < ROUNDING
    assert np.abs(ledger.link["borrowed"] - borrowed).max() < ROUNDING
    assert totals.load == close_to(loads.sum())
    assert totals.excess == close_to(excess.sum())
    assert totals.overloaded == np.count_nonzero(excess)
    assert totals.borrowed == close_to(borrowed.sum())
    assert totals.borrowers == np.count_nonzero(borrowed)


def link_states(ledger):
    """What undoing a move has to restore to the last bit."""
    fields = ("load", "excess", "borrowed", "circuits", "pairs")
    links = [ledger.link[field].tolist() for field in fields]
    return links, ledger.node.tolist(), ledger.free_channels.tolist()


def chain_from(first, successors):
    """The rows of a linked list."""
    rows = []
    while first:
        assert first not in rows
        rows.append(int(first))
        first = successors[first]
    return rows


def listed_pieces(pieces, size):
    """Each piece by its path of nodes, after a check that all lists tell the same story."""
    found = {}
    crossing = defaultdict(set)
    for demand in np.flatnonzero(pieces.of_demand).tolist():
        for piece in chain_from(pieces.of_demand[demand], pieces.piece["sibling"]):
            slots = chain_from(pieces.piece["first"][piece], pieces.slot["next_hop"])
            hops = [divmod(link, size) for link in pieces.slot["link"][slots].tolist()]
            path = (demand // size, *(head for _, head in hops))
            assert list(pairwise(path)) == hops
            assert path[-1] == demand % size
            assert path not in found
            found[path] = piece
            for tail, head in hops:
                crossing[tail * size + head].add(piece)

    assert set(np.flatnonzero(pieces.on_link)) == set(crossing)
    for link, expected in crossing.items():
        slots = chain_from(pieces.on_link[link], pieces.slot["next_on_link"])
        assert sorted(pieces.slot["piece"][slots]) == sorted(expected)
        assert pieces.slot["previous_on_link"][slots].tolist() == [0, *slots[:-1]]
    return found


def volumes_by_path(pieces, size, field="volume"):
    volumes = pieces.piece[field].tolist()
    listed = listed_pieces(pieces, size)
    return {path: volumes[piece] for path, piece in listed.items() if volumes[piece]}
