"""One description of each engine: its name, what it can do, and its options.

Settings, help, size limits and figures are all derived from these. An engine's code is imported
only when the engine is made, as compilers and solvers load slowly.
"""

from dataclasses import dataclass
from enum import Flag, auto

DEFAULT = "groom"
"""The engine of a scenario that names none."""
BASELINE = "scaling"
"""The opponent that `saving` is against."""
FIXED = "fixed"
"""The hardest opponent, which tops the ladder's rungs without rerouting."""
DESIGNER = "anneal"
"""The thesis's annealer, which also dimensions the network."""
EXACT = "milp"
"""The engine whose model gives the bounds."""
PROTECTS = "protects"
"""The attribute by which a user's engine says that it keeps fibre protection."""
MOST_NODES = 1000
"""The searches keep a few hundred bytes for each pair of nodes."""
MOST_NODES_PROTECTED = 60
"""The protected search, which also dimensions, keeps nodes^3 entries for each cut."""


class Can(Flag):
    """What an engine is able to do."""

    NOTHING_MORE = 0
    LONE_STEP = auto()
    """Solve a step outside a run. It builds its circuits itself, on any free ports."""
    ANY_START = auto()
    """Go on from any configuration, so that a run may start from the design."""
    GUARD = auto()
    """Leave the design's circuits room."""
    PACKED_CARDS = auto()
    """Run where circuits are to be packed onto few cards."""
    FORECAST = auto()
    """Plan for a forecast."""
    REACT = auto()
    """Plan again within a step, for the traffic that has come."""
    DELAY_LIMIT = auto()
    """Keep each path within its demand's delay limit."""
    PROTECT = auto()
    """Choose circuits that carry the demands after any one fibre cut."""
    BOUND = auto()
    """Prove a lower bound by itself."""

    CONDITIONS = GUARD | PACKED_CARDS | FORECAST | REACT
    RECONFIGURE = LONE_STEP | ANY_START | CONDITIONS
    """What a method that may choose any circuits and paths can usually do."""


@dataclass(frozen=True)
class Description:
    """All that the rest of Hitless knows about an engine."""

    name: str
    factory: str
    """As `module:name` under `hitless.engines`. It is called with the options and the needs."""
    can: Can = Can.RECONFIGURE
    options: tuple[str, ...] = ()
    """The keys of a scenario that are this engine's settings."""
    needs: tuple[str, ...] = ()
    """What it takes from its run: any of the fields of `engines.making.RunFacts`."""
    most_nodes: int = MOST_NODES
    most_nodes_protected: int = MOST_NODES_PROTECTED
    compiled: bool = False
    """Whether it has kernels. It then first solves a toy step, so that no step's time is theirs."""
    planner: str | None = None
    """Like `factory`: a long search before the first step, whose result is stored as the `plan`.
    It takes the horizon, the design, a budget and the options, which the factory then does not."""


BUILT_IN = (
    Description(
        DEFAULT,
        "groom.engine:GroomEngine",
        Can.RECONFIGURE | Can.DELAY_LIMIT | Can.PROTECT,
        options=("churn_penalty",),
        compiled=True,
    ),
    Description(DESIGNER, "anneal.engine:AnnealEngine", compiled=True),
    Description(
        EXACT,
        "milp.factory:make",
        Can.RECONFIGURE | Can.BOUND | Can.PROTECT,
        options=("solver", "formulation"),
        most_nodes=100,
        most_nodes_protected=8,
    ),
    Description(BASELINE, "scaling:ScalingEngine", Can.CONDITIONS | Can.PROTECT, needs=("design",)),
    Description(
        FIXED,
        "fixed.engine:make",
        Can.FORECAST | Can.REACT,
        options=("fixed_effort",),
        needs=("plan",),
        planner="fixed.planning:plan_fixed",
    ),
    Description(
        "stable",
        "stable.factory:make",
        Can.NOTHING_MORE,
        options=("epoch_steps",),
        needs=("design", "horizon"),
        most_nodes=60,
    ),
    Description("bypass", "bypass:BypassEngine", Can.LONE_STEP | Can.CONDITIONS, compiled=True),
)
"""In the order of the help, and of the figures' colours."""


def built_in(name: str) -> Description | None:
    """None for a user's own engine, which stored results may name though it is not registered."""
    return next((description for description in BUILT_IN if description.name == name), None)


_FEATS = {
    Can.GUARD: "keep the guard",
    Can.PACKED_CARDS: "pack cards",
    Can.FORECAST: "plan for a forecast",
    Can.REACT: "react within a step",
    Can.DELAY_LIMIT: "keep a delay limit",
    Can.PROTECT: "protect against fibre cuts",
}


def refusal(name: str, lacking: Can) -> str:
    """Says that an engine lacks an ability, and which ones have it."""
    able = ", ".join(engine.name for engine in BUILT_IN if lacking in engine.can)
    text = f"engine {name} cannot {_FEATS[lacking]}; {able} can"
    if lacking == Can.PROTECT and not built_in(name):
        return f"{text}. If it does, give its class the attribute `{PROTECTS} = True`"
    return text


_AT_ODDS_WITH_PROTECTION = {
    "delay_limit": "a delay limit: a standby circuit's longer route would count for its whole link",
    "packed_cards": "packed cards: packing builds circuits again without their routes; "
    "use cards lowest",
    "churn_penalty": "a churn_penalty: the protected search does not price rerouting",
    "bound": f"--bound: that bound ignores the cuts; engine {EXACT} proves one on small networks",
}


def protection_conflict(**asked: object) -> str | None:
    """Says why protection cannot have one of these things that are asked for, if there is one."""
    for name, wanted in asked.items():
        if wanted:
            return f"fibre protection does not work with {_AT_ODDS_WITH_PROTECTION[name]}"
    return None
