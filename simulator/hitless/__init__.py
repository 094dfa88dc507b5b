"""Hitless: the energy that an IP-over-optical network saves when its circuits follow the traffic.

The names below are the whole public API; every submodule is private. They load when first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hitless.api import campaign as campaign
    from hitless.api import compare as compare
    from hitless.api import limit as limit
    from hitless.api import report as report
    from hitless.api import run as run
    from hitless.engines.building import evaluate as evaluate
    from hitless.engines.building import realise as realise
    from hitless.engines.checking import check_engine as check_engine
    from hitless.engines.solving import solve as solve
    from hitless.inputs.scenario import Scenario as Scenario
    from hitless.inputs.scenario import read_scenario as read_scenario
    from hitless.inputs.step_files import read_step as read_step
    from hitless.model.configuration import Circuit as Circuit
    from hitless.model.configuration import Configuration as Configuration
    from hitless.model.errors import EngineError as EngineError
    from hitless.model.errors import HitlessError as HitlessError
    from hitless.model.errors import InputError as InputError
    from hitless.model.errors import InvalidConfiguration as InvalidConfiguration
    from hitless.model.flows import Flows as Flows
    from hitless.model.step import Budget as Budget
    from hitless.model.step import Engine as Engine
    from hitless.model.step import Proposal as Proposal
    from hitless.model.step import Step as Step
    from hitless.plugins.engines import register_engine as register_engine
    from hitless.results.campaign_folder import load_results as load_results
    from hitless.simulation.forecasting import Forecaster as Forecaster
    from hitless.simulation.simulation import Simulation as Simulation

_HOMES = {
    "Budget": "model.step",
    "Circuit": "model.configuration",
    "Configuration": "model.configuration",
    "Engine": "model.step",
    "EngineError": "model.errors",
    "Flows": "model.flows",
    "Forecaster": "simulation.forecasting",
    "HitlessError": "model.errors",
    "InputError": "model.errors",
    "InvalidConfiguration": "model.errors",
    "Proposal": "model.step",
    "Scenario": "inputs.scenario",
    "Simulation": "simulation.simulation",
    "Step": "model.step",
    "campaign": "api",
    "check_engine": "engines.checking",
    "compare": "api",
    "evaluate": "engines.building",
    "limit": "api",
    "load_results": "results.campaign_folder",
    "read_scenario": "inputs.scenario",
    "read_step": "inputs.step_files",
    "realise": "engines.building",
    "register_engine": "plugins.engines",
    "report": "api",
    "run": "api",
    "solve": "engines.solving",
}
"""The module that defines each public name."""
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name == "__version__":  # Older releases of Dask look for it on a cluster's machines.
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module 'hitless' has no attribute {name!r}")
    return getattr(import_module(f"hitless.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
