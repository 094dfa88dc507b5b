"""Writing that survives a crash: whole files or none, and one writer a folder."""

import csv
import io
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from filelock import FileLock, Timeout

from hitless.model.errors import InputError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
"""A spreadsheet runs a cell that begins with one of these."""


def write_atomically(path: Path, content: str | bytes, *, durable: bool = True) -> None:
    """Replace a file in one move. If `durable`, the content reaches the disk before that."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:  # It is to name the file that the user knows, not the partial one.
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def json_text(data: object, indent: int | None = 2) -> str:
    """Strict JSON, which has no NaN, with a final newline. Paths and times become text."""
    return json.dumps(data, indent=indent, allow_nan=False, default=str) + "\n"


def as_text(cell: object) -> object:
    """Keep a spreadsheet from running a user's text as a formula."""
    if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return cell


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """CSV that is safe to open in a spreadsheet, with the same line ends on every system."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(as_text, row) for row in rows)
    return text.getvalue()


def frame_text(frame: pd.DataFrame) -> str:
    """A frame as CSV, without its index and with empty cells for missing values."""
    cells = frame.astype(object).where(frame.notna(), None)
    return csv_text([frame.columns, *cells.itertuples(index=False)])


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold a result folder. The system frees the lock if the process dies."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / ".lock")
        lock.acquire(timeout=0)
    except Timeout:
        advice = "wait for it, or use another --out"
        raise InputError(f"{folder}: another Hitless process is writing here; {advice}") from None
    except (PermissionError, FileExistsError, NotADirectoryError) as error:
        raise InputError(
            f"{folder}: cannot be a result folder ({error.strerror}); use another --out"
        ) from None
    try:
        yield
    finally:
        lock.release()


def check_target(path: Path, overwrite: bool) -> None:
    """Before any work, make sure that its output can be written and replaces nothing unasked."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is not a file; give --out a file name")
    if path.exists() and path.stat().st_size and not overwrite:
        raise InputError(f"{path}: exists already; use another --out, or add --overwrite")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path.parent}: cannot be made ({error.strerror})") from None
