"""What a result folder records about its run, beside the figures."""

import hashlib
import json
import platform
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from hitless.inputs.scenario import Scenario
from hitless.simulation.dimensioning import Design, design_power
from hitless.simulation.setup import Case

_PACKAGES = ("hitless", "numpy", "numba", "ortools", "simpy", "topohub")
_BY_CONTENT = ("network", "trace", "power", "out", "nodes", "mirror", "cuts")


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def key_of(case: Case) -> str:
    """Names a run by its settings and the content of its inputs, wherever those files lie."""
    settings = case.scenario.model_dump(mode="json", exclude=set(_BY_CONTENT))
    chosen = {
        key: value for key, value in settings.items() if value != Scenario.model_fields[key].default
    }
    return digest(chosen, case.inputs.checksums, asdict(case.power), _versions()["hitless"])


def describe(case: Case, design: Design) -> dict[str, Any]:
    """Runs with one `ladder_key` have the same traffic, hardware and baseline, so they can be set side by side."""
    network, window = case.network, case.inputs.window
    pairs, power = np.array(design.hardware.port_pairs), design_power(case.power)
    return {
        "key": key_of(case),
        "planned_steps": case.steps,
        "ladder_key": digest(case.design_key, key_of(case.baseline())),
        "window_days": window.days,
        "synthetic": window.synthetic,
        "nodes": network.size,
        "installed_port_pairs": int(pairs.sum()),
        "installed_cards": int(power.cards_for(pairs).sum()),
        "installed_chassis": int(power.chassis_for(pairs).sum()),
        "installed_fibres": sum(design.hardware.channels) // case.scenario.channels,
        "scenario": case.scenario.model_dump(mode="json"),
        "power_model": asdict(case.power),
        "checksums": case.inputs.checksums,
        "versions": _versions(),
        "trace_quality": window.treatment,
        "warnings": case.warnings,
        "map": {
            "names": network.names,
            "positions": network.positions,
            "geographic": network.geographic,
            "links": [hop for hop in network.km if hop[0] < hop[1]],
            "port_pairs": design.hardware.port_pairs,
        },
    }
