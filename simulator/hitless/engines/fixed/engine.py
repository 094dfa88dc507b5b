"""The `fixed` engine."""

from hitless.engines.scaling import ScalingEngine
from hitless.model.configuration import Configuration


def make(plan: Configuration) -> ScalingEngine:
    """Once `plan_fixed` has found the routing, the rest is resource scaling on it."""
    return ScalingEngine(plan)
