"""`hitless convert`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hitless.cli.console import say
from hitless.cli.inspect import INPUT_KEYS
from hitless.cli.options import scenario_from, scenario_options


@scenario_options(key for key in INPUT_KEYS if key != "outlier_factor")
def convert(
    out: Annotated[Path, typer.Option(help="The CSV file to write; .csv.gz compresses it.")],
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the file in --out.")
    ] = False,
    **flags: Any,
) -> None:
    """Write a trace as our CSV, or without --trace the network as lists of links and nodes."""
    scenario = scenario_from(flags)
    from hitless.results.conversion import convert_network, convert_trace, nodes_path

    for warning in (convert_trace if flags["trace"] else convert_network)(scenario, out, overwrite):
        say(warning, "warning: ", "yellow")
    typer.echo(f"Wrote {out}" + ("" if flags["trace"] else f" and {nodes_path(out)}"))
