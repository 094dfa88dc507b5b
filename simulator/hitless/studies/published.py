"""The papers' own results, which each study keeps as data in its `published.toml`."""

import tomllib
from importlib.resources import files
from typing import Any

from hitless.studies.registry import STUDIES


def read_published(study: str) -> dict[str, Any]:
    """The results of the study of this name.

    `paper` names the publication. A result's `source` says where in it, as far as that is known.
    """
    file = files(STUDIES[study]) / "published.toml"
    return tomllib.loads(file.read_text(encoding="utf-8"))
