"""What the page of a run needs to play it back on a map."""

from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

WIDTH, HEIGHT, MARGIN = 720, 540, 50


def _places(network: dict[str, Any]) -> list[list[float]]:
    if network["positions"]:
        points = np.array(network["positions"], dtype=float)
    else:
        graph: nx.Graph[int] = nx.empty_graph(len(network["names"]))
        graph.add_edges_from(network["links"])
        points = np.array(list(nx.spring_layout(graph, seed=1).values()))
    if network["geographic"]:
        points[:, 0] *= np.cos(np.radians(points[:, 1].mean()))
    # Draw far-off nodes nearer, or one across an ocean would leave the rest no room.
    points -= np.median(points, axis=0)
    radii = np.hypot(*points.T)
    if usual := float(np.quantile(radii, 0.75)):
        far = radii > usual
        points[far] *= (usual * (1 + np.log(radii[far] / usual) / 2) / radii[far])[:, None]
    points = (points - (points.min(axis=0) + points.max(axis=0)) / 2) * (1, -1)
    room = np.array([WIDTH, HEIGHT]) / 2
    scale = ((room - MARGIN) / np.maximum(np.abs(points).max(axis=0), 1e-9)).min()
    places: list[list[float]] = np.round(room + scale * points, 1).tolist()
    return places


def playback(steps: pd.DataFrame, changes: pd.DataFrame, network: dict[str, Any]) -> dict[str, Any]:
    by_step: list[list[list[int]]] = [[] for _ in range(len(steps))]
    for step, *change in changes[changes["step"] < len(steps)].to_numpy().tolist():
        by_step[step].append(change)
    series = {
        name: steps[name].round(3).tolist()
        for name in ("offered", "blocked", "power", "baseline_power")
    }
    places = {"names": network["names"], "places": _places(network), "fibres": network["links"]}
    return (
        places
        | series
        | {
            "times": steps["time"].tolist(),
            "changes": by_step,
            "unit": "W" if "total_power" in steps else "model units",
        }
    )
