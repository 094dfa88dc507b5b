"""A scenario with its inputs read: traffic in circuit equivalents, fibre cuts and delay limits.

The *window* is the part of the trace that the scenario chose. docs/model.md has the other terms.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from hitless.engines.making import check_size
from hitless.inputs.cuts import Cut, random_cuts
from hitless.inputs.limits import MAX_STEPS
from hitless.inputs.loading import Inputs, Matrices, load_inputs, load_topology, synthetic_days
from hitless.inputs.power_files import read_power
from hitless.inputs.scenario import Scenario, defaults_of, in_groups, opponent
from hitless.model.delay import MS_PER_KM
from hitless.model.errors import InputError
from hitless.model.network import Network
from hitless.model.power import PowerModel
from hitless.model.units import Floats, Ints
from hitless.registry import BASELINE

_MBIT_PER_GBIT = 1000
_FORESIGHT = {"forecast", "lead", "risk", "headroom", "react_minutes"}
"""The settings that say what a controller knows, and when."""


@dataclass(frozen=True, eq=False)
class Case:
    """All that a run follows from. Make one with `Case.of`, or with `load_case`."""

    scenario: Scenario
    """The settings."""
    inputs: Inputs
    """The network, the window and the scripted cuts, as read."""
    power: PowerModel
    """What the equipment draws."""

    @classmethod
    def of(cls, scenario: Scenario, inputs: Inputs, power: PowerModel) -> "Case":
        """Refuses at once what could not be run."""
        real_cards = scenario.cards != "fewest"  # The fewest that could hold the ports is an ideal.
        case = cls(scenario, inputs, replace(power, real_cards=real_cards))
        if case.steps > MAX_STEPS:
            setting = "steps" if scenario.steps else "repeat"
            raise InputError(f"{setting}: {case.steps:,} steps pass the limit of {MAX_STEPS:,}")
        largest_factor = max(scenario.growth, scenario.dimensioning) / scenario.max_utilisation
        most_traffic = float(inputs.window.peak.sum() * case.scale * largest_factor)
        protected = scenario.protect != "none"
        check_size(scenario.engine, case.network.size, most_traffic, protected=protected)
        if not power.watts and (scenario.price_per_kwh or scenario.co2_per_kwh):
            raise InputError(
                f"power: {scenario.power} is not in watts, so it has no kWh to price; try 400zr"
            )
        _ = case.km_limits, case.cuts  # Working them out checks them.
        return case

    def with_settings(self, **settings: object) -> "Case":
        """The same inputs under other settings, which are not checked."""
        return replace(self, scenario=self.scenario.model_copy(update=settings))

    def baseline(self) -> "Case":
        """The opponent that `saving` is against, on a design that just fits the traffic.

        That is resource scaling with perfect forecasts: the routing stays, and idle circuits sleep.
        Every setting that it ignores has its default, so that runs can share one baseline.
        """
        scenario = self.scenario
        return replace(self, scenario=opponent(scenario, BASELINE)).with_settings(
            dimensioning=scenario.growth,  # So it is designed for the traffic as it has grown.
            seed=0,
            # The traffic is loaded already, so only random cuts still need this seed.
            traffic_seed=scenario.seed_of_traffic if scenario.cut_rate else None,
            **defaults_of(*in_groups("Energy", "Output")),
        )

    def same_forecast(self) -> "Case":
        """The baseline, but knowing no more of the future than the run, and reacting as it does."""
        return self.baseline().with_settings(**self.scenario.model_dump(include=_FORESIGHT))

    @property
    def network(self) -> Network:
        """With its nodes in the order of their names."""
        return self.inputs.topology.network

    @property
    def window_steps(self) -> int:
        """How many matrices the window has. A longer run plays them again."""
        return len(self.inputs.window.times)

    @property
    def steps(self) -> int:
        """The steps to simulate, the warm-up included."""
        return self.scenario.steps or self.window_steps * self.scenario.repeat

    @property
    def minutes(self) -> float:
        """The run's length."""
        return self.steps * self.scenario.interval

    @property
    def weights(self) -> Ints:
        """How often each matrix counts in the means. Warm-up steps do only if no others follow."""
        first = self.scenario.warmup if self.scenario.warmup < self.steps else 0
        laps, rest = divmod(self.steps - first, self.window_steps)
        once_more = (first + np.arange(rest)) % self.window_steps
        return laps + np.bincount(once_more, minlength=self.window_steps)

    @cached_property
    def scale(self) -> float:
        """Circuit equivalents per unit of the trace, before any growth (Feller 2016, 5.2)."""
        scenario = self.scenario
        window = self.inputs.window
        if not scenario.circuit_gbps:
            mean_peak = float(window.peak[window.peak > 0].mean())
            return scenario.load / mean_peak
        if not window.unit_known:
            remedy = "give --unit"
            if scenario.trace == "synthetic":
                remedy = "synthetic traffic has no unit; use --load"
            raise InputError(
                f"{scenario.trace}: --circuit-gbps needs the trace's unit, but none is named: "
                f"{remedy}"
            )
        return 1 / (_MBIT_PER_GBIT * scenario.circuit_gbps)

    @property
    def design_matrix(self) -> Floats:
        """The demands that the hardware is bought for."""
        return self.inputs.window.peak * self.scale * self.scenario.dimensioning

    def traffic(self, step: int) -> Floats:
        """The actual demands of one step."""
        matrix = self.inputs.window.matrices[step % self.window_steps]
        return np.asarray(matrix * self.scale * self.scenario.growth)

    def traffic_of(self, steps: range) -> Floats:
        """The actual demands of several steps. Do not change them, as they may be a view."""
        if steps.stop <= self.window_steps:
            return self._window_traffic[steps.start : steps.stop]
        return self._window_traffic.take(steps, axis=0, mode="wrap")

    @cached_property
    def _window_traffic(self) -> Floats:
        matrices = self.inputs.window.matrices * self.scale * self.scenario.growth
        matrices.flags.writeable = False
        return matrices

    @cached_property
    def cuts(self) -> list[Cut]:
        """The scripted cuts that fall within the run, and the random ones."""
        scripted = self.inputs.cuts.within(self.minutes)
        return scripted + random_cuts(self.network, self.scenario, self.minutes)

    @cached_property
    def km_limits(self) -> Floats | None:
        """The longest way that each demand may take; None without a limit on delay or stretch."""
        scenario = self.scenario
        if not (scenario.delay_limit_ms or scenario.stretch_limit):
            return None
        shortest = self.network.shortest_km
        limit_ms = np.inf if scenario.delay_limit_ms is None else scenario.delay_limit_ms
        limits = np.full_like(shortest, limit_ms / MS_PER_KM)
        self._check_reachable(limits)
        if scenario.stretch_limit:
            return np.minimum(limits, scenario.stretch_limit * shortest)
        return limits

    def _check_reachable(self, km_limits: Floats) -> None:
        shortest = self.network.shortest_km
        has_traffic = (self.inputs.window.peak > 0) & np.isfinite(shortest)
        needed = np.where(has_traffic, shortest, 0)
        if (needed > km_limits).any():
            farthest = self.network.label(divmod(int(needed.argmax()), self.network.size))
            raise InputError(
                f"delay_limit_ms: no engine can keep {self.scenario.delay_limit_ms:g} ms, as "
                f"{farthest} takes {needed.max() * MS_PER_KM:.3f} ms on its shortest fibre path; "
                "raise it, or use stretch_limit"
            )

    @property
    def warnings(self) -> list[str]:
        """Those of the inputs, and those that depend on the run's length."""
        scenario = self.scenario
        found = list(self.inputs.warnings)
        if self.steps > self.window_steps * scenario.repeat:
            found.append(
                f"the window has {self.window_steps} intervals, "
                f"so it repeats to fill {self.steps} steps"
            )
        if self.power.watts and self.inputs.window.unit_known and not scenario.circuit_gbps:
            gbps = 1 / (self.scale * _MBIT_PER_GBIT)
            found.append(
                f"the trace has real units and the power model watts, but the traffic is rescaled "
                f"to load {scenario.load:g}, as if a circuit carried {gbps:.3g} Gbit/s; for your "
                "network's own kWh, give a circuit's rate with --circuit-gbps"
            )
        days = synthetic_days(scenario)
        if scenario.trace == "synthetic" and not scenario.days and days > 1:
            found.append(
                f"{self.steps} steps need {days:g} days of synthetic traffic, not one. The load "
                f"and the hardware come from the peaks of all {days:g}, which rescales every "
                "step; --days fixes the window"
            )
        warmup_minutes = scenario.warmup * scenario.interval
        return found + self.inputs.cuts.unmeasured(warmup_minutes, self.minutes)


def load_case(
    scenario: Scenario, graph: "nx.Graph[Any] | None" = None, matrices: Matrices | None = None
) -> Case:
    """Read a scenario's inputs. A graph or matrices take the place of its files."""
    if graph is not None:
        scenario = scenario.model_copy(update={"network": "graph"})
    if matrices is not None:
        scenario = scenario.model_copy(update={"trace": "in memory"})
    power = read_power(scenario.power)
    topology = load_topology(scenario, graph)
    check_size(scenario.engine, topology.network.size)  # Before a long trace is read in vain.
    return Case.of(scenario, load_inputs(scenario, topology, matrices), power)
