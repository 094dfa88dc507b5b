"""`hitless convert`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hitless.cli.inspect import INPUT_KEYS
from hitless.cli.options import OverwriteFile, scenario_from, scenario_options
from hitless.progress import warn

_Out = Annotated[Path, typer.Option(help="The CSV file to write; .csv.gz compresses it.")]


@scenario_options(key for key in INPUT_KEYS if key != "outlier_factor")
def convert(out: _Out, overwrite: OverwriteFile = False, **flags: Any) -> None:
    """Write a trace as our CSV, or without --trace the network as lists of links and nodes."""
    scenario = scenario_from(flags)
    from hitless.results.conversion import convert_network, convert_trace, nodes_path

    if flags["trace"]:
        warnings = convert_trace(scenario, out, overwrite)
        written = str(out)
    else:
        warnings = convert_network(scenario, out, overwrite)
        written = f"{out} and {nodes_path(out)}"
    for warning in warnings:
        warn(warning)
    typer.echo(f"Wrote {written}")
