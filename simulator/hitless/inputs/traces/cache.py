"""Traces that are slow to read, kept as arrays in the user's cache."""

import contextlib
import hashlib
import json
import tempfile
import zipfile
from importlib.metadata import version
from pathlib import Path

import numpy as np

from hitless.inputs.files import cache_folder, checksum
from hitless.inputs.scenario import Scenario, in_groups
from hitless.inputs.traces.nodes import TraceNodes
from hitless.inputs.traces.trace import Trace

FEWEST_FILES = 1000
"""An archive of fewer files is read too quickly to be worth keeping."""

_READING_OPTIONS = {"interval", *in_groups("Reading")}
"""The settings that a trace, as it is read, depends on."""
_ARRAYS = ("times", "matrices", "unknown")
"""The fields of a trace that are arrays."""
_NAME_DIGITS = 24
"""How much of a hash names a cached trace."""


def path_for(source: Path, nodes: TraceNodes, scenario: Scenario) -> Path | None:
    """Where this reading of a file would be kept. None for a folder, or without a network."""
    if nodes.growing or not source.is_file():
        return None
    options = scenario.model_dump(include=_READING_OPTIONS)
    key = json.dumps([checksum(source), nodes.listed, nodes.addresses, options, version("hitless")])
    name = hashlib.sha256(key.encode()).hexdigest()[:_NAME_DIGITS]
    return cache_folder("traces") / f"{name}.npz"


def load(path: Path, origin: str) -> Trace | None:
    """The trace kept at `path`, under the name it has now. None if it is absent or damaged."""
    try:
        with np.load(path) as data:
            facts = json.loads(str(data["facts"]))
            warnings = [origin + text for text in facts.pop("warnings")]
            arrays = {name: data[name] for name in _ARRAYS}
            return Trace(origin, warnings=warnings, **arrays, **facts)
    except (OSError, ValueError, EOFError, KeyError, zipfile.BadZipFile):
        return None


def store(path: Path, trace: Trace) -> None:
    """Keep a trace, whole or not at all. A cache that cannot be written only costs time."""
    facts = {
        "unit_known": trace.unit_known,
        "period": trace.period,
        "synthetic": trace.synthetic,
        "warnings": [text.removeprefix(trace.origin) for text in trace.warnings],
    }
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            unfinished = Path(scratch, path.name)
            arrays = {name: getattr(trace, name) for name in _ARRAYS}
            np.savez(unfinished, facts=json.dumps(facts), **arrays)
            unfinished.replace(path)
