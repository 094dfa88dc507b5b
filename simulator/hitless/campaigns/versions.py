"""Refuse a scheduler or a worker whose software is not this machine's."""

from collections.abc import Mapping
from typing import Any

from hitless.model.errors import HitlessError

ASKED_FOR = ["hitless"]
"""The packages to ask Dask about, beyond those that it always lists."""
_MUST_MATCH = {
    "hitless": "Hitless",
    "python": "Python",
    "dask": "dask",
    "distributed": "distributed",
}
"""By Dask's name for each."""

Versions = Mapping[str, Any]
"""What Dask reports of one process."""


def _version(versions: Versions, package: str) -> str | None:
    version: str | None = versions["packages"].get(package)
    if version and package == "python":  # Its patch releases understand each other.
        major, minor, *_ = version.split(".")
        return f"{major}.{minor}"
    return version


def require_same_software(who: str, theirs: Versions) -> None:
    """Raises `HitlessError` with every difference that matters."""
    from distributed.versions import get_versions

    ours = get_versions(ASKED_FOR)
    faults = []
    for package, name in _MUST_MATCH.items():
        wanted = _version(ours, package)
        found = _version(theirs, package)
        if found is None and wanted is not None:
            faults.append(f"lacks {name} {wanted}")
        elif found != wanted:
            faults.append(f"has {name} {found}, not {wanted}")
    if faults:
        raise HitlessError(
            f"{who} {'; it '.join(faults)}. The scheduler and all workers need the same Hitless, "
            "Python and Dask as this machine: install those there, and start them again"
        )
