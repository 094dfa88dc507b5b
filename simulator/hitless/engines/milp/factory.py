"""Puts the `milp` engine together from the heuristics that start it."""

from hitless.engines.groom.engine import GroomEngine
from hitless.engines.making import make_engine
from hitless.engines.milp.engine import MilpEngine
from hitless.registry import DEFAULT, DESIGNER


def make(solver: str = "cp-sat", formulation: str = "strong") -> MilpEngine:
    """The options are a scenario's."""
    anneal = make_engine(DESIGNER)
    groom = make_engine(DEFAULT)
    assert isinstance(groom, GroomEngine)
    return MilpEngine(anneal, groom, solver, formulation == "printed")
