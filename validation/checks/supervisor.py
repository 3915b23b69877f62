"""Run one program, and end every process that it starts: `supervisor.py SECONDS PROGRAM...`.

This is a script, and a process of its own, so that it outlives a caller that is killed: the end of
its standard input stops the program, as the time running out does. It prints the seconds taken and
the exit status, or "overran", or "unstarted" and the reason. The program's output goes to standard
error. It imports little, since it starts once for each run.
"""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time

_PR_SET_CHILD_SUBREAPER = 36


def supervise(seconds: float, command: list[str]) -> str:
    """Run the command to its end, or for so many seconds. Return the line to print."""
    if sys.platform == "linux":  # A descendant that leaves the program's group is still ours.
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))
    began, overran = time.perf_counter(), threading.Event()
    try:
        program = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=sys.stderr, start_new_session=True
        )
    except OSError as error:
        return f"0 unstarted {error.strerror}"

    def expire() -> None:
        time.sleep(min(seconds, threading.TIMEOUT_MAX / 2))
        overran.set()
        program.kill()

    def watch_caller() -> None:
        os.read(0, 1)
        program.kill()

    for watch in expire, watch_caller:
        threading.Thread(target=watch, daemon=True).start()
    status = program.wait()
    outcome = f"{time.perf_counter() - began} {'overran' if overran.is_set() else status}"
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.killpg(program.pid, signal.SIGKILL)
    if sys.platform == "linux":
        _end_orphans()
    return outcome


def _end_orphans() -> None:
    """Kill this process's children. Theirs then become its own, until there are none."""
    with contextlib.suppress(ChildProcessError):
        while True:
            if os.waitpid(-1, os.WNOHANG)[0] == 0:
                if not (children := _children()):  # There is no /proc to find them by.
                    return
                for child in children:
                    os.kill(child, signal.SIGKILL)
                os.wait()


def _children() -> list[int]:
    from pathlib import Path

    found = []
    for file in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError, ValueError):
            _, parent, *_ = file.read_bytes().rpartition(b")")[2].split()
            if int(parent) == os.getpid():
                found.append(int(file.parent.name))
    return found


if __name__ == "__main__":
    print(supervise(float(sys.argv[1]), sys.argv[2:]))
