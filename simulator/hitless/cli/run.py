"""`hitless run`."""

from typing import Any

import typer

from hitless.cli.options import (
    AsJson,
    Overwrite,
    Plugins,
    ScenarioFile,
    load_plugins,
    scenario_from,
    scenario_options,
)
from hitless.cli.tables import print_ladder
from hitless.engines.first_start import compiling_ahead
from hitless.inputs.scenario import Scenario
from hitless.progress import Display, warn


@scenario_options(Scenario.model_fields)
def run(
    file: ScenarioFile = None,
    plugins: Plugins = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
    **flags: Any,
) -> None:
    """Simulate one scenario; by default a synthetic day on Abilene. It resumes in --out."""
    load_plugins(plugins)
    scenario = scenario_from(flags, file)
    with compiling_ahead([scenario.engine]):  # It can begin while the large libraries load.
        _run(scenario, overwrite, as_json)


def _run(scenario: Scenario, overwrite: bool, as_json: bool) -> None:
    from hitless.reporting.style import run_title
    from hitless.reporting.wording import result_warnings, summary_lines
    from hitless.results.bottlenecks import bottlenecks_of
    from hitless.results.ladder import Ladder
    from hitless.results.run_folder import RunFolder
    from hitless.results.storage import json_text
    from hitless.runs import run_to_folder

    with Display() as display:
        results = run_to_folder(scenario, display, overwrite=overwrite)
    summary = results.summary
    if as_json:
        for warning in result_warnings(summary):
            warn(warning)
        typer.echo(json_text(summary), nl=False)
        return
    assert results.folder
    bottlenecks = bottlenecks_of(RunFolder(results.folder))
    notes = [*summary_lines(summary), *(bottlenecks.lines() if bottlenecks else ())]
    files = "summary.json, steps.csv, ports.csv, schedule.csv, day.png, ..."
    notes.append(("Results", f"{results.folder} ({files})"))
    print_ladder(run_title(summary), Ladder([summary]), notes)
