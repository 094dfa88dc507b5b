"""Gathers the matrices of any format into one trace, in little more memory than the result."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hitless.inputs.limits import MAX_DAYS, MAX_VALUES
from hitless.inputs.names import examples, listing
from hitless.inputs.networks.draft import DraftDemand
from hitless.inputs.rates import unit_in
from hitless.inputs.scenario import Scenario
from hitless.inputs.traces.nodes import TraceNodes
from hitless.inputs.traces.stamps import Stamp, assumed_times, stated_period, stated_times
from hitless.inputs.traces.times import in_utc, parse_times, time_in_name, zone_of
from hitless.inputs.traces.trace import SECONDS_A_DAY, Times, Trace, usual_spacing
from hitless.inputs.traces.units import Units, never_fall
from hitless.inputs.traces.unknown import take_out
from hitless.model.errors import InputError
from hitless.model.units import Floats, Ints

_MAX_VOLUME = 1e30
"""No traffic is this large, in any unit."""
_FEWEST_FOR_A_TOTAL = 3
"""With so many matrices and demands, it is no chance if one more matrix is their sum."""
_ROUNDING = 1e-3
"""How far a sum of printed numbers may be off, as a share."""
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


class Collector:
    """What every trace reader writes to.

    A reader asks `units` for its unit's factor, starts each matrix with `new_matrix`, and fills it
    with `add`. `add_matrix` does all three. At the end, `trace` reads the times.
    """

    def __init__(self, origin: str, nodes: TraceNodes, scenario: Scenario) -> None:
        self.origin = origin
        """What messages call the whole trace."""
        self.nodes = nodes
        """Gives the numbers that `add` takes."""
        self.scenario = scenario
        """Has the user's options for reading."""
        self.warnings: list[str] = []
        """What was assumed or left out so far."""
        self.passed_over: list[str] = []
        """The tables that describe the network."""
        self.synthetic = False
        """Whether any file says that its traffic was generated."""
        self.periods: set[int | None] = set()
        """The seconds that files say their matrix lasts, with None for one that does not say."""
        self.tick = scenario.period * 60 if scenario.period else None
        """The seconds in one unit of times that are small numbers."""
        self.tick_is_assumed = False
        """Whether matrices follow each other by the run's interval, for lack of knowledge."""
        self.units = Units(scenario.unit)
        """Gives what volumes are to be multiplied by."""
        self.file = origin
        """The name of the file that is being read."""
        self.zone = zone_of(scenario.time_zone)
        """The zone of times without an offset."""

        size = len(nodes.names)
        self._matrices: Floats = np.zeros((0, size, size))
        """One for each stamp, and room for more."""
        self._stamps: list[Stamp] = []

    def new_matrix(self, time: str | None, place: str) -> int:
        """Start an empty matrix and give its number. `time` is read at the end, with all others."""
        count = len(self._stamps)
        self._stamps.append(Stamp(time, place, self.file))
        self._check_size(place)
        if count == len(self._matrices):
            # In place and by an eighth, so that a long trace is never held twice.
            room = count + count // 8 + 1
            self._matrices.resize((room, *self._matrices.shape[1:]), refcheck=False)
        return count

    def _check_size(self, place: str) -> None:
        if len(self._stamps) * len(self.nodes.names) ** 2 > MAX_VALUES:
            raise InputError(
                f"{place}: the trace passes the limit of {MAX_VALUES:,} values; split it"
            )

    def add(
        self, matrices: ArrayLike, sources: ArrayLike, targets: ArrayLike, volumes: ArrayLike
    ) -> None:
        """Add volumes, already times their factor, or NaN. The arguments broadcast together."""
        new_nodes = len(self.nodes.names) - self._matrices.shape[1]
        if new_nodes > 0:
            self._check_size(self.file)
            self._matrices = np.pad(self._matrices, ((0, 0), (0, new_nodes), (0, new_nodes)))
        entries = (np.asarray(matrices), np.asarray(sources), np.asarray(targets))
        np.add.at(self._matrices, entries, volumes)

    def unnamed_nodes(self, size: int) -> list[int]:
        """The nodes of `size` rows and columns without names: the network's, or else numbers."""
        if self.nodes.growing:
            first = self.scenario.first_node or 0
            return [self.nodes.find(str(first + node), self.origin) for node in range(size)]
        self.warn(
            f"names no nodes, so rows and columns follow the network: {examples(self.nodes.order)}"
            " (inspect shows the order)"
        )
        numbers = {name: node for node, name in enumerate(self.nodes.names)}
        return [numbers[name] for name in self.nodes.order]

    def add_matrix(self, matrix: Matrix, place: str) -> None:
        """Take the one matrix of the file `place`, whose name may stand in for its time."""
        if self.is_whole_trace(place) and _is_one_way(matrix.demands):
            self.warn("lists each demand one way only, and the other way is left at zero")
        stated = unit_in(matrix.unit or "")
        if matrix.unit and not stated:
            self.warn(f"the unit {matrix.unit!r} is unknown")
        index = self.new_matrix(matrix.time or time_in_name(place), place)
        factor = self.units.factor(stated, place)
        if (matrix.period or 0) > MAX_DAYS * SECONDS_A_DAY:
            raise InputError(f"{place}: lasts longer than the limit of {MAX_DAYS:,} days")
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
        self._drop_unlabelled_total()
        count = len(self._stamps)
        size = len(self.nodes.names)
        if not count and self.passed_over:
            raise InputError(
                f"{self.origin}: holds no traffic, only what looks like a network: "
                f"{'; '.join(self.passed_over)}"
            )
        if not count or size < 2:
            raise InputError(f"{self.origin}: holds no matrices")
        self._matrices.resize((count, size, size), refcheck=False)
        unknown = self._unknown_volumes()
        self._check_volumes()
        period: int | None
        if all(stamp.time is None for stamp in self._stamps):
            times, period = self._assumed_times()
        else:
            times = stated_times(self._stamps, self.scenario.date_order, self.tick, self.zone)
            period = stated_period(self.periods, times)
        if self.units.are_counts:
            self._counts_to_rates(times, period)
        return Trace(
            self.origin,
            times,
            self._matrices,
            unit_known=self.units.known,
            period=period,
            synthetic=self.synthetic,
            warnings=self.warnings,
            unknown=unknown,
        )

    def _drop_unlabelled_total(self) -> None:
        """A last matrix without a time that is the sum of all others is a table's total."""
        last = len(self._stamps) - 1
        if last < _FEWEST_FOR_A_TOTAL or self._stamps[last].time:
            return
        total = self._matrices[:last].sum(axis=0)
        adds_up = np.allclose(self._matrices[last], total, rtol=_ROUNDING, atol=0)
        if adds_up and np.count_nonzero(total) >= _FEWEST_FOR_A_TOTAL:
            place = self._stamps.pop().place
            self.warnings.append(f"{place}: is the sum of all rows above, and is left out")

    def _unknown_volumes(self) -> Ints:
        entries, never_known = take_out(self._matrices)
        names = self.nodes.names
        if demands := [f"{names[source]}->{names[target]}" for source, target in never_known]:
            self.warn(f"demands whose every volume is missing have no traffic: {listing(demands)}")
        return entries

    def _counts_to_rates(self, times: Times, period: int | None) -> None:
        """Divide by the seconds that a matrix lasts. The run's interval says nothing of that."""
        seconds: float | None = None if self.tick_is_assumed else period or usual_spacing(times)
        if self.scenario.period:
            seconds = 60 * self.scenario.period
        if not seconds:
            raise InputError(
                f"{self.origin}: counts bytes, but does not show over how long; give --period"
            )
        if never_fall(times, self._matrices):
            self.warn("its counts never fall; if they are running totals, give their differences")
        self._matrices /= seconds
        self.warn(f"its counts of bytes become mean rates over {seconds / 60:g} minutes (--period)")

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
        self.tick_is_assumed |= not self.tick
        return assumed_times(self._stamps, seconds), max(1, round(seconds))


def _is_one_way(demands: list[DraftDemand]) -> bool:
    """Whether no demand has its reverse, among too many for that to be chance."""
    pairs = {(demand.source, demand.target) for demand in demands}
    has_reverse = any((target, source) in pairs for source, target in pairs)
    return len(pairs) >= _FEWEST_FOR_ONE_WAY and not has_reverse
