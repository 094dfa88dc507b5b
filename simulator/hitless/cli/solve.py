"""`hitless solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hitless.cli.options import (
    OverwriteFile,
    Plugins,
    load_plugins,
    scenario_from,
    scenario_options,
)
from hitless.cli.tables import print_table
from hitless.inputs.scenario import Scenario
from hitless.model.errors import EngineError, InputError, InvalidConfiguration

if TYPE_CHECKING:
    from hitless.model.evaluation import Solution
    from hitless.model.step import Step

_ENGINE_KEYS = ("solver", "formulation", "bound")
_StepFile = Annotated[Path, typer.Argument(metavar="STEP.json", help="A step file.")]
_Out = Annotated[Path | None, typer.Option(help="Write the solution here, not to standard output.")]


@scenario_options(["engine", "seed", "threads", "time_limit", *_ENGINE_KEYS])
def solve(
    file: _StepFile,
    out: _Out = None,
    plugins: Plugins = None,
    overwrite: OverwriteFile = False,
    **flags: Any,
) -> None:
    """Solve one step."""
    load_plugins(plugins)
    settings = scenario_from(flags)
    from hitless.inputs.step_files import read_step, solution_document
    from hitless.results.storage import check_target, json_text, write_atomically

    step = read_step(file)
    if out:
        check_target(out, overwrite)
    try:
        solution = _solved(step, settings)
    except (InputError, EngineError, InvalidConfiguration) as error:
        raise type(error)(f"{file}: {error}") from None
    text = json_text(solution_document(step, solution), None)
    if out is None:
        typer.echo(text, nl=False)
        return
    write_atomically(out, text)
    title = f"{file.name}, engine {settings.engine}, {solution.solve_seconds:.2f} s"
    print_table(title, [*_lines(solution), ("Solution", str(out))])


def _solved(step: "Step", settings: Scenario) -> "Solution":
    from hitless.engines import solving

    options = settings.model_dump(include=set(_ENGINE_KEYS))
    engine = solving.engine_for(step, settings.engine, **options)
    return solving.solve(
        step, engine, seed=settings.seed, threads=settings.threads, time_limit=settings.time_limit
    )


def _lines(solution: "Solution") -> list[tuple[str, str]]:
    from hitless.reporting.wording import percent

    found = solution.evaluation
    status = str(solution.status)
    if solution.gap is not None:
        status += f", at most {percent(solution.gap)} above optimal"
    circuits = len(solution.configuration.circuits)
    lines = [
        ("Cost", f"{solution.cost:.3f} ({status})"),
        ("Circuits", f"{circuits}: {found.set_up} set up, {found.torn_down} torn down"),
        ("Blocked", f"{found.lost:.3g} circuit equivalents" if found.lost else "nothing"),
    ]
    if found.unprotected:
        lines.append(
            ("Unprotected", f"{found.unprotected:.3g} circuit equivalents in the worst cut")
        )
    return lines
