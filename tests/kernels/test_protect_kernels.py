"""The protected search's kernels, against plain statements of what they keep."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from hitless import Configuration, Flows
from hitless.engines.protect import borders, choosing, lighting, moves, rerouting
from hitless.engines.protect.building import built
from hitless.engines.protect.paths import flows_in, route_everywhere
from hitless.engines.protect.search import Chain
from hitless.engines.protect.state import DUST, INTACT, NONE, UNIT
from hitless.engines.protect.tables import Layout
from hitless.engines.protect.tuning import Tuning
from hitless.model.audit import audit_circuits
from hitless.model.configuration import count_circuits
from hitless.model.protection import surviving_counts
from tests.kernels.support import badly_paired, bare_step, interpreted_only, ring_step

pytestmark = interpreted_only

STEPS = {
    "flat": lambda: ring_step(0, ports=20),
    "cards": lambda: ring_step(1, ports=20),
    "few ports": lambda: ring_step(3, ports=4),
    "few channels": lambda: ring_step(2, channels=3),
    "badly paired": lambda: badly_paired(ring_step(5, 4)),
    "utilisation": lambda: replace(ring_step(4, ports=20), max_utilisation=0.4),
}
each_step = pytest.mark.parametrize("name", STEPS)


def started(name):
    step = replace(STEPS[name](), protect="fibre")
    layout = Layout(step, step.previous)
    return layout, Chain(layout, Configuration(step.previous, Flows.of()), Tuning(), 1).state


def circuits_of(layout, state):
    return built(layout.inventory, *layout.chosen(state.candidates["count"]))


def capacities(layout, state):
    """By situation: the circuits that survive on each link."""
    circuits = circuits_of(layout, state)
    after_cuts = surviving_counts(circuits, layout.demands_after, state.size)
    return np.stack([count_circuits(circuits, state.size), *after_cuts.values()])


def as_sets(marks):
    return marks @ (1 << np.arange(marks.shape[-1]))


def inside_of(state, b):
    return (state.borders[b].members >> np.arange(state.size) & 1).astype(bool)


def plain_spare(layout, state):
    """By border and situation: the circuits that leave it, less those that the demands need."""
    counts = capacities(layout, state)
    rows = []
    for b in range(state.totals[0].borders):
        leaves = np.outer(inside_of(state, b), ~inside_of(state, b))
        filled = (state.routing.wanted * leaves).sum(axis=(1, 2)) / state.situations["capacity"]
        rows.append((counts * leaves).sum(axis=(1, 2)) - np.ceil(filled))
    return np.array(rows)


def check_routing(layout, state):
    routing = state.routing
    volumes = routing.volumes
    assert volumes.min() >= 0
    arriving = (volumes.sum(axis=1) - volumes.sum(axis=2)).transpose(0, 2, 1)
    sent = routing.wanted.sum(axis=2)[:, :, None] * np.eye(state.size, dtype=int)
    assert (arriving == routing.wanted - sent).all()
    room = capacities(layout, state) * state.situations["capacity"][:, None, None] - volumes.sum(3)
    assert (routing.room == room).all()
    assert (routing.roomy == as_sets(room > DUST)).all()
    assert (routing.overloaded == as_sets(room < -DUST)).all()
    assert (routing.users == as_sets(volumes > 0)).all()
    assert (routing.feeders == as_sets(volumes.transpose(0, 3, 2, 1) > 0)).all()
    assert (state.situations["excess"] == -(room * (room < -DUST)).sum(axis=(1, 2))).all()


def check_books(layout, state):
    step = layout.step
    circuits = circuits_of(layout, state)
    assert len(circuits) == state.candidates["count"].sum()
    audit_circuits(step.network, step.hardware, step.claimed | circuits)
    used = Counter(hop for one in step.claimed | circuits for hop in pairwise(one.route))
    channels = zip(step.network.km, step.hardware.channels, strict=True)
    assert state.fibres["free"].tolist() == [count - used[hop] for hop, count in channels]
    lit = state.lit[: state.totals[0].lit]
    assert sorted(lit) == np.flatnonzero(state.candidates["count"]).tolist()

    changes = len(circuits ^ step.previous) - len(step.previous)
    cost = step.power.equipment(circuits) + step.penalties.change * changes
    assert state.totals[0].cost == pytest.approx(cost)
    count = state.totals[0].borders
    spare = state.borders["circuits"][:count, None] + state.margins[:count]
    assert (spare == plain_spare(layout, state)).all()
    assert (state.borders["least"][:count] <= spare.min(axis=1)).all()


@each_step
def test_the_tables_agree_with_a_recount_all_through_a_search(name):
    layout, state = started(name)
    first = state.candidates["count"].copy()
    for _ in range(4):
        check_routing(layout, state)
        check_books(layout, state)
        moves.anneal(state, 1.0, state.totals[0].work + 6000, -math.inf)
    assert (state.candidates["count"] != first).any()


@pytest.mark.parametrize("name", ["flat", "cards", "few channels", "utilisation"])
def test_a_rejected_move_leaves_no_trace(name):
    _, state = started(name)
    rerouted = 0
    for _ in range(25):
        counts = state.candidates["count"].copy()
        volumes = state.routing.volumes.copy()
        untidy = state.situations["untidy"].sum()
        energy = lighting.energy(state)
        penalty = moves._penalty(state)
        if moves._move(state, energy + penalty, penalty > 0):
            assert lighting.energy(state) + moves._penalty(state) <= energy + penalty + 1e-9
            continue
        rerouted += state.situations["untidy"].sum() > untidy
        assert (state.candidates["count"] == counts).all()
        assert (state.routing.volumes == volumes).all()
        assert lighting.energy(state) == pytest.approx(energy)
    assert rerouted


@each_step
def test_paths_carry_the_demands_within_the_routing_s_loads(name):
    _, state = started(name)
    for k, wanted in enumerate(state.routing.wanted):
        flows = flows_in(state, k)
        assert (flows.carried(state.size) * UNIT == wanted).all()
        assert (flows.loads(state.size) * UNIT <= state.routing.volumes[k].sum(axis=2)).all()
        assert all(len(set(path)) == len(path) for path, _ in flows)


@each_step
def test_a_circuit_is_needless_if_no_border_would_miss_it(name):
    layout, state = started(name)
    for c in state.lit[: state.totals[0].lit].tolist():
        said = borders.is_needless(state, c)
        before = plain_spare(layout, state)
        lighting.switch(state, c, -1)
        after = plain_spare(layout, state)
        borders.list_short_borders(state)
        listed = state.short[: state.totals[0].short].tolist()
        lighting.switch(state, c, 1)
        assert said == (not ((after < before) & (after < 0)).any())
        assert listed == np.flatnonzero(after.min(axis=1) < 0).tolist()


@pytest.mark.parametrize("name", ["few ports", "few channels"])
def test_an_addition_is_found_just_where_one_can_be_built(name):
    layout, state = started(name)
    step = layout.step
    state.totals[0].barred = NONE
    lit = state.candidates["count"].astype(int)

    def can_be_built(c):
        more = lit + (np.arange(len(lit)) == c)
        circuits = built(layout.inventory, *layout.chosen(more))
        used = Counter(hop for one in step.claimed | circuits for hop in pairwise(one.route))
        return len(circuits) == more.sum() and max(used.values()) <= step.hardware.channels[0]

    outcomes = set()
    for (source, target), k in zip(np.argwhere(step.network.feasible), [1, 2, 3] * 9, strict=False):
        link = state.links[source * state.size + target]
        alive = [c for c in range(link.first, link.end) if lighting.survives(state, c, k)]
        possible = [c for c in alive if can_be_built(c)]
        assert choosing.best_addition(state, 1 << source, 1 << target, k) in (possible or [NONE])
        outcomes.add(bool(possible))
    assert outcomes == {True, False}


def routed(flows, capacity):
    """A state whose intact network has these flows, and these capacities on its links."""
    step = replace(bare_step(flows, 6), protect="fibre")
    state = Layout(step, ()).new_state(Tuning(), 0)
    route_everywhere(state, Flows.of(flows.items()))
    for (tail, head), volume in capacity.items():
        rerouting.change_room(state, INTACT, tail, head, int(volume * UNIT))
    return state


@pytest.mark.parametrize("seed", range(10))
def test_one_source_s_excess_goes_as_far_as_a_maximum_flow(seed):
    rng = np.random.default_rng(seed)
    links = [tuple(link) for link in np.argwhere(rng.random((6, 6)) < 0.5).tolist()]
    capacity = {link: int(rng.integers(1, 4)) for link in links if len(set(link)) == 2}
    capacity.pop((0, 5), None)
    graph = nx.DiGraph()
    graph.add_nodes_from(range(6))
    graph.add_weighted_edges_from(((*link, most) for link, most in capacity.items()), "capacity")
    state = routed({(0, 5): 6.0}, capacity)
    rerouting.relieve(state, INTACT, 0, 5)
    assert state.situations[INTACT].excess / UNIT == max(0, 6 - nx.maximum_flow_value(graph, 0, 5))


def test_a_detour_may_begin_before_the_overloaded_link():
    state = routed({(0, 1, 2): 1.0}, {(0, 1): 1, (0, 3): 1, (3, 2): 1})
    assert rerouting.relieve(state, INTACT, 1, 2)
    assert list(flows_in(state, INTACT)) == [((0, 3, 2), 1.0)]


def test_another_source_is_moved_aside():
    capacity = {(3, 0): 1, (0, 1): 1, (1, 2): 1, (3, 4): 1, (4, 5): 1, (5, 1): 1}
    state = routed({(0, 2): 1.0, (3, 0, 1): 1.0}, capacity)
    assert rerouting.relieve(state, INTACT, 0, 2)
    assert list(flows_in(state, INTACT)) == [((0, 1, 2), 1.0), ((3, 4, 5, 1), 1.0)]


def test_tidying_takes_a_shortcut_as_far_as_it_has_room():
    state = routed({(0, 1, 2): 1.0}, {(0, 1): 1, (1, 2): 1, (0, 2): 0.25})
    rerouting.tidy(state, INTACT)
    assert list(flows_in(state, INTACT)) == [((0, 2), 0.25), ((0, 1, 2), 0.75)]


def test_a_border_is_learned_once_and_only_if_it_lacks_circuits():
    state = routed({(0, 3): 1.0}, {})
    state.totals[0].borders = 2 * state.size
    for members in (0b000011, 0b000011, 0b001001):
        borders.learn_border(state, members, INTACT)
    assert state.borders["members"][2 * state.size : state.totals[0].borders].tolist() == [0b11]
