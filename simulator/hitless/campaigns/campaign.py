"""Run what is missing of a campaign."""

from functools import partial
from pathlib import Path

from hitless.campaigns import cluster
from hitless.campaigns.dispatch import Dispatcher
from hitless.campaigns.entries import Entry, survey
from hitless.campaigns.lookout import DEFAULT_WAIT_MINUTES, Lookout
from hitless.campaigns.plan import Plan
from hitless.campaigns.work import Job
from hitless.engines.first_start import compiling_ahead
from hitless.inputs.scenario import Scenario
from hitless.model.errors import InputError
from hitless.progress import Interrupted, Watcher, uninterrupted
from hitless.results.campaign_folder import CampaignFolder
from hitless.results.records import Row
from hitless.results.storage import locked


def default_folder(file: Path, quick: bool) -> Path:
    """Where a campaign's results go unasked. The same command then finds them again."""
    return Path("results", f"{file.stem}-quick" if quick else file.stem)


def run_campaign(
    plan: Plan,
    out: Path,
    watcher: Watcher,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    wait_minutes: float = DEFAULT_WAIT_MINUTES,
    command: str = "",
) -> list[Entry]:
    """Do what the folder lacks of a plan, and say how each point ended."""
    if workers and scheduler:
        raise InputError(
            "give --workers for a local cluster or --scheduler for an existing one, not both"
        )
    if not (isinstance(wait_minutes, int | float) and wait_minutes >= 0):
        raise InputError(f"wait_minutes: expected a number of 0 or more, not {wait_minutes!r}")
    folder = CampaignFolder(out)
    with locked(out):
        folder.check_free()
        entries = survey(plan, folder, watcher)
        CampaignRun(plan, folder, watcher, command, entries).finish(
            workers, scheduler, wait_minutes
        )
    return entries


def _listed(entry: Entry) -> Row:
    """A point as `campaign.json` lists it."""
    return {
        "labels": entry.point.labels,
        "key": entry.work and entry.work.key,
        "error": entry.error and str(entry.error),
    }


class CampaignRun:
    """Runs entries into a folder whose lock the caller holds.

    The first entries are the plan's points. Any after them are further work, which the folder does
    not list. Entries with the same key are twins: they have one result, and one job serves them.
    """

    def __init__(
        self,
        plan: Plan,
        folder: CampaignFolder,
        watcher: Watcher,
        command: str,
        entries: list[Entry],
    ) -> None:
        self._plan = plan
        self._folder = folder
        self._watcher = watcher
        self._command = command
        self._entries = entries
        self._all_steps = sum(entry.work.steps for entry in entries if entry.work)
        self._twins_of: dict[Job, list[Entry]] = {}

    def finish(
        self, workers: int | None, scheduler: str | None, wait_minutes: float = DEFAULT_WAIT_MINUTES
    ) -> None:
        """Run what is missing, and store the summary however that ends."""
        try:
            self._store()
            self._make_jobs()
            if self._twins_of:
                self._run(workers or self._fitting_workers(), scheduler, wait_minutes)
        except KeyboardInterrupt:
            done = sum(entry.finished for entry in self._entries)
            raise Interrupted(
                f"{done} of {len(self._entries)} jobs are finished. "
                f"To go on, run the same command with --out {self._folder.path}"
            ) from None
        finally:
            with uninterrupted():
                self._store()

    def _store(self) -> None:
        plan = self._plan
        description = {
            "title": plan.title,
            "study": plan.study,
            "report": plan.report,
            "command": self._command,
            "file": plan.text,
            "points": [_listed(entry) for entry in self._entries[: len(plan.points)]],
        }
        self._folder.write(description)

    def _make_jobs(self) -> None:
        by_key: dict[str, list[Entry]] = {}
        for entry in self._entries:
            if entry.work is None or entry.finished:
                continue
            key = entry.work.key
            if key not in by_key:
                twins = by_key.setdefault(key, [])
                job = entry.work.start(self._folder.run_path(key), partial(self._report, twins))
                self._twins_of[job] = twins
            by_key[key].append(entry)

    def _fitting_workers(self) -> int:
        threads = max(getattr(entry.point.settings, "threads", 1) for entry in self._entries)
        return max(1, min(cluster.usable_cores() // threads, len(self._twins_of)))

    def _run(self, workers: int, scheduler: str | None, wait_minutes: float) -> None:
        stage = self._watcher.stage
        stage(f"Connecting to {scheduler}" if scheduler else f"Starting {workers} local workers")
        settings = [entry.point.settings for entry in self._entries if not scheduler]
        engines = [one.engine for one in settings if isinstance(one, Scenario)]
        with compiling_ahead(engines, stage), cluster.connect(workers, scheduler) as client:
            stage(f"Running {len(self._twins_of)} of {len(self._entries)} jobs")
            self._show_progress()
            lookout = Lookout(client, self._watcher, scheduler, wait_minutes)
            Dispatcher(client, lookout, self._ended).run(self._twins_of)

    def _show_progress(self) -> None:
        done = sum(entry.steps_done for entry in self._entries)
        self._watcher.progress(done, self._all_steps)

    def _report(self, twins: list[Entry], done: int) -> None:
        for entry in twins:
            entry.steps_done = done
        self._show_progress()

    def _ended(self, job: Job, error: Exception | None) -> None:
        twins = self._twins_of[job]
        for entry in twins:
            entry.finished = error is None
            entry.error = error
        first = twins[0]
        if error:
            self._watcher.warn(f"{first.point} failed: {error}")
        assert first.work
        self._report(twins, first.work.steps)
