"""`anneal`'s breadth-first search and its routing against networkx."""

from itertools import permutations

import networkx as nx
import numpy as np
import pytest

from hitless.engines.anneal import routing as routes
from hitless.engines.anneal.breadth_first import new_tree, reach, start_search, write_path
from hitless.engines.bitsets import assign
from hitless.engines.booking import commit, roll_back
from hitless.engines.inventory import Inventory
from hitless.engines.ledger import new_ledger
from tests.kernels.recount import close_to
from tests.kernels.support import interpreted_only, members, ring_step, wraps_round

pytestmark = interpreted_only

SIZE = 7
MOVES = 60
PAIRS = list(permutations(range(SIZE), 2))


def lowest_shortest_path(graph, source, target):
    if not nx.has_path(graph, source, target):
        return None
    return tuple(min(nx.all_shortest_paths(graph, source, target)))


@wraps_round
@pytest.mark.parametrize("size", [9, 70, 130])
def test_one_search_finds_the_lowest_shortest_path_to_each_target_in_any_order(size):
    rng = np.random.default_rng(size)
    graph = nx.gnm_random_graph(size, 2 * size, seed=size, directed=True)
    tree = new_tree(size)
    assign(tree.neighbours, nx.to_numpy_array(graph, dtype=bool))
    path = np.zeros(size, dtype=np.int64)
    for source in rng.choice(size, 4).tolist():
        start_search(tree, source)
        for target in rng.permutation(size).tolist():
            found = None
            if reach(tree, target):
                found = tuple(path[: write_path(tree, target, path) + 1])
            assert found == lowest_shortest_path(graph, source, target)


def test_a_search_pauses_as_soon_as_it_sees_its_target():
    tree = new_tree(SIZE)
    assign(tree.neighbours, np.eye(SIZE, k=1, dtype=bool))
    start_search(tree, 0)
    assert reach(tree, 2)
    assert members(tree.seen) == [{0, 1, 2}]


class Case:
    """A routing over random links, and the same links as a graph."""

    def __init__(self, seed, links):
        inventory = Inventory(ring_step(seed, SIZE))
        self.demands = inventory.demands
        self.graph = nx.gnm_random_graph(SIZE, links, seed=seed, directed=True)
        self.ledger = new_ledger(inventory)
        self.routing = routes.new_routing(self.demands)
        for hop in self.graph.edges:
            routes.set_active(self.routing, *hop, True)
        routes.route_all(self.routing, self.ledger)
        commit(self.ledger)

    def paths(self):
        """Each pair's path, or None."""
        hops, nodes = self.routing.paths
        found = dict.fromkeys(PAIRS)
        for source, target in PAIRS:
            pair = source * SIZE + target
            if hops[pair] != routes.NO_PATH:
                found[source, target] = tuple(nodes[pair, : hops[pair] + 1].tolist())
        return found

    def check(self):
        paths = self.paths()
        distances = dict(nx.all_pairs_shortest_path_length(self.graph))
        assert members(self.routing.tree.neighbours) == [set(self.graph[v]) for v in range(SIZE)]
        for (source, target), path in paths.items():
            assert (path is not None) == (target in distances[source])
            if path:
                assert (path[0], path[-1]) == (source, target)
                assert nx.is_path(self.graph, path)
                assert len(path) - 1 == distances[source][target]

        wanted = [pair for pair in PAIRS if self.demands[pair]]
        flows = routes.flows_of(self.routing.demand, self.routing.paths)
        assert dict(flows) == {paths[pair]: self.demands[pair] for pair in wanted if paths[pair]}
        assert self.ledger.link["load"] == close_to(flows.loads(SIZE).ravel())
        unrouted = [self.demands[pair] for pair in wanted if not paths[pair]]
        assert self.routing.tally[0].unrouted == len(unrouted)
        assert self.routing.tally[0].unrouted_volume == close_to(sum(unrouted))


DENSITIES = pytest.mark.parametrize(("seed", "links"), [(0, 0), (1, 8), (2, 14), (3, 25)])


@DENSITIES
def test_routing_from_scratch_takes_the_lowest_shortest_paths(seed, links):
    case = Case(seed, links)
    case.check()
    assert case.paths() == {pair: lowest_shortest_path(case.graph, *pair) for pair in PAIRS}


@DENSITIES
def test_a_move_changes_only_the_paths_that_it_must_and_can_be_undone(seed, links):
    rng = np.random.default_rng(seed)
    case = Case(seed, links)
    for _ in range(MOVES):
        before = case.paths()
        graph_before = case.graph.copy()
        removes = bool(case.graph.edges) and rng.random() < 0.5
        candidates = sorted(case.graph.edges if removes else nx.non_edges(case.graph))
        hop = candidates[rng.integers(len(candidates))]
        routes.begin(case.routing)
        if removes:
            case.graph.remove_edge(*hop)
            routes.remove_link(case.routing, case.ledger, *hop)
        else:
            case.graph.add_edge(*hop)
            routes.add_link(case.routing, case.ledger, *hop)
        case.check()

        for pair, path in case.paths().items():
            if path == before[pair]:
                continue
            if removes:
                assert not nx.is_path(case.graph, before[pair])
                assert path == lowest_shortest_path(case.graph, *pair)
            else:
                assert before[pair] is None or len(path) < len(before[pair])

        if rng.random() < 0.6:
            commit(case.ledger)
            continue
        case.graph = graph_before
        routes.set_active(case.routing, *hop, removes)
        routes.undo(case.routing)
        roll_back(case.ledger)
        assert case.paths() == before
        case.check()
