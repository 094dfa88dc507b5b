"""Measurements on disk, one file each, so that a stopped benchmark goes on where it was."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

Row = dict[str, Any]


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def measure(self, part: str, labels: Row, work: Callable[[], Row]) -> None:
        path = self.folder / part / ("_".join(str(label) for label in labels.values()) + ".json")
        if not path.exists():
            row = labels | work()
            path.parent.mkdir(parents=True, exist_ok=True)
            path.with_suffix(".part").write_text(json.dumps(row), encoding="utf-8")
            path.with_suffix(".part").replace(path)
            print(part, row, flush=True)

    def rows(self, part: str) -> list[Row]:
        paths = sorted((self.folder / part).glob("*.json"))
        return [json.loads(path.read_text(encoding="utf-8")) for path in paths]
