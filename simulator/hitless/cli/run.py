"""`hitless run`."""

from typing import Any

import typer

from hitless.cli.console import Display, print_ladder
from hitless.cli.options import AsJson, Overwrite, ScenarioFile, scenario_from, scenario_options
from hitless.inputs.scenario import Scenario


@scenario_options(Scenario.model_fields)
def run(
    file: ScenarioFile = None, overwrite: Overwrite = False, as_json: AsJson = False, **flags: Any
) -> None:
    """Simulate one scenario; by default a synthetic day on Abilene. An unfinished run in --out resumes."""
    scenario = scenario_from(flags, file)
    from hitless.reporting.wording import result_warnings, summary_lines
    from hitless.results.ladder import Ladder
    from hitless.results.storage import json_text
    from hitless.runs import run_to_folder

    with Display() as display:
        folder, results = run_to_folder(scenario, display, overwrite=overwrite)
        from hitless.reporting.day import draw_day
        from hitless.reporting.style import run_title

        draw_day(results).savefig(folder / "day.png", dpi=130)
        summary = results.summary
        for warning in result_warnings(summary) if as_json else ():
            display.warn(warning)
    if as_json:
        typer.echo(json_text(summary), nl=False)
    else:
        files = ("Results", f"{folder} (steps.csv, summary.json, day.png)")
        print_ladder(run_title(summary), Ladder([summary]), [*summary_lines(summary), files])
