"""Turn settings and JSON documents into checked objects, or into one clear message."""

import difflib
import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from hitless.inputs.files import read_text
from hitless.inputs.limits import MAX_TOML_BYTES, MEBIBYTE
from hitless.model.errors import InputError

LARGEST_AMOUNT = 1e12
"""Far above any real figure, and far below where sums and products would overflow."""

Amount = Annotated[float, Field(ge=0, le=LARGEST_AMOUNT, allow_inf_nan=False)]
"""A finite number of 0 or more."""
Positive = Annotated[float, Field(gt=0, le=LARGEST_AMOUNT, allow_inf_nan=False)]
"""A finite number above 0."""
Count = Annotated[int, Field(ge=0, le=int(LARGEST_AMOUNT))]
"""A whole number of 0 or more."""
AtLeastOne = Annotated[int, Field(ge=1, le=10**9)]
"""A whole number of 1 or more."""

_Model = TypeVar("_Model", bound=BaseModel)

_QUOTED_CHARACTERS = 60
"""How much of a faulty value a message repeats."""
_DEEPEST_TOML = 50
_LONG_DOTTED_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{_DEEPEST_TOML}}}"""
)
"""`a.b.c` and so on. The parser's work grows with the square of such a key's length."""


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
        is_choice = any(get_origin(part) is Literal for part in (kind, *get_args(kind)))
        if is_choice and isinstance(value, str):
            return value.strip().lower()
        return value


def tidy_keys(values: Mapping[str, Any], origin: object) -> dict[str, Any]:
    """The values under their keys' Python spelling: `reach_km` for `Reach-km`."""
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
    if not close:
        return ""
    return f"; did you mean {by_folded[close[0]]!r}?"


def validate(model: type[_Model], data: object, origin: str) -> _Model:
    """The data as a `model`. A fault raises an `InputError` that begins with `origin`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{origin}: {describe(model, error)}") from None


def describe(model: type[BaseModel], error: ValidationError) -> str:
    """The first fault, with its key. A mistyped key comes before the one that it leaves missing."""
    faults = error.errors()
    for fault in faults:
        if fault["type"] == "extra_forbidden":
            advice = suggestion(str(fault["loc"][-1]), model.model_fields)
            return f"unknown key {_key_path(fault['loc'])!r}{advice}"

    fault = faults[0]
    key = _key_path(fault["loc"])
    cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if fault["type"] == "missing":
        return f"{key} is missing"
    if fault["type"] == "value_error":  # From a validator of ours, which words its own message.
        return f"{key}: {cause}" if key else cause
    if not key:
        return "expected keys with values"
    quoted = repr(fault["input"])[:_QUOTED_CHARACTERS]
    return f"{key}: {cause}, not {quoted}"


def _key_path(location: tuple[int | str, ...]) -> str:
    """Where a value lies in a document: `links[3].km`."""
    parts = [f"[{part}]" if isinstance(part, int) else f".{part}" for part in location]
    return "".join(parts).lstrip(".")


def read_toml(path: Path) -> dict[str, Any]:
    """The content of a TOML file."""
    text = read_text(path)
    if len(text) > MAX_TOML_BYTES:
        raise InputError(f"{path}: passes the limit of {MAX_TOML_BYTES // MEBIBYTE} MiB for TOML")
    too_deep = InputError(f"{path}: the TOML is nested more than {_DEEPEST_TOML} levels deep")
    if _LONG_DOTTED_KEY.search(text):
        raise too_deep
    try:
        content = tomllib.loads(text)
    except ValueError as error:  # Also a number with thousands of digits.
        raise InputError(f"{path}: not valid TOML: {error}") from None
    except RecursionError:
        raise too_deep from None
    if _is_deeper(content, _DEEPEST_TOML):
        raise too_deep
    return content


def _is_deeper(value: object, levels: int) -> bool:
    """Whether tables and arrays lie within each other more than so many levels deep."""
    if isinstance(value, dict):
        value = list(value.values())
    if not isinstance(value, list):
        return False
    return not levels or any(_is_deeper(item, levels - 1) for item in value)


def read_json(path: Path) -> Any:
    """The content of a JSON file."""
    return parse_json(read_text(path), path)


def parse_json(text: str, path: object) -> Any:
    """The content of a JSON text. `path` is what messages call it."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: the JSON is nested too deeply") from None
    except ValueError:
        raise InputError(f"{path}: a number in the JSON has thousands of digits") from None


def require_format(data: object, expected: str, origin: object) -> None:
    """Refuse a document whose `format` is another kind or version than such as `hitless-step/1`."""
    found = data.get("format") if isinstance(data, Mapping) else None
    if found == expected:
        return
    message = f"{origin}: format: expected {expected!r}, not {found!r}"
    if str(found).partition("/")[0] == expected.partition("/")[0]:
        message += "; a newer Hitless may read it"
    raise InputError(message)
