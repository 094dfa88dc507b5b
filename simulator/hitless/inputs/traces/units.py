"""The units within one trace, which end up as Mbit/s if they are known."""

from itertools import pairwise

import numpy as np

from hitless.inputs.rates import Unit, unit_in
from hitless.inputs.traces.trace import Times
from hitless.model.errors import InputError
from hitless.model.units import Floats

_FEWEST_FOR_A_COUNTER = 6
"""So many byte counts that never fall are more likely a counter's readings than chance."""


class Units:
    """Sees that all volumes are rates, or all are counts, or none has a unit."""

    def __init__(self, option: str | None) -> None:
        """`option` is the user's `--unit`."""
        self._option = option
        self._chosen = unit_in(option or "")
        self._first_rate: str | None = None
        """The place of the first volumes that are rates."""
        self._first_count: str | None = None
        """That of the first that are counts."""
        self._first_unknown: str | None = None
        """That of the first without a unit."""

    @property
    def known(self) -> bool:
        """Whether the volumes have a unit."""
        return bool(self._first_rate or self._first_count)

    @property
    def are_counts(self) -> bool:
        """Whether they still have to be divided by the seconds that a matrix lasts."""
        return bool(self._first_count)

    def factor(self, stated: Unit | None, place: str) -> float:
        """What turns volumes into Mbit/s, or counts into Mbit, given the unit that a file states.

        It is 1 for an unknown unit, which then has to be unknown throughout the trace.
        """
        if stated and self._chosen and stated != self._chosen:
            raise InputError(
                f"{place}: states another unit than --unit {self._option}; leave that option out"
            )
        return self.cell_factor(stated or self._chosen, place)

    def cell_factor(self, unit: Unit | None, place: str) -> float:
        """The same for the unit of one cell, which beats the user's."""
        if unit is None:
            self._first_unknown = self._first_unknown or place
        elif unit.per_second:
            self._first_rate = self._first_rate or place
        else:
            self._first_count = self._first_count or place
        if self._first_rate and self._first_count:
            raise InputError(f"{self._first_count}: counts bytes, but {self._first_rate} is a rate")
        if self.known and self._first_unknown:
            raise InputError(
                f"{self._first_unknown}: names no unit, "
                f"but {self._first_rate or self._first_count} does; give --unit"
            )
        return unit.mbit if unit else 1.0


def never_fall(times: Times, counts: Floats) -> bool:
    """Whether counts look like a counter's running totals, and not like those of intervals."""
    order = np.argsort(times, kind="stable")
    if len(order) < _FEWEST_FOR_A_COUNTER or (counts[order[-1]] == counts[order[0]]).all():
        return False
    pairs = pairwise(order)
    return not any((counts[later] < counts[earlier]).any() for earlier, later in pairs)
