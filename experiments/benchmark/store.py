"""Measurements on disk, one file each, so that a stopped benchmark goes on where it was."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

Row = dict[str, Any]
"""One measurement: its labels and its figures, by name."""


class Store:
    """A folder with a subfolder for each part of the benchmark."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def measure(self, part: str, labels: Row, work: Callable[[], Row]) -> None:
        """Do the work and keep its figures, unless the part has a row with these labels."""
        name = "_".join(str(label) for label in labels.values())
        path = self.folder / part / f"{name}.json"
        if path.exists():
            return
        row = labels | work()
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".part")
        unfinished.write_text(json.dumps(row), encoding="utf-8")
        unfinished.replace(path)
        print(part, row, flush=True)

    def rows(self, part: str) -> list[Row]:
        """All of a part's measurements so far."""
        paths = sorted((self.folder / part).glob("*.json"))
        return [json.loads(path.read_text(encoding="utf-8")) for path in paths]
