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
    from hitless.reporting.style import run_title
    from hitless.reporting.wording import result_warnings, summary_lines
    from hitless.results.ladder import Ladder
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
    files = ("Results", f"{results.folder} (steps.csv, summary.json, day.png)")
    print_ladder(run_title(summary), Ladder([summary]), [*summary_lines(summary), files])
