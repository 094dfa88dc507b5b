"""Write a report's files: each exhibit's data and pictures, and a page that needs nothing else."""

import base64
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from hitless.reporting.exhibits import Exhibit
from hitless.reporting.pictures import picture
from hitless.reporting.style import COLUMN_INCHES
from hitless.results.ownership import (
    FIGURES,
    INDEX,
    PAGE,
    PICTURE_SUFFIXES,
    files_of,
    refuse_foreign,
    remove,
    report_files,
)
from hitless.results.records import Row
from hitless.results.storage import frame_text, json_text, write_atomically


def write_files(
    folder: Path, template: str, findings: list[str], exhibits: list[Exhibit], values: Row
) -> None:
    """Replace an earlier report by this one. `values` is what else the page's template shows."""
    index = [_index_entry(exhibit) for exhibit in exhibits]
    _make_room(folder, wanted=[*files_of(folder, index), folder / INDEX, folder / PAGE])
    write_atomically(folder / INDEX, json_text({"findings": findings, "exhibits": index}))
    shown = {
        exhibit.name: _index_entry(exhibit) | _save(folder / FIGURES, exhibit)
        for exhibit in exhibits
    }

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("hitless.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    page = templates.get_template(template).render(values, findings=findings, exhibits=shown)
    write_atomically(folder / PAGE, page)


def _index_entry(exhibit: Exhibit) -> Row:
    return {
        "name": exhibit.name,
        "title": exhibit.title,
        "note": exhibit.note,
        "figure": exhibit.figure is not None,
    }


def _make_room(folder: Path, wanted: list[Path]) -> None:
    """Remove what only an earlier report had, unless a user's file is in the way of this one."""
    earlier = report_files(folder)
    refuse_foreign(wanted, earlier, "move it, and make the report again")
    remove(file for file in earlier if file not in wanted)
    (folder / FIGURES).mkdir(exist_ok=True)


def _save(folder: Path, exhibit: Exhibit) -> Row:
    """Write an exhibit's files. Returns what the page shows of it: its cells, or its image."""
    write_atomically(folder / f"{exhibit.name}.csv", frame_text(exhibit.data), durable=False)
    if exhibit.figure is None:
        rows = exhibit.data.map(_cell).to_numpy().tolist()
        return {"columns": list(exhibit.data), "rows": rows, "wide": True}
    pictures = {suffix: picture(exhibit.figure, suffix) for suffix in PICTURE_SUFFIXES}
    for suffix, content in pictures.items():
        write_atomically(folder / f"{exhibit.name}.{suffix}", content, durable=False)
    image = "data:image/svg+xml;base64," + base64.b64encode(pictures["svg"]).decode()
    return {"image": image, "wide": exhibit.figure.get_figwidth() > COLUMN_INCHES}


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.4g}" if isinstance(value, float) else str(value)
