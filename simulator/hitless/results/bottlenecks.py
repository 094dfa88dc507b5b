"""Where a stored run is tightest, from its `ports.csv` and `channels.csv`."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from hitless.model.errors import InputError
from hitless.results.run_folder import RunFolder
from hitless.results.usage import CHANNELS, PORTS
from hitless.results.wording import Line, listed, percent

_COLUMNS = ["installed", "peak", "full_steps", "short", "short_steps"]
"""What both tables end with, under one set of names."""


@dataclass(frozen=True, eq=False)
class Bottlenecks:
    """Each table has a `name`, the `_COLUMNS`, and the `share` in use at the peak.

    Its tightest rows come first.
    """

    nodes: pd.DataFrame
    """In port pairs."""
    links: pd.DataFrame
    """In channels, for each directed fibre link."""

    def lines(self) -> Iterator[Line]:
        """Each table in a few words."""
        yield "Ports", _in_words(self.nodes, "at", "node")
        yield "Channels", _in_words(self.links, "from", "link")


def _in_words(table: pd.DataFrame, preposition: str, noun: str) -> str:
    short = table[table["short"] > 0]
    if len(short):
        names = [f"{row.name} (by {row.short})" for row in short.itertuples()]
        return f"too few {preposition} {listed(names)}"
    full = table.loc[table["full_steps"] > 0, "name"].tolist()
    if full:
        return f"none short, but at times all in use {preposition} {listed(full)}"
    fullest = table.iloc[0]
    return (
        f"none short; the fullest {noun}, {fullest['name']}, peaks at "
        f"{fullest['peak']} of {fullest['installed']} ({percent(fullest['share'], digits=0)})"
    )


def _ranked(folder: RunFolder, file_name: str, names: list[str]) -> pd.DataFrame:
    """The names come from the run's description, as a table has them guarded for spreadsheets."""
    try:
        counts = folder.table(file_name).iloc[:, -len(_COLUMNS) :].astype(int)
        table = counts.set_axis(_COLUMNS, axis="columns").assign(name=names)
    except (TypeError, ValueError):
        raise InputError(f"{folder.path / file_name}: is not as Hitless wrote it") from None
    table["share"] = (table["peak"] / table["installed"]).fillna(0.0)
    order = ["short_steps", "full_steps", "share"]
    return table.sort_values(order, ascending=False, kind="stable")


def bottlenecks_of(folder: RunFolder) -> Bottlenecks | None:
    """None if the run recorded none, as in release 0.1.0, or if it has no link."""
    network = folder.description()["map"]
    if not (folder.has_planners_tables and (folder.path / CHANNELS).exists() and network["links"]):
        return None
    names = network["names"]
    links = [f"{names[source]} to {names[target]}" for source, target, _ in network["channels"]]
    return Bottlenecks(_ranked(folder, PORTS, names), _ranked(folder, CHANNELS, links))
