"""The flags and the progress bar of the commands that run many jobs."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from netdesign.cli.options import flag

_PANEL = "Running many jobs"
JOBS = flag(
    1,
    "--jobs N",
    "Processes to spawn. 0 runs in this one, where a crash or an overrun is not caught.",
    _PANEL,
)
SCHEDULER = flag(
    None, "--scheduler ADDRESS", "Run the jobs on the workers of this Dask scheduler.", _PANEL
)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a runner's `progress`: a bar on a terminal, and in a log a line every ten seconds."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(done: int, total: int) -> None:
            nonlocal last
            if done == total or time.monotonic() - last > 10:
                last = time.monotonic()
                print(f"{title}: {done} of {total} jobs", file=sys.stderr)

        yield log
        return

    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(title, total=None)

        def show(done: int, total: int) -> None:
            if done < bar.tasks[0].completed:  # The study's next batch of jobs.
                bar.reset(task)
            bar.update(task, completed=done, total=total)

        yield show
