"""The command line that makes a result folder again. Its report shows it."""

import json
import shlex
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from hitless.inputs.scenario import Scenario
from hitless.model.errors import InputError


def _listed(value: Any) -> Any:
    """NumPy's numbers and arrays, and ranges."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    raise InputError(f"a {type(value).__name__} cannot be the value of a setting")


def plain_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """A Python caller's settings, as a file would hold them."""
    return {key: to_jsonable_python(value, fallback=_listed) for key, value in values.items()}


def override_texts(overrides: Mapping[str, Any]) -> list[str]:
    """Plain values as `--set` takes them."""
    return [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in overrides.items()]


def campaign_command(
    file: Path, out: Path, quick: bool, overrides: Iterable[str], plugins: Iterable[Path] = ()
) -> str:
    """Without the workers, which change no result."""
    words = ["hitless", "campaign", str(file), "--out", str(out)]
    if quick:
        words.append("--quick")
    for override in overrides:
        words += ["--set", override]
    for plugin in plugins:
        words += ["--plugin", str(plugin)]
    return shlex.join(words)


def scenario_command(name: str, scenario: Scenario, **options: object) -> str:
    """With the command's own options, and a flag for each setting that is not at its default."""
    words = ["hitless", name]
    settings = scenario.model_dump(mode="json", exclude_defaults=True)
    for key, value in (options | settings).items():
        words.append("--" + key.replace("_", "-"))
        if value is not True:
            words.append(str(value))
    return shlex.join(words)
