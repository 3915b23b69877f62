"""A spawned process that runs one job at a time, and is replaced if it dies or overruns.

It is a fresh interpreter rather than a `multiprocessing` child: Dask's workers are daemons, which
may have no such children, and a user's script then needs no `if __name__ == "__main__"`.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from typing import IO, NamedTuple, cast

from netdesign.problem.errors import InputError
from validation.jobs.job import Job, Outcome, failed, perform

_START = "import sys; sys.path[:] = sys.argv[1:]; from validation.jobs.worker import serve; serve()"


class Parcel(NamedTuple):
    """A job as it travels. Only the process that runs it unpickles the user's code."""

    key: str
    deadline: float | None
    payload: bytes


def pack(job: Job) -> Parcel:
    """Pickle a job; functions from a script or a notebook travel by value."""
    import cloudpickle

    try:
        return Parcel(job.key, job.deadline, cloudpickle.dumps(job))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f'job "{job.key}": it cannot be sent to another process ({error}); '
            'name the solver as "module:function", or give jobs=0'
        ) from error


class Worker:
    """The parent's handle on one process, which starts with the first job."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._closed = False

    def run(self, parcel: Parcel) -> Outcome:
        """Run a job and wait for it, or for its deadline."""
        process = self._started()
        requests, replies = cast(IO[bytes], process.stdin), cast(IO[bytes], process.stdout)
        overran, prepared = threading.Event(), False

        def expire() -> None:
            overran.set()
            _kill(process)

        timer = threading.Timer(min(parcel.deadline or 0, threading.TIMEOUT_MAX), expire)
        try:
            pickle.dump(parcel, requests)
            requests.flush()
            while (reply := pickle.load(replies)) is None:  # None: the job is prepared.
                prepared = True
                if parcel.deadline is not None:
                    timer.start()
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            reply = None
        finally:
            timer.cancel()
            if timer.is_alive():
                timer.join()
        if reply is None and not overran.is_set():
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(1)  # Its own exit status says more than that of our kill.
        if reply is None or overran.is_set():
            self._discard()
        if reply is not None:
            return cast(Outcome, reply)
        if overran.is_set():
            message = f"still running after {parcel.deadline:g} s, so it was stopped"
            return Outcome(parcel.key, failure="overran", message=message)
        message = f"its process died with exit status {process.returncode}"
        return Outcome(parcel.key, failure="died" if prepared else "setup", message=message)

    def close(self) -> None:
        """End the process, even in mid-job, and start no other."""
        self._closed = True
        self._discard()

    def _started(self) -> "subprocess.Popen[bytes]":
        if self._process and self._process.poll() is not None:
            self._discard()  # It died while idle, which is no fault of the next job.
        with self._lock:
            if self._closed:
                raise RuntimeError("the worker is closed")
            # Its own session keeps Ctrl-C from it, so an interrupted job is never saved as failed.
            self._process = self._process or subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
            return self._process

    def _discard(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process:
            _kill(process)
            with contextlib.suppress(OSError), process:  # Closes the pipes, and waits.
                pass


def _kill(process: "subprocess.Popen[bytes]") -> None:
    """Kill a worker together with any solver that it started."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)


def serve() -> None:
    """The worker's side: answer parcels until the parent goes away."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a solver prints or reads must not touch the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    parcels: queue.SimpleQueue[Parcel] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                parcels.put(pickle.load(requests))
        finally:  # A killed study leaves no solver running.
            if sys.platform != "win32":
                os.killpg(os.getpid(), signal.SIGKILL)
            os._exit(1)

    def reply(message: Outcome | None) -> None:
        sys.stdout.flush()
        pickle.dump(message, replies)
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        parcel = parcels.get()
        try:
            job = pickle.loads(parcel.payload)
        except Exception as error:
            reply(failed(parcel.key, error, "setup"))
        else:
            reply(perform(job, started=lambda: reply(None)))
