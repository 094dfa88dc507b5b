"""A wall-clock limit that can be divided among the phases of a solve."""

import time


class Deadline:
    """Starts when it is made. With `None` it never passes."""

    def __init__(self, seconds: float | None) -> None:
        self.seconds = seconds
        """The whole time allowed; None for no limit."""
        self._began = time.perf_counter()

    @property
    def timed(self) -> bool:
        """Whether there is a limit. Without one, an engine does a fixed amount of work."""
        return self.seconds is not None

    @property
    def left(self) -> float | None:
        """The seconds until it passes, never below 0; None without a limit."""
        if self.seconds is None:
            return None
        elapsed = time.perf_counter() - self._began
        return max(0.0, self.seconds - elapsed)

    @property
    def passed(self) -> bool:
        """Whether there is a limit and no time is left of it."""
        return self.left == 0

    @property
    def progress(self) -> float:
        """The share of the time that has gone, from 0 to 1."""
        left = self.left
        if left is None:
            return 0.0
        if not self.seconds:
            return 1.0
        return 1 - left / self.seconds

    def share(self, fraction: float) -> "Deadline":
        """A deadline after this fraction of the time that is left. No limit stays no limit."""
        left = self.left
        return Deadline(None if left is None else fraction * left)

    def at_most(self, seconds: float) -> "Deadline":
        """A deadline after these seconds, but no later than this one. No limit stays no limit."""
        left = self.left
        return Deadline(None if left is None else min(seconds, left))
