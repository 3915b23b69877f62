"""A sheet of settings: names and values, and perhaps their units."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from netdesign.files.tables.dimensions import DIMENSIONS, Basis, Doubt, factor
from netdesign.files.tables.headers import SKIP, Headers
from netdesign.files.tables.layout import TOP, filled, refuse_extra_cells
from netdesign.files.tables.names import is_total
from netdesign.files.tables.numbers import is_number
from netdesign.files.tables.problems import Problems, notices, warn
from netdesign.files.tables.schema import TEXT_SETTINGS, allowed
from netdesign.files.tables.settings import settings_table
from netdesign.files.tables.table import Grid, Heading, InputTable
from netdesign.files.tables.titles import under_titles
from netdesign.files.tables.units import NO_UNIT, Unit, bare_unit, unit_in
from netdesign.files.tables.vocabulary import is_one_of
from netdesign.problem.errors import InputError
from netdesign.problem.messages import quoted

_NAME = "name, setting, parameter, field, key, nom, parametre, reglage, assumption, hypothese"
_UNIT = "unit, unite, uom, unit of measure, unite de mesure"
#: A row of settings has a name, a value, and at most a unit and a remark.
_WIDEST = 4

#: A place, a name, a value, the cell of its unit, and any other cells of the row.
_Entry = tuple[str, Any, Any, Any, Sequence[Any]]


def names_and_values(row: Sequence[Any]) -> tuple[int, int] | None:
    """The columns of names and of values, if this is their header."""
    names = [n for n, cell in enumerate(row[:TOP]) if is_one_of(cell, _NAME)]
    values = [n for n, cell in enumerate(row[:TOP]) if is_one_of(cell, "value, valeur")]
    return (names[0], values[0]) if names and values else None


def is_setting(row: Sequence[Any], headers: Headers) -> bool:
    """Whether a row gives a number for a setting."""
    cells = filled(row)
    if not 1 < len(cells) <= _WIDEST or not is_number(cells[1]) or any(map(is_number, cells[2:])):
        return False
    if is_total(cells[0]):
        return False
    meant = headers.meaning("settings", cells[0], beside=bare_unit([*cells, None][2]))
    return bool(meant and meant.name in allowed("settings") and meant.name not in TEXT_SETTINGS)


def settings_in(grid: Grid, headers: Headers, problems: Problems) -> InputTable:
    """Read rows of a name and a value, with or without a header above them."""
    if not grid.rows:
        raise InputError(f"{grid.place}: it is empty; give it names and values, or remove it")
    entries, titles = _across(grid, headers), list[str]()
    if not entries:
        entries, titles = _down(grid, headers, problems)
    named, headings = [], dict[str, Heading]()
    for where, given, value, unit, remarks in entries:
        beside = (
            bare_unit(unit) or unit_in(unit) or next(filter(None, map(bare_unit, remarks)), NO_UNIT)
        )
        meant = headers.meaning("settings", given, use=True, beside=beside)
        if meant and meant.name == SKIP:
            continue
        named.append((where, meant.name if meant else given, value))
        if meant:
            headings.setdefault(meant.name, meant.heading)
            if meant.name != given and not meant.heading.mapped:
                notices.info(f"{where}: reading {quoted(given)} as {meant.name}")
            _warn_of_unread(where, meant.name, meant.heading.unit, unit, remarks)
    table = settings_table(grid.place, named, problems, sheet=True, point=grid.point)
    headings = under_titles(headings, titles, grid.place)
    columns = {name: replace(c, heading=headings[name]) for name, c in table.columns.items()}
    return replace(table, columns=columns, delimited=grid.delimited)


def _across(grid: Grid, headers: Headers) -> list[_Entry]:
    """Names across and their values below, as in a DataFrame of one row."""
    (_, top), *below = itertools.islice(grid.rows.items(), 3)
    if len(below) != 1 or len(top) < 2 or len(below[0][1]) > len(top):
        return []
    if not all(headers.meaning("settings", cell) for cell in top):
        return []
    place = f"{grid.place}, row {below[0][0]}"
    return [
        (place, name, value, None, ()) for name, value in itertools.zip_longest(top, below[0][1])
    ]


def _down(grid: Grid, headers: Headers, problems: Problems) -> tuple[list[_Entry], list[str]]:
    """The entries of a list, and the titles above it."""
    name = min(row.index(filled(row)[0]) for row in grid.rows.values())
    value, unit, width, start = name + 1, -1, name + 2, 0
    for number, row in itertools.islice(grid.rows.items(), TOP):
        if found := names_and_values(row):
            (name, value), start = found, number
            unit = next((n for n, cell in enumerate(row) if is_one_of(cell, _UNIT)), -1)
            width = max(n for n, cell in enumerate(row) if cell is not None) + 1
            break
    else:
        for number, row in grid.rows.items():
            if len(filled(row)) > 1 or headers.meaning("settings", filled(row)[0]):
                break
            start = number
    titles = [", ".join(map(str, filled(row))) for n, row in grid.rows.items() if n <= start]
    rows = {n: [*row, *[None] * (width + 1)] for n, row in grid.rows.items() if n > start}
    if grid.delimited:
        long = [n for n, row in rows.items() if not all(map(bare_unit, filled(row[width:])))]
        refuse_extra_cells(grid, long, problems)
    return [
        (
            f"{grid.place}, row {number}",
            row[name],
            row[value],
            row[unit],
            [cell for n, cell in enumerate(row) if n not in (name, value, unit) and cell],
        )
        for number, row in rows.items()
    ], titles


def _warn_of_unread(where: str, field: str, read: Unit, unit: Any, remarks: Sequence[Any]) -> None:
    """Name a unit that is not understood, and a remark that would change the value."""
    if field not in DIMENSIONS:
        return
    if isinstance(unit, str) and any(map(str.isalpha, unit)) and not unit_in(f"({unit})"):
        warn(f"{where}: the unit {quoted(unit)} is not known, and is ignored; check {field}")
    for remark in remarks:
        said = read.over(unit_in(remark, prose=True))
        try:
            same = said == read or factor(field, said, Basis()) == factor(field, read, Basis())
        except Doubt:
            same = False
        if not same:
            warn(
                f"{where}: the remark {quoted(remark)} is not applied to {field}; if it is a "
                "unit, put it in a column named Unit"
            )
