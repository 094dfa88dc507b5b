"""The linked lists of pieces against dictionaries of volumes by path."""

from itertools import pairwise

import numpy as np
import pytest

from hitless.engines.pieces import (
    best_flows,
    enlarged,
    mark_best,
    new_pieces,
    piece_on,
    set_volume,
    settle,
)
from tests.kernels.recount import chain_from, close_to, listed_pieces, volumes_by_path
from tests.kernels.support import interpreted_only

pytestmark = interpreted_only

SIZE = 6
MOVES = 80
PATHS = [(0, 1), (0, 2, 1), (0, 3, 1), (0, 2, 3, 1), (0, 2, 4, 1), (0, 2), (2, 1), (5, 0, 2, 1)]
"""They share demands and links, and some of one length differ only after their first hop."""
LONG_PATH = (0, 1, 2, 3, 4)


def piece_for(pieces, path):
    links = np.array([tail * SIZE + head for tail, head in pairwise(path)])
    return piece_on(pieces, path[0] * SIZE + path[-1], links, len(links))


def with_traffic(volumes):
    return {path: volume for path, volume in volumes.items() if volume}


def check_nothing_leaks(pieces):
    pool = pieces.pool[0]
    listed = listed_pieces(pieces, SIZE)
    free_pieces = chain_from(pool.free_piece, pieces.piece["sibling"])
    free_slots = chain_from(pool.free_slot, pieces.slot["next_hop"])
    assert sorted([*free_pieces, *listed.values()]) == list(range(1, len(pieces.piece)))
    assert len(free_slots) == pool.slots_left
    assert len(free_slots) + sum(len(path) - 1 for path in listed) == len(pieces.slot) - 1


@pytest.mark.parametrize("seed", range(4))
def test_pieces_follow_dictionaries_through_changes_undoing_and_growth(seed):
    rng = np.random.default_rng(seed)
    pieces = new_pieces(SIZE, 1)
    settled = {}
    best = {}
    for _ in range(MOVES):
        now = dict(settled)
        for choice in rng.integers(len(PATHS), size=3):
            path = PATHS[choice]
            while not (piece := piece_for(pieces, path)):
                pieces = enlarged(pieces, 2)
            now[path] = rng.choice([0.0, rng.random()])
            set_volume(pieces, piece, now[path])
        assert volumes_by_path(pieces, SIZE) == with_traffic(now)

        keep = rng.random() < 0.6
        settle(pieces, keep)
        if keep:
            settled = with_traffic(now)
        if rng.random() < 0.3:
            mark_best(pieces)
            best = settled

        assert volumes_by_path(pieces, SIZE) == settled
        assert set(listed_pieces(pieces, SIZE)) == {*settled, *best}
        check_nothing_leaks(pieces)
        flows = best_flows(pieces, SIZE)
        ends = [(path[0], path[-1]) for path, _ in flows]
        assert dict(flows) == best
        assert ends == sorted(ends)


@pytest.mark.parametrize(
    ("fitting", "refused"), [([(0, 1)], (0, 2)), ([], LONG_PATH)], ids=["pieces", "slots"]
)
def test_a_pool_that_runs_out_refuses_and_says_so_until_it_is_enlarged(fitting, refused):
    pieces = new_pieces(SIZE, 1)
    assert all(piece_for(pieces, path) for path in fitting)
    assert not pieces.pool[0].full
    assert piece_for(pieces, refused) == 0
    assert pieces.pool[0].full
    assert list(listed_pieces(pieces, SIZE)) == fitting

    pieces = enlarged(pieces, 1)
    assert not pieces.pool[0].full
    assert piece_for(pieces, refused) == listed_pieces(pieces, SIZE)[refused]
    check_nothing_leaks(pieces)


def test_moved_traffic_is_what_a_piece_lacks_of_its_home_volume():
    home = 0.5
    pieces = new_pieces(SIZE, 1)
    piece = piece_for(pieces, (0, 1))
    set_volume(pieces, piece, home)
    pieces.piece[piece].home = home
    settle(pieces, True)
    for volume, keep, lacking in [
        (0.2, True, 0.3),
        (0.9, False, 0.3),
        (0.9, True, 0),
        (0, True, home),
    ]:
        set_volume(pieces, piece, volume)
        settle(pieces, keep)
        assert pieces.pool[0].moved == close_to(lacking)
    mark_best(pieces)
    assert listed_pieces(pieces, SIZE) == {(0, 1): piece}
