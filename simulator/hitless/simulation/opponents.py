"""The two rungs of the ladder that run beside every run: resource scaling, and always on."""

from collections.abc import Iterator

from hitless.engines.scaling import AlwaysOnEngine
from hitless.model.step import Engine
from hitless.results.records import Checkpoint, Row
from hitless.simulation.dimensioning import Design
from hitless.simulation.replay import Replay
from hitless.simulation.setup import Case

_NOT_OF_THE_BASELINE = ("offered", "cuts", "cost", "bound", "status", "solve_seconds")
_OF_ALWAYS_ON = ("power", "blocked")


def reference_design(case: Case) -> Design:
    """The baseline's design: within the given hardware if that carries the peaks, else on its own."""
    baseline = case.baseline()
    design = baseline.design()
    return (
        baseline.with_settings(hardware="designed").design()
        if design.blocks and case.hardware_given
        else design
    )


def reference_key(case: Case) -> str:
    """Equal for cases that have the same reference design, and to the key of a design that is the same."""
    return case.baseline().design_key + ("-or-more" if case.hardware_given else "")


def designs(case: Case) -> tuple[Design, Design]:
    """The run's design and the baseline's, which are often one."""
    design = case.design()
    return design, design if reference_key(case) == case.design_key else reference_design(case)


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
    for baseline, always_on in zip(
        baseline_rows(case, reference, first), always_on_rows(case, design, first), strict=True
    ):
        yield baseline | always_on
