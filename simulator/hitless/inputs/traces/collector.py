"""Gathers the matrices of any format into one trace, in little more memory than the result."""

from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hitless.inputs.names import NodeIndex
from hitless.inputs.networks.draft import DraftDemand
from hitless.inputs.numbers import unit_in
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.times import NO_DATE, in_utc, parse_times, zone_of
from hitless.inputs.traces.trace import Trace
from hitless.model.errors import InputError
from hitless.model.units import Floats

_MAX_ENTRIES = 5 * 10**8
_MAX_VOLUME = 1e30


class Matrix(NamedTuple):
    """A file's one matrix."""

    demands: list[DraftDemand]
    time: str | None = None
    unit: str | None = None
    period: int | None = None
    synthetic: bool = False


class Collector:
    def __init__(self, origin: str, nodes: NodeIndex, scenario: Scenario) -> None:
        self.origin, self.nodes, self.scenario = origin, nodes, scenario
        self.warnings: list[str] = []
        self.synthetic = False
        self.periods: set[int | None] = set()
        self.tick = scenario.period * 60 if scenario.period else None
        """The seconds in one unit of times that are small numbers."""
        self.zone = zone_of(scenario.time_zone)
        self._matrices: Floats = np.zeros((0, len(nodes.names), len(nodes.names)))
        self._stamps: list[tuple[str | None, str]] = []
        self._units: dict[bool, str] = {}

    def new_matrix(self, time: str | None, place: str) -> int:
        """Start an empty matrix. `time` is read at the end, when the spelling of all is known."""
        row = len(self._stamps)
        self._stamps.append((time, place))
        if row == len(self._matrices):
            if row * len(self.nodes.names) ** 2 > _MAX_ENTRIES:
                raise InputError(
                    f"{place}: the trace passes the limit of {_MAX_ENTRIES:,} values; split it"
                )
            self._matrices.resize((row + row // 8 + 16, *self._matrices.shape[1:]), refcheck=False)
        return row

    def add(
        self, rows: ArrayLike, sources: ArrayLike, targets: ArrayLike, volumes: ArrayLike
    ) -> None:
        if (more := len(self.nodes.names) - self._matrices.shape[1]) > 0:
            self._matrices = np.pad(self._matrices, ((0, 0), (0, more), (0, more)))
        np.add.at(
            self._matrices, (np.asarray(rows), np.asarray(sources), np.asarray(targets)), volumes
        )

    def factor(self, stated: float | None, place: str) -> float:
        """What turns volumes into Mbit/s, given the unit that their file states."""
        chosen = unit_in(self.scenario.unit or "")[0]
        if stated and chosen and stated != chosen:
            raise InputError(
                f"{place}: states another unit than --unit {self.scenario.unit}; leave that option out"
            )
        self._units.setdefault(bool(stated or chosen), place)
        if len(self._units) > 1:
            raise InputError(
                f"{self._units[False]}: names no unit, but {self._units[True]} does; give --unit"
            )
        return stated or chosen or 1.0

    def add_matrix(self, matrix: Matrix, place: str) -> None:
        stated = unit_in(matrix.unit or "")[0]
        if matrix.unit and not stated:
            self.warn(f"the unit {matrix.unit!r} is unknown")
        row, factor = self.new_matrix(matrix.time, place), self.factor(stated, place)
        self.periods.add(matrix.period)
        self.synthetic |= matrix.synthetic
        if matrix.demands:
            ends = np.array(
                [[self.nodes.find(end, d.place) for end in d[:2]] for d in matrix.demands]
            )
            self.add(
                row, ends[:, 0], ends[:, 1], factor * np.array([d.volume for d in matrix.demands])
            )

    def warn(self, text: str) -> None:
        if f"{self.origin}: {text}" not in self.warnings:
            self.warnings.append(f"{self.origin}: {text}")

    def trace(self) -> Trace:
        count, size = len(self._stamps), len(self.nodes.names)
        if not count or size < 2:
            raise InputError(f"{self.origin}: holds no matrices")
        self._matrices.resize((count, size, size), refcheck=False)
        if (largest := self._matrices.max(axis=(1, 2))).max() > _MAX_VOLUME:
            raise InputError(
                f"{self._stamps[largest.argmax()][1]}: {largest.max():g} is too large to be traffic"
            )
        times = np.array(self._times(), dtype="datetime64[s]")
        period = self.periods.pop() if len(self.periods) == 1 else None
        if (
            period
            and count > 1
            and np.median(np.diff(np.sort(times))) > np.timedelta64(2 * period, "s")
        ):
            period = period if count < 4 else None  # The files are a sample of a finer series.
        return Trace(
            self.origin,
            times,
            self._matrices,
            True in self._units,
            period,
            self.synthetic,
            self.warnings,
        )

    def _times(self) -> list[datetime]:
        untimed = [place for text, place in self._stamps if text is None]
        if len(untimed) == len(self._stamps):
            seconds = self.tick or self.scenario.interval_seconds
            if len(untimed) > 1 and not self.tick:
                self.warn(
                    f"has no times, so its matrices follow each other by {seconds / 60:g} minutes (--period)"
                )
            self.periods = {max(1, round(seconds))}
            return [NO_DATE + timedelta(seconds=k * seconds) for k in range(len(untimed))]
        if untimed:
            raise InputError(f"{untimed[0]}: has no time, but other matrices have")
        places = {str(text): place for text, place in reversed(self._stamps)}
        parsed = parse_times(dict(reversed(places.items())), self.scenario.date_order, self.tick)
        local = [parsed[str(text)] for text, _ in self._stamps]
        backwards = in_utc(local[0], None) > in_utc(local[-1], None)
        seen: set[datetime] = set()
        times = []
        for time in local[::-1] if backwards else local:
            times.append(in_utc(time, self.zone, time in seen))
            seen.add(time)
        return times[::-1] if backwards else times
