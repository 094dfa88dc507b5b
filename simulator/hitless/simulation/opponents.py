"""The two rungs of the ladder that run beside every run: resource scaling, and always on."""

from collections.abc import Iterator

from hitless.engines.scaling import AlwaysOnEngine
from hitless.model.step import Engine
from hitless.results.records import Checkpoint, Row
from hitless.simulation.case import Case
from hitless.simulation.dimensioning import Design, design_key, dimension, hardware_given
from hitless.simulation.replay import Replay

_NOT_OF_THE_BASELINE = ("offered", "cuts", "cost", "bound", "status", "solve_seconds")
_OF_ALWAYS_ON = ("power", "blocked")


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


def _figures(case: Case, design: Design, engine: Engine | None, first: int) -> Iterator[Row]:
    # Neither rung has a memory beyond one step, so it can start just before.
    checkpoint = Checkpoint(first - 1, design.configuration) if first > 1 else None
    return (
        outcome.figures()
        for outcome in Replay(case, design, engine, checkpoint)
        if outcome.index >= first
    )


def baseline_rows(case: Case, reference: Design, first: int = 0) -> Iterator[Row]:
    """The baseline's columns from step `first` on."""
    for figures in _figures(case.baseline(), reference, None, first):
        yield {
            f"baseline_{name}": value
            for name, value in figures.items()
            if name not in _NOT_OF_THE_BASELINE
        }


def always_on_rows(case: Case, design: Design, first: int = 0) -> Iterator[Row]:
    """The columns of the run's own design with every circuit lit, from step `first` on."""
    plain = case.baseline().with_settings(resilience=False)
    for figures in _figures(plain, design, AlwaysOnEngine(design.configuration), first):
        yield {f"always_on_{name}": figures[name] for name in _OF_ALWAYS_ON}


def opponent_rows(case: Case, design: Design, reference: Design, first: int = 0) -> Iterator[Row]:
    """Both rungs' columns."""
    baseline = baseline_rows(case, reference, first)
    always_on = always_on_rows(case, design, first)
    return (scaled | lit for scaled, lit in zip(baseline, always_on, strict=True))
