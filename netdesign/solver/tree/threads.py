"""Share a batch of jobs among threads."""

import concurrent.futures
import itertools
from collections.abc import Callable, Sequence

from netdesign.problem.monitor import TimeUp
from netdesign.solver.tree.explorer import Explorer
from netdesign.solver.tree.search import Search

#: While it waits for the others, the caller's thread reads the clock this often.
_WAIT_SECONDS = 0.02

Job = Callable[[Explorer], object]


class Team:
    """The threads of a search, each with its explorer. Only the caller's reads the clock."""

    def __init__(self, search: Search) -> None:
        self._search, self._stopping = search, False
        self._explorers: dict[int, Explorer] = {}

    def run(self, jobs: Sequence[Job]) -> None:
        """Run the jobs. If that is cut short, the other threads stop at their next pause."""
        monitor, _, threads, executor = self._search.means
        turns = itertools.count()

        def work(thread: int) -> None:
            if thread not in self._explorers:
                pause = self._check_stop if thread else monitor.check_time
                self._explorers[thread] = Explorer(self._search, pause)
            while (turn := next(turns)) < len(jobs):
                jobs[turn](self._explorers[thread])

        try:
            others = range(1, min(threads, len(jobs)))
            pending = [executor.submit(work, thread) for thread in others] if executor else []
            work(0)
            while pending and concurrent.futures.wait(pending, _WAIT_SECONDS).not_done:
                monitor.check_time()
            for future in pending:
                future.result()
        except BaseException:
            self._stopping = True
            raise

    def _check_stop(self) -> None:
        if self._stopping:
            raise TimeUp
