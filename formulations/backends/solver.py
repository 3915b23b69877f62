"""What every solver offers, and how one runs without blocking Ctrl-C."""

import contextlib
import logging
import math
import queue
import threading
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from formulations.backends.program import Clock, Row, no_clock
from netdesign.problem.fields import Floats

#: Seconds: between two calls to stop a solver, and before the user is told that it is slow to.
_POLL, _PATIENCE = 0.05, 1.5


class Report(NamedTuple):
    """News from a solver. The bound is in money, and infinite for a program proved infeasible."""

    bound: float | None = None
    point: Floats | None = None
    nodes: int = 0


Listener = Callable[[Report], None]


class Settings(NamedTuple):
    """What a solver is told. It sees the objective divided by `money`.

    `rounded` gives a whole point near an LP's, which need not be feasible. `check_time` is for
    the long loops that hand a program over. `tolerance` replaces the solver's own on rows.
    `separate` gives valid rows that an LP's point breaks, for a solver that can take them.
    """

    money: float
    gap: float
    seed: int
    threads: int
    rounded: Callable[[Floats], Floats] = np.round
    check_time: Clock = no_clock
    tolerance: float | None = None
    separate: Callable[[Floats], Sequence[Row]] | None = None


class Solver(Protocol):
    """Holds a program between solves."""

    def add(self, rows: Sequence[Row]) -> None:
        """Add linear rows."""

    def solve(self, seconds: float, start: Floats | None, listener: Listener) -> None:
        """Solve the integer program, and report bounds and points as they come and at the end."""


def run_aside(work: Callable[[Listener], None], stop: Callable[[], None], hear: Listener) -> None:
    """Run a solver on a thread of its own, and hear its reports on this one.

    Python raises KeyboardInterrupt only between its own instructions, so the calling thread must
    stay out of the solver. After any exception there, the solver is stopped and waited for.
    A Ctrl-C during that wait ends it, and leaves the solver to stop by itself.
    """
    news: queue.SimpleQueue[Report | BaseException | None] = queue.SimpleQueue()

    def run() -> None:
        try:
            work(news.put)
        except BaseException as error:
            news.put(error)
        done.set()
        news.put(None)

    done, thread = threading.Event(), threading.Thread(target=run, daemon=True)
    try:
        thread.start()
        while True:
            with contextlib.suppress(queue.Empty):  # An endless wait is deaf to Ctrl-C on Windows.
                item = news.get(timeout=0.2)
                if item is None:
                    return thread.join()
                if isinstance(item, BaseException):
                    raise item
                hear(item)
    finally:
        if thread.is_alive():
            _wait(done, stop)
            thread.join()


def _wait(done: threading.Event, stop: Callable[[], None]) -> None:
    notice = time.monotonic() + _PATIENCE
    while not done.is_set():
        stop()
        if not done.wait(_POLL) and time.monotonic() > notice:
            notice = math.inf
            logging.getLogger("netdesign").warning(
                "The solver is slow to stop; press Ctrl-C again to go on without waiting."
            )
