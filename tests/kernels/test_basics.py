"""Bit sets, sorting and random numbers against Python's sets, `sorted` and long integers."""

import numpy as np
import pytest

from hitless.engines.bitsets import assign, bitsets, clear, has, lowest, put
from hitless.engines.randomness import draw
from hitless.engines.records import Record, UInt64
from hitless.engines.sorting import sort_demands
from tests.kernels.support import interpreted_only, members

pytestmark = interpreted_only

SIZES = pytest.mark.parametrize("size", [1, 63, 64, 65, 130])
MMIX_MULTIPLIER = 6364136223846793005
MMIX_INCREMENT = 1442695040888963407


class Entry(Record):
    demand: int
    key: float


class Generator(Record):
    random: UInt64


@SIZES
def test_bit_sets_follow_pythons_sets(size):
    rng = np.random.default_rng(size)
    sets = bitsets(2, size)
    expected = [set(), set()]
    for row, node, member in rng.integers((2, size, 2), size=(4 * size, 3)).tolist():
        put(sets, row, node, bool(member))
        if member:
            expected[row].add(node)
        else:
            expected[row].discard(node)
        assert members(sets) == expected
    for row in range(2):
        assert {node for node in range(size) if has(sets, row, node)} == expected[row]

    clear(sets, 1)
    assert members(sets) == [expected[0], set()]


@SIZES
def test_assigning_replaces_what_the_sets_held(size):
    marked = np.random.default_rng(size).random((3, size)) < 0.5
    sets = bitsets(3, size)
    assign(sets, ~marked)
    assign(sets, marked)
    assert [[has(sets, row, node) for node in range(size)] for row in range(3)] == marked.tolist()


@pytest.mark.parametrize("nodes", [{0}, {63}, {5, 6, 63}, {64, 127}, {129, 130}], ids=str)
def test_the_lowest_node_of_a_word_is_the_minimum(nodes):
    """Node 63 is the sign bit."""
    sets = bitsets(1, 131)
    for node in nodes:
        put(sets, 0, node, True)
    word = min(nodes) // 64
    assert lowest(sets[0, word], word) == min(nodes)


@pytest.mark.parametrize("count", [0, 1, 2, 9, 10, 37, 130])
def test_sorting_agrees_with_sorted_and_leaves_later_rows_alone(count):
    """These counts start with each of the gaps 1, 4, 13 and 40. Many keys are equal."""
    rows = count + 3
    keys = np.random.default_rng(count).integers(20, size=rows)
    queue = Entry.table(rows)
    queue["demand"] = np.arange(rows)
    queue["key"] = keys
    sort_demands(queue, count)
    assert queue["key"].tolist() == [*sorted(keys[:count], reverse=True), *keys[count:]]
    assert sorted(queue["demand"]) == list(range(rows))
    assert (keys[queue["demand"]] == queue["key"]).all()


def draws(seed, count):
    state = Generator.table()
    state["random"] = seed
    return [draw(state) for _ in range(count)]


@pytest.mark.parametrize("seed", [0, 1, 2**63, 2**64 - 1])
def test_draws_follow_the_generators_closed_form(seed):
    for steps, drawn in enumerate(draws(seed, 20), start=1):
        power = MMIX_MULTIPLIER**steps
        geometric_sum = (power - 1) // (MMIX_MULTIPLIER - 1)
        state = (power * seed + MMIX_INCREMENT * geometric_sum) % 2**64
        assert drawn == (state // 2**11) / 2**53


def test_successive_draws_fill_the_unit_square_evenly():
    per_cell = 200
    first, second = np.reshape(draws(0, 2 * 16 * per_cell), (-1, 2)).T
    cells, _, _ = np.histogram2d(first, second, bins=4, range=[(0, 1), (0, 1)])
    assert cells.sum() == len(first)
    assert np.abs(cells - per_cell).max() < 4 * per_cell**0.5
