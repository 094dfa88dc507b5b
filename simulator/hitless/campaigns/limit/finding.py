"""Search for the engine's limit and the baseline's together, and then for what lifts the first."""

from contextlib import ExitStack
from dataclasses import dataclass, field

from hitless.campaigns.limit.bench import Bench, Trial
from hitless.campaigns.limit.search import (
    NOTCHES_A_DOUBLING,
    Search,
    answer,
    first_miss,
    is_monotone,
)
from hitless.campaigns.simulations import Simulations
from hitless.inputs.scenario import Scenario
from hitless.model.errors import InputError
from hitless.progress import Interrupted, Watcher
from hitless.reports import write_report
from hitless.results.limit import Additions, Limit, Varied
from hitless.results.limit_folder import LimitFolder
from hitless.results.records import Row
from hitless.results.storage import locked
from hitless.runs import result_folder
from hitless.simulation.case import Case
from hitless.simulation.description import describe_inputs, key_of
from hitless.simulation.dimensioning import hardware_given

_DOUBLINGS = {"growth": (10, 10), "dimensioning": (3, 7)}
"""How far the search goes from the scenario's own value: to the easy side, and to the hard side."""
_DIGITS = 4
"""A value's significant digits, so that a user can type it."""
_MOST_ENLARGEMENTS = 4
"""Added hardware changes later steps, which may then lack more. It is added this often."""
_SHORTAGES = ("short_nodes", "short_fibres")
"""What the answer keeps of one trial only."""


@dataclass(frozen=True)
class _Question:
    """What is asked of a case."""

    case: Case
    vary: Varied
    target: float

    def value(self, notch: int) -> float:
        """The setting at a notch. More growth is harder, and so is less hardware."""
        direction = 1 if self.vary == "growth" else -1
        start = getattr(self.case.scenario, self.vary)
        return float(f"{start * 2 ** (direction * notch / NOTCHES_A_DOUBLING):.{_DIGITS}g}")

    def case_at(self, notch: int) -> Case:
        """Raises `InputError` if that is more traffic or hardware than can be simulated."""
        scenario = self.case.scenario.model_copy(update={self.vary: self.value(notch)})
        return Case.of(scenario, self.case.inputs, self.case.power)

    def search(self) -> Search:
        """Over the notches that can be simulated."""
        easier, harder = _DOUBLINGS[self.vary]
        return Search(self._farthest(range(-easier, 0)), self._farthest(range(harder, 0, -1)))

    def _farthest(self, doublings: range) -> int:
        for notch in (count * NOTCHES_A_DOUBLING for count in doublings):
            try:
                self.case_at(notch)
            except InputError:
                continue
            return notch
        return 0


@dataclass(eq=False)
class _Side:
    """The search of the engine, or of the baseline."""

    question: _Question
    of_baseline: bool
    results: dict[int, Row] = field(default_factory=dict)
    """By notch."""

    @property
    def verdicts(self) -> dict[int, bool]:
        target = self.question.target
        return {notch: row["blocked_share"] <= target for notch, row in self.results.items()}

    def document(self) -> Row:
        """Its keys of the answer."""
        value = self.question.value
        verdicts = self.verdicts
        notch = answer(verdicts)
        tried = [
            {"value": value(notch)} | {key: result[key] for key in result if key not in _SHORTAGES}
            for notch, result in self.results.items()
        ]
        figures = {
            "limit": None if notch is None else value(notch),
            "at_end_of_range": first_miss(verdicts) is None,
            "monotone": is_monotone(verdicts),
            "tried": sorted(tried, key=lambda row: row["value"]),
        }
        prefix = "baseline_" if self.of_baseline else ""
        return {prefix + key: figure for key, figure in figures.items()}


def _search(question: _Question, sides: list[_Side], bench: Bench) -> None:
    search = question.search()
    while wanted := [(side, notch) for side in sides for notch in search.next_round(side.verdicts)]:
        trials = [Trial(question.case_at(notch), side.of_baseline) for side, notch in wanted]
        values = sorted({question.value(notch) for _, notch in wanted})
        stage = f"Trying {question.vary} {', '.join(f'{value:g}' for value in values)}"
        for (side, notch), result in zip(wanted, bench.results(trials, stage), strict=True):
            side.results[notch] = result


def _bottleneck(own: _Side, bench: Bench) -> Row | None:
    """What runs out at the easiest value that misses the target, and what adding it does there."""
    question = own.question
    notch = first_miss(own.verdicts)
    if notch is None:
        return None
    case = question.case_at(notch)
    before = latest = best = own.results[notch]
    added = best_added = Additions()
    for _ in range(_MOST_ENLARGEMENTS):
        more = added.covering(latest, case.scenario.channels)
        if more == added or latest["blocked_share"] <= question.target:
            break
        added = more
        [latest] = bench.results([Trial(case, added=added)], "Trying again with more hardware")
        if not best_added.any or latest["blocked_share"] < best["blocked_share"]:
            best = latest
            best_added = added
    return {
        "value": question.value(notch),
        "blocked_share": before["blocked_share"],
        "nodes": before["short_nodes"],
        "fibres": before["short_fibres"],
        **best_added.document(),
        "blocked_share_after": best["blocked_share"] if best_added.any else None,
    }


def _question(scenario: Scenario, vary: Varied, target: float) -> tuple[_Question, list[str]]:
    """The question, and the warnings about it."""
    if vary not in _DOUBLINGS:
        raise InputError(f"--vary: expected {' or '.join(_DOUBLINGS)}, not {vary!r}")
    if not (isinstance(target, int | float) and 0 <= target < 1):
        raise InputError(f"--blocking-target: expected a share from 0 to below 1, not {target!r}")
    case = Simulations().case(scenario.model_copy(update={"out": None}))
    if case.steps <= scenario.warmup:
        raise InputError(
            f"all {case.steps} steps are warm-up, which leaves no loss to measure; lower --warmup"
        )
    warnings = case.warnings
    if vary == "dimensioning" and hardware_given(case):
        case = case.with_settings(hardware="designed")
        warnings.append(
            "the ports and fibres that the network's files give are ignored, as each dimensioning "
            "factor designs its own; --vary growth asks about the given ones"
        )
    if scenario.save_steps or scenario.bound:
        case = case.with_settings(save_steps=False, bound=False)
        warnings.append("a limit's trials keep no steps and no bounds; hitless run does")
    return _Question(case, vary, target), warnings


def find_limit(
    scenario: Scenario,
    watcher: Watcher,
    *,
    vary: Varied,
    target: float,
    workers: int | None = None,
    overwrite: bool = False,
    command: str = "",
) -> Limit:
    """Run the trials that the scenario's `out` lacks, and write the answer and its report."""
    watcher.stage("Reading the inputs")
    question, warnings = _question(scenario, vary, target)
    for warning in warnings:
        watcher.warn(warning)
    own = _Side(question, of_baseline=False)
    baseline = _Side(question, of_baseline=True)
    folder = LimitFolder(result_folder(scenario.out, "limit"))
    with locked(folder.path):
        folder.begin(f"{vary}-{key_of(question.case.with_settings(**{vary: 1.0}))}", overwrite)
        try:
            with ExitStack() as stack:
                bench = Bench(folder, watcher, stack, workers)
                _search(question, [own, baseline], bench)
                bottleneck = _bottleneck(own, bench)
        except KeyboardInterrupt:
            raise Interrupted(
                f"{len(folder.trials)} trials are kept in {folder.path}. "
                f"To go on, run the same command with --out {folder.path}"
            ) from None
        asked = {"vary": vary, "blocking_target": target}
        found = own.document() | baseline.document() | {"bottleneck": bottleneck}
        facts = describe_inputs(question.case) | {
            "hardware_given": hardware_given(question.case),
            "warnings": warnings,
            "command": command,
        }
        folder.finish(asked | found | facts)
        write_report(folder.path)
    return folder.limit()
