"""The tables that grow with a run: reading them, and telling whether they have lost rows."""

import io
from pathlib import Path

import pandas as pd

from hitless.model.errors import InputError

STEPS = "steps.csv"
CHANGES = "changes.csv"
SCHEDULE = "schedule.csv"
LOADS = "loads.csv"
TABLES = (STEPS, CHANGES, SCHEDULE, LOADS)
"""In the order in which a checkpoint lists their sizes. Release 0.1.0 had the first two."""
HEADERS = {
    CHANGES: ("step", "source", "target", "set_up", "torn_down"),
    SCHEDULE: (
        "step",
        "time",
        "action",
        "source",
        "target",
        "route",
        "source_pair",
        "target_pair",
        "cause",
    ),
    LOADS: ("step", "source", "target", "circuits", "load"),
}
"""The columns of `steps.csv` depend on the scenario."""
_COUNTED_IN_BOTH = ("set_up", "torn_down")
"""The columns by whose sums one table checks the other."""


def read_table(path: Path) -> pd.DataFrame:
    """Its whole lines, as a crash may have left half of one."""
    content = path.read_bytes() if path.exists() else b""
    whole_lines = content[: content.rfind(b"\n") + 1]
    if not whole_lines:
        raise InputError(f"{path}: holds no finished step")
    return pd.read_csv(io.BytesIO(whole_lines))


def missing_bytes(folder: Path, sizes: list[int], steps: int) -> str | None:
    """The complaint, if a table is shorter than the size that it had after this many steps."""
    for name, size in zip(TABLES, sizes, strict=True):
        path = folder / name
        if not path.exists() or path.stat().st_size < size:
            return f"{path}: is damaged: it is shorter than it was after {steps} steps"
    return None


def missing_rows(folder: Path, finished: int) -> str | None:
    """The complaint, if a table lacks rows of the steps that were recorded as finished."""
    tables = []
    for name in (STEPS, CHANGES):
        try:
            counts = read_table(folder / name)[["step", *_COUNTED_IN_BOTH]]
            tables.append(counts.query(f"step < {finished}"))
        except (KeyError, TypeError, ValueError):
            return f"{folder / name}: is damaged: it is missing, or not as Hitless wrote it"
    steps, changes = tables
    if steps["step"].tolist() != list(range(finished)):
        return f"{folder / STEPS}: is damaged: it has {len(steps)} of the {finished} finished steps"
    if any(changes[column].sum() < steps[column].sum() for column in _COUNTED_IN_BOTH):
        return f"{folder / CHANGES}: is damaged: it lacks some of the circuit changes"
    return None


def missing_lines(folder: Path, lines: dict[str, int]) -> str | None:
    """The complaint, if a table has fewer lines than a summary recorded for it."""
    for name, recorded in lines.items():
        if line_count(folder / name) < recorded:
            return f"{folder / name}: is damaged: it lacks some of its {recorded} lines"
    return None


def line_count(path: Path) -> int:
    """The whole lines of a file; 0 if it is missing."""
    return path.read_bytes().count(b"\n") if path.is_file() else 0
