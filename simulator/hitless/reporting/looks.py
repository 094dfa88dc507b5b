"""The colour, dashes and marker that tell a chart's lines apart.

A built-in engine has the same colour in every figure. Users' engines have colours and markers that
nothing else has, and each keeps its own throughout a report.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeVar

from hitless.registry import BUILT_IN
from hitless.reporting.captions import label
from hitless.reporting.frames import Values, distinct
from hitless.reporting.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION

Look = dict[str, Any]
"""Keyword arguments for one of matplotlib's lines."""
_T = TypeVar("_T")

_BUILT_IN_COLOURS = (BLUE, VERMILION, GREEN, GREY, SKY, PURPLE, ORANGE, BLACK)
"""In the order of the registry. Engines beyond these are coloured like any other setting."""
_COLOUR_OF = dict(zip((engine.name for engine in BUILT_IN), _BUILT_IN_COLOURS, strict=False))
_COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, GREY, BLACK)
_DASHES = ("-", "--", ":", "-.")
_MARKERS = "osD^vP*X<>"
_FILLINGS = ("full", "left", "bottom", "right", "top")
_MARKER_POINTS = 4
MARK: Look = {"color": "black", "linewidth": 0.8, "linestyle": (0, (6, 3))}
"""For a horizontal line, such as a target."""

_USERS_COLOURS = ("#882255", "#332288", "#999933", "#8C510A", "#44AA99", "#EE3377")
"""Wine, indigo, olive, brown, teal and magenta."""
_USERS_MARKERS = ((4, 1, 0), (3, 1, 0), "d", (6, 1, 0), "p")
"""Stars of 4 and 3 points, a thin diamond, a star of 6 points, and a pentagon."""
_USERS_MARKER_POINTS = 7
"""These shapes are slimmer than the others."""


def in_turn(choices: Sequence[_T], number: int) -> _T:
    """The choice with this number. After the last comes the first again."""
    return choices[number % len(choices)]


def run_colour(engine: str, user_engines: Sequence[str]) -> str:
    """The colour of a run where only its opponents stand beside it, and those are grey."""
    if engine in user_engines:
        return in_turn(_USERS_COLOURS, user_engines.index(engine))
    return BLUE


def engine_of(keys: Sequence[str], values: Values) -> Any:
    """The engine among these settings; None if it is not one of them."""
    return dict(zip(keys, values, strict=True)).get("engine")


def line_looks(
    keys: Sequence[str], lines: Sequence[Values], user_engines: Sequence[str]
) -> dict[str, Look]:
    """The look of each line by its label, in the order of the legend.

    Colour and marker tell the first key's values apart. Dashes and the marker's filling tell the
    other keys' apart. So no two lines differ in colour alone.
    """

    def first(line: Values) -> str:
        return label(keys[:1], line[:1])

    def rest(line: Values) -> str:
        return label(keys[1:], line[1:])

    firsts = distinct(*map(first, lines))
    rests = distinct(*map(rest, lines))
    earlier_lines: Counter[str] = Counter()
    looks = {}
    for line in sorted(lines, key=lambda line: firsts.index(first(line))):
        engine = engine_of(keys, line)
        if engine in user_engines:
            looks[label(keys, line)] = _users_look(engine, earlier_lines[engine], user_engines)
            earlier_lines[engine] += 1
            continue
        colour = firsts.index(first(line))
        variant = rests.index(rest(line))
        dashes = variant if len(rests) > 1 else colour
        looks[label(keys, line)] = {
            "color": _COLOUR_OF.get(first(line), in_turn(_COLOURS, colour)),
            "linestyle": in_turn(_DASHES, dashes),
            "marker": in_turn(_MARKERS, colour),
            "fillstyle": in_turn(_FILLINGS, variant),
            "markerfacecoloralt": "white",
            "markersize": _MARKER_POINTS,
        }
    return looks


def _users_look(engine: str, earlier_lines: int, user_engines: Sequence[str]) -> Look:
    """All lines of a user's engine share its colour, and differ in dashes and marker."""
    return {
        "color": run_colour(engine, user_engines),
        "linestyle": in_turn(_DASHES, earlier_lines),
        "marker": in_turn(_USERS_MARKERS, user_engines.index(engine) + earlier_lines),
        "markersize": _USERS_MARKER_POINTS,
    }
