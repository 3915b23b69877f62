"""Gather the faults of an input, so that the user learns of them all at once, and its warnings."""

import itertools
import logging
import shlex
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self

from netdesign.problem.errors import InputError
from netdesign.problem.messages import WARNING, printable

notices = logging.getLogger("netdesign")

_ALIKE = 10
_IN_ALL = 200
_kept: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


def warn(text: str) -> None:
    """Tell of something that the user should check. Routine notices go to `notices`."""
    if (kept := _kept.get()) is None:
        notices.warning(WARNING + text)
    elif text not in kept:
        kept.append(text)


@contextmanager
def keeping_warnings() -> Iterator[list[str]]:
    """Gather the warnings of a block, and log none of them."""
    kept: list[str] = []
    token = _kept.set(kept)
    try:
        yield kept
    finally:
        _kept.reset(token)


class Fault(str):
    """A message, with the words of a command line that would cure it once they are completed."""

    flags: tuple[str, ...]

    def __new__(cls, message: str, *flags: str) -> Self:
        fault = super().__new__(cls, message)
        fault.flags = flags
        return fault


def column_flag(header: str, field: str = "") -> str:
    """The flag that reads a column as a field, or leaves it out, quoted for a shell."""
    text = printable(f"{header}={field}")
    if set(text).isdisjoint('$`"!'):
        return f'--column "{text}"'
    return f"--column {shlex.quote(text)}"


class Problems:
    """The faults found so far."""

    def __init__(self) -> None:
        self._found: dict[str, None] = {}

    def add(self, problem: str) -> None:
        self._found[problem] = None

    def add_each(self, cases: Collection[Any], describe: Callable[[Any], str]) -> None:
        """Add the first few faults of one kind, and count the others."""
        listed = [describe(case) for case in itertools.islice(cases, _ALIKE)]
        if len(cases) > _ALIKE:
            listed[-1] += and_more(len(cases) - _ALIKE)
        self._found.update(dict.fromkeys(listed))

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Carry on after a block that raises `InputError`, and keep its faults."""
        try:
            yield
        except InputError as error:
            self._found.update(dict.fromkeys(error.problems))

    def stop_if_any(self) -> None:
        found = list(self._found)
        if len(found) > _IN_ALL:
            found[_IN_ALL:] = [f"and {len(found) - _IN_ALL:,} more; mend those above first"]
        if found:
            raise InputError(*found)


def and_more(count: int) -> str:
    """The end of a message that stands for this many others too."""
    return f" (and {count:,} more like it)" if count else ""
