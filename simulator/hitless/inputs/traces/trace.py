"""A series of demand matrices, as it was read."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hitless.model.units import Floats

Times = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class Trace:
    """`matrices[k]` was measured from `times[k]` on. Rows and columns follow the network's nodes."""

    origin: str
    times: Times
    matrices: Floats
    unit_known: bool = True
    """Whether the values are Mbit/s."""
    period: int | None = None
    """Seconds between matrices, if the file says."""
    synthetic: bool = False
    warnings: list[str] = field(default_factory=list)


def stamp(time: np.datetime64) -> str:
    """ISO 8601, without seconds where they are zero."""
    return str(time.astype("datetime64[s]")).removesuffix(":00")
