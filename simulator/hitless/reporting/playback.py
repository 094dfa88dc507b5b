"""What the page of a run needs to play it back on a map. `templates/player.js` reads it."""

from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from hitless.model.units import Floats
from hitless.results.records import Row
from hitless.results.run_folder import Results
from hitless.results.wording import power_unit

_MAP_PIXELS = (720, 540)
"""The width and height of the map in `templates/run.html`."""
_MARGIN_PIXELS = 50
_USUAL_QUANTILE = 0.75
"""This share of the nodes, from the middle outward, is drawn to scale."""
_LEAST_EXTENT = 1e-9
"""Keeps nodes that lie on one line from a division by zero."""
_CHARTED_COLUMNS = ("offered", "blocked", "power", "baseline_power")
_DECIMALS = 3


def playback(results: Results, changes: pd.DataFrame, network: Row) -> dict[str, Any]:
    """`changes` is the table of `changes.csv`, and `network` the `map` of `run.json`."""
    steps = results.steps
    return {
        "names": network["names"],
        "places": _pixels(_drawn_nearer(_positions(network))),
        "fibres": network["links"],
        "times": steps["time"].tolist(),
        "changes": _by_step(changes, len(steps)),
        "unit": power_unit(results.summary),
        **{column: steps[column].round(_DECIMALS).tolist() for column in _CHARTED_COLUMNS},
    }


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


def _pixels(points: Floats) -> list[list[float]]:
    """The points, as large as they fit on the map."""
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    offsets = (points - middle) * (1, -1)  # On a screen, y grows downward.
    centre = np.array(_MAP_PIXELS) / 2
    extent = np.maximum(np.abs(offsets).max(axis=0), _LEAST_EXTENT)
    scale = ((centre - _MARGIN_PIXELS) / extent).min()
    pixels: list[list[float]] = np.round(centre + scale * offsets, 1).tolist()
    return pixels
