"""Which files in a result folder are ours to replace. Users keep their own files beside them."""

import contextlib
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hitless.inputs.validation import read_json
from hitless.model.errors import InputError

PAGE = "report.html"
LIMIT = "limit.json"
"""The file of a search for a limit."""
_LIMIT_MARK = re.compile(rb'\s*\{\s*"format":\s*"hitless-limit-results/')
"""How it begins, even if it is cut off later."""
FIGURES = "figures"
"""The folder of a report's pictures and their data."""
INDEX = "figures/index.json"
"""It lists the report's findings and exhibits, and is written before them."""
PICTURE_SUFFIXES = ("pdf", "svg", "png")
"""Each figure is saved in all of these formats."""
_PAGE_MARKS = (b'<link rel="icon" href="data:,">', b"<h2>How to rerun it</h2>")
"""Every page of ours has both."""


def holds_limit(folder: Path) -> bool:
    """Whether a search for a limit has written here. A file that merely has its name is none."""
    file = folder / LIMIT
    return file.is_file() and bool(_LIMIT_MARK.match(file.read_bytes()))


def files_of(folder: Path, exhibits: Iterable[dict[str, Any]]) -> list[Path]:
    """The files that these entries of the index stand for."""
    files = []
    for exhibit in exhibits:
        suffixes = ["csv"]
        if exhibit["figure"]:
            suffixes += PICTURE_SUFFIXES
        for suffix in suffixes:
            # Only the last part counts, so that no index can point outside the folder.
            name = Path(f"{exhibit['name']}.{suffix}").name
            files.append(folder / FIGURES / name)
    return files


def report_files(folder: Path) -> list[Path]:
    """The files that an earlier report wrote here."""
    found = []
    with contextlib.suppress(InputError, KeyError, TypeError):  # No index, or someone else's.
        index = read_json(folder / INDEX)
        if isinstance(index["findings"], list):
            found = [*files_of(folder, index["exhibits"]), folder / INDEX]
    page = folder / PAGE
    if page.is_file() and all(mark in page.read_bytes() for mark in _PAGE_MARKS):
        found.append(page)
    return [path for path in found if path.is_file()]


def refuse_foreign(wanted: Iterable[Path], ours: Iterable[Path], advice: str) -> None:
    """Stop before a file would be replaced that Hitless did not write."""
    known = set(ours)
    for path in wanted:
        if path not in known and (path.exists() or path.is_symlink()):
            refusal = "Hitless did not write this, and will not replace it"
            raise InputError(f"{path}: {refusal}; {advice}")


def remove(files: Iterable[Path], folders: Iterable[Path] = ()) -> None:
    """Delete these files, and then, in their order, those of the folders that this has emptied."""
    touched = set()
    for path in files:
        path.unlink(missing_ok=True)
        touched.add(path.parent)
    for folder in filter(touched.__contains__, folders):
        with contextlib.suppress(OSError):  # It stays if a user's files are in it.
            folder.rmdir()
