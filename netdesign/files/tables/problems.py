"""Gather the faults of an input, so that the user learns of them all at once."""

import itertools
import logging
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

from netdesign.problem.errors import InputError

notices = logging.getLogger("netdesign")

_ALIKE = 10
_IN_ALL = 200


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
