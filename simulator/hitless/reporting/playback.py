"""What the page of a run needs to play it back on a map. `templates/player.js` reads it."""

from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from hitless.model.units import Floats, capacity_of
from hitless.reporting.clock import clock_ticks
from hitless.results.records import Row
from hitless.results.run_folder import Results
from hitless.results.wording import power_unit

_MAP_PIXELS = 720
"""The width of the map, and its greatest height."""
_MARGIN_PIXELS = 60
_USUAL_QUANTILE = 0.75
"""This share of the nodes, from the middle outward, is drawn to scale."""
_LEAST_EXTENT = 1e-9
"""Keeps nodes that lie on one line from a division by zero."""
_CHARTED_COLUMNS = ("offered", "blocked", "power", "baseline_power")
_DECIMALS = 3
_PER_CENT = 100


class _Shade(NamedTuple):
    """The colour of the circuits that stay, by how full they are."""

    most: int | None
    """In per cent; None for all that remain."""
    colour: str
    name: str


_SHADES = (
    _Shade(50, "#9ecae1", "up to 50 % full"),
    _Shade(90, "#4292c6", "up to 90 %"),
    _Shade(100, "#08306b", "up to 100 %"),
    _Shade(None, "#E7298A", "overloaded"),
)
_UNKNOWN_FILL = _Shade(None, "#4292c6", "stay, load not recorded")


def playback(
    results: Results, changes: pd.DataFrame, loads: pd.DataFrame | None, network: Row
) -> dict[str, Any]:
    """The tables are `changes.csv` and any `loads.csv`. `network` is the `map` of `run.json`."""
    steps = results.steps
    times = steps["time"].tolist()
    warm_up = int(steps["warmup"].sum())
    places, size = _pixels(_drawn_nearer(_positions(network)))
    shades = [_UNKNOWN_FILL] if loads is None else _SHADES
    return {
        "names": network["names"],
        "places": places,
        "size": size,
        "fibres": network["links"],
        "times": times,
        "ticks": list(clock_ticks(times).items()),
        "warm_up": warm_up,
        "first": min(warm_up, len(steps) - 1),
        "changes": _by_step(changes, len(steps)),
        "fills": None if loads is None else _fills(loads, len(steps)),
        "shades": [shade._asdict() for shade in shades],
        "engine": results.summary["scenario"]["engine"],
        "unit": power_unit(results.summary),
        **{column: steps[column].round(_DECIMALS).tolist() for column in _CHARTED_COLUMNS},
    }


def _fills(loads: pd.DataFrame, steps: int) -> list[list[int]]:
    """For each step how full its lit links are, in per cent and in the order of their ends."""
    shares = loads["load"] / capacity_of(loads["circuits"].to_numpy())
    # Upward, so that the least overload shows as one.
    fills = np.ceil((_PER_CENT * shares).round(_DECIMALS)).astype(int)
    by_step = pd.Series(fills).groupby(loads["step"]).agg(list)
    return [by_step.get(step, []) for step in range(steps)]


def _by_step(changes: pd.DataFrame, steps: int) -> list[list[list[int]]]:
    """For each step its changes: source, target, circuits set up, and circuits torn down."""
    by_step: list[list[list[int]]] = [[] for _ in range(steps)]
    for step, *change in changes[changes["step"] < steps].to_numpy().tolist():
        by_step[step].append(change)
    return by_step


def _positions(network: Row) -> Floats:
    """Each node's x and y, in one unit. A network without positions is laid out by its links."""
    if network["positions"]:
        points = np.array(network["positions"], dtype=float)
    else:
        graph: nx.Graph[int] = nx.empty_graph(len(network["names"]))
        graph.add_edges_from(network["links"])
        points = np.array(list(nx.spring_layout(graph, seed=1).values()))
    if network["geographic"]:  # A degree of longitude shrinks toward the poles.
        mean_latitude = points[:, 1].mean()
        points[:, 0] *= np.cos(np.radians(mean_latitude))
    return points


def _drawn_nearer(points: Floats) -> Floats:
    """Pull far-off nodes in, or one across an ocean would leave the rest no room."""
    points = points - np.median(points, axis=0)
    radii = np.hypot(*points.T)
    if usual := float(np.quantile(radii, _USUAL_QUANTILE)):
        far = radii > usual
        drawn_radii = usual * (1 + np.log(radii[far] / usual) / 2)
        points[far] *= (drawn_radii / radii[far])[:, None]
    return points


def _pixels(points: Floats) -> tuple[list[list[float]], list[int]]:
    """The points as large as they fit on the map, and its width and height."""
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    offsets = (points - middle) * (1, -1)  # On a screen, y grows downward.
    extent = np.maximum(np.abs(offsets).max(axis=0), _LEAST_EXTENT)
    scale = (_MAP_PIXELS / 2 - _MARGIN_PIXELS) / extent.max()
    height = round(2 * (scale * extent[1] + _MARGIN_PIXELS))
    size = [_MAP_PIXELS, max(height, _MAP_PIXELS // 2)]
    return np.round(np.array(size) / 2 + scale * offsets, 1).tolist(), size
