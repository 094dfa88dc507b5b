"""Download an archive with a known checksum, and try again after a fault that may pass."""

import gzip
import io
import logging
import sys
import time
import zlib
from pathlib import Path
from typing import Any

import pooch
import requests

from hitless.inputs.traces.download_faults import fault_of

_PAUSES_SECONDS = (1.0, 4.0, 10.0)
"""Before each further attempt. pooch's own retries would also repeat what cannot succeed."""
_TIMEOUT_SECONDS = 30.0
"""How long the server may be silent."""
_CHUNK_BYTES = 2**16
"""How much is received at a time."""
_HEAD_BYTES = 200
"""Enough to tell a web page, such as a proxy's log-in, from an archive."""


class DownloadError(Exception):
    """Its message is the cause alone."""


def downloaded(url: str, sha256: str, path: Path, notice: str) -> Path:
    """The file at `path`. Unless it is there and whole, `notice` is shown and it is fetched."""
    pooch.get_logger().setLevel(logging.ERROR)
    downloader = _Downloader(notice)
    known_hash = f"sha256:{sha256}"
    pauses = list(_PAUSES_SECONDS)
    while True:
        try:
            stored = pooch.retrieve(url, known_hash, path.name, path.parent, downloader=downloader)
            return Path(stored)
        except (OSError, ValueError) as error:
            fault = fault_of(error)
        if not (fault.passing and pauses):
            attempts = f" (attempt {downloader.attempts})" if downloader.attempts > 1 else ""
            raise DownloadError(fault.cause + attempts)
        pause = pauses.pop(0)
        _say(f"  {fault.cause}; trying again in {pause:g} s")
        time.sleep(pause)


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


class _Downloader:
    """A downloader as pooch calls it, which also shows a notice and looks at what has come."""

    def __init__(self, notice: str) -> None:
        self._notice = notice
        self.attempts = 0
        """How often it has been called."""

    def __call__(self, url: str, output: str, store: Any) -> None:
        if not self.attempts:
            _say(f"Downloading {url}\n{self._notice}")
        self.attempts += 1
        progress = _Progress()
        fetch = pooch.HTTPDownloader(
            progressbar=progress, timeout=_TIMEOUT_SECONDS, chunk_size=_CHUNK_BYTES
        )
        fetch(url, output, store)
        with Path(output).open("rb") as file:
            head = file.read(_HEAD_BYTES)
        if head.lstrip().startswith(b"<"):
            raise DownloadError("the server sent a web page, not the archive")
        # Unless the server has said how much is to come, only the archive itself can tell.
        if not progress.total and _ends_early(Path(output)):
            raise requests.exceptions.ChunkedEncodingError


def _ends_early(archive: Path) -> bool:
    """Whether a gzip file lacks its end. Any other damage is left to the checksum."""
    try:
        with gzip.open(archive) as content:
            content.seek(0, io.SEEK_END)
    except EOFError:
        return True
    except (gzip.BadGzipFile, zlib.error):
        return False
    return False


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
            _say(f"  {10 * tenths} % of {self.total / 1e6:.0f} MB")

    def reset(self) -> None:
        """Do nothing: printed lines stay."""

    def close(self) -> None:
        """Do nothing: printed lines stay."""
