"""SNDlib's measured traces: downloaded once, checked, and cut to the windows that our results use."""

import logging
import os
import sys
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from hitless.inputs.files import cache_folder
from hitless.inputs.scenario import Scenario
from hitless.model.errors import InputError

SNDLIB = "https://sndlib.put.poznan.pl/download/"
TERMS = (
    "The measured traces are SNDlib's, under its own terms, which are for non-commercial use. Please cite "
    "Orlowski, Wessäly, Pióro and Tomaszewski, Networks 55(3), 2010, and the source named in each matrix."
)


class Archive(NamedTuple):
    name: str
    sha256: str
    start: datetime | None = None
    days: float | None = None


ARCHIVES = {
    "abilene": Archive(
        "directed-abilene-zhang-5min-over-6months-ALL-native.tgz",
        "2f311130d77e40db88da1aa6db8055b6fce8d077bf4bae87398563e1b84e70ce", datetime(2004, 3, 1), 14,
    ),
    "geant": Archive(
        "directed-geant-uhlig-15min-over-4months-ALL-native.tgz",
        "92d72a808d6de9d26be66844c098d3f32d5b9bb6c69af170e82b73118faef0df", datetime(2005, 5, 5), 14,
    ),
    "nobel-germany": Archive(
        "directed-nobel-germany-DFN-aggregated-5min-over-1day-native.tgz",
        "2c3ca706a8d5c9601eb4d144651816dfd956257c20f60111a8aceb5f07ab0100",
    ),
    "germany50": Archive(
        "directed-germany50-DFN-aggregated-5min-over-1day-native.tgz",
        "5676e11b5b11900efdc3b9de60ad5f43f982240c74ec141d77dd0f9ed0f01fd3",
    ),
}  # fmt: skip


def _archive(scenario: Scenario) -> Archive:
    name = scenario.network.strip().casefold().removeprefix("sndlib/")
    if name not in ARCHIVES:
        raise InputError(
            f"trace: SNDlib has measured traces for {', '.join(ARCHIVES)}, not for {scenario.network!r}"
        )
    return ARCHIVES[name]


def with_window(scenario: Scenario) -> Scenario:
    """Our window, as far as the user has not chosen one."""
    if scenario.trace != "measured":
        return scenario
    archive = _archive(scenario)
    return scenario.model_copy(
        update={"start": scenario.start or archive.start, "days": scenario.days or archive.days}
    )


class _Progress:
    """What pooch asks of a progress bar."""

    total = 0

    def __init__(self) -> None:
        self._done, self._shown = 0, 0

    def update(self, size: int) -> None:
        self._done += size
        if self.total and self._shown < (tenths := min(10, 10 * self._done // self.total)):
            self._shown = tenths
            print(f"  {10 * tenths} % of {self.total / 1e6:.0f} MB", file=sys.stderr, flush=True)

    def reset(self) -> None:
        pass

    close = reset


def fetch(scenario: Scenario) -> Path:
    import pooch

    archive, folder = _archive(scenario), cache_folder("downloads")
    url = (
        (scenario.mirror or os.environ.get("HITLESS_MIRROR") or SNDLIB).rstrip("/")
        + "/"
        + archive.name
    )

    def download(address: str, output: str, store: Any) -> None:
        print(f"Downloading {address}\n{TERMS}", file=sys.stderr, flush=True)
        pooch.HTTPDownloader(progressbar=_Progress(), timeout=30, chunk_size=2**16)(
            address, output, store
        )
        with Path(output).open("rb") as file:
            if file.read(200).lstrip().startswith(b"<"):
                raise InputError("the server sent a web page, not the archive")

    pooch.get_logger().setLevel(logging.ERROR)
    try:
        return Path(
            pooch.retrieve(
                url, f"sha256:{archive.sha256}", archive.name, folder, downloader=download
            )
        )
    except InputError as error:
        cause = str(error)
    except OSError as error:  # The errors of `requests` are among these.
        status = getattr(getattr(error, "response", None), "status_code", None)
        cause = (
            f"the server answered {status}"
            if status
            else error.strerror or "the server cannot be reached"
        )
    except ValueError:
        cause = "the file has the wrong checksum"
    raise InputError(
        f"{url}: {cause}. Fetch {SNDLIB}{archive.name} by hand (SHA-256 {archive.sha256}) and put it in "
        f"{folder}, or give it as --trace; --mirror names another server"
    )
