"""Run what is missing of a campaign."""

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from hitless.campaigns.cluster import Job, Runner, connect
from hitless.campaigns.jobs import Simulations, StudyRuns, Work
from hitless.campaigns.plan import Plan, Point
from hitless.model.errors import InputError
from hitless.results.campaign_folder import MAIN_STUDY, CampaignFolder
from hitless.results.storage import locked
from hitless.runs import Interrupted, Watcher, uninterrupted


@dataclass
class Entry:
    """A point, and how it stands."""

    point: Point
    work: Work | None = None
    error: Exception | None = None
    finished: bool = False
    steps_done: int = 0


def entry_for(point: Point, work: Work, folder: CampaignFolder | None, watcher: Watcher) -> Entry:
    """See whether the folder already holds a work's result, whole."""
    damage = folder and folder.damage(work.key)
    if damage:
        watcher.warn(f"{damage}, so it counts as not done")
    finished = folder is not None and not damage and folder.summary(work.key) is not None
    return Entry(point, work, None, finished, work.steps * finished)


def survey(
    plan: Plan,
    folder: CampaignFolder | None,
    watcher: Watcher,
    source: Simulations | StudyRuns | None = None,
) -> list[Entry]:
    """Read the inputs, unless `source` has them, and see which points the folder already holds."""
    if source is None:
        watcher.stage("Reading the inputs")
        source = Simulations() if plan.study == MAIN_STUDY else StudyRuns(plan.study)
    entries = []
    warned = set()
    for point in plan.points:
        try:
            work = source.prepare(point.settings)
        except InputError as error:
            entries.append(Entry(point, error=error))
            continue
        entries.append(entry_for(point, work, folder, watcher))
        for warning in work.warnings:
            if warning not in warned:
                warned.add(warning)
                watcher.warn(warning)
    return entries


def run_campaign(
    plan: Plan,
    out: Path,
    watcher: Watcher,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    command: str = "",
) -> list[Entry]:
    """Do what the folder lacks of a plan, and say how each point ended."""
    folder = CampaignFolder(out)
    with locked(out):
        folder.check_free()
        entries = survey(plan, folder, watcher)
        CampaignRun(plan, folder, watcher, command, entries).finish(workers, scheduler)
    return entries


class CampaignRun:
    """Runs entries into a folder whose lock the caller holds.

    The first entries are the plan's points. Any after them are further work, which the folder does not list.
    """

    def __init__(
        self,
        plan: Plan,
        folder: CampaignFolder,
        watcher: Watcher,
        command: str,
        entries: list[Entry],
    ) -> None:
        self.plan, self.folder, self.watcher, self.command = plan, folder, watcher, command
        self.entries = entries
        self.by_key: dict[str, list[Entry]] = {}
        for entry in self.entries:
            if entry.work:
                self.by_key.setdefault(entry.work.key, []).append(entry)
        self.jobs: dict[Job, list[Entry]] = {}

    def finish(self, workers: int | None, scheduler: str | None) -> None:
        """Run what is missing, and store the summary however that ends."""
        try:
            self.run(workers, scheduler)
        except KeyboardInterrupt:
            done = sum(entry.finished for entry in self.entries)
            raise Interrupted(
                f"{done} of {len(self.entries)} jobs are finished. "
                f"To go on, run the same command with --out {self.folder.path}"
            ) from None
        finally:
            with uninterrupted():
                self.store()

    def store(self) -> None:
        points = [
            {
                "labels": e.point.labels,
                "key": e.work and e.work.key,
                "error": e.error and str(e.error),
            }
            for e in self.entries[: len(self.plan.points)]
        ]
        facts = {"title": self.plan.title, "study": self.plan.study, "report": self.plan.report}
        self.folder.write(
            facts | {"command": self.command, "file": self.plan.text, "points": points}
        )

    def run(self, workers: int | None, scheduler: str | None) -> None:
        self.store()
        for key, twins in self.by_key.items():
            if not twins[0].finished and twins[0].work:
                self.jobs[
                    twins[0].work.start(self.folder.run_path(key), partial(self._report, twins))
                ] = twins
        if not self.jobs:
            return
        threads = max(getattr(entry.point.settings, "threads", 1) for entry in self.entries)
        cores = (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
        workers = workers or max(1, min(cores // threads, len(self.jobs)))
        self.watcher.stage(
            f"Connecting to {scheduler}" if scheduler else f"Starting {workers} local workers"
        )
        with connect(workers, scheduler) as client:
            self.watcher.stage(f"Running {len(self.jobs)} of {len(self.entries)} jobs")
            self._report([], 0)
            Runner(client, self._ended, lambda: self.watcher.stage("Waiting for workers")).run(
                list(self.jobs)
            )

    def _report(self, twins: list[Entry], done: int) -> None:
        for entry in twins:
            entry.steps_done = done
        total = sum(entry.work.steps for entry in self.entries if entry.work)
        self.watcher.progress(sum(entry.steps_done for entry in self.entries), total)

    def _ended(self, job: Job, error: Exception | None) -> None:
        twins = self.jobs[job]
        for entry in twins:
            entry.finished, entry.error = error is None, error
        if error:
            self.watcher.warn(f"{twins[0].point} failed: {error}")
        self._report(twins, twins[0].work.steps if twins[0].work else 0)
