"""OR-Library's cap files and UflLib's "simple" files, as uncapacitated problems.

Both start with the numbers of sites and zones. OR-Library then has a capacity and a fixed cost
for each site, and for each zone its demand and the cost of serving all of it from each site.
UflLib has a 0, then for each site its number, its fixed cost and the cost of serving each zone.
"""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from netdesign.files.tables.problems import notices
from netdesign.files.tables.table import InputColumn, InputTable, single
from netdesign.problem.errors import InputError
from netdesign.problem.limits import check_size
from netdesign.problem.messages import quoted

_START = re.compile(
    r"\s*(FILE:[^\r\n]*[\r\n]\s*)?"
    r"(?P<sites>\d{1,9})[ \t]+(?P<zones>\d{1,9})(?P<simple>[ \t]+0)?[ \t]*[\r\n]"
)


def is_benchmark(text: str) -> bool:
    """Whether a text starts as these files do."""
    return bool(_START.match(text))


def read_benchmark(text: str, place: str) -> list[InputTable]:
    """The tables of a text for which `is_benchmark` holds."""
    start = _START.match(text)
    assert start
    sites, zones, simple = int(start["sites"]), int(start["zones"]), bool(start["simple"])
    if not sites or not zones:
        raise InputError(
            f"{place}: it announces {sites} sites and {zones} zones; give some of each"
        )
    check_size(zones, sites)
    words = text[start.end() :].split()
    expected = sites * (zones + 2) if simple else 2 * sites + zones * (sites + 1)
    if len(words) != expected:
        raise InputError(
            f"{place}: as {'a UflLib' if simple else 'an OR-Library'} file of {sites} sites and "
            f"{zones} zones it should hold {expected:,} numbers after those, and it holds "
            f"{len(words):,}; fetch the file again"
        )

    def line(word: int) -> str:
        found = next(itertools.islice(re.compile(r"\S+").finditer(text, start.end()), word, None))
        return f"{place}, line {len(text[: found.end()].splitlines())}"

    def column(field: str, at: Sequence[int]) -> InputColumn:
        return InputColumn([words[word] for word in at], lambda n: f"{line(at[n])}, {field}")

    at = np.arange(expected)
    if simple:
        rows = at.reshape(sites, zones + 2)
        fixed, lanes = rows[:, 1], rows[:, 2:]
        for number, word in enumerate(rows[:, 0], 1):
            if words[word] != str(number):
                raise InputError(
                    f"{line(word)}: {quoted(words[word])} stands where site {number} should "
                    "start; fetch the file again"
                )
    else:
        fixed, lanes = at[1 : 2 * sites : 2], at[2 * sites :].reshape(zones, -1)[:, 1:].T
        notices.info(f"{place}: read as an OR-Library file; the capacities in it are ignored")
    site_names, zone_names = ([str(n + 1) for n in range(count)] for count in (sites, zones))
    # Each cost covers a zone's whole demand, and no stock is held.
    settings = {"demand_mean": 1, "days_per_year": 1, "holding_cost": 0}
    tables = {
        "settings": {name: single(place, value) for name, value in settings.items()},
        "zones": {"zone": InputColumn(zone_names, lambda _: place)},
        "sites": {
            "site": InputColumn(site_names, lambda _: place),
            "fixed_cost": column("fixed_cost", fixed.tolist()),
        },
        "outbound": {
            "site": InputColumn(
                [name for name in site_names for _ in range(zones)], lambda _: place
            ),
            "zone": InputColumn(zone_names * sites, lambda _: place),
            "outbound_cost": column("outbound_cost", lanes.ravel().tolist()),
        },
    }
    return [
        InputTable(name, place, len(next(iter(columns.values())).cells), columns, lambda _: place)
        for name, columns in tables.items()
    ]
