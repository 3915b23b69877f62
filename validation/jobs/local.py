"""Run jobs on this machine."""

from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from validation.jobs.job import Job, Outcome, perform
from validation.jobs.worker import Worker, pack


class InProcess:
    """One job after another in this process, where a debugger works but no deadline does."""

    def run(self, jobs: Iterator[Job]) -> Generator[Outcome, None, None]:
        """Yield each job's outcome."""
        for job in jobs:
            yield perform(job)

    def close(self) -> None:
        """There is nothing to release."""


class Processes:
    """Up to `count` jobs at once, each in a spawned process that a thread watches."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._idle: list[Worker] = []

    def run(self, jobs: Iterator[Job]) -> Generator[Outcome, None, None]:
        """Yield outcomes as they come. Closing the generator kills the jobs still running."""
        busy: dict[Future[Outcome], Worker] = {}
        with ThreadPoolExecutor(self._count) as threads:
            try:
                while True:
                    while len(busy) < self._count and (job := next(jobs, None)):
                        parcel = pack(job)
                        worker = self._idle.pop() if self._idle else Worker()
                        busy[threads.submit(worker.run, parcel)] = worker
                    if not busy:
                        return
                    for future in wait(busy, return_when=FIRST_COMPLETED).done:
                        self._idle.append(busy.pop(future))
                        yield future.result()
            finally:
                for worker in busy.values():
                    worker.close()

    def close(self) -> None:
        """End the processes."""
        while self._idle:
            self._idle.pop().close()
