"""The two tables of a run's folder: reading them, and telling whether they have lost rows."""

import io
from pathlib import Path

import pandas as pd

from hitless.model.errors import InputError

STEPS = "steps.csv"
CHANGES = "changes.csv"
TABLES = (STEPS, CHANGES)
"""In the order in which a checkpoint lists their sizes."""
CHANGE_COLUMNS = ("step", "source", "target", "set_up", "torn_down")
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
    for name in TABLES:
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
