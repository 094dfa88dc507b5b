"""What the commands `run`, `compare`, `limit`, `campaign` and `report` do, as Python functions."""

from pathlib import Path
from typing import Any

from hitless.campaigns.lookout import DEFAULT_WAIT_MINUTES
from hitless.inputs.scenario import (
    DEFAULT_BLOCKING_TARGET,
    DEFAULT_DESIGNS,
    Scenario,
    changed,
    read_scenario,
)
from hitless.inputs.validation import tidy_keys
from hitless.model.errors import HitlessError, InputError
from hitless.progress import watching
from hitless.results.campaign_folder import StoredResults, load_results
from hitless.results.ladder import Ladder
from hitless.results.limit import Limit, Varied
from hitless.results.ownership import PAGE
from hitless.results.run_folder import Results

# Each function imports its own machinery, so that `report` loads no solver and no compiler.


def _scenario_of(given: Scenario | str | Path | None, settings: dict[str, Any]) -> Scenario:
    if isinstance(given, str | Path):
        return read_scenario(given, **settings)
    if given is None or isinstance(given, Scenario):
        return changed(given or Scenario(), **settings)
    raise InputError(f"scenario: expected a Scenario or a file, not a {type(given).__name__}")


def _check_count(name: str, value: object) -> None:
    if not isinstance(value, int) or value < 1:
        raise InputError(f"{name}: expected a whole number of 1 or more, not {value!r}")


def run(
    scenario: Scenario | str | Path | None = None,
    *,
    overwrite: bool = False,
    quiet: bool = False,
    **settings: Any,
) -> Results:
    """Simulate one scenario into a result folder, as `hitless run` does.

    `scenario` is a `Scenario` or a scenario file. `settings` are scenario keys, which beat it. The
    folder is the setting `out`, or a new one under `results/`. An unfinished run there resumes,
    and a finished one is replaced only with `overwrite`. `quiet` hides progress, but no warning.
    """
    from hitless.runs import run_to_folder

    with watching(quiet) as watcher:
        return run_to_folder(_scenario_of(scenario, settings), watcher, overwrite=overwrite)


def compare(
    scenario: Scenario | str | Path | None = None,
    *,
    designs: int = DEFAULT_DESIGNS,
    workers: int | None = None,
    overwrite: bool = False,
    quiet: bool = False,
    **settings: Any,
) -> Ladder:
    """Set an engine beside always on, resource scaling and the best fixed routing.

    It does what `hitless compare` does: it runs each on `designs` designs with `workers` processes
    (by default one a core), and writes the report. The other arguments are those of `run`.
    """
    from hitless.campaigns import commands, comparison

    chosen = _scenario_of(scenario, settings)
    _check_count("designs", designs)
    if workers is not None:
        _check_count("workers", workers)
    command = commands.scenario_command("compare", chosen, designs=designs)
    with watching(quiet) as watcher:
        return comparison.compare(
            chosen, watcher, designs=designs, workers=workers, overwrite=overwrite, command=command
        )


def limit(
    scenario: Scenario | str | Path | None = None,
    *,
    vary: Varied = "growth",
    blocking_target: float = DEFAULT_BLOCKING_TARGET,
    workers: int | None = None,
    overwrite: bool = False,
    quiet: bool = False,
    **settings: Any,
) -> Limit:
    """Find the most growth, or the least dimensioning factor, as `hitless limit` does.

    That is the hardest value of the setting `vary` at which the run loses at most the share
    `blocking_target` of its traffic. The other arguments are those of `compare`.
    """
    from hitless.campaigns.commands import scenario_command
    from hitless.campaigns.limit.finding import find_limit
    from hitless.results.limit_wording import doubts

    chosen = _scenario_of(scenario, settings)
    if workers is not None:
        _check_count("workers", workers)
    with watching(quiet) as watcher:
        found = find_limit(
            chosen,
            watcher,
            vary=vary,
            target=blocking_target,
            workers=workers,
            overwrite=overwrite,
            command=scenario_command("limit", chosen, vary=vary, blocking_target=blocking_target),
        )
        for doubt in doubts(found.summary):
            watcher.warn(doubt)
    return found


def campaign(
    file: str | Path,
    *,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    wait_minutes: float = DEFAULT_WAIT_MINUTES,
    quick: bool = False,
    quiet: bool = False,
    **overrides: Any,
) -> StoredResults:
    """Run what `out` lacks of a campaign file, as `hitless campaign` does.

    `overrides` replace keys of the file, and a list among them makes an axis of the grid. The work
    goes to `workers` local processes, or to the Dask cluster at `scheduler`, which may be without
    workers for `wait_minutes` at a time. If scenarios fail, the others still finish and are stored,
    and then an error names each cause.
    """
    from hitless.campaigns import commands, entries
    from hitless.campaigns.campaign import default_folder, run_campaign
    from hitless.campaigns.plan import read_plan

    path = Path(file)
    if workers is not None:
        _check_count("workers", workers)
    plain = tidy_keys(commands.plain_values(overrides), "campaign")
    plan = read_plan(path, quick=quick, overrides=plain)
    folder = Path(out) if out else default_folder(path, quick)
    command = commands.campaign_command(path, folder, quick, commands.override_texts(plain))
    with watching(quiet) as watcher:
        ended = run_campaign(
            plan,
            folder,
            watcher,
            workers=workers,
            scheduler=scheduler,
            wait_minutes=wait_minutes,
            command=command,
        )
    if failures := entries.failures(ended):
        kind = InputError if entries.only_bad_input(ended) else HitlessError
        raise kind("\n  ".join([f"{path}: scenarios failed; the rest are in {folder}", *failures]))
    return load_results(folder)


def report(
    results: str | Path | Results | Ladder | Limit | StoredResults,
    *,
    blocking_target: float | None = None,
) -> Path:
    """Write a result folder's page and figures, as `hitless report` does, and return the page.

    `results` is the folder, or what any of these functions or `load_results` returned.
    `blocking_target` is the share of traffic that a study of dimensioning may leave blocked.
    """
    from hitless.reports import write_report

    folder = Path(results) if isinstance(results, str | Path) else results.folder
    if folder is None:
        raise InputError("these results are only in memory; hitless.run stores them in a folder")
    if blocking_target is not None and not 0 <= blocking_target <= 1:
        raise InputError(f"blocking_target: expected a share from 0 to 1, not {blocking_target}")
    write_report(folder, blocking_target)
    return folder / PAGE
