"""Puts the `stable` engine together, which plans for the whole window when it is made."""

from collections.abc import Callable
from dataclasses import replace

from hitless.engines.groom.engine import GroomEngine
from hitless.engines.horizon import Horizon
from hitless.engines.making import make_engine
from hitless.engines.stable.engine import StableEngine
from hitless.model.configuration import Configuration
from hitless.registry import DEFAULT


def make(design: Configuration, horizon: Callable[[], Horizon], epoch_steps: int) -> StableEngine:
    """Its bundles change every `epoch_steps` steps."""
    window = horizon()
    groom = make_engine(DEFAULT)
    assert isinstance(groom, GroomEngine)
    hasty = replace(groom, rescues=False)  # It is asked with too few ports on purpose.
    return StableEngine.planned(window.step, window.matrices, design, hasty, epoch_steps)
