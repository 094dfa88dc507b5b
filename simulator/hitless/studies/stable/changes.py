"""How much a design changes as time goes round, the step from its end to its start included."""

from itertools import pairwise
from typing import Any

import numpy as np

from hitless.model.units import Ints
from hitless.studies.stable.designs import Design

_LEAST_MOVE = 0.01
"""A demand's fraction on a lightpath counts as changed when it moves by this much."""


def reconfigurations(design: Design) -> float:
    """A slot's set-ups and tear-downs, plus the (demand, lightpath) fractions that move."""
    epochs, nodes, _ = design.sizes.shape
    routings = design.routings * (epochs // len(design.routings))
    shares = [routing.share_matrix(nodes).tocsr() for routing in routings]
    sizes = design.sizes.reshape(epochs, -1)

    def on_each_lightpath(epoch: int) -> Any:
        """A sparse matrix of fractions, by bundle and demand. A bundle is loaded evenly."""
        return shares[epoch].multiply(1 / np.maximum(sizes[epoch], 1)[:, None]).tocsr()

    total = 0
    for old, new in pairwise([*range(epochs), 0]):
        before = on_each_lightpath(old)
        after = on_each_lightpath(new)
        staying = np.minimum(sizes[old], sizes[new])
        torn_down = sizes[old] - staying
        set_up = sizes[new] - staying
        total += _moved_fractions(abs(after - before), staying)
        total += _moved_fractions(before, torn_down)
        total += _moved_fractions(after, set_up)
        total += int(torn_down.sum() + set_up.sum())
    return float(total / epochs)


def _moved_fractions(moves: Any, lightpaths: Ints) -> int:
    """The moves that count, on this many lightpaths of each bundle."""
    return int((moves >= _LEAST_MOVE).sum(axis=1) @ lightpaths)


def adjacency_changes(design: Design) -> float:
    """The bundles that go from or to no lightpaths, as a mean over the epochs."""
    lit = design.sizes > 0
    lit_before = np.roll(lit, 1, axis=0)
    return float((lit != lit_before).sum() / len(lit))
