"""`hitless report`."""

from pathlib import Path
from typing import Annotated

import typer

_Folder = Annotated[
    Path,
    typer.Argument(metavar="DIR", help="The result folder of any command."),
]
_BlockingTarget = Annotated[
    float | None, typer.Option(min=0, max=1, help="The blocked share that dimensioning may leave.")
]


def report(folder: _Folder, blocking_target: _BlockingTarget = None) -> None:
    """Write DIR/report.html, and the figures and their data under DIR/figures."""
    from hitless.reports import write_report

    for finding in write_report(folder, blocking_target):
        typer.echo(finding)
    typer.echo(f"Wrote {folder / 'report.html'} and {folder / 'figures'}")
