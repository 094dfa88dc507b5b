"""`hitless compare`."""

import shlex
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from hitless.cli.console import Display, print_ladder, say
from hitless.cli.options import AsJson, Overwrite, ScenarioFile, scenario_from, scenario_options
from hitless.inputs.scenario import Scenario

_DESIGNS = 3


@scenario_options(
    Scenario.model_fields, bound="Also compute a lower bound on the mean power of any method."
)
def compare(
    file: ScenarioFile = None,
    designs: Annotated[
        int, typer.Option(min=1, max=1000, help="The designs to run, from --design-seed on.")
    ] = _DESIGNS,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Local workers. Default: one a core.")
    ] = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
    **flags: Any,
) -> None:
    """Set an engine beside always on, resource scaling and the best fixed routing. It resumes in --out."""
    scenario = scenario_from(flags, file)
    from hitless.campaigns import comparison
    from hitless.reporting.style import run_title
    from hitless.reporting.wording import ladder_notes, loss_warning
    from hitless.results.storage import json_text

    command = shlex.join(["hitless", *sys.argv[1:]])
    with Display() as display:
        folder, ladder = comparison.compare(
            scenario,
            display,
            designs=designs,
            workers=workers,
            overwrite=overwrite,
            command=command,
        )
        from hitless.reporting.report import write_report

        write_report(folder)
    if scenario.bound and ladder.power_bound is None:
        say("there is no bound, as no method can carry all of this traffic", "warning: ", "yellow")
    if as_json:
        if warning := loss_warning(ladder):
            say(warning, "warning: ", "yellow")
        typer.echo(json_text(ladder.document()), nl=False)
    else:
        files = ("Results", f"{folder} (report.html, {Path('figures', 'ladder.pdf')}, summary.csv)")
        print_ladder(run_title(ladder.first), ladder, [*ladder_notes(ladder), files])
