"""One time limit for building and solving."""

import math
import time


class OutOfTime(Exception):
    """The time limit has passed."""


class Clock:
    """Wall time since the clock was made."""

    def __init__(self, limit: float = math.inf) -> None:
        self._limit, self._began = limit, time.perf_counter()

    @property
    def elapsed(self) -> float:
        """Seconds so far."""
        return time.perf_counter() - self._began

    def check(self) -> float:
        """The seconds that are left. Raises `OutOfTime` if there are none."""
        left = self._limit - self.elapsed
        if left <= 0:
            raise OutOfTime
        return left
