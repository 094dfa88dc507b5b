"""`hitless run`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hitless.cli.console import Display, print_table
from hitless.cli.options import AsJson, scenario_from, scenario_options
from hitless.inputs.scenario import Scenario
from hitless.reporting.wording import summary_lines


@scenario_options(Scenario.model_fields)
def run(
    file: Annotated[Path | None, typer.Argument(metavar="[SCENARIO.toml]", help="A flag beats its keys.")] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the results in --out.", rich_help_panel="Output")
    ] = False,
    as_json: AsJson = False,
    **flags: Any,
) -> None:
    """Simulate one scenario; by default a synthetic day on Abilene. An unfinished run in --out resumes."""
    scenario = scenario_from(flags, file)
    from hitless.results.storage import json_text
    from hitless.runs import run_to_folder

    with Display() as display:
        folder, results = run_to_folder(scenario, display, overwrite=overwrite)
        from hitless.reporting.day import draw_day
        from hitless.reporting.style import run_title

        draw_day(results).savefig(folder / "day.png", dpi=130)
    if as_json:
        typer.echo(json_text(results.summary), nl=False)
    else:
        files = ("Results", f"{folder} (steps.csv, summary.json, day.png)")
        print_table(run_title(results.summary), [*summary_lines(results.summary), files])
