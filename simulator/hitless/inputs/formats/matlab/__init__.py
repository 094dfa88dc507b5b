"""MATLAB's .mat files up to version 7, whose arrays usually have the time last.

SciPy's reader can crash the interpreter on a damaged file. So `parser` runs as a process of its
own, which serves all files, and ends when this one does.
"""

import atexit
import contextlib
import io
import subprocess
import sys
import threading
from functools import cache

import numpy as np

from hitless.inputs.files import MATLAB_SIGNATURE, ZIP_SIGNATURE, Document
from hitless.inputs.formats.matlab.pipe import receive, send
from hitless.inputs.traces.collector import Collector
from hitless.inputs.traces.variables import read_variables
from hitless.model.errors import InputError

_TURN = threading.Lock()
"""The parser takes one file at a time."""


def recognises(document: Document) -> bool:
    """Whether it begins with MATLAB's own words."""
    return document.data.startswith(MATLAB_SIGNATURE)


def read(document: Document, collector: Collector) -> None:
    """Collect the file's array of matrices."""
    answer = _parsed(document.data)
    if not answer.startswith(ZIP_SIGNATURE):
        cause = answer.decode(errors="replace") or "its parser crashed on it"
        raise InputError(f"{document.name}: not a readable MATLAB file ({cause})")
    with np.load(io.BytesIO(answer), allow_pickle=False) as archive:
        names = archive["names"].tolist()
        arrays = {name: archive[f"arr_{index}"] for index, name in enumerate(names)}
    read_variables(arrays, document.name, collector, time_last=True)


@cache
def _parser() -> "subprocess.Popen[bytes]":
    # With -P, no module is imported from the current folder, where the data lie.
    command = [sys.executable, "-P", "-m", f"{__name__}.parser"]
    pipe = subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    atexit.register(_stop, process)
    return process


def _stop(process: "subprocess.Popen[bytes]") -> None:
    with contextlib.suppress(OSError), process:
        process.kill()


def _parsed(content: bytes) -> bytes:
    """The parser's answer, which is empty if it died."""
    with _TURN:
        if _parser().poll() is not None:
            _parser.cache_clear()
        process = _parser()
        assert process.stdin and process.stdout
        answer = b""
        try:
            with contextlib.suppress(OSError):
                send(process.stdin, content)
                answer = receive(process.stdout)
        finally:
            if not answer:  # Also after Ctrl-C, when the next answer would be this file's.
                _stop(process)
                _parser.cache_clear()
        return answer
