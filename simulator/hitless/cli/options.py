"""Command-line options made from the scenario's fields, so that flags and file keys cannot drift apart."""

import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

import typer
from pydantic import ValidationError

from hitless.inputs.scenario import Scenario, read_scenario
from hitless.inputs.validation import describe
from hitless.model.errors import InputError

F = TypeVar("F", bound=Callable[..., None])

AsJson = Annotated[
    bool, typer.Option("--json", help="Print one JSON object.", rich_help_panel="Output")
]
Overwrite = Annotated[
    bool,
    typer.Option("--overwrite", help="Replace the results in --out.", rich_help_panel="Output"),
]
ScenarioFile = Annotated[
    Path | None, typer.Argument(metavar="[SCENARIO.toml]", help="A flag beats its keys.")
]


def _metavar(annotation: Any) -> str:
    if get_origin(annotation) is Literal:
        return "|".join(get_args(annotation))
    if get_args(annotation):
        return _metavar(get_args(annotation)[0])
    return {int: "N", float: "X"}.get(annotation, "TEXT")


def _parameter(name: str, description: str | None) -> inspect.Parameter:
    field = Scenario.model_fields[name]
    flag, switch = "--" + name.replace("_", "-"), field.annotation is bool
    extra: Any = field.json_schema_extra
    default = f"{field.default:g}" if isinstance(field.default, float) else field.default
    text = f"{description or field.description}" + (
        "" if switch or default is None else f" Default: {default}."
    )
    metavar = _metavar(field.annotation)
    option = typer.Option(
        f"{flag}/--no-{flag[2:]}" if switch else flag,
        help=f"{text} One of {metavar.replace('|', ', ')}." if "|" in metavar else text,
        metavar=None if switch else "NAME" if "|" in metavar else metavar,
        show_default=False,
        rich_help_panel=extra["group"],
    )
    kind: Any = bool | None if switch else str | None
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, option]
    )


def scenario_options(names: Iterable[str], **descriptions: str) -> Callable[[F], F]:
    """Give a command these scenario keys as options, which arrive in its `**flags`.

    `descriptions` are for the keys that mean something else to this command.
    """

    def decorate(command: F) -> F:
        own = list(inspect.signature(command).parameters.values())[:-1]
        keywords = [p.replace(kind=inspect.Parameter.KEYWORD_ONLY) for p in own]
        parameters = [*(_parameter(name, descriptions.get(name)) for name in names), *keywords]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {p.name: p.annotation for p in parameters}
        return command

    return decorate


def scenario_from(flags: dict[str, Any], file: Path | None = None) -> Scenario:
    """A flag beats the file."""
    given = {key: value for key, value in flags.items() if value is not None}
    try:
        scenario = Scenario.model_validate(given)
    except ValidationError as error:
        if error.errors()[0]["loc"]:
            key, _, cause = describe(Scenario, error).partition(":")
            raise InputError(f"--{key.replace('_', '-')}:{cause}") from None
        if file is None:  # Otherwise the file may still make the flags fit together.
            raise InputError(describe(Scenario, error)) from None
    return read_scenario(file, **given) if file else scenario
