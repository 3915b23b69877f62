"""Run jobs on a Dask cluster.

Dask cannot stop a running task, and hands a task that killed one worker to the next. So each
task only watches a `Worker`, a child process of Dask's, in which the job runs as it does locally.
"""

import asyncio
import contextlib
import logging
import secrets
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from typing import Any

from netdesign.problem.errors import InputError
from validation.jobs.job import Code, Job, Outcome
from validation.jobs.records import SOURCE, environment, source_digest
from validation.jobs.worker import Parcel, Worker, pack

#: Seconds to wait for a scheduler's answer, and for a cluster without workers to get one.
CONNECT_SECONDS = 10
WORKER_SECONDS = 120
_INSTALL = "install the same netdesign for the scheduler and every worker"
_OTHER = "has another netdesign than this one"
_RESUME = "run the study again; it resumes from its saved jobs"

#: On a Dask worker: each thread's child, and the run it serves. Another run gets a new child,
#: which imports the user's solver afresh.
_children: dict[int, tuple[str, Worker]] = {}


class Cluster:
    """The workers of the Dask scheduler at `address`."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InputError(
                'scheduler: Dask is not installed; run pip install "dask[distributed]", '
                'or pip install ".[dask]" in a clone'
            ) from error
        self._dask, self._address, self._run = distributed, address, secrets.token_hex(8)
        self._source = source_digest()
        try:
            self._client = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f'scheduler: nothing answers at "{address}" ({error}); '
                "give the address that `dask scheduler` prints"
            ) from error

    def machines(self, code: tuple[Code, ...]) -> list[dict[str, Any]]:
        """The workers' versions and hardware, each kind once. One with other code is refused."""
        with self._reporting():
            self._threads()
            answers = self._client.run(environment, on_error="return")
        for worker, answer in answers.items():
            # Dask hands an ImportError back as a bare Exception. An OSError is a worker that left.
            if isinstance(answer, Exception) and not isinstance(answer, OSError):
                raise InputError(
                    f"scheduler: the worker {worker} cannot import netdesign ({answer}); {_INSTALL}"
                )
            if isinstance(answer, dict) and answer["versions"].get(SOURCE) != self._source:
                raise InputError(f"scheduler: the worker {worker} {_OTHER}; {_INSTALL}")
        if code:
            with self._reporting():
                parcel = pack(Job("probe", int, code=code))
                probes = self._client.run(_probe, *parcel, on_error="return")
            for worker, probe in probes.items():
                if isinstance(probe, Outcome) and probe.failure:
                    raise InputError(f"scheduler: on the worker {worker}, {probe.message}")
        found = [answer for answer in answers.values() if isinstance(answer, dict)]
        return [machine for n, machine in enumerate(found) if machine not in found[:n]]

    def run(self, jobs: Iterator[Job]) -> Generator[Outcome, None, None]:
        """Yield outcomes as they come. Closing the generator cancels the jobs still waiting."""
        busy: dict[Any, str] = {}
        # `distributed.wait` would need this to be the process's default client.
        news = threading.Event()
        with self._reporting(), contextlib.ExitStack() as leaving:
            leaving.callback(self._cancel, busy)
            while True:
                room = 2 * self._threads()
                while len(busy) < room and (job := next(jobs, None)):
                    task = self._client.submit(
                        _watch, self._run, self._source, *pack(job), pure=False
                    )
                    task.add_done_callback(lambda _: news.set())
                    busy[task] = job.key
                if not busy:
                    return
                news.wait(1)
                news.clear()
                for task in [task for task in busy if task.done()]:
                    if outcome := self._outcome(task, busy[task]):
                        del busy[task]
                        yield outcome

    def _outcome(self, task: Any, key: str) -> Outcome | None:
        try:
            outcome: Outcome = task.result(timeout=CONNECT_SECONDS)
        except TimeoutError:
            return None  # The result went with its worker, and Dask is running it again.
        except self._dask.KilledWorker:
            return Outcome(key, failure="died", message="every Dask worker that took it died")
        except (ImportError, RuntimeError, TypeError, AttributeError) as error:
            # Dask unpickles a task on the scheduler too. A worker may have joined with other code.
            raise InputError(f"scheduler: it cannot run a job ({error}); {_INSTALL}") from error
        return outcome

    def close(self) -> None:
        """End this run's child processes, and leave the cluster running."""
        with contextlib.suppress(OSError):
            if self._client.status == "running":
                self._client.run(_release, self._run, on_error="ignore")
        self._client.close()

    def _cancel(self, tasks: dict[Any, str]) -> None:
        if tasks and self._client.status == "running":
            self._client.cancel(list(tasks))

    def _threads(self) -> int:
        """How many jobs the cluster can run at once, as soon as that is one or more."""
        start, told = time.monotonic(), False
        while True:
            if self._client.status != "running":
                raise ConnectionError("it no longer answers")
            if count := sum(self._client.nthreads().values()):
                return int(count)
            if time.monotonic() - start > WORKER_SECONDS:
                raise InputError(
                    f'scheduler: "{self._address}" has had no worker for {WORKER_SECONDS} s; '
                    f"start one with `dask worker`, and {_RESUME}"
                )
            if not told:
                logging.getLogger("netdesign").info("Waiting for a Dask worker.")
                told = True
            time.sleep(0.2)

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except (OSError, CancelledError, self._dask.client.ClosedClientError) as error:
            raise InputError(
                f'scheduler: "{self._address}" was lost ({error}); restart it, and {_RESUME}'
            ) from error


async def _probe(key: str, deadline: float | None, payload: bytes) -> Outcome:
    """Run a job in a child of its own, while the Dask worker goes on answering its scheduler."""
    with contextlib.closing(Worker()) as child:
        return await asyncio.to_thread(child.run, Parcel(key, deadline, payload))


def _watch(run: str, source: str, key: str, deadline: float | None, payload: bytes) -> Outcome:
    thread = threading.get_ident()
    owner, child = _children.get(thread, ("", Worker()))
    if owner != run:
        if source_digest() != source:
            return Outcome(key, failure="setup", message=f"a Dask worker {_OTHER}; {_INSTALL}")
        child.close()
        child = Worker()
        _children[thread] = run, child
    return child.run(Parcel(key, deadline, payload))


def _release(run: str) -> None:
    for owner, child in list(_children.values()):
        if owner == run:
            child.close()
