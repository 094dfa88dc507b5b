"""A linear or integer program, built from arrays a block at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hitless.model.units import Bools, Floats, Ints

Shape = int | tuple[int, ...]
"""The shape of a block of variables or rows."""
Term = tuple[Ints, ArrayLike]
"""Variables, and their coefficients."""

SEED_LIMIT = 2**31
"""The back ends take seeds below this."""
OPTIMALITY_GAP = 1e-7
"""An integer program is solved when its objective is this near its bound."""
LEAST_SECONDS = 0.001
"""The time limit that a solve gets even when none is left."""

_LARGEST_DENOMINATOR = 100
"""Costs are recognised as fractions up to this denominator."""
_FRACTION_ERROR = 1e-12
"""How far a cost may lie from the fraction that it stands for."""
_BOUND_ERROR = 1e-3
"""A bound that is this share of a step past a possible objective is put down to the solver."""


class Matrix(NamedTuple):
    """A sparse matrix as three arrays, with an entry for each coefficient."""

    rows: Ints
    """The row that it stands in."""
    columns: Ints
    """The variable that it multiplies."""
    values: Floats
    """The coefficient itself."""

    def by_row(self, row_count: int) -> Iterator[tuple[list[int], list[float]]]:
        """Each row's variables and coefficients. The entries must be in row order."""
        starts = np.searchsorted(self.rows, np.arange(row_count + 1)).tolist()
        columns = self.columns.tolist()
        values = self.values.tolist()
        for start, end in pairwise(starts):
            yield columns[start:end], values[start:end]


class Program:
    """Minimise `offset + cost @ x` with x and the rows' sums within their limits.

    Variables and rows are plain index arrays, so they can be sliced and broadcast. They index the
    arrays below, which may be changed at any time.
    """

    def __init__(self) -> None:
        self.offset = 0.0
        """The constant part of the objective."""
        self.lower: Floats = np.zeros(0)
        """Each variable's least value."""
        self.upper: Floats = np.zeros(0)
        """Each variable's greatest value."""
        self.cost: Floats = np.zeros(0)
        """Each variable's coefficient in the objective."""
        self.integer: Bools = np.zeros(0, dtype=bool)
        """Whether each variable must be whole."""
        self.row_lower: Floats = np.zeros(0)
        """Each row's least sum."""
        self.row_upper: Floats = np.zeros(0)
        """Each row's greatest sum."""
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
        """Add a block of variables, and return their indices in that shape."""
        first = len(self.cost)
        self.lower = np.append(self.lower, np.broadcast_to(lower, shape))
        self.upper = np.append(self.upper, np.broadcast_to(upper, shape))
        self.cost = np.append(self.cost, np.broadcast_to(cost, shape))
        self.integer = np.append(self.integer, np.full(shape, integer))
        return np.arange(first, len(self.cost)).reshape(shape)

    def rows(self, shape: Shape, *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        """Add a block of empty rows for `add` to fill, and return their indices in that shape."""
        first = len(self.row_lower)
        self.row_lower = np.append(self.row_lower, np.broadcast_to(lower, shape))
        self.row_upper = np.append(self.row_upper, np.broadcast_to(upper, shape))
        return np.arange(first, len(self.row_lower)).reshape(shape)

    def add(self, rows: Ints, variables: Ints, coefficients: ArrayLike = 1.0) -> None:
        """Add terms to rows. The three arrays are broadcast together."""
        parts = np.broadcast_arrays(rows, variables, np.asarray(coefficients, dtype=np.float64))
        self._entries.append(Matrix(*(part.ravel() for part in parts)))

    def at_most(self, limit: ArrayLike, *terms: Term) -> Ints:
        """One row for each variable of the first term: the sum of the terms is at most `limit`."""
        first_variables, _ = terms[0]
        rows = self.rows(first_variables.shape, upper=limit)
        for variables, coefficients in terms:
            self.add(rows, variables, coefficients)
        return rows

    def fix(self, variables: Ints, values: ArrayLike) -> None:
        """Leave these variables no other values."""
        self.lower[variables] = values
        self.upper[variables] = values

    def objective(self, values: Floats) -> float:
        """What a solution costs, given the value of every variable."""
        return self.offset + float(self.cost @ values)

    def round_up(self, bound: float) -> float:
        """Raise a bound to the next value that the objective can take, if it moves in steps."""
        step = self._objective_step()
        if not step or not math.isfinite(bound):
            return bound
        steps = math.ceil((bound - self.offset) / step - _BOUND_ERROR)
        return max(bound, self.offset + step * steps)

    def _objective_step(self) -> float | None:
        """The costs' greatest common divisor, if they have one and only integers have costs."""
        costs = np.unique(self.cost[self.cost != 0]).tolist()
        if not costs or self.cost[~self.integer].any():
            return None
        fractions = [Fraction(cost).limit_denominator(_LARGEST_DENOMINATOR) for cost in costs]
        errors = (abs(cost - fraction) for cost, fraction in zip(costs, fractions, strict=True))
        if max(errors) >= _FRACTION_ERROR:
            return None
        numerator = math.gcd(*(fraction.numerator for fraction in fractions))
        denominator = math.lcm(*(fraction.denominator for fraction in fractions))
        return numerator / denominator

    def matrix(self) -> Matrix:
        """All coefficients in row order. Terms at one place are summed, and zeros are left out."""
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        width = max(len(self.cost), 1)
        places, place_of_term = np.unique(rows * width + columns, return_inverse=True)
        sums = np.bincount(place_of_term, weights=values, minlength=len(places)).astype(np.float64)
        nonzero = sums != 0
        places = places[nonzero]
        return Matrix(places // width, places % width, sums[nonzero])


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a solver found and proved."""

    values: Floats | None = None
    """Every variable's value in the best solution; None if none was found."""
    bound: float | None = None
    """No solution has a lower objective. Infinite if there is none; None if nothing is proved."""

    @property
    def infeasible(self) -> bool:
        """Whether the program is proved to have no solution, which is more than finding none."""
        return self.bound == np.inf


@dataclass(frozen=True)
class Effort:
    """A solver's limits. With neither seconds nor work, it runs until it is done."""

    seconds: float | None = None
    """Wall-clock time."""
    work: float | None = None
    """A limit that repeats: deterministic seconds for CP-SAT, else branch-and-bound nodes."""
    threads: int = 1
    """CP-SAT's workers. The other back ends use one."""
    seed: int = 0
    """For the solver's random choices."""
