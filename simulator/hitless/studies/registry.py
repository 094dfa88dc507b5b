"""Studies by name."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, Protocol, cast

from hitless.inputs.validation import Settings
from hitless.results.records import Row

STUDIES = {
    "stable-routing": "stable",
    "routing-schemes": "schemes",
    "delay": "delay",
    "lightpath-release": "release",
}


class Study(Protocol):
    Options: type[Settings]
    load: Callable[[Any], Any]
    """Reads the files that the options name. What it returns goes to a worker, and into the result's key."""
    run: Callable[[Any, Any], tuple[Row, list[Row]]]
    """From the options and what was loaded to the summary figures and the rows of steps.csv."""


def study(name: str) -> Study:
    return cast(Study, import_module(f"hitless.studies.{STUDIES[name]}.study"))
