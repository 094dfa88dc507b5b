"""The options that commands share. A scenario's fields make theirs, so flags and keys agree."""

import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

import typer
from pydantic import ValidationError

from hitless.inputs.scenario import Scenario, group_of, read_scenario
from hitless.inputs.validation import describe
from hitless.model.errors import InputError
from hitless.plugins.engines import load_plugin

Command = TypeVar("Command", bound=Callable[..., None])

AsJson = Annotated[
    bool, typer.Option("--json", help="Print one JSON object.", rich_help_panel="Output")
]
Overwrite = Annotated[
    bool,
    typer.Option("--overwrite", help="Replace the results in --out.", rich_help_panel="Output"),
]
OverwriteFile = Annotated[bool, typer.Option("--overwrite", help="Replace the file in --out.")]
Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE.py",
        help="First run this Python file, which registers your own engines.",
        rich_help_panel="Engine",
    ),
]
ScenarioFile = Annotated[
    Path | None, typer.Argument(metavar="[SCENARIO.toml]", help="A flag beats its keys.")
]
Workers = Annotated[int | None, typer.Option(min=1, help="Local workers. Default: one a core.")]

_IN_A_LATER_PANEL = (AsJson, Overwrite, Plugins)
_PLACEHOLDERS = {int: "N", float: "X"}
_MOST_NEEDED = ("network", "trace", "circuit_gbps", "load", "power", "engine", "steps", "out")
"""The keys that help lists first, in this order."""


def _flag_of(key: str) -> str:
    return "--" + key.replace("_", "-")


def _panel_of(key: str) -> str | None:
    """None is the first panel, which also has the command's own options."""
    return None if key in _MOST_NEEDED else group_of(key)


def _main_type(annotation: Any) -> Any:
    """A field's type, without its `| None` and its constraints."""
    while get_args(annotation) and get_origin(annotation) is not Literal:
        annotation = get_args(annotation)[0]
    return annotation


def _switch(key: str, text: str) -> Any:
    flag = _flag_of(key)
    option = typer.Option(
        f"{flag}/--no-{flag.removeprefix('--')}",
        help=text,
        show_default=False,
        rich_help_panel=_panel_of(key),
    )
    return Annotated[bool | None, option]


def _valued(key: str, text: str) -> Any:
    """It arrives as text, so that the scenario checks a flag just as it checks a file's key."""
    field = Scenario.model_fields[key]
    kind = _main_type(field.annotation)
    placeholder = _PLACEHOLDERS.get(kind, "TEXT")
    if isinstance(field.default, float):
        text += f" Default: {field.default:g}."
    elif field.default is not None:
        text += f" Default: {field.default}."
    if get_origin(kind) is Literal:
        text += f" One of {', '.join(get_args(kind))}."
        placeholder = "NAME"
    option = typer.Option(
        _flag_of(key),
        help=text,
        metavar=placeholder,
        show_default=False,
        rich_help_panel=_panel_of(key),
    )
    return Annotated[str | None, option]


def _parameter(key: str, description: str | None) -> inspect.Parameter:
    field = Scenario.model_fields[key]
    text = description or str(field.description)
    annotation = _switch(key, text) if field.annotation is bool else _valued(key, text)
    return inspect.Parameter(
        key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def scenario_options(keys: Iterable[str], **descriptions: str) -> Callable[[Command], Command]:
    """Give a command these scenario keys as options, which arrive in its `**flags`.

    `descriptions` are for the keys that mean something else to this command.
    """

    def decorate(command: Command) -> Command:
        *own, _flags = inspect.signature(command).parameters.values()
        options = {key: _parameter(key, descriptions.get(key)) for key in keys}
        most_needed = [options.pop(key) for key in _MOST_NEEDED if key in options]
        own = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in own]
        first = [parameter for parameter in own if parameter.annotation not in _IN_A_LATER_PANEL]
        last = [parameter for parameter in own if parameter.annotation in _IN_A_LATER_PANEL]
        parameters = [*first, *most_needed, *options.values(), *last]
        # typer reads a command's options from these two.
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate


def load_plugins(files: list[Path] | None) -> None:
    """Call this before a scenario is checked, as it may name their engines."""
    for file in files or ():
        load_plugin(file)


def scenario_from(flags: dict[str, Any], file: Path | None = None) -> Scenario:
    """A flag beats the file. A wrong flag is reported as a flag."""
    given = {key: value for key, value in flags.items() if value is not None}
    try:
        scenario = Scenario.model_validate(given)
    except ValidationError as error:
        message = describe(Scenario, error)
        is_of_one_key = bool(error.errors()[0]["loc"])
        if is_of_one_key:
            key, _, cause = message.partition(":")
            raise InputError(f"{_flag_of(key)}:{cause}") from None
        if file is None:  # Otherwise the file may still make the flags fit together.
            raise InputError(message) from None
    return read_scenario(file, **given) if file else scenario
