"""Users' names and values, as messages quote them."""

import difflib
import itertools
import json
from collections.abc import Iterable

#: How alike a known word must be to be suggested, and how many are tried.
_SIMILAR, _TRIED = 0.7, 20_000
#: Starts a line about something in the input that the user should check.
WARNING = "warning: "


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
    folded = {name.casefold(): name for name in itertools.islice(known, _TRIED)}
    close = difflib.get_close_matches(word[:100].casefold(), folded, n=1, cutoff=_SIMILAR)
    return f" (did you mean {quoted(folded[close[0]])}?)" if close else ""


def counted(number: int, noun: str) -> str:
    """As in "1 site" and "2,000 zones"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
