"""A matrix with the fields of its sites and zones in its margins, as in a transport tableau."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from netdesign.files.tables.headers import Headers
from netdesign.files.tables.layout import TOP, filled, is_worded
from netdesign.files.tables.meaning import DERIVED, speaks_of_limit
from netdesign.files.tables.names import is_total
from netdesign.files.tables.numbers import is_number
from netdesign.files.tables.schema import COORDINATES, DEMANDS, SPECS
from netdesign.files.tables.table import Grid
from netdesign.files.tables.vocabulary import LOOSE

_OTHER = {"sites": "zones", "zones": "sites"}
_Cells = Mapping[str, Collection[Any]]


def parted(grid: Grid, headers: Headers, cells: _Cells) -> dict[str, Grid]:
    """The tables of such a grid, or none. `cells` has those of the other sites and zones.

    A grid that is all margin is one table, written sideways.
    """
    top = itertools.islice(grid.rows.items(), TOP)
    number = next((n for n, row in top if len(filled(row[1:])) > 1 and is_worded(row)), 0)
    titles = {n: row for n, row in grid.rows.items() if n < number}
    body = {n: row for n, row in grid.rows.items() if n > number}
    if not number or not body:
        return {}
    header = grid.rows[number]
    first = min(row.index(filled(row)[0]) for row in (header, *body.values()))
    labels = {n: cell for n, cell in enumerate(header) if n > first and cell is not None}
    columns = _fields(labels, headers, cells)
    numbered = {n: row[first] for n, row in body.items() if any(map(is_number, row[first + 1 :]))}
    rows = _fields(numbered, headers, cells)
    if set(rows.values()) <= set(COORDINATES):  # Places may be called X and Y.
        rows = {}
    if rows:  # A limit that is not understood is refused as a field, and must not become a place.
        columns |= _limits(labels)
        rows |= _limits(numbered)
    ends = [n for n, cell in labels.items() if n not in columns and not _is_key(cell, headers)]
    if len(ends) < 2 or not (rows or columns):
        return {}
    if rows:
        across = _table_of(rows.values())
    else:
        across = _OTHER[_table_of(columns.values())]
        if sum(header[n] in cells[across] for n in ends) < 2:
            return {}
    inner = {number: header} | {n: row for n, row in body.items() if n not in rows}
    if columns and (len(inner) == 1 or _table_of(columns.values()) == across):
        return {}
    found = {}
    if rows:
        lines = [
            [row[n] if n < len(row) else None for row in (header, *map(body.__getitem__, rows))]
            for n in (first, *ends)
        ]
        lines[0][0] = across[:-1]
        place = f"{grid.place}, turned so that its columns are rows"
        turned = titles | dict(enumerate(lines, max(titles, default=0) + 1))
        found[across] = replace(grid, rows=turned, place=place, title="")
    if columns:
        found[_OTHER[across]] = replace(grid, rows=titles | _without(inner, ends), title="")
    if len(inner) > 1:
        found["outbound"] = replace(grid, rows=titles | _without(inner, columns))
    return found


def _fields(labels: Mapping[int, Any], headers: Headers, cells: _Cells) -> dict[int, str]:
    """The labels that name a field of sites or zones outright, as "Cost" does not."""
    found: dict[int, str] = {}
    for n, label in labels.items():
        if any(label in names for names in cells.values()):
            continue
        for table in _OTHER:
            meant = headers.meaning(table, label)
            if meant and meant.name in SPECS and meant.rank % DERIVED != LOOSE:
                found.setdefault(n, meant.name)
    return found


def _limits(labels: Mapping[int, Any]) -> dict[int, str]:
    words = {n: str(c) for n, c in labels.items() if str(c).isalpha() and not is_total(c)}
    return {n: "site_capacity" for n, word in words.items() if speaks_of_limit(word, "sites", True)}


def _is_key(label: Any, headers: Headers) -> bool:
    return any((m := headers.meaning(t, label)) and m.name == t[:-1] for t in _OTHER)


def _table_of(fields: Collection[str]) -> str:
    return "sites" if set(DEMANDS).isdisjoint(fields) else "zones"


def _without(rows: Mapping[int, Sequence[Any]], columns: Collection[int]) -> dict[int, list[Any]]:
    gone = set(columns)
    kept = {at: [c for n, c in enumerate(row) if n not in gone] for at, row in rows.items()}
    return {at: row for at, row in kept.items() if filled(row)}
