"""The clock of a solve and the history of its bounds, for the solver and the exact models."""

import math
import time
from collections.abc import Callable

from netdesign.problem.result import Progress

#: A bound may pass a design's cost by this much, relative to it, through rounding alone.
ROUNDING = 1e-9
Listener = Callable[[Progress], object]


class TimeUp(Exception):
    """The time limit has passed."""


class InvalidBound(AssertionError, RuntimeError):
    """A lower bound is above the cost of a design, which only a bug can cause."""


class Monitor:
    """Keeps the best bound and cost, tells the caller of them, and watches the time.

    A bound is never trimmed. One that passes the best cost by more than `rounding` raises.
    """

    rounding = ROUNDING
    #: Without news, the listener is called this often.
    refresh_seconds = 0.1
    #: In the tree, a bound joins the history only if it closes this share of the gap.
    noted_share = 0.01

    def __init__(self, time_limit: float, listener: Listener | None) -> None:
        self.began = self._told = time.perf_counter()
        self._deadline = self.began + time_limit
        self._listener = listener
        self.iterations = self.nodes = 0
        self.bound, self.cost = -math.inf, math.inf
        self.history: list[Progress] = []
        self._noted = (self.bound, self.cost)

    def check_time(self) -> float:
        """The seconds that are left. Raises `TimeUp` once the time limit has passed."""
        now = time.perf_counter()
        if now > self._deadline:
            raise TimeUp
        if self._listener and now > self._told + self.refresh_seconds:
            self._tell(self.now())
        return self._deadline - now

    def report(self, bound: float = -math.inf, cost: float = math.inf) -> None:
        """Take note of a bound on every design, or of the cost of one."""
        self.bound, self.cost = max(self.bound, bound), min(self.cost, cost)
        if self.bound > self.cost * (1 + self.rounding) > 0:
            raise InvalidBound(
                f"the lower bound {self.bound!r} is above a design's cost, {self.cost!r}. "
                "This is a bug in netdesign: please report it, with the instance."
            )
        bound, cost = self._noted
        step = self.noted_share * (cost - bound) if self.nodes and cost < math.inf else 0
        if self.cost < cost or self.bound > bound + step:
            self._noted = (self.bound, self.cost)
            self.history.append(self.now())
            self._tell(self.history[-1])

    def close(self, cost: float) -> Progress:
        """End the history with the final state, in which the best design has this cost."""
        self.cost = cost
        self.history.append(self.now())
        return self.history[-1]

    def now(self) -> Progress:
        """The present state."""
        bound, cost = (float(x) if math.isfinite(x) else None for x in (self.bound, self.cost))
        return Progress(time.perf_counter() - self.began, self.iterations, bound, cost, self.nodes)

    def _tell(self, progress: Progress) -> None:
        if self._listener:
            self._told = time.perf_counter()
            self._listener(progress)
