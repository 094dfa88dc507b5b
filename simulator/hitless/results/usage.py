"""How much of its ports and channels a run uses: `ports.csv` and `channels.csv`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from hitless.model.shortage import channels_in_use, pairs_in_use, shortage
from hitless.model.units import Ints
from hitless.results.records import Decision, Row

PORTS = "ports.csv"
CHANNELS = "channels.csv"


class Tally(NamedTuple):
    """The use of one kind of hardware over some steps, by node or by fibre link."""

    peak: Ints
    """The most that was in use at once, by old and new circuits together."""
    full_steps: Ints
    """The steps in which all of it was."""
    short: Ints
    """The most that any step lacked to carry its planned traffic."""
    short_steps: Ints
    """The steps that lacked any."""

    @classmethod
    def of_step(cls, used: Ints, installed: Ints, short: Ints) -> "Tally":
        """One step's. What is cut, or not there at all, is not full."""
        full = (used >= installed) & (installed > 0)
        return cls(used, full.astype(np.int64), short, (short > 0).astype(np.int64))

    def joined(self, other: "Tally") -> "Tally":
        """That of both stretches of steps."""
        return Tally(
            np.maximum(self.peak, other.peak),
            self.full_steps + other.full_steps,
            np.maximum(self.short, other.short),
            self.short_steps + other.short_steps,
        )


@dataclass(frozen=True, eq=False)
class Usage:
    """The use of all hardware over some steps."""

    ports: Tally
    """In port pairs, by node."""
    channels: Tally
    """By directed fibre link."""

    @classmethod
    def of_step(cls, decisions: Sequence[Decision], warm_up: bool) -> "Usage":
        """One step's. The warm-up uses hardware as any step does, but its loss does not count."""
        last = decisions[-1]
        network = last.step.network
        hardware = decisions[0].step.hardware
        at_once = [decision.step.previous | decision.circuits for decision in decisions]
        pairs = np.max([pairs_in_use(network, circuits) for circuits in at_once], axis=0)
        channels = np.max([channels_in_use(network, circuits) for circuits in at_once], axis=0)
        short_pairs = np.zeros_like(pairs)
        short_channels = np.zeros_like(channels)
        if last.solution.evaluation.blocks and not warm_up:
            short_pairs, short_channels = shortage(last.step, last.solution.configuration)
        return cls(
            Tally.of_step(pairs, np.array(hardware.port_pairs), short_pairs),
            Tally.of_step(channels, np.array(hardware.channels), short_channels),
        )

    def after(self, earlier: "Usage | None") -> "Usage":
        """That of the earlier steps, if there are any, and these."""
        if earlier is None:
            return self
        return Usage(earlier.ports.joined(self.ports), earlier.channels.joined(self.channels))

    def tables(self, network: Row) -> dict[str, pd.DataFrame]:
        """Both tables by their file names. `network` is the `map` of `run.json`."""
        names = network["names"]
        links = network["channels"]
        ports = {
            "node": names,
            "installed_port_pairs": network["port_pairs"],
            "peak_port_pairs": self.ports.peak,
            "full_steps": self.ports.full_steps,
            "short_port_pairs": self.ports.short,
            "short_steps": self.ports.short_steps,
        }
        channels = {
            "source": [names[source] for source, _, _ in links],
            "target": [names[target] for _, target, _ in links],
            "channels": [count for _, _, count in links],
            "peak_channels": self.channels.peak,
            "full_steps": self.channels.full_steps,
            "short_channels": self.channels.short,
            "short_steps": self.channels.short_steps,
        }
        return {PORTS: pd.DataFrame(ports), CHANNELS: pd.DataFrame(channels)}
