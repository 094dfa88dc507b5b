"""A campaign's grids: how overrides change them, and the combinations that they stand for."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from hitless.inputs.scenario import Scenario, anchored
from hitless.inputs.validation import AtLeastOne, Settings, tidy_keys, validate
from hitless.model.errors import InputError

_MOST_POINTS = 100_000
_NETWORK_MARK = "{network}"
"""In any text value, it stands for the point's network."""

Values = dict[str, Any]


class _Repetitions(Settings):
    repetitions: AtLeastOne


def _without(entry: Any, key: str) -> Any:
    if not isinstance(entry, dict):
        return entry
    return {name: value for name, value in entry.items() if name != key}


@dataclass
class Grids:
    """The settings of a campaign file.

    A grid has a list of entries under each axis. An entry is the value of the key that the axis is
    named after, or a table of keys that are set together.
    """

    path: Path
    fixed: Values
    """What all points have in common."""
    grids: list[Values]
    repetitions: int
    has_designs: bool
    """Whether the study has a `design_seed`."""
    typed: set[str] = field(default_factory=set)
    """The keys that the user gave beside the file. Their paths are not relative to it."""

    def override(self, key: str, value: Any) -> None:
        """A list replaces that axis in every grid. Any other value removes the axis."""
        if key == "repetitions":
            self.repetitions = validate(_Repetitions, {key: value}, str(self.path)).repetitions
            return
        for grid in self.grids:
            for axis, entries in grid.items():
                if isinstance(entries, list):
                    grid[axis] = [_without(entry, key) for entry in entries]
            if isinstance(value, list):
                grid[key] = value
            else:
                grid.pop(key, None)
        if not isinstance(value, list):
            self.fixed[key] = value

    def make_quick(self, quick: Values) -> None:
        """Apply a file's `[quick]` table: overrides, and perhaps whole grids of its own."""
        quick = tidy_keys(quick, self.path)
        scenario = quick.pop("scenario", {})
        grid = quick.pop("grid", {})
        if isinstance(grid, list):
            self.grids = [tidy_keys(own, self.path) for own in grid]
            grid = {}
        if not isinstance(scenario, dict) or not isinstance(grid, dict):
            raise InputError(f"{self.path}: quick.scenario and quick.grid must be tables")
        for key, value in tidy_keys(quick | scenario | grid, self.path).items():
            self.override(key, value)

    def combinations(self) -> Iterator[Values]:
        """The labels of each point: what it takes from each axis, and its seeds if it repeats."""
        for grid in self.grids:
            axes = [self._axis(key, entries) for key, entries in grid.items()]
            if prod(map(len, axes)) * self.repetitions > _MOST_POINTS:
                raise InputError(
                    f"{self.path}: the grid has more than {_MOST_POINTS:,} points; split it"
                )
            for choices in product(*axes):
                labels: Values = {}
                for choice in choices:
                    labels |= choice
                yield from self._repeated(labels)

    def _axis(self, key: str, entries: Any) -> list[Values]:
        """Each entry as the keys that it sets."""
        if entries == []:
            raise InputError(f"{self.path}: grid.{key} is empty")
        if not isinstance(entries, list):
            entries = [entries]
        return [
            tidy_keys(entry, self.path) if isinstance(entry, dict) else {key: entry}
            for entry in entries
        ]

    def _repeated(self, labels: Values) -> Iterator[Values]:
        """Count the seed up, and with it the design's unless the grid sets that."""
        if self.repetitions == 1:
            yield labels
            return
        if "seed" in labels:
            raise InputError(
                f"{self.path}: repetitions count up from one whole seed, so seed cannot vary too"
            )
        firsts = {"seed": self._first("seed")}
        if self.has_designs and "design_seed" not in labels:
            firsts["design_seed"] = self._first("design_seed")
        for count in range(self.repetitions):
            yield labels | {key: first + count for key, first in firsts.items()}

    def _first(self, seed_key: str) -> int:
        first = self.fixed.get(seed_key, 0)
        if not isinstance(first, int):
            raise InputError(
                f"{self.path}: repetitions count up from {seed_key}, which must be a whole number"
            )
        return first

    def settings(self, labels: Values) -> Values:
        """All of one point's settings, with their paths resolved."""
        values = self.fixed | labels
        if "out" in values:
            raise InputError(f"{self.path}: out is not a campaign's key; give --out")
        network = values.get("network", Scenario.model_fields["network"].default)
        for key, value in values.items():
            if isinstance(value, str):
                values[key] = value.replace(_NETWORK_MARK, Path(str(network)).name)
        typed = {key: value for key, value in values.items() if key in self.typed}
        return anchored(values, self.path.parent) | anchored(typed, Path())
