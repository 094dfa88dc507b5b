"""The studies by name. A study's modules are imported only when they are asked for.

Each study's folder holds, beside its models and its checker:

- `study.py`, which runs it: see `Study`;
- `figures.py`, whose `parts(campaign)` gives its report;
- `published.toml`, the paper's results, and `claims.py`, which compares ours with them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, Protocol, cast

if TYPE_CHECKING:
    from hitless.inputs.validation import Settings
    from hitless.reporting.charts import Part
    from hitless.results.campaign_folder import Campaign
    from hitless.results.records import Row

STUDIES = {
    "stable-routing": "hitless.studies.stable",
    "routing-schemes": "hitless.studies.schemes",
    "delay": "hitless.studies.delay",
    "lightpath-release": "hitless.studies.release",
}
"""Each study's package, by the name that a campaign file gives it."""


class Study(Protocol):
    """What a campaign needs of a study's `study.py`.

    The module may also have `INPUT_KEYS`, the options that `load` depends on. Points that agree on
    those share what it read.
    """

    Options: type[Settings]
    """The settings of one point of a grid."""
    load: Callable[[Any], Any]
    """Reads the files that the options name. What it returns is pickled, for a worker and for the
    result's key, so renaming its class makes stored results look stale."""
    run: Callable[[Any, Any], tuple[Row, list[Row]]]
    """From the options and what was loaded to the summary figures and the rows of steps.csv."""


def study(name: str) -> Study:
    """The module that runs a study. Asking for it loads the solvers."""
    return cast(Study, _module(name, "study"))


def report_parts(name: str) -> Callable[[Campaign], Iterable[Part]]:
    """The function that gives a study's findings and exhibits. It needs no solver or compiler."""
    parts: Callable[[Campaign], Iterable[Part]] = _module(name, "figures").parts
    return parts


def _module(name: str, module: str) -> ModuleType:
    return import_module(f"{STUDIES[name]}.{module}")
