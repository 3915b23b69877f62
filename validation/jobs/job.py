"""A unit of work, and what came of it."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from netdesign.problem.errors import InputError

#: "setup" is a fault of the machine, not of the job. It stops the study, and is never saved.
Failure = Literal["error", "died", "overran", "setup"]


class SetupError(InputError):
    """A job found that its machine lacks something that it needs."""


class Code(Protocol):
    """Code of the user's that jobs run."""

    @property
    def name(self) -> str:
        """What the study calls it."""

    @property
    def digests(self) -> Mapping[str, str]:
        """Of each of its modules."""

    def confirm(self) -> None:
        """Raise an error if this process lacks the code, or has another."""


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
    code
        What the process must have, unchanged, to run the job.
    """

    key: str
    call: Callable[[], Any]
    deadline: float | None = None
    prepare: Callable[[], object] | None = None
    code: tuple[Code, ...] = ()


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
        for code in job.code:
            code.confirm()
        if job.prepare:
            job.prepare()
    except (Exception, SystemExit) as error:
        return failed(job.key, error, "setup")
    try:
        started()
        return Outcome(job.key, plain(job.call()))
    except (Exception, SystemExit) as error:
        lacking = isinstance(error.__cause__ or error, SetupError | ModuleNotFoundError)
        return failed(job.key, error, "setup" if lacking else "error")


def failed(key: str, error: BaseException, failure: Failure) -> Outcome:
    """The outcome of a job that raised."""
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return Outcome(key, failure=failure, message=f"{kind}{error}")


def plain(value: Any) -> Any:
    """The value as it reads back from a study file, so that a resumed study sees the same."""
    return json.loads(json.dumps(value, default=_from_numpy))


def _from_numpy(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"a {type(value).__name__} cannot be saved as JSON")
    return value.tolist()
