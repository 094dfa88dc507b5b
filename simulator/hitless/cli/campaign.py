"""`hitless campaign` and `hitless report`."""

import shlex
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from hitless.cli.console import Display, print_table, say
from hitless.model.errors import InputError


def campaign(
    file: Annotated[Path, typer.Argument(metavar="FILE.toml", help="A campaign file.")],
    out: Annotated[
        Path | None, typer.Option(help="The result folder. Default: results/ and the file's name.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Local workers. Default: one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Apply the file's quick table: a short version.")
    ] = False,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Replace a key or an axis of the file."),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list the work.")] = False,
) -> None:
    """Run a grid of scenarios. Running it again does only what is missing."""
    from hitless.campaigns.campaign import run_campaign, survey
    from hitless.campaigns.plan import read_plan
    from hitless.results.campaign_folder import CampaignFolder

    if workers and scheduler:
        raise InputError(
            "give --workers for a local cluster or --scheduler for an existing one, not both"
        )
    plan = read_plan(file, quick=quick, settings=settings or ())
    out = out or Path("results", file.stem + "-quick" * quick)
    if dry_run:
        folder = CampaignFolder(out)
        states = ["to do"] * len(plan.points)
        # Listing the work is no reason to download a trace.
        if folder.exists or all(
            getattr(point.settings, "trace", "") != "measured" for point in plan.points
        ):
            with Display() as display:
                entries = survey(plan, folder, display)
            states = [
                "done" if e.finished else f"fails: {e.error}" if e.error else "to do"
                for e in entries
            ]
        print_table(plan.title, zip(map(str, plan.points), states, strict=True))
        typer.echo(f"{len(states)} scenarios, {states.count('to do')} to do")
        return

    words = ["hitless", "campaign", str(file), "--out", str(out), *["--quick"] * quick]
    command = shlex.join(
        words + [word for setting in settings or () for word in ("--set", setting)]
    )
    with Display() as display:
        entries = run_campaign(
            plan, out, display, workers=workers, scheduler=scheduler, command=command
        )
    failed = [entry for entry in entries if entry.error]
    for cause, count in Counter(str(entry.error) for entry in failed).items():
        first = next(entry.point for entry in failed if str(entry.error) == cause)
        say(f"{first}{f' and {count - 1} more' if count > 1 else ''}: {cause}", "error: ", "red")
    lines = [
        ("Finished", f"{len(entries) - len(failed)} of {len(entries)} scenarios"),
        ("Summary", str(out / "summary.csv")),
        ("Figures", f"hitless report {shlex.quote(str(out))}"),
    ]
    summary = CampaignFolder(out).read().results.summary
    if unequal := int(summary["comparable"].eq(False).sum()) if "comparable" in summary else 0:
        lines.insert(
            0,
            (
                "Loss",
                f"in {unequal} scenarios the loss is not the baseline's, so the two are not comparable",
            ),
        )
    print_table(plan.title, lines)
    if failed:
        only_input = len(failed) == len(entries) and all(
            isinstance(entry.error, InputError) for entry in failed
        )
        raise typer.Exit(2 if only_input else 1)


def report(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="DIR", help="The result folder of a run, a comparison or a campaign."
        ),
    ],
    blocking_target: Annotated[
        float | None,
        typer.Option(min=0, max=1, help="The blocked share that dimensioning may leave."),
    ] = None,
) -> None:
    """Write DIR/report.html, and the figures and their data under DIR/figures."""
    from hitless.reporting.report import write_report

    for finding in write_report(folder, blocking_target):
        typer.echo(finding)
    typer.echo(f"Wrote {folder / 'report.html'} and {folder / 'figures'}")
