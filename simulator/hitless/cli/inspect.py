"""`hitless inspect`."""

from collections.abc import Iterator
from typing import Any

import typer

from hitless.cli.console import print_table, say
from hitless.cli.options import AsJson, scenario_from, scenario_options
from hitless.inputs.scenario import in_groups

INPUT_KEYS = [
    "network",
    "reach_km",
    "trace",
    "start",
    "days",
    "outlier_factor",
    "seed",
    "traffic_seed",
    *in_groups("Reading"),
]


@scenario_options(INPUT_KEYS)
def inspect(as_json: AsJson = False, **flags: Any) -> None:
    """Show what is read from a network and a trace, and what is wrong with them."""
    scenario = scenario_from(flags)
    from hitless.inputs.inspection import inspect_inputs
    from hitless.results.storage import json_text

    facts = inspect_inputs(scenario)
    for warning in facts["warnings"]:
        say(warning, "warning: ", "yellow")
    if as_json:
        typer.echo(json_text(facts), nl=False)
    else:
        print_table(
            f"Network {facts['network']}" if facts["network"] else "No network given", _lines(facts)
        )


def _lines(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "Nodes", str(facts["nodes"])
    if facts["links"]:
        yield (
            "Links",
            f"{facts['links']}, from {facts['shortest_km']:.0f} to {facts['longest_km']:.0f} km",
        )
    if "matrices" in facts:
        clean, unit = facts["longest_clean_window"], facts["unit"] or "(unit unknown)"
        yield "Trace", facts["trace"]
        yield (
            "Matrices",
            f"{facts['matrices']} usable, one every {facts['period_minutes']:g} minutes",
        )
        yield "Times", f"{facts['first']} to {facts['last']}"
        yield "Mean total", f"{facts['total_traffic'] / facts['matrices']:,.6g} {unit}"
        yield (
            "Longest clean window",
            f"{clean['start']} to {clean['end']} ({clean['days']:.3g} days)",
        )
    yield "Warnings", str(len(facts["warnings"]) or "none")
