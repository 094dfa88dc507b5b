"""How each point of a campaign stands: done, still to do, or impossible."""

from dataclasses import dataclass

from hitless.campaigns.plan import Plan, Point
from hitless.campaigns.simulations import Simulations
from hitless.campaigns.study_runs import StudyRuns
from hitless.campaigns.work import Source, Work
from hitless.model.errors import InputError
from hitless.progress import Watcher
from hitless.results.campaign_folder import MAIN_STUDY, CampaignFolder


@dataclass
class Entry:
    """A point, and how it stands."""

    point: Point
    work: Work | None = None
    """None if its inputs cannot be read."""
    error: Exception | None = None
    finished: bool = False
    steps_done: int = 0


def entry_for(point: Point, work: Work, folder: CampaignFolder | None, watcher: Watcher) -> Entry:
    """See whether the folder already holds a work's result, whole."""
    if folder is None:
        return Entry(point, work)
    if damage := folder.damage(work.key):
        watcher.warn(f"{damage}, so it counts as not done")
        return Entry(point, work)
    if folder.summary(work.key) is None:
        return Entry(point, work)
    return Entry(point, work, finished=True, steps_done=work.steps)


def survey(
    plan: Plan, folder: CampaignFolder | None, watcher: Watcher, source: Source | None = None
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


def failures(entries: list[Entry]) -> list[str]:
    """One line for each cause of failure, with the first point that it struck."""
    by_cause: dict[str, list[Point]] = {}
    for entry in entries:
        if entry.error:
            by_cause.setdefault(str(entry.error), []).append(entry.point)
    lines = []
    for cause, (first, *others) in by_cause.items():
        points = f"{first} and {len(others)} more" if others else str(first)
        lines.append(f"{points}: {cause}")
    return lines


def only_bad_input(entries: list[Entry]) -> bool:
    """Whether every point was refused for its inputs."""
    return all(isinstance(entry.error, InputError) for entry in entries)
