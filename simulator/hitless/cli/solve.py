"""`hitless solve`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hitless.cli.console import print_table
from hitless.cli.options import scenario_from, scenario_options
from hitless.model.errors import InputError


@scenario_options(["engine", "seed", "threads", "time_limit", "solver", "formulation", "bound"])
def solve(
    file: Annotated[Path, typer.Argument(metavar="STEP.json", help="A step file.")],
    out: Annotated[
        Path | None, typer.Option(help="Write the solution here, not to standard output.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the file in --out.")
    ] = False,
    **flags: Any,
) -> None:
    """Solve one step."""
    settings = scenario_from(flags)
    from hitless.engines import solving
    from hitless.engines.registry import EngineOptions
    from hitless.inputs.step_files import read_step, solution_document
    from hitless.reporting.wording import percent
    from hitless.results.storage import check_target, json_text, write_atomically

    step = read_step(file)
    if out:
        check_target(out, overwrite)
    options = EngineOptions(None, settings.solver, settings.formulation, settings.bound)
    try:
        engine = solving.engine_for(step, settings.engine, options)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    solution = solving.solve(
        step, engine, seed=settings.seed, threads=settings.threads, time_limit=settings.time_limit
    )
    text = json_text(solution_document(step, solution), None)
    if out is None:
        typer.echo(text, nl=False)
        return
    write_atomically(out, text)
    found = solution.evaluation
    gap = "" if solution.gap is None else f", at most {percent(solution.gap)} above optimal"
    lines = [
        ("Cost", f"{solution.cost:.3f} ({solution.status}{gap})"),
        (
            "Circuits",
            f"{len(solution.configuration.circuits)}: {found.set_up} set up, {found.torn_down} torn down",
        ),
        ("Blocked", f"{found.lost:.3g} circuit equivalents" if found.lost else "nothing"),
        ("Solution", str(out)),
    ]
    print_table(f"{file.name}, engine {settings.engine}, {solution.solve_seconds:.2f} s", lines)
