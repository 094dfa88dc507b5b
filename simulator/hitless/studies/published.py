"""The papers' own results, which each study keeps as data in its `published.toml`."""

import tomllib
from importlib.resources import files
from typing import Any


def read_published(folder: str) -> dict[str, Any]:
    """The results of the study in this folder.

    `paper` names the publication. A result's `source` says where in it, as far as that is known.
    """
    file = files(f"hitless.studies.{folder}") / "published.toml"
    return tomllib.loads(file.read_text(encoding="utf-8"))
