"""SNDlib's measured traces: downloaded once, checked, and cut to the windows of our results."""

import logging
import os
import sys
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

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

_TIMEOUT_SECONDS = 30
"""How long the server may be silent."""
_CHUNK_BYTES = 2**16
"""How much is received at a time."""
_HEAD_BYTES = 200
"""Enough to tell a web page, such as a proxy's log-in, from an archive."""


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
    import pooch  # Slow to import, and seldom needed.

    archive = _archive(scenario)
    folder = cache_folder("downloads")
    server = scenario.mirror or os.environ.get("HITLESS_MIRROR") or SNDLIB
    url = f"{server.rstrip('/')}/{archive.name}"
    pooch.get_logger().setLevel(logging.ERROR)
    try:
        known_hash = f"sha256:{archive.sha256}"
        return Path(pooch.retrieve(url, known_hash, archive.name, folder, downloader=_download))
    except (OSError, ValueError) as error:
        raise InputError(
            f"{url}: {_cause(error)}. Fetch {SNDLIB}{archive.name} by hand "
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


def _download(url: str, output: str, store: Any) -> None:
    """A downloader as pooch calls it, which also shows the terms and refuses a web page."""
    import pooch

    print(f"Downloading {url}\n{TERMS}", file=sys.stderr, flush=True)
    downloader = pooch.HTTPDownloader(
        progressbar=_Progress(), timeout=_TIMEOUT_SECONDS, chunk_size=_CHUNK_BYTES
    )
    downloader(url, output, store)
    with Path(output).open("rb") as file:
        if file.read(_HEAD_BYTES).lstrip().startswith(b"<"):
            raise InputError("the server sent a web page, not the archive")


def _cause(error: OSError | ValueError) -> str:
    """Why a download failed. `requests` raises kinds of OSError, and pooch a ValueError."""
    if isinstance(error, InputError):
        return str(error)
    if not isinstance(error, OSError):
        return "the file has the wrong checksum"
    response = getattr(error, "response", None)
    if status := getattr(response, "status_code", None):
        return f"the server answered {status}"
    return error.strerror or "the server cannot be reached"


class _Progress:
    """What pooch asks of a progress bar. It prints a line for each tenth of the download."""

    def __init__(self) -> None:
        self.total = 0
        """The bytes to come, which pooch sets if the server says."""
        self._received = 0
        self._tenths_shown = 0

    def update(self, size: int) -> None:
        """Count `size` more bytes."""
        self._received += size
        if not self.total:
            return
        tenths = min(10, 10 * self._received // self.total)
        if tenths > self._tenths_shown:
            self._tenths_shown = tenths
            print(f"  {10 * tenths} % of {self.total / 1e6:.0f} MB", file=sys.stderr, flush=True)

    def reset(self) -> None:
        """Do nothing: printed lines stay."""

    def close(self) -> None:
        """Do nothing: printed lines stay."""
