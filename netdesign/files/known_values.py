"""A table of the known values of benchmark files: proved optima, or the best costs published."""

import itertools
import math
import os
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from netdesign.files.sources import open_table
from netdesign.files.tables.layout import TOP, body, refuse_long_rows
from netdesign.files.tables.numbers import read_numbers
from netdesign.files.tables.problems import Problems, notices
from netdesign.files.tables.table import Grid, InputColumn, InputTable
from netdesign.files.tables.vocabulary import plain
from netdesign.problem.errors import InputError
from netdesign.problem.messages import quoted

#: The headers of each column. Any other column is passed over.
_HEADERS = {
    "file": ("file", "instance", "name", "problem"),
    "optimum": ("optimum", "optimal", "opt", "optimal value"),
    "best_known": ("best_known", "best", "bks", "upper bound", "value"),
    "proved": ("proved", "proven"),
    "layout": ("layout",),
    "max_sites": ("max_sites", "sites", "p"),
    "site_capacity": ("site_capacity", "capacity"),
}
_MEANING = {plain(header): key for key, headers in _HEADERS.items() for header in headers}
_SETTINGS = ("max_sites", "site_capacity")
#: A column is read by the rules of a field of its kind: a number without a unit, or yes and no.
_READ_AS = {"optimum": "safety_factor", "best_known": "unit_size", "proved": "split_demand"}
#: However few digits a value has, rounding has changed it by no more than this share.
_MOST_ROUNDING = 1e-3


class KnownValue(NamedTuple):
    """The cost of a design that someone has found, and whether it is proved optimal."""

    value: float
    proved: bool = True

    @property
    def rounding(self) -> float:
        """How far the true figure may be from it: half a unit of its last digit.

        >>> KnownValue(932615.75).rounding, KnownValue(8800).rounding
        (0.005, 0.5)
        """
        last = int(Decimal(repr(float(self.value))).normalize().as_tuple().exponent)
        return min(10.0 ** min(last, 0) / 2, _MOST_ROUNDING * self.value)


class ListedFile(NamedTuple):
    """A row of the table, and its `place`. The value holds for the file with these `settings`."""

    place: str
    file: str
    layout: str | None
    settings: Mapping[str, float]
    known: KnownValue | None


def read_known_values(
    path: str | os.PathLike[str], decimal: str | None = None, encoding: str | None = None
) -> list[ListedFile]:
    """The rows of a CSV file or a workbook."""
    _, grid = open_table("settings", path, encoding)
    header, chosen = _header(grid)
    numbers, cells = body(grid, header)
    if not numbers:
        raise InputError(f"{grid.place}: it has no rows below its header; add one for each file")
    problems = Problems()
    refuse_long_rows(grid, header, numbers, problems)

    def where(n: int) -> str:
        return f"{grid.place}, row {numbers[n]}"

    def column(key: str) -> InputColumn:
        return InputColumn(cells[chosen[key]], lambda n: f"{where(n)}, {key}")

    fields = {key: _READ_AS.get(key, key) for key in (*_READ_AS, *_SETTINGS) if key in chosen}
    columns = {field: column(key) for key, field in fields.items()}
    kind = {"sheet": True, "point": grid.point, "delimited": grid.delimited}
    table = InputTable("settings", grid.place, len(numbers), columns, where, **kind)  # type: ignore[arg-type]
    values = read_numbers(table, decimal, {}, problems)
    rows = []
    for n in range(len(numbers)):
        row = {key: values[field][n].item() for key, field in fields.items()}
        row = {key: value for key, value in row.items() if not math.isnan(value)}
        file, layout = (_text(cells, chosen.get(key), n) for key in ("file", "layout"))
        if file is None:
            problems.add(f"{where(n)}: the file is blank; name it, or delete the row")
        value, known = row.get("optimum", row.get("best_known")), None
        if value is not None:
            known = KnownValue(value, bool(row.get("proved", "optimum" in row)))
        settings = {key: row[key] for key in _SETTINGS if key in row}
        rows.append(ListedFile(where(n), file or "", layout, settings, known))
    problems.stop_if_any()
    return rows


def _text(cells: Sequence[Sequence[Any]], position: int | None, n: int) -> str | None:
    cell = None if position is None else cells[position][n]
    return f"{cell:.15g}" if isinstance(cell, float) else cell and str(cell)


def _header(grid: Grid) -> tuple[int, dict[str, int]]:
    """The number of the header row, and the position of each column in it."""
    for number, row in itertools.islice(grid.rows.items(), TOP):
        keys = [cell and _MEANING.get(plain(str(cell))) for cell in row]
        if "file" in keys and ("optimum" in keys or "best_known" in keys):
            if twice := next((key for key in keys if key and keys.count(key) > 1), None):
                raise InputError(f"{grid.place}: two columns both mean {twice}; rename one")
            chosen = {key: n for n, key in enumerate(keys) if key}
            if guesses := [
                f"{quoted(row[n])} as {key}" for key, n in chosen.items() if row[n] != key
            ]:
                notices.info(f"{grid.place}: reading {', '.join(guesses)}")
            return number, chosen
    raise InputError(
        f"{grid.place}: no row has the headers file, and optimum or best_known; "
        "give the columns those names"
    )
