"""What a result folder records about its run, beside the figures."""

import hashlib
import json
import platform
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from hitless.inputs.scenario import defaults_of
from hitless.plugins.engines import user_engine
from hitless.simulation.case import Case
from hitless.simulation.dimensioning import Design, design_key, design_power

_PACKAGES = ("hitless", "numpy", "numba", "ortools", "simpy", "topohub")
_FILE_NAMES = {"network", "trace", "power", "out", "nodes", "mirror", "cuts"}
"""The settings that only say where something lies. A key holds the content instead."""
_KEY_DIGITS = 16


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def digest(*parts: object) -> str:
    """A short name for any values that JSON can hold."""
    text = json.dumps(parts, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:_KEY_DIGITS]


def _checksums(case: Case) -> dict[str, str]:
    """Those of the inputs, and of the engine's code if it is a user's."""
    own = user_engine(case.scenario.engine)
    return case.inputs.checksums | ({"engine": own.checksum} if own else {})


def key_of(case: Case) -> str:
    """Names a run by its settings and the content of its inputs, wherever those files lie."""
    settings = case.scenario.model_dump(mode="json", exclude=_FILE_NAMES)
    defaults = defaults_of(*settings)
    chosen = {key: value for key, value in settings.items() if value != defaults[key]}
    return digest(chosen, _checksums(case), asdict(case.power), _versions()["hitless"])


def ladder_key(case: Case) -> str:
    """Equal for runs with the same traffic, hardware and baseline, which can stand side by side."""
    return digest(design_key(case), key_of(case.baseline()))


def describe_network(case: Case, design: Design) -> dict[str, Any]:
    """The nodes, the links and their hardware: the `map` of `run.json`."""
    network = case.network
    channels = zip(network.km, design.hardware.channels, strict=True)
    return {
        "names": network.names,
        "positions": network.positions,
        "geographic": network.geographic,
        "links": [(source, target) for source, target in network.km if source < target],
        "port_pairs": design.hardware.port_pairs,
        "channels": [(*link, count) for link, count in channels],
    }


def describe_inputs(case: Case) -> dict[str, Any]:
    """What was simulated, for a result that is not one run's."""
    return {
        "planned_steps": case.steps,
        "synthetic": case.inputs.window.synthetic,
        "scenario": case.scenario.model_dump(mode="json"),
        "checksums": _checksums(case),
        "versions": _versions(),
    }


def describe_run(case: Case, design: Design) -> dict[str, Any]:
    """The content of `run.json`."""
    window = case.inputs.window
    pairs = np.array(design.hardware.port_pairs)
    power = design_power(case.power)
    return {
        "key": key_of(case),
        "planned_steps": case.steps,
        "ladder_key": ladder_key(case),
        "window_days": window.days,
        "synthetic": window.synthetic,
        "nodes": case.network.size,
        "installed_port_pairs": int(pairs.sum()),
        "installed_cards": int(power.cards_for(pairs).sum()),
        "installed_chassis": int(power.chassis_for(pairs).sum()),
        "installed_fibres": sum(design.hardware.channels) // case.scenario.channels,
        "scenario": case.scenario.model_dump(mode="json"),
        "power_model": asdict(case.power),
        "checksums": _checksums(case),
        "versions": _versions(),
        "trace_quality": window.treatment,
        "warnings": case.warnings,
        "map": describe_network(case, design),
    }
