"""`hitless inspect`."""

from collections.abc import Iterator
from typing import Any

import typer

from hitless.cli.options import AsJson, scenario_from, scenario_options
from hitless.cli.tables import print_table
from hitless.inputs.scenario import in_groups
from hitless.progress import warn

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
"""The settings that decide what is read."""


@scenario_options(INPUT_KEYS)
def inspect(as_json: AsJson = False, **flags: Any) -> None:
    """Show what is read from a network and a trace, and what is wrong with them."""
    scenario = scenario_from(flags)
    from hitless.inputs.inspection import inspect_inputs
    from hitless.results.storage import json_text

    facts = inspect_inputs(scenario)
    for warning in facts["warnings"]:
        warn(warning)
    if as_json:
        typer.echo(json_text(facts), nl=False)
        return
    title = f"Network {facts['network']}" if facts["network"] else "No network given"
    print_table(title, _lines(facts))


def _lines(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "Nodes", str(facts["nodes"])
    yield "Their order in arrays", ", ".join(facts["node_names"])
    if facts["links"]:
        lengths = f"from {facts['shortest_km']:.0f} to {facts['longest_km']:.0f} km"
        yield "Links", f"{facts['links']}, {lengths}"
    if "matrices" in facts:
        yield from _trace_lines(facts)
    yield "Warnings", str(len(facts["warnings"]) or "none")


def _trace_lines(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "Trace", facts["trace"]
    yield "Matrices", f"{facts['matrices']} usable, one every {facts['period_minutes']:g} minutes"
    yield "Times", f"{facts['first']} to {facts['last']}"
    mean_total = facts["total_traffic"] / facts["matrices"]
    unit = facts["unit"] or "(unit unknown)"
    yield "Mean total", f"{mean_total:,.6g} {unit}"
    clean = facts["longest_clean_window"]
    yield "Longest clean window", f"{clean['start']} to {clean['end']} ({clean['days']:.3g} days)"
