"""Runs trials side by side and stores each as it ends. Stored ones are not run again."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property

from hitless.campaigns import cluster
from hitless.campaigns.dispatch import Dispatcher
from hitless.campaigns.limit.trials import baselines_trial, engines_trial
from hitless.campaigns.lookout import Lookout
from hitless.campaigns.simulations import case_call
from hitless.campaigns.work import Job
from hitless.progress import Watcher, uninterrupted
from hitless.results.limit import Additions
from hitless.results.limit_folder import LimitFolder
from hitless.results.records import Row
from hitless.simulation.case import Case
from hitless.simulation.description import digest, key_of
from hitless.simulation.dimensioning import design_key, dimension, hardware_given

_MOST_AT_ONCE = 10
"""No round has more trials, so further workers would idle."""


@dataclass(frozen=True, eq=False)
class Trial:
    """A case to replay."""

    case: Case
    of_baseline: bool = False
    """Whether resource scaling runs it, in place of its engine."""
    added: Additions = field(default_factory=Additions)
    """Hardware beyond the design's."""

    @cached_property
    def key(self) -> str:
        """Names its result by all that it follows from."""
        return digest(key_of(self.case), self.of_baseline, self.added.document())


class Bench:
    """The workers start with the first trial that is missing, and stop when `stack` closes."""

    def __init__(
        self, folder: LimitFolder, watcher: Watcher, stack: ExitStack, workers: int | None
    ) -> None:
        self._folder = folder
        self._watcher = watcher
        self._stack = stack
        self._workers = workers
        self._dispatcher: Dispatcher | None = None
        self._asked = 0
        self._done = 0

    def results(self, trials: list[Trial], stage: str) -> list[Row]:
        """The result of each trial. `stage` tells the user what they are for."""
        missing = [trial for trial in trials if trial.key not in self._folder.trials]
        if missing:
            dispatcher = self._started(missing[0].case.scenario.threads)
            self._asked += len(missing)
            self._watcher.stage(stage)
            self._watcher.progress(self._done, self._asked)
            dispatcher.run(map(self._job, missing))
        return [self._folder.trials[trial.key] for trial in trials]

    def _started(self, threads: int) -> Dispatcher:
        if self._dispatcher is None:
            fitting = max(1, min(cluster.usable_cores() // threads, _MOST_AT_ONCE))
            workers = self._workers or fitting
            self._watcher.stage(f"Starting {workers} local workers")
            client = self._stack.enter_context(cluster.connect(workers, None))
            self._dispatcher = Dispatcher(client, Lookout(client, self._watcher), self._ended)
        return self._dispatcher

    def _job(self, trial: Trial) -> Job:
        case = trial.case
        design = yield case_call(case, dimension, key=f"design-{design_key(case)}")
        if trial.of_baseline:
            result = yield baselines_trial(case, design, may_replan=hardware_given(case))
        else:
            result = yield engines_trial(case, design, trial.added)
        with uninterrupted():
            self._folder.add_trial(trial.key, result)

    def _ended(self, job: Job, error: Exception | None) -> None:
        if error:
            raise error
        self._done += 1
        self._watcher.progress(self._done, self._asked)
