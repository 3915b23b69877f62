"""Read who serves whom today, from a solution file or a table of zones and sites."""

import itertools
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from netdesign.files.solution import load_result
from netdesign.files.sources import open_table
from netdesign.files.tables.layout import TOP, body, refuse_long_rows
from netdesign.files.tables.names import Names
from netdesign.files.tables.numbers import read_numbers
from netdesign.files.tables.problems import Problems, notices
from netdesign.files.tables.table import Grid, InputColumn, InputTable
from netdesign.files.tables.vocabulary import LOOSE, meanings, plain
from netdesign.problem.design import Assignment, Design
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.messages import quoted

#: For each key of an assignment, the instance's table whose words for it are recognised.
_VOCABULARY = dict.fromkeys(("zone", "site", "product"), "outbound")
_VOCABULARY |= {"supplier": "suppliers", "scenario": "scenarios"}
_SHARE = {"share", "fraction", "part", "proportion", "percent", "percentage", "pourcentage"}
_TODAY = re.compile(r"^(current|assigned|serving)[ _]|[ _]actuel(le)?$", re.IGNORECASE)


def load_assignments(
    path: Path, instance: Instance, encoding: str | None = None
) -> Design | list[Assignment]:
    """The design of a solution file, or the rows of a CSV file, a workbook or a saved folder."""
    if path.suffix.lower() == ".json":
        result = load_result(path, instance)
        if result.design is None:
            raise InputError(f"{path}: its status is {result.status}; give a file with a design")
        return result.design
    if os.path.isdir(path):  # noqa: PTH112 (It never raises.)
        path /= "assignments.csv"
    try:  # A workbook of results has other sheets too.
        _, grid = open_table("outbound", f"{path}#assignments", encoding)
    except InputError:
        _, grid = open_table("outbound", path, encoding)
    return _rows(grid, instance)


def _rows(grid: Grid, instance: Instance) -> list[Assignment]:
    header, chosen = _header(grid)
    numbers, cells = body(grid, header)
    if not numbers:
        raise InputError(f"{grid.place}: it has no rows below its header; add one for each zone")
    problems, found = Problems(), {}
    refuse_long_rows(grid, header, numbers, problems)

    def where(n: int) -> str:
        return f"{grid.place}, row {numbers[n]}"

    for key, position in chosen.items():
        names = getattr(instance, f"{key}s")
        names = [scenario.name for scenario in names] if key == "scenario" else names
        column = InputColumn(cells[position], where)
        at = Names(key, names, "the instance").positions(column, True, problems)
        found[key] = [names[n] if n >= 0 else None for n in at.tolist()]
    shares = [1.0] * len(numbers)
    if instance.split_demand and (position := _share_column(grid, header)) >= 0:
        shares = _shares(
            grid, InputColumn(cells[position], lambda n: f"{where(n)}, share"), problems
        )
    blank = [n for n, cell in enumerate(cells[chosen["zone"]]) if cell is None]
    problems.add_each(blank, lambda n: f"{where(n)}: the zone is blank; name it, or delete the row")
    problems.stop_if_any()

    columns: list[Any] = [found.get(key, [None] * len(numbers)) for key in Assignment._fields]
    rows = [Assignment(*names, share=share) for *names, share in zip(*columns, shares, strict=True)]
    zones = [(row.zone, row.product, row.scenario) for row in rows]
    whole = {zone for zone, row in zip(zones, rows, strict=True) if row.share == 1}
    keys = [
        (zone, (zone in whole and row.share > 0) or row.site)
        for zone, row in zip(zones, rows, strict=True)
    ]
    first, cure = dict[object, int](), "a zone has one site, so keep one row"
    if instance.split_demand:
        cure = "keep one row for each of its sites, with its part in a column named share"
    elif any(plain(str(cell)) in _SHARE for cell in grid.rows[header]):
        cure += ", or give --set split_demand=true to read the shares"
    problems.add_each(
        [n for n, key in enumerate(keys) if first.setdefault(key, n) != n],
        lambda n: (
            f"{where(n)}: {quoted(rows[n].zone)} is already assigned in row "
            f"{numbers[first[keys[n]]]}; {cure}"
        ),
    )
    problems.stop_if_any()
    return rows


def _share_column(grid: Grid, header: int) -> int:
    fits = [n for n, cell in enumerate(grid.rows[header]) if plain(str(cell)) in _SHARE]
    if len(fits) > 1:
        raise InputError(f"{grid.place}: two columns both mean share; rename or delete one")
    return fits[0] if fits else -1


def _shares(grid: Grid, column: InputColumn, problems: Problems) -> list[float]:
    """Read as an availability is: from 0 to 1, or as a percentage. A blank is the whole zone."""
    columns = {"site_availability": column}
    table = InputTable("sites", grid.place, len(column.cells), columns, column.where, sheet=True)
    [shares] = read_numbers(table, None, {}, problems).values()
    return [1.0 if math.isnan(share) else share for share in shares.tolist()]


def _header(grid: Grid) -> tuple[int, dict[str, int]]:
    """The number of the header row, and the column of each key in it."""
    for number, row in itertools.islice(grid.rows.items(), TOP):
        chosen = {key: n for key in Assignment._fields if (n := _column(grid, row, key)) >= 0}
        if {"zone", "site"} <= set(chosen):
            if guesses := [
                f"{quoted(row[n])} as {key}" for key, n in chosen.items() if row[n] != key
            ]:
                notices.info(f"{grid.place}: reading {', '.join(guesses)}")
            return number, chosen
    raise InputError(
        f"{grid.place}: no row has the headers zone and site; give the columns those names"
    )


def _column(grid: Grid, row: Sequence[Any], key: str) -> int:
    """The column whose header fits `key` best, or -1."""
    known = meanings(_VOCABULARY[key])
    guesses = {
        n: known.get(plain(_TODAY.sub("", str(cell))), ("", 0)) for n, cell in enumerate(row)
    }
    fits = sorted((rank, n) for n, (name, rank) in guesses.items() if name == key)
    fits = [(rank, n) for rank, n in fits if key in ("zone", "site") or rank < LOOSE]
    if len(fits) > 1 and fits[0][0] == fits[1][0]:
        raise InputError(f"{grid.place}: two columns both mean {key}; rename or delete one")
    return fits[0][1] if fits else -1
