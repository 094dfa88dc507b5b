"""The opponents beside a run: resource scaling, always on, and scaling with its own forecast."""

from collections.abc import Iterable, Iterator
from functools import reduce
from operator import or_

from hitless.engines.scaling import AlwaysOnEngine
from hitless.inputs.cuts import WHOLE_LINK
from hitless.model.step import Engine
from hitless.results.records import Checkpoint, Row
from hitless.simulation.case import Case
from hitless.simulation.dimensioning import Design, design_key, dimension, hardware_given
from hitless.simulation.forecasting import Forecaster
from hitless.simulation.replay import Replay

_NOT_OF_THE_BASELINE = ("offered", "cuts", "cost", "bound", "status", "solve_seconds")
_OF_OTHER_RUNGS = ("power", "blocked")


def reference_design(case: Case) -> Design:
    """The baseline's design: within the given hardware if that carries the peaks, else its own."""
    baseline = case.baseline()
    design = dimension(baseline)
    if design.blocks and hardware_given(case):
        return dimension(baseline.with_settings(hardware="designed"))
    return design


def reference_key(case: Case) -> str:
    """Equal for cases with one reference design. It is a `design_key` where that is the same."""
    key = design_key(case.baseline())
    return f"{key}-or-more" if hardware_given(case) else key


def designs(case: Case) -> tuple[Design, Design]:
    """The run's design and the baseline's, which are often one."""
    design = dimension(case)
    if reference_key(case) == design_key(case):
        return design, design
    return design, reference_design(case)


def _figures(
    case: Case,
    design: Design,
    first: int,
    engine: Engine | None = None,
    forecaster: Forecaster | None = None,
) -> Iterator[Row]:
    # An opponent that neither guesses nor reacts remembers one step, so it can start just before.
    scenario = case.scenario
    guesses = forecaster is not None or scenario.forecast != "perfect"
    keeps_channels = any(cut.fibre != WHOLE_LINK for cut in case.cuts)  # Its lit circuits do.
    forgetful = not guesses and scenario.react_minutes is None and not keeps_channels
    checkpoint = Checkpoint(first - 1, design.configuration) if forgetful and first > 1 else None
    return (
        outcome.figures()
        for outcome in Replay(case, design, engine, checkpoint, forecaster)
        if outcome.index >= first
    )


def baseline_rows(case: Case, reference: Design, first: int = 0) -> Iterator[Row]:
    """The baseline's columns from step `first` on."""
    for figures in _figures(case.baseline(), reference, first):
        yield {
            f"baseline_{name}": value
            for name, value in figures.items()
            if name not in _NOT_OF_THE_BASELINE
        }


def always_on_rows(case: Case, design: Design, first: int = 0) -> Iterator[Row]:
    """The columns of the run's own design with every circuit lit, from step `first` on."""
    plain = case.baseline().with_settings(resilience=False)
    for figures in _figures(plain, design, first, AlwaysOnEngine(design.configuration)):
        yield {f"always_on_{name}": figures[name] for name in _OF_OTHER_RUNGS}


def same_forecast_rows(
    case: Case, reference: Design, first: int = 0, forecaster: Forecaster | None = None
) -> Iterator[Row]:
    """The columns of the baseline with the run's forecast, lead and reaction, from step `first`."""
    plain = case.same_forecast().with_settings(resilience=False)
    for figures in _figures(plain, reference, first, forecaster=forecaster):
        yield {f"same_forecast_{name}": figures[name] for name in _OF_OTHER_RUNGS}


def joined(*rungs: Iterable[Row]) -> Iterator[Row]:
    """Each step's columns of all these rungs."""
    for rows in zip(*rungs, strict=True):
        yield reduce(or_, rows)


def opponent_rows(
    case: Case,
    design: Design,
    reference: Design,
    first: int = 0,
    forecaster: Forecaster | None = None,
) -> Iterator[Row]:
    """Every opponent's columns. `forecaster` is the run's own, if it has one."""
    rungs = [baseline_rows(case, reference, first), always_on_rows(case, design, first)]
    if forecaster is not None or case.scenario.forecast != "perfect":
        rungs.append(same_forecast_rows(case, reference, first, forecaster))
    return joined(*rungs)
