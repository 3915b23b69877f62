"""Gather the faults of an input, so that the user learns of them all at once."""

import difflib
import itertools
import json
import logging
from collections.abc import Callable, Collection, Iterable, Iterator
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


def quoted(value: object) -> str:
    """A cell for a message: short, and with nothing that a terminal would act on."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = value if isinstance(value, str) else json.dumps(value, default=str).removesuffix(".0")
    text = printable(text if len(text) <= 60 else f"{text[:57]}...")
    return f'"{text}"' if isinstance(value, str) else text


def printable(text: str) -> str:
    """The text with its control characters spelled out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A question that names the closest known word, if any is close."""
    folded = {name.casefold(): name for name in itertools.islice(known, 20_000)}
    close = difflib.get_close_matches(word[:100].casefold(), folded, n=1, cutoff=0.7)
    return f" (did you mean {quoted(folded[close[0]])}?)" if close else ""
