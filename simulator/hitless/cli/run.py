"""`hitless run`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from hitless.cli.console import Display, percent, print_table
from hitless.cli.options import AsJson, scenario_from, scenario_options
from hitless.inputs.scenario import Scenario


@scenario_options(Scenario.model_fields)
def run(
    file: Annotated[
        Path | None, typer.Argument(metavar="[SCENARIO.toml]", help="A flag beats its keys.")
    ] = None,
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
        print_table(run_title(results.summary), [*_lines(results.summary), files])


def _lines(s: dict[str, Any]) -> Iterator[tuple[str, str]]:
    warmup = s["steps"] - s["measured_steps"]
    yield "Steps", f"{s['steps']} of {s['scenario']['interval']:g} minutes; the first {warmup} are warm-up"
    if s["saving"] is None:
        yield "Saving", "not known: it takes steps with traffic after the warm-up"
        return
    powers = f"power {s['mean_power']:.1f} against the baseline's {s['baseline_mean_power']:.1f}"
    yield "Saving", f"{percent(s['saving'])} ({powers}); {percent(s['saving_transient'])} with slow changes"
    yield "Changes", f"{s['mean_changes']:.1f} circuits a step, {percent(s['changed_share'])} of those active"
    blocking = f"{percent(s['blocked_share'])} of the traffic, in {s['blocking_steps']} steps"
    yield "Blocking", blocking if s["blocking_steps"] else "none"
    if s["max_gap"] is not None:
        yield (
            "Cost",
            f"at most {percent(s['mean_gap'])} above optimal on average, {percent(s['max_gap'])} in any step",
        )
