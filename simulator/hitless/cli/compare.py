"""`hitless compare`."""

import shlex
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from hitless.cli.options import (
    AsJson,
    Overwrite,
    Plugins,
    ScenarioFile,
    Workers,
    load_plugins,
    scenario_from,
    scenario_options,
)
from hitless.cli.tables import print_ladder
from hitless.inputs.scenario import DEFAULT_DESIGNS, Scenario
from hitless.progress import Display, warn

_Designs = Annotated[
    int, typer.Option(min=1, max=1000, help="The designs to run, from --design-seed on.")
]


@scenario_options(
    Scenario.model_fields, bound="Also compute a lower bound on the mean power of any method."
)
def compare(
    file: ScenarioFile = None,
    designs: _Designs = DEFAULT_DESIGNS,
    workers: Workers = None,
    plugins: Plugins = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
    **flags: Any,
) -> None:
    """Set an engine beside always on, resource scaling and the best fixed routing.

    It resumes in --out.
    """
    load_plugins(plugins)
    scenario = scenario_from(flags, file)
    from hitless.campaigns import comparison
    from hitless.reporting.style import run_title
    from hitless.reporting.wording import ladder_notes, loss_warning
    from hitless.results.storage import json_text

    command = shlex.join(["hitless", *sys.argv[1:]])
    with Display() as display:
        ladder = comparison.compare(
            scenario,
            display,
            designs=designs,
            workers=workers,
            overwrite=overwrite,
            command=command,
        )
    if as_json:
        if warning := loss_warning(ladder):
            warn(warning)
        typer.echo(json_text(ladder.document()), nl=False)
        return
    figure = Path("figures", "ladder.pdf")
    files = ("Results", f"{ladder.folder} (report.html, {figure}, summary.csv)")
    print_ladder(run_title(ladder.first), ladder, [*ladder_notes(ladder), files])
