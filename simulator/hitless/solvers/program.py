"""A linear or integer program, built from arrays a block at a time."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hitless.model.units import Bools, Floats, Ints

Shape = int | tuple[int, ...]
Term = tuple[Ints, ArrayLike]


class Matrix(NamedTuple):
    """Coefficients in row order, each place once."""

    rows: Ints
    columns: Ints
    values: Floats


class Program:
    """Minimise `offset + cost @ x` with x and the rows' sums within their limits.

    Variables and rows are plain index arrays, so they can be sliced and broadcast.
    """

    def __init__(self) -> None:
        self.offset = 0.0
        self.lower: Floats = np.zeros(0)
        self.upper: Floats = np.zeros(0)
        self.cost: Floats = np.zeros(0)
        self.integer: Bools = np.zeros(0, dtype=bool)
        self.row_lower: Floats = np.zeros(0)
        self.row_upper: Floats = np.zeros(0)
        self._entries = [Matrix(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]

    def variables(
        self,
        shape: Shape,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        integer: bool = False,
    ) -> Ints:
        first = len(self.cost)
        self.lower = np.append(self.lower, np.broadcast_to(lower, shape))
        self.upper = np.append(self.upper, np.broadcast_to(upper, shape))
        self.cost = np.append(self.cost, np.broadcast_to(cost, shape))
        self.integer = np.append(self.integer, np.full(shape, integer))
        return np.arange(first, len(self.cost)).reshape(shape)

    def rows(self, shape: Shape, *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        first = len(self.row_lower)
        self.row_lower = np.append(self.row_lower, np.broadcast_to(lower, shape))
        self.row_upper = np.append(self.row_upper, np.broadcast_to(upper, shape))
        return np.arange(first, len(self.row_lower)).reshape(shape)

    def add(self, rows: Ints, variables: Ints, coefficients: ArrayLike = 1.0) -> None:
        """Add terms to rows. The three arrays are broadcast together."""
        r, c, v = np.broadcast_arrays(rows, variables, np.asarray(coefficients, dtype=np.float64))
        self._entries.append(Matrix(r.ravel(), c.ravel(), v.ravel()))

    def at_most(self, limit: ArrayLike, *terms: Term) -> Ints:
        """One row for each variable of the first term: the sum of the terms is at most `limit`."""
        rows = self.rows(terms[0][0].shape, upper=limit)
        for variables, coefficients in terms:
            self.add(rows, variables, coefficients)
        return rows

    def round_up(self, bound: float) -> float:
        """The least objective from `bound` on, if only integers have costs and those share a divisor."""
        costs = np.unique(self.cost[self.cost != 0]).tolist()
        fractions = [Fraction(cost).limit_denominator(100) for cost in costs]
        exact = all(
            abs(cost - fraction) < 1e-12 for cost, fraction in zip(costs, fractions, strict=True)
        )
        if not costs or not exact or self.cost[~self.integer].any() or not math.isfinite(bound):
            return bound
        step = math.gcd(*(f.numerator for f in fractions)) / math.lcm(
            *(f.denominator for f in fractions)
        )
        return max(bound, self.offset + step * math.ceil((bound - self.offset) / step - 1e-3))

    def matrix(self) -> Matrix:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        width = max(len(self.cost), 1)
        places, index = np.unique(rows * width + columns, return_inverse=True)
        sums = np.bincount(index, weights=values, minlength=len(places)).astype(np.float64)
        places, sums = places[sums != 0], sums[sums != 0]
        return Matrix(places // width, places % width, sums)


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a solver found and proved."""

    values: Floats | None = None
    bound: float | None = None
    """Infinite if the program is infeasible."""

    @property
    def infeasible(self) -> bool:
        return self.bound == np.inf


@dataclass(frozen=True)
class Effort:
    """A solver's limits: wall-clock seconds, or else repeatable work in the back end's own unit."""

    seconds: float | None = None
    work: float | None = None
    threads: int = 1
    seed: int = 0
