"""How numbers, lists and names are worded, the same in every output."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from netdesign.problem.instance import Instance
from netdesign.problem.messages import counted

#: The fields of `Costs`, as a planner calls them.
COMPONENTS = {
    "fixed": "Fixed cost of sites",
    "outbound": "Transport to zones",
    "inbound": "Transport to sites",
    "purchase": "Purchases",
    "ordering": "Ordering",
    "cycle_stock": "Cycle stock",
    "safety_stock": "Safety stock",
    "unserved": "Unserved demand",
    "handling": "Handling at sites",
}
#: From this sum on, money is shown without its cents.
_WHOLE = 10_000
#: Control codes and direction overrides, with which a name could rewrite the text around it.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def amount(value: float | None) -> str:
    """A sum of money to the cent, or to four digits if it is small.

    >>> amount(98631921.407), amount(0.000123456), amount(None)
    ('98,631,921.41', '0.0001235', '-')
    """
    if value is None:
        return "-"
    return f"{value:,.2f}" if value == 0 or 10 <= abs(value) < 1e15 else f"{value:.4g}"


def money(value: float | None, currency: str | None = None) -> str:
    """A sum for a planner: without its cents once it is large, and with its currency.

    >>> money(98631921.407, "EUR"), money(5900), money(-0.0)
    ('98,631,921 EUR', '5,900.00', '0.00')
    """
    if value is None:
        return "-"
    text = f"{value:,.0f}" if _WHOLE <= abs(value) < 1e15 else amount(value + 0.0)
    return f"{text} {currency}" if currency else text


def in_currency(title: str, currency: str | None) -> str:
    """A title or a header, with the currency of the figures below it."""
    return f"{title} ({currency})" if currency else title


def distance_unit(instance: Instance) -> str:
    """With its leading space. Planar coordinates are in a unit that only the user knows."""
    planar = not instance.geographic and np.isfinite(instance.zone_coordinates).any()
    return "" if planar else f" {instance.distance_unit}"


def column(values: Iterable[float | None], digits: int = 3) -> list[str]:
    """Numbers with the same decimals, enough to show so many digits of the largest.

    >>> column([1234.5, 7.2]), column([12.34, 7, None])
    (['1,234', '7'], ['12.3', '7.0', '-'])
    """
    listed = [None if value is None or math.isnan(value) else value for value in values]
    known = [value for value in listed if value and math.isfinite(value)]
    plain = 1e-4 < max(map(abs, known), default=1) < 1e15
    form = f"z,.{decimals_for(known, digits)}f" if plain else f".{digits}g"
    return ["-" if value is None else format(value, form) for value in listed]


def decimals_for(values: Sequence[float], digits: int) -> int:
    """How many show so many digits of the largest of some finite numbers; none if all are whole."""
    if all(float(value).is_integer() for value in values):
        return 0
    return max(0, digits - 1 - math.floor(math.log10(max(map(abs, values)))))


def signed(values: Iterable[float | None]) -> list[str]:
    """A `column` of differences.

    >>> signed([1200, -3, 0.2, None])
    ['+1,200', '-3', '0', '-']
    """
    return ["+" * bool(text.strip("0.") and text[0] != "-") + text for text in column(values)]


def percent(fraction: float | None) -> str:
    """A gap or a probability, which keeps two digits however small it is.

    >>> percent(0.25), percent(0.00123), percent(3.7e-7), percent(1e-12)
    ('25.0%', '0.12%', '0.000037%', '0%')
    """
    if fraction is None or not math.isfinite(fraction):
        return "-"
    if abs(fraction) < 1e-9:
        return "0%"
    return f"{fraction:.{max(1, -1 - math.floor(math.log10(abs(fraction))))}%}"


def listed(names: Sequence[str], width: int = 70) -> str:
    """As many of the names as fit in about `width` characters, and a count of the others.

    >>> listed(["Paris", "Lyon", "Nice", "Metz"], 12), listed([])
    ('Paris, Lyon and 2 more', 'none')
    """
    used = -2
    for shown, name in enumerate(names):
        used += len(name) + 2
        if shown and used > width and shown < len(names) - 1:
            return f"{', '.join(names[:shown])} and {len(names) - shown:,} more"
    return ", ".join(names) or "none"


def left_out(number: int, noun: str) -> list[str]:
    """The sentence below a table that was cut short, if it was."""
    return [f"Not shown: {counted(number, noun)}, which the HTML report has."] * bool(number)


def printable(text: str) -> str:
    """`text` with a space for each character that a terminal would obey instead of showing."""
    return _UNPRINTABLE.sub(" ", text)
