"""The line that shows a solve's bound, best design and gap while it runs."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from netdesign.problem.messages import counted
from netdesign.problem.result import Progress
from netdesign.reports.formatting import amount, percent


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None] | None]:
    """Yield the `progress` function for a solve, or None unless standard error is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner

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
