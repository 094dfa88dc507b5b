"""SNDlib's measured traces: downloaded once, checked, and cut to the windows of our results."""

import os
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from hitless.inputs.files import cache_folder
from hitless.inputs.scenario import Scenario
from hitless.inputs.validation import read_toml
from hitless.model.errors import InputError

SNDLIB = "https://sndlib.put.poznan.pl/download/"
"""Where the archives come from, unless a mirror is named."""
TERMS = (
    "The measured traces are SNDlib's, under its own terms, which are for non-commercial use. "
    "Please cite Orlowski, Wessäly, Pióro and Tomaszewski, Networks 55(3), 2010, and the source "
    "named in each matrix."
)
"""Shown with every download."""


class Archive(NamedTuple):
    """The download with one network's matrices."""

    name: str
    """The file's name on the server."""
    sha256: str
    """Its checksum."""
    start: datetime | None = None
    """Where our window begins, if not with the first matrix."""
    days: float | None = None
    """The length of our window, if it does not run to the last matrix."""


ARCHIVES = {
    network: Archive(**entry)
    for network, entry in read_toml(Path(__file__).with_suffix(".toml")).items()
}
"""By the name of their network."""


def with_window(scenario: Scenario) -> Scenario:
    """The scenario with our window of a measured trace, as far as the user has not chosen one."""
    if scenario.trace != "measured":
        return scenario
    archive = _archive(scenario)
    window = {"start": scenario.start or archive.start, "days": scenario.days or archive.days}
    return scenario.model_copy(update=window)


def fetch(scenario: Scenario) -> Path:
    """The archive for the scenario's network in the cache. It is downloaded if it is not there."""
    # Its libraries are slow to import, and seldom needed.
    from hitless.inputs.traces.downloading import DownloadError, downloaded

    archive = _archive(scenario)
    folder = cache_folder("downloads")
    server = scenario.mirror or os.environ.get("HITLESS_MIRROR") or SNDLIB
    url = f"{server.rstrip('/')}/{archive.name}"
    try:
        return downloaded(url, archive.sha256, folder / archive.name, notice=TERMS)
    except DownloadError as error:
        raise InputError(
            f"{url}: {error}. Fetch {SNDLIB}{archive.name} by hand "
            f"(SHA-256 {archive.sha256}) and put it in {folder}, or give it as --trace; "
            "--mirror names another server"
        ) from None


def _archive(scenario: Scenario) -> Archive:
    network = scenario.network.strip().casefold().removeprefix("sndlib/")
    if network not in ARCHIVES:
        raise InputError(
            f"trace: SNDlib has measured traces for {', '.join(ARCHIVES)}, "
            f"not for {scenario.network!r}"
        )
    return ARCHIVES[network]
