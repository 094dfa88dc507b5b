"""`hitless limit`."""

import shlex
import sys
from typing import Annotated, Any, Literal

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
from hitless.cli.tables import print_answer
from hitless.inputs.scenario import DEFAULT_BLOCKING_TARGET, Scenario
from hitless.progress import Display, warn

_Vary = Annotated[
    Literal["growth", "dimensioning"],
    typer.Option(help="Grow the traffic on the same hardware, or install less for it."),
]
_BlockingTarget = Annotated[
    float, typer.Option(metavar="SHARE", help="The share of the traffic that may be lost.")
]


@scenario_options(Scenario.model_fields)
def limit(
    file: ScenarioFile = None,
    vary: _Vary = "growth",
    blocking_target: _BlockingTarget = DEFAULT_BLOCKING_TARGET,
    workers: Workers = None,
    plugins: Plugins = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
    **flags: Any,
) -> None:
    """Find the most growth, or the least hardware, that still carries the traffic.

    It names what runs out first, and resumes in --out.
    """
    load_plugins(plugins)
    scenario = scenario_from(flags, file)
    from hitless.campaigns.limit.finding import find_limit
    from hitless.results.limit_wording import answer_sentence, doubts, limit_lines
    from hitless.results.storage import json_text
    from hitless.results.wording import run_title

    with Display() as display:
        found = find_limit(
            scenario,
            display,
            vary=vary,
            target=blocking_target,
            workers=workers,
            overwrite=overwrite,
            command=shlex.join(["hitless", *sys.argv[1:]]),
        )
    answer = found.summary
    for doubt in doubts(answer):
        warn(doubt)
    if as_json:
        typer.echo(json_text(answer), nl=False)
        return
    files = ("Results", f"{found.folder} (report.html, limit.json)")
    print_answer(run_title(answer), answer_sentence(answer), [*limit_lines(answer), files])
