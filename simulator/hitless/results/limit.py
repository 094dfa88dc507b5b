"""The answer of `hitless limit`."""

import math
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from hitless.results.limit_wording import answer_sentence
from hitless.results.records import Row

Varied = Literal["growth", "dimensioning"]
"""The settings whose limit can be searched for."""


@dataclass(frozen=True)
class Additions:
    """Hardware to add."""

    port_pairs: Counter[str] = field(default_factory=Counter)
    """By the node's name."""
    fibres: Counter[tuple[str, ...]] = field(default_factory=Counter)
    """In each direction, by the sorted names of the link's ends."""

    @property
    def any(self) -> bool:
        """Whether there is anything to add."""
        return bool(self.port_pairs or self.fibres)

    def fibres_between(self, one: str, other: str) -> int:
        """Those to add from either node to the other."""
        return self.fibres[tuple(sorted((one, other)))]

    def covering(self, trial: Row, channels_a_fibre: int) -> "Additions":
        """These, and all that a trial with them still lacked."""
        ports = Counter({row["node"]: row["short_port_pairs"] for row in trial["short_nodes"]})
        fibres: Counter[tuple[str, ...]] = Counter()
        for row in trial["short_fibres"]:
            ends = tuple(sorted((row["source"], row["target"])))
            fibres[ends] = max(fibres[ends], math.ceil(row["short_channels"] / channels_a_fibre))
        return Additions(self.port_pairs + ports, self.fibres + fibres)

    def document(self) -> Row:
        """As the answer lists them."""
        return {
            "add_port_pairs": [
                {"node": node, "port_pairs": count} for node, count in self.port_pairs.items()
            ],
            "add_fibres": [
                {"source": source, "target": target, "fibres": count}
                for (source, target), count in self.fibres.items()
            ],
        }


@dataclass(frozen=True, eq=False, repr=False)
class Limit:
    """The most growth, or the least dimensioning factor, that meets a blocking target."""

    summary: dict[str, Any]
    """The whole answer, as `hitless limit --json` prints it."""
    folder: Path
    """The result folder that it was read from."""

    @property
    def limit(self) -> float | None:
        """That of the engine; None if no value that was tried meets the target."""
        value: float | None = self.summary["limit"]
        return value

    @property
    def baseline_limit(self) -> float | None:
        """That of resource scaling."""
        value: float | None = self.summary["baseline_limit"]
        return value

    @property
    def tried(self) -> pd.DataFrame:
        """A row for each trial: its `side` (`engine` or `baseline`), `value` and figures."""
        sides = {"engine": "tried", "baseline": "baseline_tried"}
        return pd.DataFrame(
            {"side": side} | row for side, key in sides.items() for row in self.summary[key]
        )

    def __repr__(self) -> str:
        return f"<Limit: {answer_sentence(self.summary)}>"
