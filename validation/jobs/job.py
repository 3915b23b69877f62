"""A unit of work, and what came of it."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from netdesign.problem.errors import InputError

Failure = Literal["error", "died", "overran"]


@dataclass(frozen=True)
class Job:
    """One call, usually a `functools.partial`, whose result is made of JSON's types.

    Attributes
    ----------
    key
        Names the job within its study, the same way on every run.
    deadline
        Seconds after which the job's process is killed.
    prepare
        Called before the deadline's clock starts: the place to compile kernels.
    """

    key: str
    call: Callable[[], Any]
    deadline: float | None = None
    prepare: Callable[[], object] | None = None


@dataclass(frozen=True)
class Outcome:
    """A job's `value`, or else its kind of `failure` and a `message` that explains it."""

    key: str
    value: Any = None
    failure: Failure | None = None
    message: str = ""


def perform(job: Job, started: Callable[[], object] = lambda: None) -> Outcome:
    """Run a job in this process. Whatever it raises, Ctrl-C aside, becomes its outcome."""
    try:
        if job.prepare:
            job.prepare()
        started()
        return Outcome(job.key, plain(job.call()))
    except (Exception, SystemExit) as error:
        return failed(job.key, error)


def failed(key: str, error: BaseException) -> Outcome:
    """The outcome of a job that raised."""
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return Outcome(key, failure="error", message=f"{kind}{error}")


def plain(value: Any) -> Any:
    """The value as it reads back from a study file, so that a resumed study sees the same."""
    return json.loads(json.dumps(value, default=_from_numpy))


def _from_numpy(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"a {type(value).__name__} cannot be saved as JSON")
    return value.tolist()
