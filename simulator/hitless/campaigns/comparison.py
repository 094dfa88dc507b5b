"""The ladder: one scenario and its best fixed routing, on several designs. It is a campaign."""

from hitless.campaigns.campaign import CampaignRun
from hitless.campaigns.entries import entry_for, survey
from hitless.campaigns.plan import Plan, Point, ReportSettings
from hitless.campaigns.power_bound import bounding_work
from hitless.campaigns.simulations import Simulations
from hitless.inputs.scenario import Scenario, opponent
from hitless.model.errors import InputError
from hitless.plugins.engines import describe
from hitless.progress import Watcher
from hitless.registry import FIXED, Can
from hitless.reports import write_report
from hitless.results.campaign_folder import MAIN_STUDY, CampaignFolder
from hitless.results.ladder import Ladder, comparison_of
from hitless.results.storage import locked
from hitless.runs import result_folder
from hitless.simulation.description import key_of


def _on_each_design(scenario: Scenario, designs: int) -> list[Point]:
    points = []
    for seed in range(scenario.design_seed, scenario.design_seed + designs):
        labels = {"design_seed": seed, "engine": scenario.engine}
        points.append(Point(labels, scenario.model_copy(update={"design_seed": seed})))
    return points


def _points(scenario: Scenario, designs: int) -> list[Point]:
    own = _on_each_design(scenario, designs)
    fixed_can_run = scenario.protect == "none" or Can.PROTECT in describe(FIXED).can
    if scenario.engine == FIXED or not fixed_can_run:
        return own
    first, *others = _on_each_design(opponent(scenario, FIXED), designs)
    # On a first start, one worker then compiles `fixed` while the next compiles the other engine.
    return [first, *own, *others]


def _make_room(folder: CampaignFolder, key: str, overwrite: bool) -> None:
    """The same comparison goes on, also with more designs or a bound. Another needs `overwrite`."""
    folder.check_free(comparison=True)
    if not folder.exists:
        return
    description = folder.description()
    earlier = description["report"]["comparison"]
    if overwrite:
        run_keys = [point["key"] for point in description["points"] if point["key"]]
        folder.clear(run_keys + earlier["bound_keys"])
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
) -> Ladder:
    """Run what the scenario's `out` lacks of the ladder, and write its report.

    The scenario's `bound` asks for a bound on the mean power.
    """
    watcher.stage("Reading the inputs")
    unbounded = scenario.model_copy(update={"bound": False, "out": None})
    source = Simulations()
    case = source.case(unbounded)
    if case.steps <= scenario.warmup:
        raise InputError(
            f"all {case.steps} steps are warm-up, which leaves nothing to compare; lower --warmup"
        )
    bounding = bounding_work(case) if scenario.bound else []
    key = key_of(case)
    report = ReportSettings().model_dump()
    report["comparison"] = {"key": key, "bound_keys": [work.key for work in bounding]}
    plan = Plan("The ladder", MAIN_STUDY, _points(unbounded, designs), report, "")

    folder = CampaignFolder(result_folder(scenario.out, "compare"))
    with locked(folder.path):
        _make_room(folder, key, overwrite)
        entries = survey(plan, folder, watcher, source)
        bound_point = Point({"bound": True}, unbounded)
        entries += [entry_for(bound_point, work, folder, watcher) for work in bounding]
        CampaignRun(plan, folder, watcher, command, entries).finish(workers, None)
    for entry in entries:
        if entry.error:
            raise entry.error
    ladder = comparison_of(folder)
    if scenario.bound and ladder.power_bound is None:
        watcher.warn("there is no bound, as no method can carry all of this traffic")
    write_report(folder.path)
    return ladder
