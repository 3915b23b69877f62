"""The line that shows what a command is waiting for, such as a solve's bound and best design."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from netdesign.problem.result import Progress

#: A step shows on the terminal once it has taken this long, and again each time.
_TICK_SECONDS = 1.0
_CLEAR_LINE = "\x1b[K"


@contextmanager
def waiting(step: str) -> Iterator[None]:
    """On a terminal, name a step and count its seconds, if it takes long."""
    ended, began = threading.Event(), time.perf_counter()

    def count() -> None:
        text = ""
        while not ended.wait(_TICK_SECONDS):
            # The cursor returns to the start, so a message takes the line's place.
            text = f"{step}: {time.perf_counter() - began:.0f} s"
            print(f"{_CLEAR_LINE}{text}", end="\r", file=sys.stderr, flush=True)
        if text:
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)

    counter = threading.Thread(target=count, daemon=True)
    if sys.stderr.isatty():
        counter.start()
    try:
        yield
    finally:
        ended.set()
        if counter.is_alive():
            counter.join()


@contextmanager
def live_progress() -> Iterator[Callable[["Progress"], None] | None]:
    """Yield the `progress` function for a solve, or None unless standard error is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner

    from netdesign.problem.messages import counted
    from netdesign.problem.result import Progress
    from netdesign.reports.formatting import amount, percent

    began, spinner, latest = time.perf_counter(), Spinner("dots"), Progress(0, 0, None, None)

    def note(progress: Progress) -> None:
        nonlocal latest
        latest = progress

    def line() -> Spinner:
        nodes = f"  {counted(latest.nodes, 'node')}" if latest.nodes else ""
        spinner.update(
            text=f"{time.perf_counter() - began:.1f} s  [dim]bound[/] {amount(latest.lower_bound)}"
            f"  [dim]best design[/] {amount(latest.cost)}"
            f"  [dim]gap[/] [bold]{percent(latest.gap)}[/]{nodes}"
        )
        return spinner

    # Pyomo captures the standard streams while its solver runs; a copy stays on the terminal.
    copy = os.dup(sys.stderr.fileno())
    with (
        os.fdopen(copy, "w", encoding=sys.stderr.encoding, errors="replace") as terminal,
        Live(
            console=Console(file=terminal),
            get_renderable=line,
            refresh_per_second=8,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        ),
    ):
        yield note
