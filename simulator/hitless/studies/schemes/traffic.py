"""Random calm traffic, and the three ways in which the paper raises it."""

from collections.abc import Iterable, Sequence
from itertools import permutations

import numpy as np

from hitless.model.network import Hop
from hitless.studies.schemes.problem import Demands

_DEMAND_RANGE = (400, 1200)
"""Of a demand before any rise, in Mbit/s."""
_REFERENCE_SEED = 0
"""Draws the one matrix that stands in for the paper's reference matrix of the NSFNet."""
_REFERENCE_NOISE = (0.9, 1.1)
"""The range of the factor by which an instance's demand differs from that matrix."""
_SURGE_FACTOR = 2.5
"""On the demands that surge."""
_EBBING_FACTOR = 2.2
"""On the demands that surge in the release experiment, until they are reset."""


def calm_demands(network: str, size: int, scale: float, rng: np.random.Generator) -> Demands:
    """The traffic before any rise, on the network of this name and size."""
    shape = (size, size)
    # Drawn on every network: leaving it out would change the instance that a seed gives.
    noise = rng.uniform(*_REFERENCE_NOISE, shape)
    if network == "nsfnet":
        matrix = np.random.default_rng(_REFERENCE_SEED).uniform(*_DEMAND_RANGE, shape) * noise
    else:
        matrix = rng.uniform(*_DEMAND_RANGE, shape)
    matrix = scale * matrix
    return {(i, j): round(matrix[i, j]) for i, j in permutations(range(size), 2)}


def random_pairs(calm: Demands, count: int, rng: np.random.Generator) -> list[Hop]:
    """So many of the demands, in a random order."""
    pairs = list(calm)
    return [pairs[k] for k in rng.permutation(len(pairs))[:count]]


def growth(calm: Demands, share: float) -> Demands:
    """All demands have grown by this share."""
    return _raised(calm, calm.keys(), 1 + share)


def surge(calm: Demands, surging: Sequence[Hop]) -> Demands:
    """These demands have surged."""
    return _raised(calm, surging, _SURGE_FACTOR)


def ebbing_surge(
    calm: Demands, surging: Sequence[Hop], steps: int, reset_pairs: int
) -> list[Demands]:
    """These demands surge in the first step, and so many are calm again in each further one."""
    return [_raised(calm, surging[step * reset_pairs :], _EBBING_FACTOR) for step in range(steps)]


def _raised(calm: Demands, chosen: Iterable[Hop], factor: float) -> Demands:
    return {**calm, **{pair: round(factor * calm[pair]) for pair in chosen}}
