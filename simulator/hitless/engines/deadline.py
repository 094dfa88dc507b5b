"""A wall-clock limit that can be divided among the phases of a solve."""

import time


class Deadline:
    """Starts when it is made. With `None` it never passes."""

    def __init__(self, seconds: float | None) -> None:
        self.seconds = seconds
        self._began = time.perf_counter()

    @property
    def left(self) -> float | None:
        return (
            None
            if self.seconds is None
            else max(0.0, self.seconds - (time.perf_counter() - self._began))
        )

    @property
    def passed(self) -> bool:
        return self.left == 0

    @property
    def progress(self) -> float:
        """The share of the time that has gone, from 0 to 1."""
        if self.seconds is None:
            return 0.0
        return 1 - (self.left or 0.0) / self.seconds if self.seconds else 1.0

    def share(self, fraction: float) -> "Deadline":
        """A deadline after this fraction of the time that is left."""
        left = self.left
        return Deadline(None if left is None else fraction * left)
