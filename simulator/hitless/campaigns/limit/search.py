"""Which values to try next. It knows nothing of networks.

Values stand on numbered *notches*, about 1.5 % apart. Notch 0 is the scenario's own value, and a
higher notch is harder. The search strides outward until one notch meets the target and a harder
one misses it, and cuts that gap into thirds until the two are neighbours. Blocking need not be
monotone, so it then tries the notches around them. If an easier one misses, it goes on from there.

The notches of a round depend only on earlier rounds, and so no answer on the number of workers.
"""

from collections.abc import Mapping
from dataclasses import dataclass

NOTCHES_A_DOUBLING = 48
_STRIDES = (24, 48, 72, 96, 144, 192, 240, 288, 336, 384, 432, 480)
"""The distances from notch 0 at which the search looks for a first bracket."""
_AT_ONCE = 2
"""The notches of one round, until the answer is confirmed."""
_CONFIRMED_BELOW = (1, 2, 4)
"""These many notches below the answer must meet the target too."""
_PROBED_BEYOND = (1, 2)
"""These many notches beyond the first miss are tried, to see whether they meet it again."""

Verdicts = Mapping[int, bool]
"""Whether each notch that was tried meets the target."""


def first_miss(verdicts: Verdicts) -> int | None:
    """The easiest notch that misses the target."""
    return min((notch for notch, met in verdicts.items() if not met), default=None)


def answer(verdicts: Verdicts) -> int | None:
    """The hardest notch that meets the target, as do all easier ones that were tried."""
    miss = first_miss(verdicts)
    return max((notch for notch in verdicts if miss is None or notch < miss), default=None)


def is_monotone(verdicts: Verdicts) -> bool:
    """Whether no notch was seen to meet the target beyond one that misses it."""
    miss = first_miss(verdicts)
    return miss is None or not any(met for notch, met in verdicts.items() if notch > miss)


@dataclass(frozen=True)
class Search:
    """A search between two notches, which lie on either side of 0."""

    easiest: int
    hardest: int

    def next_round(self, verdicts: Verdicts) -> list[int]:
        """The notches to try next; none once the answer stands."""
        met = answer(verdicts)
        missed = first_miss(verdicts)
        if missed is None:
            return self._untried([0, *_STRIDES], verdicts)[:_AT_ONCE]
        if met is None:
            return self._untried([-stride for stride in _STRIDES], verdicts)[:_AT_ONCE]
        gap = missed - met
        if gap > 1:
            parts = _AT_ONCE + 1
            within = [met + round(gap * part / parts) for part in range(1, parts)]
            return self._untried(within, verdicts)
        below = [met - distance for distance in _CONFIRMED_BELOW]
        beyond = [missed + distance for distance in _PROBED_BEYOND]
        return self._untried(below + beyond, verdicts)

    def _untried(self, notches: list[int], verdicts: Verdicts) -> list[int]:
        return [
            notch
            for notch in dict.fromkeys(notches)
            if notch not in verdicts and self.easiest <= notch <= self.hardest
        ]
