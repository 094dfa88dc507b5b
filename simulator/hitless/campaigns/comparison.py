"""The ladder: one scenario and its best fixed routing, on several designs. It runs as a campaign."""

from pathlib import Path

from hitless.campaigns.campaign import CampaignRun, entry_for, survey
from hitless.campaigns.jobs import Simulations
from hitless.campaigns.plan import Plan, Point, ReportSettings
from hitless.campaigns.power_bound import bounding_work
from hitless.inputs.scenario import Scenario, opponent
from hitless.model.errors import InputError
from hitless.results.campaign_folder import MAIN_STUDY, CampaignFolder
from hitless.results.ladder import Ladder, comparison_of
from hitless.results.storage import locked
from hitless.runs import Watcher, new_folder
from hitless.simulation.description import key_of


def _points(scenario: Scenario, designs: int) -> list[Point]:
    def on_each_design(settings: Scenario) -> list[Point]:
        seeds = range(scenario.design_seed, scenario.design_seed + designs)
        return [
            Point(
                {"design_seed": seed, "engine": settings.engine},
                settings.model_copy(update={"design_seed": seed}),
            )
            for seed in seeds
        ]

    if scenario.engine == "fixed":
        return on_each_design(scenario)
    first, *others = on_each_design(opponent(scenario, "fixed"))
    # On a first start, one worker then compiles `fixed` while the next compiles the other engine.
    return [first, *on_each_design(scenario), *others]


def _make_room(folder: CampaignFolder, key: str, overwrite: bool) -> None:
    """The same comparison goes on, also with more designs or a bound. Another needs `overwrite`."""
    folder.check_free(comparison=True)
    if not folder.exists:
        return
    description = folder.description()
    earlier = description["report"]["comparison"]
    if overwrite:
        folder.clear(
            [
                *(point["key"] for point in description["points"] if point["key"]),
                *earlier["bound_keys"],
            ]
        )
    elif earlier["key"] != key:
        raise InputError(
            f"{folder.path}: holds another comparison; use another --out, or add --overwrite"
        )


def compare(
    scenario: Scenario,
    watcher: Watcher,
    *,
    designs: int,
    workers: int | None = None,
    overwrite: bool = False,
    command: str = "",
) -> tuple[Path, Ladder]:
    """Run what the scenario's `out` lacks of the ladder. Its `bound` asks for the bound on mean power."""
    watcher.stage("Reading the inputs")
    unbounded = scenario.model_copy(update={"bound": False, "out": None})
    source = Simulations()
    case, inputs_key = source.case(unbounded)
    if case.steps <= scenario.warmup:
        raise InputError(
            f"all {case.steps} steps are warm-up, which leaves nothing to compare; lower --warmup"
        )
    bounding = bounding_work(case, inputs_key) if scenario.bound else []
    key = key_of(case)
    report = ReportSettings().model_dump() | {
        "comparison": {"key": key, "bound_keys": [w.key for w in bounding]}
    }
    plan = Plan("The ladder", MAIN_STUDY, _points(unbounded, designs), report, "")

    folder = CampaignFolder(Path(scenario.out) if scenario.out else new_folder("compare"))
    with locked(folder.path):
        _make_room(folder, key, overwrite)
        entries = survey(plan, folder, watcher, source)
        entries += [
            entry_for(Point({"bound": True}, unbounded), work, folder, watcher) for work in bounding
        ]
        CampaignRun(plan, folder, watcher, command, entries).finish(workers, None)
    for entry in entries:
        if entry.error:
            raise entry.error
    return folder.path, comparison_of(folder)
