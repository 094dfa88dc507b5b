"""Turn settings and JSON documents into checked objects, with one clear message when they are wrong."""

import difflib
import json
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from hitless.inputs.files import read_text
from hitless.model.errors import InputError

Amount = Annotated[float, Field(ge=0, le=1e12, allow_inf_nan=False)]
Positive = Annotated[float, Field(gt=0, le=1e12, allow_inf_nan=False)]
Count = Annotated[int, Field(ge=0, le=10**12)]
AtLeastOne = Annotated[int, Field(ge=1, le=10**9)]

M = TypeVar("M", bound=BaseModel)


class Settings(BaseModel):
    """Values that people type: an unknown key is a mistake."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: object, info: ValidationInfo) -> object:
        """A choice may have any case, but true is no number."""
        kind = cls.model_fields[str(info.field_name)].annotation
        if isinstance(value, bool) and kind is not bool:
            raise ValueError(f"cannot be {str(value).lower()}")
        choice = any(get_origin(part) is Literal for part in (kind, *get_args(kind)))
        return value.strip().lower() if choice and isinstance(value, str) else value


def tidy_keys(values: Mapping[str, Any], origin: object) -> dict[str, Any]:
    """Keys as on the command line, or in another case, are the same keys."""
    tidy: dict[str, Any] = {}
    for key, value in values.items():
        name = key.strip().lower().replace("-", "_").replace(" ", "_")
        if name in tidy:
            raise InputError(f"{origin}: key {name!r} is given twice")
        tidy[name] = value
    return tidy


def suggestion(word: str, known: Iterable[str]) -> str:
    """A clause that names the known word closest to a mistyped one, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.strip().casefold(), by_folded, n=1)
    return f"; did you mean {by_folded[close[0]]!r}?" if close else ""


def validate(model: type[M], data: object, origin: str) -> M:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{origin}: {describe(model, error)}") from None


def describe(model: type[BaseModel], error: ValidationError) -> str:
    """The first fault, with its key. A mistyped key comes before the missing one that it stands for."""
    fault = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    place = "".join(
        f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"]
    ).lstrip(".")
    if fault["type"] == "extra_forbidden":
        return f"unknown key {place!r}{suggestion(str(fault['loc'][-1]), model.model_fields)}"
    if fault["type"] == "missing":
        return f"{place} is missing"
    cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if not place:
        return cause if fault["type"] == "value_error" else "expected keys with values"
    return f"{place}: {cause}" + (
        "" if fault["type"] == "value_error" else f", not {fault['input']!r:.60}"
    )


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def read_json(path: Path) -> Any:
    return parse_json(read_text(path), path)


def parse_json(text: str, path: object) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: the JSON is nested too deeply") from None


def require_format(data: object, expected: str, origin: object) -> None:
    """Refuse a document of another kind or version."""
    found = data.get("format") if isinstance(data, Mapping) else None
    if found != expected:
        same_kind = str(found).split("/")[0] == expected.split("/")[0]
        advice = "; a newer Hitless may read it" if same_kind else ""
        raise InputError(f"{origin}: format: expected {expected!r}, not {found!r}{advice}")
