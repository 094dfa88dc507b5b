"""One description of each metric. Summaries, tables, axes and the manual are derived from them.

To add a metric, measure it in `simulation/` under its column's name, and describe it here. It is
then in `steps.csv`, `summary.json` and a campaign's `summary.csv`, and `Axis.of(key)` charts it.
"""

from typing import NamedTuple

from hitless.results import averaging
from hitless.results.averaging import Formula
from hitless.results.metric import (
    BASELINE_PREFIX,
    COST,
    COUNT,
    DAYS,
    KILOGRAMS,
    KILOWATT_HOURS,
    MILLISECONDS,
    MINUTES,
    MONEY,
    POWER,
    SECONDS,
    SHARE,
    TRAFFIC,
    Metric,
)

_STEPS = (
    Metric(
        column="step",
        label="Step",
        meaning="The number of the step, from 0.",
        place=1,
    ),
    Metric(
        column="time",
        label="Time",
        meaning="When the step begins.",
        place=2,
    ),
    Metric(
        column="warmup",
        label="Warm-up",
        meaning="Whether the step is one of the first few, which the figures leave out.",
        place=3,
    ),
    Metric(
        column="time",
        key="steps",
        average=averaging.all_steps,
        unit=COUNT,
        label="Steps",
        meaning="The steps that were simulated, with the warm-up.",
    ),
    Metric(
        column="time",
        key="measured_steps",
        average=averaging.measured_steps,
        unit=COUNT,
        label="Measured steps",
        meaning="The steps after the warm-up, which all other figures cover.",
    ),
    Metric(
        column="time",
        key="measured_from",
        average=averaging.first,
        label="Measured from",
        meaning="When the first step after the warm-up begins.",
    ),
    Metric(
        column="offered",
        unit=TRAFFIC,
        label="Offered traffic",
        meaning="The actual traffic, whatever was forecast.",
        place=4,
    ),
    Metric(
        column="blocked",
        key="blocking_steps",
        average=averaging.steps_above_zero,
        baseline=True,
        unit=COUNT,
        label="Steps that block",
        meaning="The steps in which some traffic does not arrive.",
    ),
)

_OPERATION = (
    Metric(
        column="status",
        key="fallback_steps",
        average=averaging.steps_with("fallback"),
        unit=COUNT,
        label="Steps that fall back",
        meaning="The steps in which the chosen engine gave nothing usable.",
        place=15,
    ),
    Metric(
        column="cuts",
        key="cut_count",
        average=averaging.total_count,
        unit=COUNT,
        label="Fibre cuts",
        meaning="With cuts: how many there were.",
    ),
    Metric(
        column="power",
        key="mean_power",
        average=averaging.mean,
        baseline=True,
        unit=POWER,
        label="Power",
        meaning="The load-dependent power, with the scenario's durations of a change.",
        place=5,
        baseline_place=7,
    ),
    Metric(
        column="power_transient",
        key="mean_power_transient",
        average=averaging.mean,
        baseline=True,
        unit=POWER,
        label="Power with slow changes",
        meaning="The load-dependent power if each change took half an interval.",
        place=6,
        baseline_place=8,
    ),
    Metric(
        column="circuits",
        key="mean_circuits",
        average=averaging.mean,
        baseline=True,
        unit=COUNT,
        label="Active circuits",
        meaning="The circuits that are lit.",
        place=9,
    ),
    Metric(
        column="set_up",
        key="mean_changes",
        average=averaging.mean_with("torn_down"),
        baseline=True,
        unit=COUNT,
        label="Changed circuits a step",
        meaning="The circuits set up in a step, to which the figure adds those torn down.",
        place=10,
    ),
    Metric(
        column="torn_down",
        baseline=True,
        unit=COUNT,
        label="Circuits torn down",
        meaning="The circuits torn down in a step.",
        place=11,
    ),
    Metric(
        key="changed_share",
        formula=Formula(averaging.ratio, ("mean_changes", "mean_circuits")),
        baseline=True,
        unit=SHARE,
        label="Changed share",
        meaning="The circuits changed in a mean step over those that are lit.",
    ),
    Metric(
        column="blocked",
        key="blocked_share",
        average=averaging.share_of_offered,
        baseline=True,
        unit=SHARE,
        label="Blocked share",
        meaning="The traffic that does not arrive, over the offered traffic.",
        place=12,
    ),
    Metric(
        column="excess",
        key="excess_share",
        average=averaging.share_of_offered,
        baseline=True,
        unit=SHARE,
        label="Excess share",
        meaning="The thesis's blocking: overload summed over links, over the offered traffic.",
    ),
    Metric(
        column="rerouted_share",
        key="rerouted_share",
        average=averaging.weighted_by_traffic,
        baseline=True,
        unit=SHARE,
        label="Rerouted traffic",
        meaning="The share of the planned traffic that changed its path since the step before.",
    ),
    Metric(
        column="mean_delay_ms",
        key="mean_delay_ms",
        average=averaging.weighted_by_traffic,
        baseline=True,
        unit=MILLISECONDS,
        label="Mean delay",
        meaning="The propagation delay, as a mean over the traffic.",
    ),
    Metric(
        column="mean_stretch",
        key="mean_stretch",
        average=averaging.weighted_by_traffic,
        baseline=True,
        label="Mean stretch",
        meaning="A path's length over the shortest possible, as a mean over the traffic.",
    ),
    Metric(
        column="rerouted_demands",
        key="rerouted_demands",
        average=averaging.mean,
        baseline=True,
        unit=COUNT,
        label="Rerouted demands a step",
        meaning="The demands whose paths changed since the step before.",
    ),
    Metric(
        column="worst_delay_ms",
        key="worst_delay_ms",
        average=averaging.maximum,
        baseline=True,
        unit=MILLISECONDS,
        label="Worst delay",
        meaning="The longest propagation delay of any path.",
    ),
    Metric(
        column="worst_stretch",
        key="worst_stretch",
        average=averaging.maximum,
        baseline=True,
        label="Worst stretch",
        meaning="The most by which any path is longer than the shortest possible, as a factor.",
    ),
    Metric(
        column="late",
        key="late_share",
        average=averaging.share_of_offered,
        unit=SHARE,
        label="Late traffic",
        meaning="With a delay limit: the traffic that arrives beyond it, over the offered.",
    ),
    Metric(
        column="reroutings",
        key="mean_reroutings",
        average=averaging.mean,
        unit=COUNT,
        label="Reroutings a step",
        meaning="With `--react-minutes`: the reactions that moved traffic over the lit circuits.",
    ),
    Metric(
        column="extra_set_ups",
        key="mean_extra_set_ups",
        average=averaging.mean,
        unit=COUNT,
        label="Extra set-ups a step",
        meaning="With `--react-minutes`: the reactions that had the engine change circuits.",
    ),
    Metric(
        column="above_limit",
        key="above_limit_share",
        average=averaging.share_of_offered,
        baseline=True,
        unit=SHARE,
        label="Load above the limit",
        meaning="With `--max-utilisation`: the planned load beyond it, over the offered traffic.",
    ),
    Metric(
        column="unprotected",
        key="unprotected_share",
        average=averaging.share_of_offered,
        baseline=True,
        unit=SHARE,
        label="Unprotected traffic",
        meaning="With `--protect`: the planned traffic that the worst cut loses, over the offered.",
    ),
    Metric(
        column="cut_loss",
        key="cut_loss_share",
        average=averaging.share_of_offered,
        baseline=True,
        unit=SHARE,
        label="Traffic lost to cuts",
        meaning="With cuts: the loss with them less the loss without, over the offered traffic.",
    ),
    Metric(
        column="outage_minutes",
        key="recovery_minutes",
        average=averaging.per_cut,
        baseline=True,
        unit=MINUTES,
        label="Minutes with loss, a cut",
        meaning="With cuts: the time for which one of them loses traffic, on average.",
    ),
    Metric(
        column="worst_cut_loss",
        key="worst_cut_share",
        average=averaging.share_of_offered,
        baseline=True,
        unit=SHARE,
        label="Worst cut's loss",
        meaning="With `--resilience`: what the worst single cut would lose, over the offered.",
    ),
)

_ENERGY = (
    Metric(
        column="total_power",
        key="kwh",
        average=averaging.kilowatt_hours,
        baseline=True,
        unit=KILOWATT_HOURS,
        label="Energy",
        meaning="With a model in watts: all that the installed hardware draws, idle or not.",
    ),
    Metric(
        column="always_on_total_power",
        key="always_on_kwh",
        average=averaging.kilowatt_hours,
        unit=KILOWATT_HOURS,
        label="Energy, always on",
        meaning="With a model in watts: all that the hardware draws with every circuit lit.",
    ),
)

_SAVINGS = (
    Metric(
        key="saved_kwh",
        formula=averaging.saved_amount("kwh", against="baseline_kwh"),
        unit=KILOWATT_HOURS,
        label="Energy saved",
        meaning="The baseline's energy less the run's.",
    ),
    Metric(
        key="saved_kwh_vs_always_on",
        formula=averaging.saved_amount("kwh", against="always_on_kwh"),
        unit=KILOWATT_HOURS,
        label="Energy saved against always on",
        meaning="The fully lit design's energy less the run's.",
    ),
    Metric(
        key="money",
        formula=averaging.at_rate("kwh", "price_per_kwh"),
        unit=MONEY,
        label="Cost of the energy",
        meaning="With a price: what the run's energy costs.",
    ),
    Metric(
        key="saved_money",
        formula=averaging.at_rate("saved_kwh", "price_per_kwh", is_saving=True),
        unit=MONEY,
        label="Money saved",
        meaning="With a price: what the saved energy would have cost.",
    ),
    Metric(
        key="co2_kg",
        formula=averaging.at_rate("kwh", "co2_per_kwh"),
        unit=KILOGRAMS,
        label="CO2 emitted",
        meaning="With a rate of emission: the CO2 of the run's energy.",
    ),
    Metric(
        key="saved_co2_kg",
        formula=averaging.at_rate("saved_kwh", "co2_per_kwh", is_saving=True),
        unit=KILOGRAMS,
        label="CO2 saved",
        meaning="With a rate of emission: the CO2 of the saved energy.",
    ),
    Metric(
        key="saving_of_total",
        formula=averaging.saved_share("kwh", against="baseline_kwh"),
        unit=SHARE,
        label="Saving of the total",
        meaning="The saved energy over all of the baseline's, with the static draw.",
    ),
    Metric(
        key="saving",
        formula=averaging.saved_share("mean_power", against="baseline_mean_power"),
        unit=SHARE,
        label="Saving against scaling",
        meaning="The share of the baseline's load-dependent power that the run does without.",
    ),
    Metric(
        key="saving_transient",
        formula=averaging.saved_share(
            "mean_power_transient", against="baseline_mean_power_transient"
        ),
        unit=SHARE,
        label="Saving with slow changes",
        meaning="The saving if each change took half an interval, on both sides.",
    ),
    Metric(
        column="always_on_power",
        key="always_on_mean_power",
        average=averaging.mean,
        unit=POWER,
        label="Power, always on",
        meaning="The power of the design with every circuit lit.",
    ),
    Metric(
        column="always_on_blocked",
        key="always_on_blocked_share",
        average=averaging.share_of_offered,
        unit=SHARE,
        label="Blocked share, always on",
        meaning="What the design loses with every circuit lit, over the offered traffic.",
    ),
    Metric(
        key="saving_vs_always_on",
        formula=averaging.saved_share("mean_power", against="always_on_mean_power"),
        unit=SHARE,
        label="Saving against always on",
        meaning="The share of the fully lit design's power that the run does without.",
    ),
    Metric(
        column="same_forecast_power",
        key="same_forecast_mean_power",
        average=averaging.mean,
        unit=POWER,
        label="Power, scaling on the same forecast",
        meaning="With a real forecast: the baseline's power if it had that, and the same reaction.",
    ),
    Metric(
        column="same_forecast_blocked",
        key="same_forecast_blocked_share",
        average=averaging.share_of_offered,
        unit=SHARE,
        label="Blocked share, scaling on the same forecast",
        meaning="What that opponent loses, over the offered traffic.",
    ),
    Metric(
        key="saving_vs_same_forecast",
        formula=averaging.saved_share("mean_power", against="same_forecast_mean_power"),
        unit=SHARE,
        label="Saving against scaling on the same forecast",
        meaning="The share of that opponent's power that the run does without.",
    ),
)


def _yearly_savings(suffix: str, opponent: str) -> tuple[Metric, ...]:
    """The energy, money and CO2 that a year would save against one opponent."""
    energy = f"yearly_saved_kwh{suffix}"
    return (
        Metric(
            key=energy,
            formula=averaging.yearly(f"saved_kwh{suffix}"),
            unit=KILOWATT_HOURS,
            label=f"Energy saved a year against {opponent}",
            meaning=f"Extrapolated: the energy saved in 365 days against {opponent}.",
        ),
        Metric(
            key=f"yearly_saved_money{suffix}",
            formula=averaging.at_rate(energy, "price_per_kwh"),
            unit=MONEY,
            label=f"Money saved a year against {opponent}",
            meaning="Extrapolated, with a price: what that energy would have cost.",
        ),
        Metric(
            key=f"yearly_saved_co2_kg{suffix}",
            formula=averaging.at_rate(energy, "co2_per_kwh"),
            unit=KILOGRAMS,
            label=f"CO2 saved a year against {opponent}",
            meaning="Extrapolated, with a rate of emission: the CO2 of that energy.",
        ),
    )


_YEARLY = (
    Metric(
        column="total_power",
        key="yearly_extrapolated_from_days",
        average=averaging.days,
        unit=DAYS,
        label="Measured time",
        meaning="With a model in watts: the time whose repetition the yearly figures assume.",
    ),
    Metric(
        key="yearly_kwh",
        formula=averaging.yearly("kwh"),
        unit=KILOWATT_HOURS,
        label="Energy a year",
        meaning="Extrapolated: the run's energy in 365 days.",
    ),
    *_yearly_savings("", "scaling"),
    *_yearly_savings("_vs_always_on", "always on"),
)

_QUALITY = (
    Metric(
        column="blocked",
        key="worst_blocked_share",
        average=averaging.worst_share_of_offered,
        unit=SHARE,
        label="Worst step's loss",
        meaning="The most that one step loses, over the traffic of a mean step.",
    ),
    Metric(
        column="excess",
        key="worst_excess_share",
        average=averaging.worst_share_of_offered,
        unit=SHARE,
        label="Worst step's excess",
        meaning="The most excess of one step, over the traffic of a mean step.",
    ),
    Metric(
        column="bound",
        unit=COST,
        label="Lower bound",
        meaning="No solution of the step as planned costs less; empty if none was proved.",
        place=14,
    ),
    Metric(
        column="cost",
        unit=COST,
        label="Cost",
        meaning="What the engine minimises: the power and the penalties of the step as planned.",
        place=13,
    ),
    Metric(
        column="cost",
        key="mean_gap",
        average=averaging.mean_gap,
        unit=SHARE,
        label="Gap",
        meaning="The mean of (cost - bound) / bound.",
    ),
    Metric(
        column="cost",
        key="max_gap",
        average=averaging.max_gap,
        unit=SHARE,
        label="Worst gap",
        meaning="The largest gap of any step.",
    ),
    Metric(
        column="solve_seconds",
        key="mean_solve_seconds",
        average=averaging.mean,
        unit=SECONDS,
        label="Solve time",
        meaning="The engine's time for a step, without start-up, compilation or planning ahead.",
        place=16,
    ),
    Metric(
        key="comparable",
        formula=Formula(averaging.comparable, ("blocked_share", "baseline_blocked_share")),
        label="Comparable",
        meaning="Whether run and baseline lose so nearly the same share that the saving counts.",
    ),
)

_FACTS = (
    Metric(
        key="window_days",
        unit=DAYS,
        label="Window",
        meaning="The length of the trace whose peaks the hardware was bought for.",
    ),
    Metric(
        column="synthetic",
        key="synthetic",
        label="Synthetic traffic",
        meaning="Whether the traffic was generated, and not measured.",
    ),
    Metric(
        key="nodes",
        unit=COUNT,
        label="Nodes",
        meaning="The nodes of the network.",
    ),
    Metric(
        key="installed_port_pairs",
        unit=COUNT,
        label="Installed port pairs",
        meaning="The port pairs of all nodes.",
    ),
    Metric(
        key="installed_cards",
        unit=COUNT,
        label="Installed cards",
        meaning="The line cards that hold those port pairs.",
    ),
    Metric(
        key="installed_chassis",
        unit=COUNT,
        label="Installed chassis",
        meaning="The chassis that hold those line cards.",
    ),
    Metric(
        key="installed_fibres",
        unit=COUNT,
        label="Installed fibres",
        meaning="The fibres of all links, counting each direction.",
    ),
)

_COMPARISON = (
    Metric(
        key="fixed_mean_power",
        unit=POWER,
        label="Power, fixed routing",
        meaning="In a comparison: the power of the best unchanging routing that was found.",
    ),
    Metric(
        key="fixed_blocked_share",
        unit=SHARE,
        label="Blocked share, fixed routing",
        meaning="In a comparison: what that routing loses, over the offered traffic.",
    ),
    Metric(
        key="saving_vs_fixed",
        unit=SHARE,
        label="Saving against fixed routing",
        meaning="In a comparison: the share of that routing's power that the run does without.",
    ),
)

GROUPS = (_STEPS, _OPERATION, _ENERGY, _SAVINGS, _YEARLY, _QUALITY, _FACTS, _COMPARISON)
"""In the order of the summary, where each group's figures are followed by the baseline's."""


def all_metrics() -> list[Metric]:
    """Those of every group, in order."""
    return [metric for group in GROUPS for metric in group]


def metric_with_key(key: str) -> Metric:
    """The description of a summary's figure. A key that has none is a KeyError."""
    return {metric.key: metric for metric in all_metrics()}[key]


def _leading_columns() -> tuple[str, ...]:
    by_place = {}
    for metric in all_metrics():
        if metric.place:
            by_place[metric.place] = f"{metric.column}"
        if metric.baseline_place:
            by_place[metric.baseline_place] = f"{BASELINE_PREFIX}{metric.column}"
    return tuple(by_place[place] for place in sorted(by_place))


LEADING_COLUMNS = _leading_columns()
"""The columns that every `steps.csv` begins with."""


class ReferenceRow(NamedTuple):
    """A row of the manual's table of metrics. A cell that does not apply is empty."""

    column: str
    """The name in `steps.csv`: of the metric itself, or of what its figure is worked out from."""
    key: str
    """The name in `summary.json`."""
    unit: str
    """That of the figure, or of the column if there is no figure."""
    meaning: str
    """What it is, and whether the baseline has it too."""


def reference_rows() -> list[ReferenceRow]:
    """The manual's table: a row for each metric, in the order of the summary."""
    rows = []
    for metric in all_metrics():
        meaning = metric.meaning
        if metric.baseline:
            meaning += f" Also with `{BASELINE_PREFIX}` in front."
        rows.append(ReferenceRow(metric.column or "", metric.key or "", metric.unit.name, meaning))
    return rows
