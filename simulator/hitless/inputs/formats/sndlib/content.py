"""What a file of SNDlib's holds, in either format."""

import re
from typing import NamedTuple

from hitless.inputs.networks.draft import Draft
from hitless.inputs.traces.trace import SECONDS_A_DAY

_SECONDS = {"min": 60, "hour": 3600, "day": SECONDS_A_DAY}
_GRANULARITY = re.compile(rf"(?P<count>\d{{1,6}})(?P<unit>{'|'.join(_SECONDS)})")


class Content(NamedTuple):
    """A parsed file."""

    draft: Draft
    """Its nodes, links and demands."""
    meta: dict[str, str]
    """Its facts about the demands, such as `time`, `unit` and `granularity`."""


def seconds_in(granularity: str) -> int | None:
    """How long a matrix lasts: 300 for `5min`. None for such as `1month`, whose length varies."""
    found = _GRANULARITY.fullmatch(granularity)
    if not found:
        return None
    return int(found["count"]) * _SECONDS[found["unit"]]
