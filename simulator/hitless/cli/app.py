"""The commands. Each imports what it needs when it runs, so `--help` is quick."""

from collections.abc import Callable
from functools import wraps
from importlib.metadata import version
from inspect import getdoc
from typing import Annotated, Any

import typer
from rich.markup import escape

from hitless.cli.campaign import campaign
from hitless.cli.compare import compare
from hitless.cli.convert import convert
from hitless.cli.examples import examples_text
from hitless.cli.inspect import inspect
from hitless.cli.limit import limit
from hitless.cli.report import report
from hitless.cli.run import run
from hitless.cli.solve import solve

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"hitless {version('hitless')}")
        raise typer.Exit


_Version = Annotated[
    bool, typer.Option("--version", callback=_show_version, help="Print the version.")
]


@app.callback()
def _root(_: _Version = False) -> None:
    """Simulate the energy that an IP-over-optical network saves by following the traffic.

    Start with `hitless run`.
    """


def _passing_interrupts(command: Callable[..., None]) -> Callable[..., None]:
    """typer would swallow an interrupt, and its message with it. A group gets past it."""

    @wraps(command)
    def wrapped(**arguments: Any) -> None:
        try:
            command(**arguments)
        except KeyboardInterrupt as stop:
            raise BaseExceptionGroup("interrupted", [stop]) from None

    return wrapped


for _command in (run, compare, limit, report, campaign, inspect, convert, solve):
    _help = f"{getdoc(_command)}\n\n{examples_text(_command.__name__)}"
    app.command(help=escape(_help))(_passing_interrupts(_command))
