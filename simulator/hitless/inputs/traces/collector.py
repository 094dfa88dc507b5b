"""Gathers the matrices of any format into one trace, in little more memory than the result."""

from datetime import datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import ArrayLike

from hitless.inputs.names import NodeIndex
from hitless.inputs.networks.draft import DraftDemand
from hitless.inputs.rates import unit_in
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.times import NO_DATE, in_utc, parse_times, time_in_name, zone_of
from hitless.inputs.traces.trace import MAX_VALUES, Times, Trace
from hitless.model.errors import InputError
from hitless.model.units import Floats

_MAX_VOLUME = 1e30
"""No traffic is this large, in any unit."""
_FEWEST_FOR_A_SAMPLE = 4
"""From this many matrices on, their spacing counts for more than the period that they state."""
_FEWEST_FOR_ONE_WAY = 3
"""From this many demands on, a matrix without any reverse is probably half of a symmetric one."""


class Matrix(NamedTuple):
    """A file's one matrix."""

    demands: list[DraftDemand]
    """Its entries, by the names of their nodes."""
    time: str | None = None
    """When it begins, as the file spells it."""
    unit: str | None = None
    """The unit of its volumes, as the file spells it."""
    period: int | None = None
    """The seconds that it lasts, if the file says."""
    synthetic: bool = False
    """Whether it was generated, and not measured."""


class _Stamp(NamedTuple):
    """When and where a matrix was found."""

    time: str | None
    """As the file spells it."""
    place: str
    """For messages."""


class Collector:
    """What every trace reader writes to.

    A reader asks for the `factor` of its unit, starts each matrix with `new_matrix`, and fills it
    with `add`. `add_matrix` does all three. At the end, `trace` reads the times.
    """

    def __init__(self, origin: str, nodes: NodeIndex, scenario: Scenario) -> None:
        self.origin = origin
        """What messages call the whole trace."""
        self.nodes = nodes
        """Gives the numbers that `add` takes."""
        self.scenario = scenario
        """Has the user's options for reading."""
        self.warnings: list[str] = []
        """What was assumed or left out so far."""
        self.synthetic = False
        """Whether any file says that its traffic was generated."""
        self.periods: set[int | None] = set()
        """The seconds that files say their matrix lasts, with None for one that does not say."""
        self.tick = scenario.period * 60 if scenario.period else None
        """The seconds in one unit of times that are small numbers."""
        self.zone = zone_of(scenario.time_zone)
        """The zone of times without an offset."""

        size = len(nodes.names)
        self._matrices: Floats = np.zeros((0, size, size))
        """One for each stamp, and room for more."""
        self._stamps: list[_Stamp] = []
        self._first_with_unit: str | None = None
        """The place of the first volumes whose unit is known."""
        self._first_without_unit: str | None = None
        """The place of the first whose unit is not."""

    def new_matrix(self, time: str | None, place: str) -> int:
        """Start an empty matrix and give its number. `time` is read at the end, with all others."""
        count = len(self._stamps)
        self._stamps.append(_Stamp(time, place))
        if count == len(self._matrices):
            if count * len(self.nodes.names) ** 2 > MAX_VALUES:
                raise InputError(
                    f"{place}: the trace passes the limit of {MAX_VALUES:,} values; split it"
                )
            # In place and by an eighth, so that a long trace is never held twice.
            room = count + count // 8 + 16
            self._matrices.resize((room, *self._matrices.shape[1:]), refcheck=False)
        return count

    def add(
        self, matrices: ArrayLike, sources: ArrayLike, targets: ArrayLike, volumes: ArrayLike
    ) -> None:
        """Add volumes, already times their `factor`. The arguments broadcast against each other."""
        new_nodes = len(self.nodes.names) - self._matrices.shape[1]
        if new_nodes > 0:
            self._matrices = np.pad(self._matrices, ((0, 0), (0, new_nodes), (0, new_nodes)))
        entries = (np.asarray(matrices), np.asarray(sources), np.asarray(targets))
        np.add.at(self._matrices, entries, volumes)

    def factor(self, stated: float | None, place: str) -> float:
        """What turns volumes into Mbit/s, given the Mbit/s in the unit that their file states.

        It is 1 for an unknown unit, which then has to be unknown throughout the trace.
        """
        chosen = unit_in(self.scenario.unit or "")
        if stated and chosen and stated != chosen:
            raise InputError(
                f"{place}: states another unit than --unit {self.scenario.unit}; "
                "leave that option out"
            )
        known = stated or chosen
        if known:
            self._first_with_unit = self._first_with_unit or place
        else:
            self._first_without_unit = self._first_without_unit or place
        if self._first_with_unit and self._first_without_unit:
            raise InputError(
                f"{self._first_without_unit}: names no unit, but {self._first_with_unit} does; "
                "give --unit"
            )
        return known or 1.0

    def add_matrix(self, matrix: Matrix, place: str) -> None:
        """Take the one matrix of the file `place`, whose name may stand in for its time."""
        if self.is_whole_trace(place) and _is_one_way(matrix.demands):
            self.warn("lists each demand one way only, and the other way is left at zero")
        stated = unit_in(matrix.unit or "")
        if matrix.unit and not stated:
            self.warn(f"the unit {matrix.unit!r} is unknown")
        index = self.new_matrix(matrix.time or time_in_name(place), place)
        factor = self.factor(stated, place)
        self.periods.add(matrix.period)
        self.synthetic |= matrix.synthetic
        if not matrix.demands:
            return
        find = self.nodes.find
        pairs = [
            (find(demand.source, demand.place), find(demand.target, demand.place))
            for demand in matrix.demands
        ]
        sources, targets = np.array(pairs).T
        volumes = np.array([demand.volume for demand in matrix.demands])
        self.add(index, sources, targets, factor * volumes)

    def ambiguous_times(self, places: dict[str, str]) -> set[str]:
        """Of these times, each with its place, those that the zone has twice as clocks go back."""
        parsed = parse_times(places, self.scenario.date_order, self.tick)
        return {
            text
            for text, time in parsed.items()
            if in_utc(time, self.zone, again=True) > in_utc(time, self.zone)
        }

    def is_whole_trace(self, file: str) -> bool:
        """Whether the user named this very file, and not a folder or archive that holds it."""
        return file == self.origin

    def warn(self, text: str) -> None:
        """Note something about the whole trace, once however often it comes up."""
        warning = f"{self.origin}: {text}"
        if warning not in self.warnings:
            self.warnings.append(warning)

    def trace(self) -> Trace:
        """Finish. The trace takes over the matrices, so nothing may be added after this."""
        count = len(self._stamps)
        size = len(self.nodes.names)
        if not count or size < 2:
            raise InputError(f"{self.origin}: holds no matrices")
        self._matrices.resize((count, size, size), refcheck=False)
        self._check_volumes()
        period: int | None
        if all(stamp.time is None for stamp in self._stamps):
            times, period = self._assumed_times()
        else:
            times = self._stated_times()
            period = self._stated_period(times)
        return Trace(
            self.origin,
            times,
            self._matrices,
            unit_known=self._first_with_unit is not None,
            period=period,
            synthetic=self.synthetic,
            warnings=self.warnings,
        )

    def _check_volumes(self) -> None:
        largest = self._matrices.max(axis=(1, 2))
        if largest.max() > _MAX_VOLUME:
            place = self._stamps[largest.argmax()].place
            raise InputError(f"{place}: {largest.max():g} is too large to be traffic")

    def _assumed_times(self) -> tuple[Times, int]:
        """Evenly spaced times for matrices that have none, and their period in seconds."""
        count = len(self._stamps)
        seconds = self.tick or self.scenario.interval_seconds
        if count > 1 and not self.tick:
            self.warn(
                f"has no times, so its matrices follow each other by {seconds / 60:g} minutes "
                "(--period)"
            )
        period = max(1, round(seconds))
        times = [NO_DATE + timedelta(seconds=k * seconds) for k in range(count)]
        return np.array(times, dtype="datetime64[s]"), period

    def _stated_times(self) -> Times:
        """Each matrix's time in UTC."""
        for stamp in self._stamps:
            if stamp.time is None:
                raise InputError(f"{stamp.place}: has no time, but other matrices have")
        # Going backwards leaves each text with the first place that has it.
        first_places = {str(text): place for text, place in reversed(self._stamps)}
        places = dict(reversed(first_places.items()))
        parsed = parse_times(places, self.scenario.date_order, self.tick)
        local = [parsed[str(stamp.time)] for stamp in self._stamps]

        newest_first = in_utc(local[0], None) > in_utc(local[-1], None)
        if newest_first:
            times = _series_in_utc(local[::-1], self.zone)[::-1]
        else:
            times = _series_in_utc(local, self.zone)
        return np.array(times, dtype="datetime64[s]")

    def _stated_period(self, times: Times) -> int | None:
        """The period that all files agree on, unless they are a sample of a finer series."""
        if len(self.periods) != 1:
            return None
        (period,) = self.periods
        if period and len(times) >= _FEWEST_FOR_A_SAMPLE:
            spacing = np.median(np.diff(np.sort(times)))
            if spacing > np.timedelta64(2 * period, "s"):
                return None
        return period


def _is_one_way(demands: list[DraftDemand]) -> bool:
    """Whether no demand has its reverse, among too many for that to be chance."""
    pairs = {(demand.source, demand.target) for demand in demands}
    has_reverse = any((target, source) in pairs for source, target in pairs)
    return len(pairs) >= _FEWEST_FOR_ONE_WAY and not has_reverse


def _series_in_utc(local: list[datetime], zone: ZoneInfo | None) -> list[datetime]:
    """Convert times that run forwards. One that comes again does so after clocks went back."""
    seen: set[datetime] = set()
    times = []
    for time in local:
        times.append(in_utc(time, zone, again=time in seen))
        seen.add(time)
    return times
